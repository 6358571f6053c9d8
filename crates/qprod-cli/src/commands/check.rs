//! `check`: a sender looks at its own input as a run would read it.

use super::Verdict;
use crate::console::Console;
use crate::options::check_one_stdin;
use crate::party::{BudgetArgs, PartyArgs};
use crate::reading::ReadArgs;
use clap::Args;
use qprod_base::{CommandWording, Result};
use qprod_io::disk::{print, print_json};
use qprod_io::harmless;
use qprod_party::{Account, Check, Listing};
use std::path::PathBuf;

/// Read a sender's input as a run would, and show what would be sent. It needs no network
#[derive(Args)]
#[command(after_help = "\
Example:
  qprod check job.toml --as alice --input members.csv --key email

Exit status: 0 clean; 1 with warnings; 2 refused.")]
pub struct CheckInput {
    #[command(flatten)]
    party: PartyArgs,
    /// The sender's private data; - is standard input
    #[arg(long, value_name = "FILE")]
    input: PathBuf,
    #[command(flatten)]
    budget: BudgetArgs,
    #[command(flatten)]
    read: ReadArgs,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
}

impl CheckInput {
    pub fn run(self, console: &Console) -> Result<Verdict> {
        let Console { notes, progress, .. } = console;
        check_one_stdin(self.party.files().chain([&*self.input]))?;
        let file = self.party.load_job(&self.read, 1, console)?;
        let input = self.party.input(&self.input, &self.read)?;
        let account = Account::on_disk(None, self.budget.budget.as_deref())?;
        let check = Check::of(&file, &self.party.name, &input, &account, notes, progress)?;

        console.end_progress();
        console.tell_notes();
        let warnings = notes.warnings().len() as u64;
        if self.json {
            print_json(&check.json(&file, notes))?;
        } else {
            let mut sections = vec![check.summary(&self.input.to_string_lossy(), warnings) + "\n"];
            sections.extend(check.listings().iter().map(in_columns));
            let plan = [check.sending(&file, &self.party.name), check.agreeing(&file)].concat();
            sections.push(plan.iter().map(|line| line.worded(&CommandWording) + "\n").collect());
            print(&*harmless(&sections.join("\n")))?;
        }
        Ok(if warnings == 0 { Verdict::Fine } else { Verdict::Faulty })
    }
}

fn in_columns(Listing { title, rows }: &Listing) -> String {
    let width = rows.iter().map(|(left, _)| left.chars().count()).max().unwrap_or(0);
    let mut text = format!("{title}\n");
    for (left, right) in rows {
        text += &format!("  {left:<width$}  {right}\n");
    }
    text
}
