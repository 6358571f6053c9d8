//! `init`: writes a job file, and for a trial the parties' identities.

use crate::console::Console;
use crate::options::{KeyArgs, NumberArgs, ReadArgs, SCHEMES, SetArgs, one_of};
use clap::Args;
use clap::builder::PossibleValuesParser;
use qprod_base::{Result, invalid, require};
use qprod_io::{PendingFile, ReadOptions, io_failure, load_universe};
use qprod_party::{Identity, JobFile, Member, UniverseFile};
use qprod_protocol::numbers::{Arithmetic, Bounds};
use qprod_protocol::options::{Options, Venue};
use qprod_protocol::schemes::Scheme;
use qprod_protocol::{Job, jobs};
use std::path::{Path, PathBuf};
use std::sync::Arc;

const FIRST_PORT: u16 = 7351;
const TRIAL_SENDERS: [&str; 5] = ["alice", "bob", "carol", "dave", "erin"];

/// Write the job file that all parties agree on
#[derive(Args)]
#[command(after_help = "\
Examples:
  qprod init trial intersect                 a trial on this machine, with keys for everybody
  qprod init trial product --field 2^61-1 --senders 5
  qprod init job dot --digits 6 --decimals 2 \\
      --sender alice=qprod1... \\
      --sender bob=qprod1...@bob.example.org:7352 \\
      --receiver charlie=qprod1...@charlie.example.org:7351")]
pub struct Init {
    /// The folder for job.toml
    dir: PathBuf,
    /// The job
    #[arg(value_parser = PossibleValuesParser::new(jobs::NAMES))]
    job: String,
    #[command(flatten)]
    numbers: NumberArgs,
    /// For product: compact sends less, in fields up to order 2^20
    #[arg(long, default_value = "paper", value_parser = one_of::<Scheme>(SCHEMES))]
    scheme: Scheme,
    /// For dot: the count of common ones
    #[arg(long)]
    bits: bool,
    #[command(flatten)]
    keys: KeyArgs,
    #[command(flatten)]
    sets: SetArgs,
    /// A sender, once for each. The first needs no address
    #[arg(long, value_name = "NAME=KEY@ADDRESS", requires = "receiver", help_heading = "Parties")]
    sender: Vec<String>,
    /// The party who learns the result
    #[arg(long, value_name = "NAME=KEY@ADDRESS", requires = "sender", help_heading = "Parties")]
    receiver: Option<String>,
    /// For a trial: the number of senders [default: 2]
    #[arg(long, value_name = "N", conflicts_with = "sender", help_heading = "Parties")]
    senders: Option<usize>,
    /// For a trial: the first of the ports on 127.0.0.1 [default: 7351]
    #[arg(long, value_name = "N", conflicts_with = "sender", help_heading = "Parties")]
    port: Option<u16>,
    #[command(flatten)]
    read: ReadArgs,
}

fn member(text: &str) -> Result<Member> {
    let (name, rest) =
        text.split_once('=').ok_or_else(|| invalid!("write each party as NAME=KEY@HOST:PORT"))?;
    let (key, address) = match rest.split_once('@') {
        Some((key, address)) => (key, Some(address.into())),
        None => (rest, None),
    };
    let key = key.parse().map_err(|error: qprod_base::Error| error.at(name))?;
    Ok(Member { name: name.into(), address, key })
}

/// Parties on this machine. The receiver takes the first port, and the first sender needs none.
fn trial(senders: usize, port: u16) -> Result<(Vec<Member>, Vec<Identity>)> {
    jobs::check_senders(senders)?;
    let (mut members, mut identities) = (Vec::new(), Vec::new());
    for index in 0..=senders {
        let (name, offset) = match TRIAL_SENDERS.get(index) {
            _ if index == senders => ("charlie".into(), 0),
            Some(name) => (name.to_string(), index),
            None => (format!("sender{}", index + 1), index),
        };
        let address = (index > 0).then(|| format!("127.0.0.1:{}", usize::from(port) + offset));
        let identity = Identity::generate()?;
        members.push(Member { name, address, key: identity.public_key() });
        identities.push(identity);
    }
    Ok((members, identities))
}

/// Relative if the file is in the job's folder, so that the folder can be handed on whole.
fn path_from(dir: &Path, file: &Path) -> Result<PathBuf> {
    require!(
        file.is_file(),
        "the universe must be a file that `qprod run` can read later, not a pipe"
    );
    let file = file.canonicalize().map_err(|cause| io_failure("find", file.display(), &cause))?;
    let inside =
        dir.canonicalize().ok().and_then(|dir| Some(file.strip_prefix(dir).ok()?.to_path_buf()));
    Ok(inside.unwrap_or(file))
}

impl Init {
    pub fn run(self, console: &Console) -> Result<()> {
        let (members, identities) = self.parties()?;
        let reading = self.read.for_each_file(1, false)?.remove(0);
        if reading.column.is_some() || reading.key.is_some() && self.keys.universe.is_none() {
            console.tell("note: the names of a sender's columns are not part of the job; give them to `qprod run`");
        }

        let job = self.job(members.len() - 1, &reading, console)?;
        let universe = match &self.keys.universe {
            Some(path) => {
                Some(UniverseFile { path: path_from(&self.dir, path)?, options: reading })
            }
            None => None,
        };
        let file = JobFile::new(job, universe, members)?;

        self.write(&file, &identities)?;
        self.tell_next_steps(&file, !identities.is_empty(), console);
        Ok(())
    }

    /// The members, and for a trial their identities.
    fn parties(&self) -> Result<(Vec<Member>, Vec<Identity>)> {
        let Some(receiver) = &self.receiver else {
            return trial(self.senders.unwrap_or(2), self.port.unwrap_or(FIRST_PORT));
        };
        let members = self.sender.iter().chain([receiver]).map(|text| member(text));
        Ok((members.collect::<Result<_>>()?, Vec::new()))
    }

    fn job(
        &self,
        senders: usize,
        reading: &ReadOptions,
        console: &Console,
    ) -> Result<Arc<dyn Job>> {
        let mut options = Options::new(Venue::NewJobFile);
        self.numbers.add_to(&mut options)?;
        self.keys.add_to(&mut options)?;
        self.sets.add_to(&mut options)?;
        options.set("scheme", self.scheme.name())?;
        options.set("bits", self.bits)?;
        if let Some(path) = &self.keys.universe {
            let Console { notes, progress, .. } = console;
            options.set_universe(|rules| load_universe(path, reading, rules, notes, progress));
        }
        jobs::make(&self.job, senders, options)
    }

    fn job_path(&self) -> PathBuf {
        self.dir.join("job.toml")
    }

    fn key_path(&self, member: &Member) -> PathBuf {
        self.dir.join(format!("{}.key", member.name))
    }

    fn write(&self, file: &JobFile, identities: &[Identity]) -> Result<()> {
        let holders = &file.members()[..identities.len()];
        let key_paths: Vec<_> = holders.iter().map(|member| self.key_path(member)).collect();
        for path in [&self.job_path()].into_iter().chain(&key_paths) {
            require!(
                !path.exists(),
                "{} already exists; remove it, or choose another folder",
                path.display()
            );
        }

        std::fs::create_dir_all(&self.dir)
            .map_err(|cause| io_failure("create", self.dir.display(), &cause))?;
        for (identity, path) in identities.iter().zip(&key_paths) {
            identity.save(path)?;
        }
        PendingFile::create_new(&self.job_path(), file.text().as_bytes(), false)
    }

    fn tell_next_steps(&self, file: &JobFile, is_trial: bool, console: &Console) {
        let (needs, job_path) = (file.job().needs(), self.job_path().display().to_string());
        console.tell_notes();
        if let Some(bounds) = needs.arithmetic().and_then(Arithmetic::bounds) {
            let Bounds { digits, decimals } = bounds.limits();
            console.tell(&format!(
                "Inputs may have {digits} digits before the point and {decimals} after it."
            ));
        }
        console.tell(&match is_trial {
            true => format!(
                "Wrote a trial to {}. It holds every key, so it hides nothing. Run, in any order:",
                self.dir.display()
            ),
            false => format!("Wrote {job_path}. Give every party a copy. Each then runs:"),
        });

        for (index, member) in file.members().iter().enumerate() {
            let identity = match is_trial {
                true => self.key_path(member).display().to_string(),
                false => "KEY_FILE".into(),
            };
            let input = match needs.keys() {
                _ if index == file.receiver() => "",
                Some(keys) if keys.has_numbers() => " --input FILE --key K --column C",
                _ => " --input FILE",
            };
            let name = &member.name;
            console
                .tell(&format!("  qprod run {job_path} --as {name} --identity {identity}{input}"));
        }
    }
}
