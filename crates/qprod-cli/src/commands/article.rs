//! `article`: the article's statements, checked at one prime.

use super::Verdict;
use super::family::report;
use crate::console::Console;
use clap::Args;
use qprod_base::Result;
use qprod_lab::article::check_article;

/// Check each numbered statement, table and example of Christensen and Popovski's article
#[derive(Args)]
#[command(after_help = "\
Examples:
  qprod article
  qprod article --field 7 --json")]
pub struct Article {
    /// The prime, up to 31
    #[arg(long, value_name = "P", default_value = "5")]
    field: String,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

impl Article {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let finding = check_article(&self.field.parse()?, &console.progress)?;
        console.end_progress();
        report(finding, self.json)
    }
}
