//! `send`, `combine` and `receive`: one party of a job that runs by sealed files.

use crate::console::Console;
use crate::extra_outputs::ExtraOutputs;
use crate::interrupt::CatchingSignals;
use crate::next_steps::Steps;
use crate::options::OutputArgs;

use crate::party::BudgetArgs;
use crate::reading::ReadArgs;
use crate::roles::{RoleArgs, open_outputs, show_result, store_result};
use clap::Args;
use qprod_base::text::listed;
use qprod_base::{Result, counted};
use qprod_io::disk::print_json;
use qprod_party::disk::{Folder, SpentMarks, mail_at};
use qprod_party::sealed::{Arrival, Delivery, Posted, Written};
use qprod_party::{Carrier, Identity, JobFile, who_learns};
use qprod_protocol::result::{Disclosure, in_words};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// Write one sender's sealed files, to go by e-mail or a shared folder
#[derive(Args)]
#[command(after_help = "\
Examples, one after the other. The first sender also writes an invitation for each other one:
  qprod send job.toml --as alice --identity alice.key --input members.csv --key email -o post
  qprod send job.toml --as bob --identity bob.key --input donors.csv --key email --from post -o post")]
pub struct Send {
    #[command(flatten)]
    role: RoleArgs,
    /// This sender's private data; - is standard input
    #[arg(long, value_name = "FILE")]
    input: PathBuf,
    /// For any sender but the first: its invitation, or a folder that holds it. It serves once
    #[arg(long, value_name = "PATH")]
    from: Option<PathBuf>,
    #[command(flatten)]
    budget: BudgetArgs,
    #[command(flatten)]
    read: ReadArgs,
    /// The folder for the sealed files. None is ever overwritten
    #[arg(short, long, value_name = "DIR", help_heading = "Output")]
    output: PathBuf,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Refuse, with exit status 2, whatever would earn a warning
    #[arg(long, help_heading = "Output")]
    strict: bool,
}

/// Combine the senders' sealed files for the sender who reads the result, without seeing it
#[derive(Args)]
#[command(after_help = "\
For a job with --result-to. Example:
  qprod combine job.toml --as charlie --identity charlie.key post -o post")]
pub struct Combine {
    #[command(flatten)]
    role: RoleArgs,
    /// A file from each sender, or folders that hold them
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    read: ReadArgs,
    /// The folder for each reader's sealed file. None is ever overwritten
    #[arg(short, long, value_name = "DIR", help_heading = "Output")]
    output: PathBuf,
    /// Print one JSON object
    #[arg(long, help_heading = "Output")]
    json: bool,
}

/// Open the sealed files that have come, and give the result
#[derive(Args)]
#[command(after_help = "\
Example:
  qprod receive job.toml --as charlie --identity charlie.key post -o common.csv")]
pub struct Receive {
    #[command(flatten)]
    role: RoleArgs,
    /// A file from each sender, or with --result-to the receiver's file, or folders that hold them
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    extras: ExtraOutputs,
    #[command(flatten)]
    read: ReadArgs,
}

impl Send {
    pub fn run(self, console: &Console) -> Result<()> {
        console.notes.set_strict(self.strict);
        let inputs: Vec<&Path> = [&*self.input].into_iter().chain(self.from.as_deref()).collect();
        self.role.check_files(&inputs, &[])?;
        let identity = Identity::load(&self.role.identity)?;
        let file = self.role.party.load_job(&self.read, 1, console)?;
        let party = self.role.take_part(&file, &identity, &self.budget, console)?;

        let input = self.role.party.input(&self.input, &self.read)?;
        let mail = self.from.clone().map(|from| mail_at(&[from])).transpose()?;
        let folder = Folder(&self.output);
        let marks = CatchingSignals(SpentMarks::of(&self.role.identity), &console.progress);
        let posted = party.send_sealed(mail.as_ref(), &input, (&folder, &marks), |posted| {
            console.end_progress();
            console.tell_notes();
            let learned = who_learns(&file, &file.job().disclosure(None), "will learn");
            learned.iter().for_each(|line| console.tell(line));
            console.tell(&Carrier::Sealed.basis());
            self.tell_next_steps(&file, posted, console);
        })?;
        if self.json {
            print_json(&console.with_warnings(posted_json(&file, &posted, &self.output)))?;
        }
        Ok(())
    }

    fn tell_next_steps(&self, file: &JobFile, posted: &Posted, console: &Console) {
        let steps = Steps::new(file, &self.role.party.job);
        let folder = steps.folder(&self.output);
        console.tell(&format!("These files belong to the run that was started at {}. Keep a copy until the result is in.", posted.started));
        console.tell("Only its recipient can open a file, but whoever handles one can tell from its size how many rows or keys it has.");
        let shows_a_size = posted.shape.columns > 0 || file.job().needs(0).keys().is_none();
        if posted.files.len() > 1 && shows_a_size {
            console.tell("An invitation also shows its recipient the number of columns in your key, or of rows that meet by position.");
        }
        for Written { to, name, bytes } in &posted.files {
            let path = self.output.join(name);
            let (name, size) = (&file.members()[*to].name, counted(*bytes, "byte"));
            let sending = format!("\nSend {} ({size}) to {name}", path.display());
            if *to == file.receiver() {
                console.tell(&format!(
                    "{sending}, who types this once every sender's file is in one folder:"
                ));
                console.tell(&steps.after_sending(&folder));
            } else {
                console.tell(&format!("{sending}, who types this before {}:", posted.expires));
                console.tell(&steps.send(*to, &folder));
            }
        }
        if file.job().protections().reader_names().contains(&&*self.role.party.name) {
            console.tell(&format!("\n{} will send you the result's file. You need only the job file and your identity to open it.", file.receiver_name()));
        }
    }
}

fn files_json(file: &JobFile, files: &[Written], folder: &Path) -> Value {
    let written = |Written { to, name, bytes }: &Written| json!({ "to": file.members()[*to].name, "path": folder.join(name).to_string_lossy(), "bytes": bytes });
    files.iter().map(written).collect()
}

fn posted_json(file: &JobFile, posted: &Posted, folder: &Path) -> Value {
    json!({
        "run": posted.run,
        "files": files_json(file, &posted.files, folder),
        "pairs": posted.cost.pairs(),
        "bytes_sent": posted.files.iter().map(|file| file.bytes).sum::<u64>(),
    })
}

fn tell_of_delivery(
    file: &JobFile,
    delivery: &Delivery,
    disclosure: &Disclosure,
    console: &Console,
) {
    let places: Vec<_> = delivery.files.iter().map(Arrival::shown).collect();
    console.tell(&format!(
        "Every signature holds on {}, of a run that was started at {}.",
        listed(&places, "and"),
        delivery.started
    ));
    who_learns(file, disclosure, "learned").iter().for_each(|line| console.tell(line));
    console.tell(&Carrier::Sealed.basis());
}

impl Combine {
    pub fn run(self, console: &Console) -> Result<()> {
        self.role.check_files(&self.paths.iter().map(PathBuf::as_path).collect::<Vec<_>>(), &[])?;
        let identity = Identity::load(&self.role.identity)?;
        let file = self.role.party.load_job(&self.read, 0, console)?;
        let party = self.role.take_part(&file, &identity, &BudgetArgs::default(), console)?;
        let combined = party.combine_sealed(&mail_at(&self.paths)?, &Folder(&self.output))?;

        console.end_progress();
        console.tell_notes();
        tell_of_delivery(&file, &combined.delivery, &combined.disclosure, console);
        let steps = Steps::new(&file, &self.role.party.job);
        for Written { to, name, bytes } in &combined.files {
            let (path, reader) = (self.output.join(name), &file.members()[*to].name);
            let size = counted(*bytes, "byte");
            console
                .tell(&format!("\nSend {} ({size}) to {reader}, who types this:", path.display()));
            console.tell(&steps.receive(*to, &steps.folder(&self.output)));
        }
        if self.json {
            print_json(&console.with_warnings(json!({
                "run": combined.run,
                "files": files_json(&file, &combined.files, &self.output),
                "bytes_received": combined.delivery.bytes(),
                "learned": in_words(&combined.disclosure.receiver),
            })))?;
        }
        Ok(())
    }
}

impl Receive {
    pub fn run(self, console: &Console) -> Result<()> {
        console.notes.set_strict(self.output.strict);
        let outputs = [("output", self.output.output.as_deref()), ("report", self.extras.report())];
        self.role
            .check_files(&self.paths.iter().map(PathBuf::as_path).collect::<Vec<_>>(), &outputs)?;
        let identity = Identity::load(&self.role.identity)?;
        let file = self.role.party.load_job(&self.read, 0, console)?;
        let party = self.role.take_part(&file, &identity, &BudgetArgs::default(), console)?;

        let (writer, page) = open_outputs(&file, &self.output, &self.extras, console)?;
        let (mail, party) = (mail_at(&self.paths)?, party.showing(self.extras.link_columns())?);
        let (held, received) = party.receive_sealed(&mail, writer, |writer, received| {
            store_result(writer, received, |mut facts| {
                facts["run"] = json!(received.run);
                facts["bytes_received"] = json!(received.transit.bytes());
                facts
            })
        })?;
        show_result(&file, &received, (held, page), console)?;

        tell_of_delivery(&file, &received.transit, &received.report.disclosure, console);
        console.tell("Nothing more is to be sent. Once the result is safe, every party should delete this run's sealed files.");
        Ok(())
    }
}
