//! `family show`, `verify`, `solve` and `search`.

use super::Verdict;
use crate::console::Console;
use crate::options::FieldArgs;
use clap::{Args, Subcommand};
use qprod_base::{Result, invalid};
use qprod_io::disk::{print, print_json};
use qprod_lab::family;
use qprod_lab::family::{Family, Finding};
use qprod_lab_files::load_family;
use std::path::PathBuf;
use std::time::Duration;

/// Show, verify, solve and search families of encodings
#[derive(Args)]
#[command(after_help = "\
Examples:
  qprod family show --field 3 --json > family.json
  qprod family verify family.json
  qprod family solve family.json
  qprod family search --field 5")]
pub struct Families {
    #[command(subcommand)]
    action: Action,
    /// Print one JSON object
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Subcommand)]
enum Action {
    /// Print the article's family; with --json, as a family file
    Show(Article),
    /// Decide Definitions 2 and 3, and give a counterexample if either fails
    Verify(Chosen),
    /// Find the local operations for each table (Appendix A), or four entries that rule them out
    Solve(Chosen),
    /// Find a smallest private family; with --json, as a family file
    Search {
        #[command(flatten)]
        field: FieldArgs,
        /// Stop after this long, and say what is proved
        #[arg(long, value_name = "SECONDS", default_value_t = 50.0)]
        timeout: f64,
    },
}

#[derive(Args)]
struct Article {
    #[command(flatten)]
    field: FieldArgs,
    /// All six encodings at q = 2, not the three of Table 1
    #[arg(long)]
    full: bool,
}

#[derive(Args)]
struct Chosen {
    /// A family file; with --field instead, the article's family
    #[arg(required_unless_present = "field", conflicts_with_all = ["field", "modulus", "full"])]
    file: Option<PathBuf>,
    #[command(flatten)]
    article: Article,
}

impl Article {
    fn family(&self) -> Result<Family> {
        Family::article(self.field.required()?, self.full)
    }
}

impl Chosen {
    fn family(&self) -> Result<Family> {
        self.file.as_deref().map_or_else(|| self.article.family(), load_family)
    }
}

impl Families {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let text = match &self.action {
            Action::Verify(chosen) => return report(chosen.family()?.verify(), self.json),
            Action::Solve(chosen) => return report(chosen.family()?.solve(), self.json),
            Action::Show(article) if self.json => article.family()?.file_text(&Default::default()),
            Action::Show(article) => article.family()?.text(),
            Action::Search { field, timeout } => {
                let limit = Duration::try_from_secs_f64(*timeout)
                    .map_err(|_| invalid!("--timeout must be a number of seconds"))?;
                let found = family::search(field.required()?, limit, &console.progress)?;
                console.end_progress();
                if self.json { found.family.file_text(&found.facts()) } else { found.text() }
            }
        };
        print(text).map(|()| Verdict::Fine)
    }
}

/// Prints what a check found.
pub fn report(finding: Finding, as_json: bool) -> Result<Verdict> {
    if as_json {
        print_json(&finding.json)?;
    } else {
        print(finding.text)?;
    }
    Ok(if finding.sound { Verdict::Fine } else { Verdict::Faulty })
}
