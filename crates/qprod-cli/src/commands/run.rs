//! `run`: one party of a job between machines.

use crate::console::Console;
use crate::extra_outputs::ExtraOutputs;
use crate::options::OutputArgs;

use crate::party::BudgetArgs;
use crate::reading::ReadArgs;
use crate::roles::{RoleArgs, open_outputs, show_result, store_result};
use clap::Args;
use qprod_base::text::listed;
use qprod_base::{CommandWording, Result, counted, invalid, require};
use qprod_io::disk::print_json;
use qprod_party::live::{Meeting, Traffic};
use qprod_party::{Carrier, Identity, JobFile, OwnInput, Party, Received, Role, who_learns};
use qprod_protocol::result::{Disclosure, in_words};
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
    budget: BudgetArgs,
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
    let holders =
        Vec::from_iter(file.result_holders().into_iter().map(|own| &file.members()[own].name));
    let verb = if holders.len() == 1 { "has" } else { "have" };
    console
        .tell(&format!("The run is complete, and {} {verb} the result.", listed(&holders, "and")));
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
        let party = self.role.take_part(&file, &identity, &self.budget, console)?;
        let meeting = Meeting {
            listen: self.listen.as_deref(),
            timeout: self.timeout,
            tell: &|line| console.tell(&line.worded(&CommandWording)),
        };
        let (role, name) = (party.role(), &self.role.party.name);
        let wants_output = self.output.output.is_some() || self.extras.report().is_some();
        match (role, self.own_input(role)?) {
            (Role::Sender, Some(input)) => {
                require!(
                    !wants_output,
                    "{name} is a sender and gets no result; leave out -o and --report"
                );
                self.send(party, meeting, (&file, &input), console)
            }
            (Role::Combiner, _) => {
                require!(
                    !wants_output,
                    "{name} never sees this job's result; leave out -o and --report"
                );
                self.combine(party, meeting, &file, console)
            }
            (_, input) => self.receive(party, meeting, (&file, input), console),
        }
    }

    /// A sender's input. The receiver may give none of a sender's flags.
    fn own_input(&self, role: Role) -> Result<Option<OwnInput>> {
        let name = &self.role.party.name;
        if matches!(role, Role::Sender | Role::Reader) {
            let path = self.input.as_ref();
            let path = path
                .ok_or_else(|| invalid!("{name} is a sender; give its data with --input FILE"))?;
            return self.role.party.input(path, &self.read).map(Some);
        }
        require!(
            self.input.is_none(),
            "{name} is the receiver and has no input; leave out --input"
        );
        require!(
            self.budget.budget.is_none(),
            "{name} is the receiver and spends no epsilon; leave out --budget"
        );
        // This call only refuses a flag that is given more often than it can be used.
        self.read.for_each_file(0, true).map(|_| None)
    }

    fn combine(
        &self,
        party: Party<'_>,
        meeting: Meeting<'_>,
        file: &JobFile,
        console: &Console,
    ) -> Result<()> {
        let (disclosure, traffic) = party.combine_live(meeting)?;
        let facts = json!({ "learned": in_words(&disclosure.receiver) });
        self.end_with_no_result(file, &disclosure, (traffic, facts), console)
    }

    fn send(
        &self,
        party: Party<'_>,
        meeting: Meeting<'_>,
        (file, input): (&JobFile, &OwnInput),
        console: &Console,
    ) -> Result<()> {
        let sent = party.send_live(meeting, input)?;
        let facts = json!({ "pairs": sent.cost.pairs() });
        self.end_with_no_result(file, &file.job().disclosure(None), (sent.traffic, facts), console)
    }

    fn end_with_no_result(
        &self,
        file: &JobFile,
        disclosure: &Disclosure,
        (traffic, facts): (Traffic, Value),
        console: &Console,
    ) -> Result<()> {
        console.end_progress();
        console.tell_notes();
        summarize(console, file, disclosure, traffic);
        if self.output.json {
            print_json(&console.with_warnings(with_traffic(facts, traffic)))?;
        }
        Ok(())
    }

    /// The step of the receiver, or with an `input` of a sender who reads the result.
    fn receive(
        &self,
        party: Party<'_>,
        meeting: Meeting<'_>,
        (file, input): (&JobFile, Option<OwnInput>),
        console: &Console,
    ) -> Result<()> {
        let (writer, page) = open_outputs(file, &self.output, &self.extras, console)?;

        let party = party.showing(self.extras.link_columns())?;
        let store = |writer, received: &Received<Traffic>| {
            store_result(writer, received, |facts| with_traffic(facts, received.transit))
        };
        let (held, received) = match input {
            Some(input) => party.read_live(meeting, &input, writer, store)?,
            None => party.receive_live(meeting, writer, store)?,
        };
        show_result(file, &received, (held, page), console)?;
        summarize(console, file, &received.report.disclosure, received.transit);
        Ok(())
    }
}
