//! The flags of a party that takes part in a run, and the outputs of whoever gets the result.

use crate::console::Console;
use crate::extra_outputs::ExtraOutputs;
use crate::options::{OutputArgs, check_one_stdin};
use crate::party::{BudgetArgs, PartyArgs};
use clap::Args;
use qprod_base::{CommandWording, Result};
use qprod_io::disk::{Held, PendingFile, ResultWriter, check_distinct};
use qprod_io::report_json;
use qprod_party::{Account, Front, Identity, JobFile, Party, Received};
use qprod_protocol::result::findings;
use serde_json::Value;
use std::path::{Path, PathBuf};

/// For a party that takes part, and does not only check.
#[derive(Args)]
pub struct RoleArgs {
    #[command(flatten)]
    pub party: PartyArgs,
    /// This party's file from `qprod keygen`
    #[arg(long, value_name = "FILE")]
    pub identity: PathBuf,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<std::num::NonZeroUsize>,
    /// Write a JSON account of the run for this party's own files. It holds no data and no secret
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    receipt: Option<PathBuf>,
}

impl RoleArgs {
    /// Refuses to write the receipt, or any of the flags' `outputs`, over another file of the command.
    pub fn check_files(
        &self,
        inputs: &[&Path],
        outputs: &[(&'static str, Option<&Path>)],
    ) -> Result<()> {
        let mut others: Vec<_> =
            self.party.files().chain([&*self.identity]).chain(inputs.iter().copied()).collect();
        check_one_stdin(others.iter().copied())?;
        for &(flag, output) in outputs.iter().chain(&[("receipt", self.receipt.as_deref())]) {
            check_distinct(flag, output, others.iter().copied())?;
            others.extend(output);
        }
        Ok(())
    }

    pub fn take_part<'a>(
        &self,
        file: &'a JobFile,
        identity: &'a Identity,
        BudgetArgs { budget }: &BudgetArgs,
        Console { notes, progress, .. }: &'a Console,
    ) -> Result<Party<'a>> {
        let threads = self.threads.map(usize::from);
        let account = Account::on_disk(Some(&self.identity), budget.as_deref())?;
        let front = Front::on_disk(self.receipt.as_deref(), account, threads, notes, progress)?;
        Party::new(file, &self.party.name, identity, front)
    }
}

/// Opens the result and any report, so that neither can fail for its path or format later.
pub fn open_outputs(
    file: &JobFile,
    output: &OutputArgs,
    extras: &ExtraOutputs,
    console: &Console,
) -> Result<(ResultWriter, Option<PendingFile>)> {
    let mut writer = output.writer(true, &console.notes)?;
    // Refuse the format now. If it failed later, for some results only, the senders would learn
    // something of the result.
    writer.check_holds_any_result(file.job())?;
    let page = extras.open(file.job(), &mut writer)?;
    Ok((writer, page))
}

/// Stores the result, and prints nothing yet. `with_transit` adds the carrier's keys to the JSON.
pub fn store_result<T>(
    writer: ResultWriter,
    received: &Received<T>,
    with_transit: impl FnOnce(Value) -> Value,
) -> Result<Held> {
    let mut facts = with_transit(report_json(&received.report));
    facts["warnings"] =
        received.warnings.iter().map(|warning| warning.worded(&CommandWording)).collect();
    writer.store(&received.report, &facts)
}

/// Writes any report, and prints whatever of the result was `held`.
pub fn show_result<T>(
    file: &JobFile,
    received: &Received<T>,
    (held, page): (Held, Option<PendingFile>),
    console: &Console,
) -> Result<()> {
    console.end_progress();
    if let Some(page) = page {
        page.commit_with(received.page(file, &CommandWording)?)?;
    }
    held.print()?;
    console.tell_notes();
    findings(&received.report.outcome).iter().for_each(|line| console.tell(line));
    Ok(())
}
