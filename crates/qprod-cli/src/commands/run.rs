//! `run`: one party of a job between machines.

use crate::console::Console;
use crate::extra_outputs::ExtraOutputs;
use crate::options::OutputArgs;

use crate::reading::ReadArgs;
use crate::roles::{RoleArgs, open_outputs, show_result, store_result};
use clap::Args;
use qprod_base::{CommandWording, Result, counted, invalid, require};
use qprod_io::disk::print_json;
use qprod_party::live::{Meeting, Traffic};
use qprod_party::{Carrier, Identity, JobFile, Party, who_learns};
use qprod_protocol::result::Disclosure;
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
    console.tell(&Carrier::Live.basis());
}

impl Run {
    pub fn run(self, console: &Console) -> Result<()> {
        console.notes.set_strict(self.output.strict);
        let outputs = [("output", self.output.output.as_deref()), ("report", self.extras.report())];
        self.role.check_files(self.input.as_deref().as_slice(), &outputs)?;

        let file = self.role.party.load_job(&self.read, self.input.iter().len(), console)?;
        let identity = Identity::load(&self.role.identity)?;
        let party = self.role.take_part(&file, &identity, console)?;
        let meeting = Meeting {
            listen: self.listen.as_deref(),
            timeout: self.timeout,
            tell: &|line| console.tell(&line.worded(&CommandWording)),
        };
        if party.is_receiver() {
            self.receive(party, meeting, &file, console)
        } else {
            self.send(party, meeting, &file, console)
        }
    }

    fn send(
        &self,
        party: Party<'_>,
        meeting: Meeting<'_>,
        file: &JobFile,
        console: &Console,
    ) -> Result<()> {
        let name = &self.role.party.name;
        let Some(path) = &self.input else {
            return Err(invalid!("{name} is a sender; give its data with --input FILE"));
        };
        require!(
            self.output.output.is_none() && self.extras.report().is_none(),
            "{name} is a sender and gets no result; leave out -o and --report"
        );
        let sent = party.send_live(meeting, &self.role.party.input(path, &self.read)?)?;

        console.end_progress();
        console.tell_notes();
        summarize(console, file, &file.job().disclosure(None), sent.traffic);
        if self.output.json {
            let facts = with_traffic(json!({ "pairs": sent.cost.pairs() }), sent.traffic);
            print_json(&console.with_warnings(facts))?;
        }
        Ok(())
    }

    fn receive(
        &self,
        party: Party<'_>,
        meeting: Meeting<'_>,
        file: &JobFile,
        console: &Console,
    ) -> Result<()> {
        require!(
            self.input.is_none(),
            "{} is the receiver and has no input; leave out --input",
            self.role.party.name
        );
        // This call only refuses a flag that is given more often than it can be used.
        self.read.for_each_file(0, true)?;
        let (writer, page) = open_outputs(file, &self.output, &self.extras, console)?;

        let (held, received) = party.receive_live(meeting, writer, |writer, received| {
            store_result(writer, received, |facts| with_traffic(facts, received.transit))
        })?;
        show_result(file, &received, (held, page), console)?;
        summarize(console, file, &received.report.disclosure, received.transit);
        Ok(())
    }
}
