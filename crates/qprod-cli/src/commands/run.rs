//! `run`: one party of a job between machines.

use crate::console::Console;
use crate::extra_outputs::ExtraOutputs;
use crate::options::OutputArgs;
use crate::party::who_learns;
use crate::reading::ReadArgs;
use crate::roles::{Role, RoleArgs};
use clap::Args;
use qprod_base::{CommandWording, Result, counted, invalid, require};
use qprod_io::disk::print_json;
use qprod_party::live::{Party, Traffic};
use qprod_party::{Carrier, Identity, JobFile};
use qprod_protocol::result::Disclosure;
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
    role: RoleArgs,
    /// A sender's private data; - is standard input
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Listen here, rather than on the address in the job file: 0.0.0.0:7351
    #[arg(long, value_name = "ADDRESS")]
    listen: Option<String>,
    /// Give up on a party that is silent, or has not come, for this long
    #[arg(long, value_name = "SECONDS", default_value_t = 300.0)]
    timeout: f64,
    #[command(flatten)]
    read: ReadArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    extras: ExtraOutputs,
}

fn with_traffic(mut facts: Value, traffic: Traffic) -> Value {
    (facts["bytes_sent"], facts["bytes_received"]) = (json!(traffic.sent), json!(traffic.received));
    if let Some(total) = traffic.total {
        facts["bytes_total"] = json!(total);
    }
    facts
}

fn summarize(console: &Console, file: &JobFile, disclosure: &Disclosure, traffic: Traffic) {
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
        let outputs = [("output", self.output.output.as_deref()), ("report", self.extras.report())];
        self.role.check_files(self.input.as_deref().as_slice(), &outputs)?;

        let party = Party {
            file: self.role.party.load_job(&self.read, self.input.iter().len(), console)?,
            name: &self.role.party.name,
            identity: Identity::load(&self.role.identity)?,
            listen: self.listen.as_deref(),
            timeout: self.timeout,
            threads: self.role.threads(),
            progress: console.progress.clone(),
            tell: &|line| console.tell(&line.worded(&CommandWording)),
        };
        let role = self.role.role(&party.file, Carrier::Live, console)?;
        if party.is_receiver()? {
            self.receive(&party, role, console)
        } else {
            self.send(&party, role, console)
        }
    }

    fn send(&self, party: &Party<'_>, role: Role<'_>, console: &Console) -> Result<()> {
        let name = party.name;
        let Some(path) = &self.input else {
            return Err(invalid!("{name} is a sender; give its data with --input FILE"));
        };
        require!(
            self.output.output.is_none() && self.extras.report().is_none(),
            "{name} is a sender and gets no result; leave out -o and --report"
        );
        let mut sending = role.sender(path, self.role.party.input_options(&self.read)?);
        let sent = party.send(|needs| sending.load(needs))?;

        summarize(console, &party.file, &sending.conclude(&sent.run, sent.shape)?, sent.traffic);
        if self.output.json {
            let facts = with_traffic(json!({ "pairs": sent.cost.pairs() }), sent.traffic);
            print_json(&console.with_warnings(facts))?;
        }
        Ok(())
    }

    fn receive(&self, party: &Party<'_>, role: Role<'_>, console: &Console) -> Result<()> {
        require!(
            self.input.is_none(),
            "{} is the receiver and has no input; leave out --input",
            party.name
        );
        // Only to refuse a flag that is given more often than it can be used.
        self.read.for_each_file(0, true)?;
        let (receiving, writer) = role.receiver(&self.output, &self.extras)?;

        let (kept, received) = party.receive(writer, |writer, received| {
            let kept = receiving
                .keep(writer, &received.report, |facts| with_traffic(facts, received.traffic))?;
            Ok((kept, received))
        })?;
        receiving.conclude(kept, &received.run, &received.report, CLASSICAL)?;
        summarize(console, &party.file, &received.report.disclosure, received.traffic);
        Ok(())
    }
}
