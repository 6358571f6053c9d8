//! The receiver's flags that only some jobs can use.

use clap::Args;
use qprod_base::{Result, require};
use qprod_io::disk::{PendingFile, ResultWriter};
use qprod_protocol::Job;

use qprod_protocol::result::{Form, LinkColumns};
use std::path::{Path, PathBuf};

#[derive(Args, Default)]
pub struct PageArgs {
    /// Write a table or a fit as one HTML page, with charts and what each party learned
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub report: Option<PathBuf>,
}

#[derive(Args, Default)]
pub struct LinkColumnArgs {
    /// Add a column that gives the number of keys that each link rests on
    #[arg(long, help_heading = "Output")]
    pub shared_keys: bool,
    /// Add columns that number each sender's rows within a link, so that none is added up twice
    #[arg(long, help_heading = "Output")]
    pub row_numbers: bool,
}

#[derive(Args, Default)]
pub struct ExtraOutputs {
    #[command(flatten)]
    pub page: PageArgs,
    #[command(flatten)]
    pub links: LinkColumnArgs,
}

impl ExtraOutputs {
    pub fn report(&self) -> Option<&Path> {
        self.page.report.as_deref()
    }

    pub fn link_columns(&self) -> LinkColumns {
        LinkColumns { shared_keys: self.links.shared_keys, row_numbers: self.links.row_numbers }
    }

    /// Sets up the `writer`, and opens any report's file now, so that a path that cannot be written
    /// fails before the job starts.
    pub fn open(&self, job: &dyn Job, writer: &mut ResultWriter) -> Result<Option<PendingFile>> {
        writer.link_columns = self.link_columns();
        writer.link_columns.check(job.form())?;
        require!(
            self.report().is_none() || job.form() == Form::Statistics,
            "--report is for table and regress; leave it out"
        );
        self.report().map(PendingFile::create).transpose()
    }
}
