//! `send` and `receive`: one party of a job that runs by sealed files.

use crate::console::Console;
use crate::extra_outputs::ExtraOutputs;
use crate::next_steps::{Steps, shell_word};
use crate::options::OutputArgs;
use crate::party::who_learns;
use crate::reading::ReadArgs;
use crate::roles::RoleArgs;
use clap::Args;
use qprod_base::text::listed;
use qprod_base::{Result, counted, phrase};
use qprod_io::disk::print_json;
use qprod_party::sealed::{Post, Posted, SpentRecords, Written, shown};
use qprod_party::{Carrier, Identity, JobFile};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

const CLASSICAL: &str = "The privacy is that of ordinary cryptography (AES, BLAKE3, age and Ed25519). Nothing quantum was involved.";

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

/// Open the senders' sealed files, and give the result
#[derive(Args)]
#[command(after_help = "\
Example:
  qprod receive job.toml --as charlie --identity charlie.key post -o common.csv")]
pub struct Receive {
    #[command(flatten)]
    role: RoleArgs,
    /// A file from each sender, or folders that hold them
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
        let (party, identity) = (&self.role.party, Identity::load(&self.role.identity)?);
        let file = party.load_job(&self.read, 1, console)?;
        let post =
            Post::new(&file, &party.name, &identity, self.role.threads(), &console.progress)?;

        let mut sending = self
            .role
            .role(&file, Carrier::Sealed, console)?
            .sender(&self.input, party.input_options(&self.read)?);
        let records = || SpentRecords::of(&self.role.identity);
        let posted =
            post.send(self.from.as_deref(), &self.output, records, |needs| sending.load(needs))?;

        let disclosure = sending.conclude(&posted.run, posted.shape).map_err(|error| {
            self.tell_next_steps(&file, &posted, console);
            error.followed_by(format!(". Only the receipt failed: the sealed files are in {}, so pass them on, and do not send again", self.output.display()))
        })?;
        who_learns(&file, &disclosure, "will learn").iter().for_each(|line| console.tell(line));
        console.tell(CLASSICAL);
        self.tell_next_steps(&file, &posted, console);
        if self.json {
            print_json(&console.with_warnings(posted_json(&file, &posted)))?;
        }
        Ok(())
    }

    fn tell_next_steps(&self, file: &JobFile, posted: &Posted, console: &Console) {
        let steps = Steps::new(file, &self.role.party.job);
        let folder = shell_word(&self.output.to_string_lossy());
        console.tell(&format!("These files belong to the run that was started at {}. Keep a copy until the result is in.", posted.started));
        console.tell("Only its recipient can open a file, but whoever handles one can tell from its size how many rows or keys it has.");
        let shows_a_size = posted.shape.columns > 0 || file.job().needs(0).keys().is_none();
        if posted.files.len() > 1 && shows_a_size {
            console.tell("An invitation also shows its recipient the number of columns in your key, or of rows that meet by position.");
        }
        for Written { to, path, bytes } in &posted.files {
            let (name, size) = (&file.members()[*to].name, counted(*bytes, "byte"));
            let sending = format!("\nSend {} ({size}) to {name}", path.display());
            if *to == file.receiver() {
                console.tell(&format!(
                    "{sending}, who types this once every sender's file is in one folder:"
                ));
                console.tell(&steps.receive(&folder));
            } else {
                console.tell(&format!("{sending}, who types this before {}:", posted.expires));
                console.tell(&steps.send(*to, &folder));
            }
        }
    }
}

fn posted_json(file: &JobFile, posted: &Posted) -> Value {
    let written = |Written { to, path, bytes }: &Written| json!({ "to": file.members()[*to].name, "path": path.to_string_lossy(), "bytes": bytes });
    json!({
        "run": posted.run,
        "files": Value::from_iter(posted.files.iter().map(written)),
        "pairs": posted.cost.pairs(),
        "bytes_sent": posted.files.iter().map(|file| file.bytes).sum::<u64>(),
    })
}

impl Receive {
    pub fn run(self, console: &Console) -> Result<()> {
        console.notes.set_strict(self.output.strict);
        let outputs = [("output", self.output.output.as_deref()), ("report", self.extras.report())];
        self.role
            .check_files(&self.paths.iter().map(PathBuf::as_path).collect::<Vec<_>>(), &outputs)?;
        let (party, identity) = (&self.role.party, Identity::load(&self.role.identity)?);
        let file = party.load_job(&self.read, 0, console)?;
        let post =
            Post::new(&file, &party.name, &identity, self.role.threads(), &console.progress)?;

        let (receiving, mut writer) = self
            .role
            .role(&file, Carrier::Sealed, console)?
            .receiver(&self.output, &self.extras)?;
        let opened = post.receive(&self.paths, &mut writer)?;
        opened
            .passed_over
            .iter()
            .for_each(|why| console.notes.add(phrase!("passed over a file: {why}")));
        let kept = receiving.keep(writer, &opened.report, |mut facts| {
            (facts["run"], facts["bytes_received"]) = (json!(opened.run), json!(opened.bytes));
            facts
        })?;
        receiving.conclude(kept, &opened.run, &opened.report, CLASSICAL)?;

        let paths: Vec<_> = opened.paths.iter().map(|path| shown(path)).collect();
        console.tell(&format!(
            "Every signature holds on {}, of a run that was started at {}.",
            listed(&paths, "and"),
            opened.started
        ));
        who_learns(&file, &opened.report.disclosure, "learned")
            .iter()
            .for_each(|line| console.tell(line));
        console.tell(CLASSICAL);
        console.tell("Nothing more is to be sent. Once the result is safe, every party should delete this run's sealed files.");
        Ok(())
    }
}
