//! The receiver's flags that only some jobs can use.

use clap::Args;
use qprod_base::{Result, require};
use qprod_io::disk::{PendingFile, ResultWriter};
use qprod_protocol::Job;

use qprod_protocol::result::Form;
use std::path::{Path, PathBuf};

#[derive(Args, Default)]
pub struct PageArgs {
    /// Write a table or a fit as one HTML page, with charts and what each party learned
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub report: Option<PathBuf>,
}

#[derive(Args, Default)]
pub struct SharedKeysArgs {
    /// Add a column that gives the number of keys that each link rests on
    #[arg(long, help_heading = "Output")]
    pub shared_keys: bool,
}

#[derive(Args, Default)]
pub struct ExtraOutputs {
    #[command(flatten)]
    pub page: PageArgs,
    #[command(flatten)]
    pub links: SharedKeysArgs,
}

impl ExtraOutputs {
    pub fn report(&self) -> Option<&Path> {
        self.page.report.as_deref()
    }

    /// Sets up the `writer`, and opens any report's file now, so that a path that cannot be written
    /// fails before the job starts.
    pub fn open(&self, job: &dyn Job, writer: &mut ResultWriter) -> Result<Option<PendingFile>> {
        writer.shared_keys = self.links.shared_keys;
        job.form().check_shared_keys(writer.shared_keys)?;
        require!(
            self.report().is_none() || job.form() == Form::Statistics,
            "--report is for table and regress; leave it out"
        );
        self.report().map(PendingFile::create).transpose()
    }
}
