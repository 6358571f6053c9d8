//! `run`: one party of a job between machines.

use crate::console::{Console, findings};
use crate::options::{OutputArgs, check_distinct, check_one_stdin};
use crate::party::{PartyArgs, who_learns};
use crate::questions::ReportArgs;
use crate::reading::ReadArgs;
use clap::Args;
use qprod_base::{Result, Warning, counted, invalid, require};
use qprod_io::{
    Held, InputFacts, Inspection, PendingFile, ResultWriter, inspect_input, print_json,
    report_json, report_page,
};
use qprod_party::live::{Party, Received, Traffic};
use qprod_party::{Identity, JobFile, Receipt, SenderFacts, nothing_in_common};
use qprod_protocol::report::Disclosure;
use serde_json::{Value, json};
use std::path::PathBuf;

const CLASSICAL: &str = "The privacy is that of ordinary cryptography (AES, BLAKE3 and TLS). Nothing quantum was involved.";

/// Run one party of a job, over the network
#[derive(Args)]
#[command(after_help = "\
Examples, one on each machine, in any order:
  qprod run job.toml --as alice --identity alice.key --input members.csv --key email
  qprod run job.toml --as bob --identity bob.key --input donors.xlsx --key E-mail
  qprod run job.toml --as charlie --identity charlie.key -o common.csv")]
pub struct Run {
    #[command(flatten)]
    party: PartyArgs,
    /// This party's file from `qprod keygen`
    #[arg(long, value_name = "FILE")]
    identity: PathBuf,
    /// A sender's private data; - is standard input
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Listen here, rather than on the address in the job file: 0.0.0.0:7351
    #[arg(long, value_name = "ADDRESS")]
    listen: Option<String>,
    /// Give up on a party that is silent, or has not come, for this long
    #[arg(long, value_name = "SECONDS", default_value_t = 300.0)]
    timeout: f64,
    /// The most threads to use [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<std::num::NonZeroUsize>,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    report: ReportArgs,
    /// Write a JSON record of the run for this party's own files. It holds no data and no secret
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    receipt: Option<PathBuf>,
}

/// The receiver's result while the senders get their receipt.
enum Kept {
    Stored(Held),
    ToJudge(ResultWriter),
}

fn with_traffic(mut facts: Value, traffic: Traffic) -> Value {
    (facts["bytes_sent"], facts["bytes_received"]) = (json!(traffic.sent), json!(traffic.received));
    if let Some(total) = traffic.total {
        facts["bytes_total"] = json!(total);
    }
    facts
}

fn summarize(console: &Console, file: &JobFile, disclosure: &Disclosure, traffic: Traffic) {
    console.tell_notes();
    console.tell(&format!("The run is complete, and {} has the result.", file.receiver_name()));
    for line in who_learns(file, disclosure, "learned") {
        console.tell(&line);
    }
    let (sent, received) = (counted(traffic.sent, "byte"), counted(traffic.received, "byte"));
    let total = traffic.total.map(|total| format!("; all parties sent {}", counted(total, "byte")));
    let total = total.unwrap_or_default();
    console.tell(&format!("This party sent {sent} and received {received}, all encrypted{total}."));
    console.tell(CLASSICAL);
}

impl Run {
    pub fn run(self, console: &Console) -> Result<()> {
        console.notes.set_strict(self.output.strict);
        let read = || self.party.files().chain([&*self.identity]).chain(self.input.as_deref());
        let output = self.output.output.as_deref();
        check_one_stdin(read())?;
        check_distinct("-o", output, read())?;
        check_distinct("--receipt", self.receipt.as_deref(), read().chain(output))?;
        let others = read().chain(output).chain(self.receipt.as_deref());
        check_distinct("--report", self.report.path.as_deref(), others)?;

        let party = Party {
            file: self.party.load_job(&self.read, self.input.iter().len(), console)?,
            name: &self.party.name,
            identity: Identity::load(&self.identity)?,
            listen: self.listen.as_deref(),
            timeout: self.timeout,
            threads: self.threads.map(usize::from),
            progress: console.progress.clone(),
            tell: &|line| console.tell(line),
        };
        // A receipt that cannot be written must show before anything is sent.
        let receipt = self.receipt.as_deref().map(PendingFile::create).transpose()?;
        if party.is_receiver()? {
            self.receive(&party, receipt, console)
        } else {
            self.send(&party, receipt, console)
        }
    }

    fn send(
        &self,
        party: &Party<'_>,
        receipt: Option<PendingFile>,
        console: &Console,
    ) -> Result<()> {
        let (Console { notes, progress, .. }, name) = (console, party.name);
        let Some(path) = &self.input else {
            return Err(invalid!("{name} is a sender; give its data with --input FILE"));
        };
        require!(
            self.output.output.is_none() && self.report.path.is_none(),
            "{name} is a sender and gets no result; leave out -o and --report"
        );
        let options = self.party.input_options(&self.read)?;

        let inspection = Inspection { sha256: receipt.is_some(), ..Inspection::default() };
        let mut facts = InputFacts::default();
        let sent = party.send(|needs| {
            let (input, found) = inspect_input(path, &options, needs, inspection, notes, progress)?;
            facts = found;
            Ok(input)
        })?;

        console.end_progress();
        let (file, disclosure) = (&party.file, &party.file.job().disclosure(None));
        if let Some(pending) = receipt {
            let sender = Some(SenderFacts { input: &facts, shape: sent.shape });
            let warnings = &notes.warnings();
            Receipt { file, party: name, run: &sent.run, sender, warnings, disclosure }
                .write(pending)?;
        }
        summarize(console, file, disclosure, sent.traffic);
        if self.output.json {
            let facts = with_traffic(json!({ "pairs": sent.cost.pairs() }), sent.traffic);
            print_json(&console.with_warnings(facts))?;
        }
        Ok(())
    }

    fn receive(
        &self,
        party: &Party<'_>,
        receipt: Option<PendingFile>,
        console: &Console,
    ) -> Result<()> {
        let (file, name) = (&party.file, party.name);
        require!(
            self.input.is_none(),
            "{name} is the receiver and has no input; leave out --input"
        );
        // Only to refuse a flag that is given more often than it can be used.
        self.read.for_each_file(0, true)?;
        let writer = self.output.writer(true, &console.notes)?;
        // A write that failed for some results only would tell the senders something about the result.
        writer.check_holds_any_result(file.job())?;

        let page = self.report.open(file.job())?;

        let store = |writer: ResultWriter, received: &Received, warning: &Option<Warning>| {
            let mut facts = with_traffic(report_json(&received.report), received.traffic);
            let warnings = console.notes.warnings().into_iter().chain(warning.clone());
            facts["warnings"] = warnings.map(|warning| warning.to_string()).collect();
            writer.store(&received.report, &facts)
        };
        let (result, received, warning) = party.receive(writer, |writer, received| {
            let warning = nothing_in_common(file.job(), &received.report.outcome);
            let may_refuse = self.output.strict && warning.is_some()
                || received.report.outcome.answer.may_be_refused();
            let result = match may_refuse {
                true => Kept::ToJudge(writer),
                false => Kept::Stored(store(writer, &received, &warning)?),
            };
            Ok((result, received, warning))
        })?;

        // All this follows the senders' receipt, so that a refusal or a closed pipe tells them nothing.
        console.end_progress();
        let disclosure = &received.report.disclosure;
        if let Some(pending) = receipt {
            let warnings =
                &Vec::from_iter(console.notes.warnings().into_iter().chain(warning.clone()));
            Receipt { file, party: name, run: &received.run, sender: None, warnings, disclosure }
                .write(pending)?;
        }
        console.notes.warn(warning)?;
        let held = match result {
            Kept::Stored(held) => held,
            Kept::ToJudge(writer) => store(writer, &received, &None)?,
        };
        let outcome = &received.report.outcome;
        if let Some(page) = page {
            let sentences =
                [&who_learns(file, disclosure, "learned")[..], &[CLASSICAL.into()]].concat();
            page.commit_with(report_page(outcome, &sentences, &console.notes.warnings())?)?;
        }
        held.print()?;
        findings(outcome).iter().for_each(|line| console.tell(line));
        summarize(console, file, disclosure, received.traffic);
        Ok(())
    }
}
