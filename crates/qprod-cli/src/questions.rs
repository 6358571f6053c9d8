//! The options of questions about two tables.

use clap::Args;
use qprod_base::{Result, require};
use qprod_io::{PendingFile, ResultWriter, with_listed_values};
use qprod_protocol::Job;
use qprod_protocol::jobs::options::Options;
use qprod_protocol::result::Form;
use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct TableArgs {
    /// Group by this column; repeat it for more. List its values as alice.area=north,south, or as
    /// alice.area=@FILE with one on each line. On one machine the list may be left out
    #[arg(long, value_name = "OWNER.COLUMN[=VALUE,...]")]
    by: Vec<String>,
    /// Add up a column, bob.amount, or one of each sender's multiplied, 'alice.price*bob.units'
    #[arg(long, value_name = "TERM")]
    sum: Vec<String>,
}

impl TableArgs {
    pub fn add_to(&self, options: &mut Options<'_>) -> Result<()> {
        options.set(
            "by",
            self.by.iter().map(|by| with_listed_values(by)).collect::<Result<Vec<_>>>()?,
        )?;
        options.set("sum", self.sum.clone())
    }
}

#[derive(Args)]
pub struct ModelArgs {
    /// The column to predict
    #[arg(long, value_name = "OWNER.COLUMN")]
    y: Option<String>,
    /// A column to predict it from; repeat it for more
    #[arg(long, value_name = "OWNER.COLUMN", num_args = 1..)]
    x: Vec<String>,
}

impl ModelArgs {
    pub fn add_to(&self, options: &mut Options<'_>) -> Result<()> {
        options.set_if_given("y", self.y.as_deref())?;
        options.set("x", self.x.clone())
    }
}

#[derive(Args)]
pub struct LinkArgs {
    /// A rule for linking; repeat it for more. Columns that must all agree, 'surname:name,born:date',
    /// or some of them, '3 of given,surname,born,postcode'. COLUMN:KIND gives a kind of key
    #[arg(long = "match", value_name = "RULE")]
    rules: Vec<String>,
    /// A column that the receiver gets for each link; repeat it for more
    #[arg(long, value_name = "OWNER.COLUMN", num_args = 1..)]
    take: Vec<String>,
    /// For link: pad each side to N rows [default: --pad-items]
    #[arg(long, value_name = "N")]
    pad_rows: Option<u64>,
}

impl LinkArgs {
    pub fn add_to(&self, options: &mut Options<'_>) -> Result<()> {
        options.set("match", self.rules.clone())?;
        options.set("take", self.take.clone())?;
        options.set_if_given("pad_rows", self.pad_rows)
    }
}

#[derive(Args)]
pub struct MaxKeysArgs {
    /// With no universe: the most keys that either sender may have [default: the larger file's, and
    /// in init 100000]
    #[arg(long, value_name = "N")]
    max_keys: Option<u64>,
}

impl MaxKeysArgs {
    pub fn add_to(&self, options: &mut Options<'_>) -> Result<()> {
        options.set_if_given("max_keys", self.max_keys)
    }
}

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

/// The receiver's flags that only some jobs can use.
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

    /// Sets up the `writer`, and opens any page, since one that cannot be written must show before the job starts.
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
