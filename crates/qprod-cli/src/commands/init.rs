//! `init`: writes a job file, and for a trial the parties' identities.

use crate::console::Console;
use crate::options::{KeyArgs, NumberArgs, ReadArgs, SCHEMES, SetArgs, one_of};
use clap::Args;
use qprod_base::{Result, invalid, require};
use qprod_io::{PendingFile, io_failure, load_universe};
use qprod_party::{Identity, JobFile, Member, UniverseFile};
use qprod_protocol::spec::{MOST_SENDERS, Scheme, Spec, Task};
use std::path::{Path, PathBuf};

const FIRST_PORT: u16 = 7351;
/// Products within these bounds fit 2^127-1, the largest prime with a fast kernel.
const DEFAULT_BOUNDS: (u32, u32) = (12, 6);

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
    #[arg(value_parser = one_of::<Task>(&["product", "dot", "intersect"]))]
    job: Task,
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
    let (key, address) =
        rest.split_once('@').map_or((rest, None), |(key, address)| (key, Some(address.into())));
    Ok(Member {
        name: name.into(),
        address,
        key: key.parse().map_err(|error: qprod_base::Error| error.at(name))?,
    })
}

/// Parties on this machine. The receiver takes the first port, and the first sender needs none.
fn trial(senders: usize, port: u16) -> Result<Vec<(Member, Identity)>> {
    require!(senders <= MOST_SENDERS, "a job takes 2 to {MOST_SENDERS} senders, not {senders}");
    let party = |index: usize| {
        let named =
            ["alice", "bob", "carol", "dave", "erin"].get(index).map(|name| name.to_string());
        let (name, offset) = match index == senders {
            true => ("charlie".into(), Some(0)),
            false => {
                (named.unwrap_or(format!("sender{}", index + 1)), (index > 0).then_some(index))
            }
        };
        let (identity, address) = (
            Identity::generate()?,
            offset.map(|offset| format!("127.0.0.1:{}", usize::from(port) + offset)),
        );
        Ok((Member { name, address, key: identity.public_key() }, identity))
    };
    (0..=senders).map(party).collect()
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
    fn spec(&self, senders: usize) -> Result<Spec> {
        let spec = Spec {
            task: self.job,
            senders,
            scheme: self.scheme,
            bits: self.bits,
            ..Spec::default()
        };
        let mut spec = self.numbers.apply(self.sets.apply(self.keys.apply(spec)))?;
        if spec.input_field().is_none() {
            spec.digits.get_or_insert(DEFAULT_BOUNDS.0);
            spec.decimals.get_or_insert(DEFAULT_BOUNDS.1);
        }
        Ok(spec)
    }

    pub fn run(self, console: &Console) -> Result<()> {
        let (members, identities): (Vec<_>, Vec<_>) = match &self.receiver {
            Some(receiver) => (
                self.sender
                    .iter()
                    .chain([receiver])
                    .map(|text| member(text))
                    .collect::<Result<_>>()?,
                Vec::new(),
            ),
            None => trial(self.senders.unwrap_or(2), self.port.unwrap_or(FIRST_PORT))?
                .into_iter()
                .unzip(),
        };
        let mut job = JobFile { spec: self.spec(members.len() - 1)?, universe: None, members };
        let options = self.read.for_each_file(1, false)?.remove(0);
        if options.column.is_some() || options.key.is_some() && self.keys.universe.is_none() {
            console.tell("note: the names of a sender's columns are not part of the job; give them to `qprod run`");
        }
        if let Some(path) = &self.keys.universe {
            job.spec.universe =
                Some(load_universe(path, &options, &job.spec, &console.notes, &console.progress)?);
            job.universe = Some(UniverseFile { path: path_from(&self.dir, path)?, options });
        }
        job.check()?;
        let job_path = self.dir.join("job.toml");
        let key_paths: Vec<_> = job
            .members
            .iter()
            .take(identities.len())
            .map(|m| self.dir.join(format!("{}.key", m.name)))
            .collect();
        for path in [&job_path].into_iter().chain(&key_paths) {
            require!(
                !path.exists(),
                "{} already exists; remove it, or choose another folder",
                path.display()
            );
        }
        std::fs::create_dir_all(&self.dir)
            .map_err(|cause| io_failure("create", self.dir.display(), &cause))?;
        identities.iter().zip(&key_paths).try_for_each(|(identity, path)| identity.save(path))?;
        PendingFile::create_new(&job_path, job.text().as_bytes(), false)?;
        console.tell_notes();
        if let (Some(digits), Some(decimals)) = (job.spec.digits, job.spec.decimals) {
            console.tell(&format!(
                "Inputs may have {digits} digits before the point and {decimals} after it."
            ));
        }
        console.tell(&match identities.is_empty() {
            true => {
                format!("Wrote {}. Give every party a copy. Each then runs:", job_path.display())
            }
            false => format!(
                "Wrote a trial to {}. It holds every key, so it hides nothing. Run, in any order:",
                self.dir.display()
            ),
        });
        for (index, Member { name, .. }) in job.members.iter().enumerate() {
            let identity =
                key_paths.get(index).map_or("KEY_FILE".into(), |path| path.display().to_string());
            let input = match (index < job.spec.senders, self.job, job.universe.is_some()) {
                (false, ..) => "",
                (true, Task::Dot, true) => " --input FILE --key K --column C",
                (true, ..) => " --input FILE",
            };
            console.tell(&format!(
                "  qprod run {} --as {name} --identity {identity}{input}",
                job_path.display()
            ));
        }
        Ok(())
    }
}
