//! `run`: one party of a job between machines.

use crate::console::{Console, counted};
use crate::options::{OutputArgs, ReadArgs, check_distinct, check_one_stdin};
use clap::Args;
use qprod_base::{Result, invalid, require};
use qprod_io::{load_input, print_json, report_json};
use qprod_party::live::{Party, Traffic};
use qprod_party::{Identity, JobFile, OwnUniverse};
use qprod_protocol::cost::Cost;
use serde_json::{Value, json};
use std::path::PathBuf;

/// Run one party of a job, over the network
#[derive(Args)]
#[command(after_help = "\
Examples, one on each machine, in any order:
  qprod run job.toml --as alice --identity alice.key --input members.csv --key email
  qprod run job.toml --as bob --identity bob.key --input donors.xlsx --key E-mail
  qprod run job.toml --as charlie --identity charlie.key -o common.csv")]
pub struct Run {
    /// The job file
    job: PathBuf,
    /// This party's name in the job file
    #[arg(long = "as", value_name = "NAME")]
    name: String,
    /// This party's file from `qprod keygen`
    #[arg(long, value_name = "FILE")]
    identity: PathBuf,
    /// A sender's private data; - is standard input
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// This party's copy of the universe, if not where the job file says
    #[arg(long, value_name = "U")]
    universe: Option<PathBuf>,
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
}

fn with_traffic(mut facts: Value, traffic: Traffic) -> Value {
    (facts["bytes_sent"], facts["bytes_received"]) = (json!(traffic.sent), json!(traffic.received));
    if let Some(total) = traffic.total {
        facts["bytes_total"] = json!(total);
    }
    facts
}

fn summarize(console: &Console, cost: &Cost, traffic: Traffic) {
    console.tell_notes();
    let total = traffic
        .total
        .map_or(String::new(), |total| format!("; all parties sent {}", counted(total, "byte")));
    console.tell(&format!(
        "Sent {} and received {}, TLS included{total}.",
        counted(traffic.sent, "byte"),
        counted(traffic.received, "byte")
    ));
    let pads = if cost.pairs() > 0 {
        format!("Shared pads stood in for {}", counted(cost.pairs(), "pair"))
    } else {
        "It used no pairs".into()
    };
    console.tell(&format!(
        "{pads}. This was a classical run: its privacy rests on AES, BLAKE3 and TLS."
    ));
}

impl Run {
    pub fn run(self, console: &Console) -> Result<()> {
        let Console { notes, progress, .. } = console;
        let mut read = vec![&*self.job, &*self.identity];
        read.extend(self.input.as_deref());
        read.extend(self.universe.as_deref());
        check_one_stdin(read.iter().copied())?;
        check_distinct("-o", self.output.output.as_deref(), read)?;

        let adjust = &|options: &mut _| self.read.adjust_universe(self.input.iter().len(), options);
        let universe = self.universe.as_deref().map(|path| OwnUniverse { path, adjust });
        let party = Party {
            file: JobFile::load(&self.job, universe, notes, progress)?,
            name: &self.name,
            identity: Identity::load(&self.identity)?,
            listen: self.listen.as_deref(),
            timeout: self.timeout,
            threads: self.threads.map(usize::from),
            progress: progress.clone(),
            tell: &|line| console.tell(line),
        };
        if party.is_receiver()? { self.receive(party, console) } else { self.send(party, console) }
    }

    fn send(&self, party: Party<'_>, console: &Console) -> Result<()> {
        let (Console { notes, progress, .. }, name) = (console, &self.name);
        let Some(input) = &self.input else {
            return Err(invalid!("{name} is a sender; give its data with --input FILE"));
        };
        require!(
            self.output.output.is_none(),
            "{name} is a sender and gets no result; leave out -o"
        );
        let options = self.read.for_each_file(1, self.universe.is_some())?.remove(0);

        let (cost, traffic) =
            party.send(|needs| load_input(input, &options, needs, notes, progress))?;

        console.end_progress();
        summarize(console, &cost, traffic);
        console.tell(
            "The receiver has the result. Neither it nor another sender's data came to this party.",
        );
        if self.output.json {
            print_json(&with_traffic(json!({ "pairs": cost.pairs() }), traffic))?;
        }
        Ok(())
    }

    fn receive(&self, party: Party<'_>, console: &Console) -> Result<()> {
        let name = &self.name;
        require!(
            self.input.is_none(),
            "{name} is the receiver and has no input; leave out --input"
        );
        let writer = self.output.writer(true)?;
        // A write that failed for some results only would tell the senders something about the result.
        writer.check_holds_any_result(party.file.job())?;

        let (held, report, traffic) = party.receive(writer, |writer, report, traffic| {
            let held = writer.store(&report, &with_traffic(report_json(&report), traffic))?;
            Ok((held, report, traffic))
        })?;

        // Printing follows the senders' receipt, so that a closed pipe tells them nothing.
        console.end_progress();
        held.print()?;
        summarize(console, &report.outcome.cost, traffic);
        console.tell(&format!("{name} learned {}.", report.disclosure));
        Ok(())
    }
}
