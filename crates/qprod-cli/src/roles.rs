//! What a sender and the receiver do on their own machines, whatever carries the messages.

use crate::console::{Console, findings};
use crate::extra_outputs::ExtraOutputs;
use crate::options::{OutputArgs, check_one_stdin};
use crate::party::{PartyArgs, who_learns};
use clap::Args;
use qprod_base::{CommandWording, Result, Warning};
use qprod_data::input::{Input, Needs};
use qprod_io::disk::{Held, PendingFile, ResultWriter, check_distinct};
use qprod_io::{InputFacts, Inspection, ReadOptions, inspect_input, report_json, report_page};
use qprod_party::{Carrier, JobFile, Receipt, SenderFacts, nothing_in_common};
use qprod_protocol::message::Shape;
use qprod_protocol::result::{Disclosure, Report};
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
    /// Write a JSON record of the run for this party's own files. It holds no data and no secret
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    receipt: Option<PathBuf>,
}

impl RoleArgs {
    pub fn threads(&self) -> Option<usize> {
        self.threads.map(usize::from)
    }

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

    /// A receipt that cannot be written must show before anything is sent.
    pub fn role<'a>(
        &'a self,
        file: &'a JobFile,
        carrier: Carrier,
        console: &'a Console,
    ) -> Result<Role<'a>> {
        let receipt = self.receipt.as_deref().map(PendingFile::create).transpose()?;
        Ok(Role { file, carrier, name: &self.party.name, console, receipt })
    }
}

pub struct Role<'a> {
    file: &'a JobFile,
    carrier: Carrier,
    name: &'a str,
    console: &'a Console,
    receipt: Option<PendingFile>,
}

impl<'a> Role<'a> {
    pub fn sender(self, path: &'a Path, options: ReadOptions) -> Sending<'a> {
        Sending { role: self, path, options, facts: InputFacts::default() }
    }

    pub fn receiver(
        self,
        output: &OutputArgs,
        extras: &ExtraOutputs,
    ) -> Result<(Receiving<'a>, ResultWriter)> {
        let mut writer = output.writer(true, &self.console.notes)?;
        // A write that failed for some results only would tell the senders something about the result.
        writer.check_holds_any_result(self.file.job())?;
        Ok((
            Receiving {
                page: extras.open(self.file.job(), &mut writer)?,
                is_strict: output.strict,
                role: self,
            },
            writer,
        ))
    }

    fn write_receipt(
        &mut self,
        run: &str,
        sender: Option<SenderFacts<'_>>,
        warnings: &[Warning],
        disclosure: &Disclosure,
    ) -> Result<()> {
        let receipt = Receipt {
            file: self.file,
            carrier: self.carrier,
            party: self.name,
            run,
            sender,
            warnings,
            disclosure,
        };
        self.receipt.take().map_or(Ok(()), |pending| receipt.write(pending))
    }
}

pub struct Sending<'a> {
    role: Role<'a>,
    path: &'a Path,
    options: ReadOptions,
    facts: InputFacts,
}

impl Sending<'_> {
    pub fn load(&mut self, needs: &Needs) -> Result<Input<'static>> {
        let Console { notes, progress, .. } = self.role.console;
        let inspection =
            Inspection { sha256: self.role.receipt.is_some(), ..Inspection::default() };
        let input;
        (input, self.facts) =
            inspect_input(self.path.into(), &self.options, needs, inspection, notes, progress)?;
        Ok(input)
    }

    /// Writes any receipt, and returns what the job discloses.
    pub fn conclude(mut self, run: &str, shape: Shape) -> Result<Disclosure> {
        let (console, disclosure) = (self.role.console, self.role.file.job().disclosure(None));
        console.end_progress();
        let sender = SenderFacts { input: &self.facts, shape };
        self.role.write_receipt(run, Some(sender), &console.notes.warnings(), &disclosure)?;
        console.tell_notes();
        Ok(disclosure)
    }
}

pub struct Receiving<'a> {
    role: Role<'a>,
    page: Option<PendingFile>,
    is_strict: bool,
}

/// The receiver's result while any senders wait for their receipt.
pub enum Kept {
    Stored(Held),
    /// With the other keys of its JSON.
    ToJudge(ResultWriter, Value),
}

impl Receiving<'_> {
    fn warnings(&self, report: &Report) -> Vec<Warning> {
        let mut warnings = self.role.console.notes.warnings();
        warnings.extend(nothing_in_common(self.role.file.job(), &report.outcome));
        warnings
    }

    /// Stores the result, unless that could fail for some results and not for others. `more` adds the
    /// carrier's keys to the JSON.
    pub fn keep(
        &self,
        writer: ResultWriter,
        report: &Report,
        more: impl FnOnce(Value) -> Value,
    ) -> Result<Kept> {
        let (mut facts, warnings) = (more(report_json(report)), self.warnings(report));
        facts["warnings"] =
            warnings.iter().map(|warning| warning.worded(&CommandWording)).collect();
        if self.is_strict && !warnings.is_empty() || report.outcome.answer.may_be_refused() {
            return Ok(Kept::ToJudge(writer, facts));
        }
        writer.store(report, &facts).map(Kept::Stored)
    }

    /// All this follows any senders' receipt, so that a refusal or a closed pipe tells them nothing.
    /// `basis` says what the privacy rests on.
    pub fn conclude(mut self, kept: Kept, run: &str, report: &Report, basis: &str) -> Result<()> {
        let (file, console, warnings) = (self.role.file, self.role.console, self.warnings(report));
        console.end_progress();
        self.role.write_receipt(run, None, &warnings, &report.disclosure)?;
        console.notes.warn(warnings.clone())?;
        let held = match kept {
            Kept::Stored(held) => held,
            Kept::ToJudge(writer, facts) => writer.store(report, &facts)?,
        };
        if let Some(page) = self.page {
            let sentences =
                [&who_learns(file, &report.disclosure, "learned")[..], &[basis.into()]].concat();
            page.commit_with(report_page(&report.outcome, &sentences, &warnings)?)?;
        }
        held.print()?;
        console.tell_notes();
        findings(&report.outcome).iter().for_each(|line| console.tell(line));
        Ok(())
    }
}
