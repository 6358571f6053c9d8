//! `run`: one party of a job between machines.

use crate::console::{Console, counted};
use crate::options::{OutputArgs, ReadArgs, check_distinct, check_one_stdin};
use clap::Args;
use qprod_base::{Result, invalid, require};
use qprod_io::{load_input, print_json, report_json};
use qprod_party::live::{Party, Traffic};
use qprod_party::{Identity, JobFile};
use qprod_protocol::cost::Cost;
use qprod_protocol::spec::Task;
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
        let (notes, progress, name) = (&console.notes, &console.progress, &self.name);
        let read = || {
            [&self.job, &self.identity]
                .into_iter()
                .chain(&self.input)
                .chain(&self.universe)
                .map(PathBuf::as_path)
        };
        check_one_stdin(read())?;
        check_distinct("-o", self.output.output.as_deref(), read())?;
        let adjust = |options: &mut _| self.read.adjust_universe(self.input.iter().len(), options);
        let party = Party {
            job: JobFile::load(
                &self.job,
                self.universe.as_deref().map(|path| (path, &adjust as _)),
                notes,
                progress,
            )?,
            name,
            identity: Identity::load(&self.identity)?,
            listen: self.listen.as_deref(),
            timeout: self.timeout,
            threads: self.threads.map(usize::from),
            progress: progress.clone(),
            tell: &|line| console.tell(line),
        };
        if party.is_receiver()? {
            return self.receive(party, console);
        }
        let input = self
            .input
            .as_deref()
            .ok_or_else(|| invalid!("{name} is a sender; give its data with --input FILE"))?;
        require!(
            self.output.output.is_none(),
            "{name} is a sender and gets no result; leave out -o"
        );
        let options = self.read.for_each_file(1, self.universe.is_some())?.remove(0);
        let (cost, traffic) =
            party.send(|spec| load_input(input, &options, spec, notes, progress))?;
        console.end_progress();
        summarize(console, &cost, traffic);
        console.tell(
            "The receiver has the result. Neither it nor another sender's data came to this party.",
        );
        if self.output.json {
            print_json(&with_traffic(json!({ "pairs": cost.pairs() }), traffic))
        } else {
            Ok(())
        }
    }

    fn receive(&self, party: Party<'_>, console: &Console) -> Result<()> {
        let (name, spec) = (&self.name, &party.job.spec);
        require!(
            self.input.is_none(),
            "{name} is the receiver and has no input; leave out --input"
        );
        // A write that failed for some results only would tell the senders something about the result.
        let is_array = self
            .output
            .output
            .as_ref()
            .and_then(|path| path.extension())
            .is_some_and(|e| e.eq_ignore_ascii_case("npy"));
        let fits = spec.task == Task::Intersect
            || spec
                .input_field()
                .and_then(|field| field.largest_word())
                .is_some_and(|q| q >> 64 == 0);
        require!(
            !is_array || fits,
            "this job's results may not fit .npy's 64-bit integers; write .txt, .csv or .json"
        );
        let (held, report, traffic) =
            party.receive(self.output.writer(true)?, |writer, report, traffic| {
                writer
                    .store(&report, &with_traffic(report_json(&report), traffic))
                    .map(|held| (held, report, traffic))
            })?;
        // Printing follows the senders' receipt, so that a closed pipe tells them nothing.
        console.end_progress();
        held.print()?;
        summarize(console, &report.cost, traffic);
        console.tell(&format!("{name} learned {}.", report.disclosure));
        Ok(())
    }
}
