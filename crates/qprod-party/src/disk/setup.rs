//! Makes a job's folder: the job file, and for a trial the parties' identities.

use crate::{Identity, JobFile, Member, PartyKey, UniverseFile};
use qprod_base::option::Value;
use qprod_base::{Notes, Progress, Result, invalid, require};
use qprod_data::input::KeyNeeds;
use qprod_data::keys::{CELL_SEPARATOR, Lookup, Universe};
use qprod_io::disk::NewFile;
use qprod_io::{ReadOptions, io_failure, load_universe};
use qprod_protocol::jobs;
use qprod_protocol::jobs::options::{Options, sender_name};
use std::ffi::OsStr;
use std::path::{Component, Path, PathBuf};

const FIRST_PORT: u16 = 7351;
const UNIVERSE_COPY: &str = "universe.csv";

pub enum Parties<'a> {
    /// On this machine, with new identities.
    Trial { senders: Option<usize>, port: Option<u16> },
    /// Each as `NAME=KEY@ADDRESS`.
    Named { senders: &'a [String], receiver: &'a str },
}

pub struct Setup<'a> {
    pub dir: &'a Path,
    pub job: &'a str,
    pub parties: Parties<'a>,
    /// Where the universe was read from, and how. One that was in no file is saved in the folder.
    pub universe: Option<(&'a Path, ReadOptions)>,
    pub invitation_days: Option<u32>,
}

impl Setup<'_> {
    pub fn job_path(&self) -> PathBuf {
        self.dir.join("job.toml")
    }

    /// Nothing is overwritten. `notes` gets a warning of each way round the job's protections.
    pub fn write(&self, mut options: Options<'_>, notes: &Notes) -> Result<JobFile> {
        let (mut members, identities) = self.parties.members()?;
        let senders = &members[..members.len() - 1];
        options.set_owners(senders.iter().map(|sender| sender.name.clone()).collect());
        let job = jobs::make(self.job, senders.len(), options)?;

        if !identities.is_empty() && job.protections().is_reader(0) {
            members[0].sealing_key = identities[0].long_key().sealing;
        }

        let needs = job.needs(0);
        let unsaved = needs.keys().and_then(KeyNeeds::lookup).filter(|_| self.universe.is_none());
        let universe = match &self.universe {
            Some((path, options)) => {
                Some(UniverseFile { path: path_from(self.dir, path)?, options: options.clone() })
            }
            None => unsaved.map(|lookup| copy_of(&lookup.universe)),
        };
        let file =
            JobFile::new(job, universe, members)?.with_invitation_days(self.invitation_days)?;
        require!(
            file.has_long_keys() || file.check_addresses().is_ok(),
            "these parties could neither meet nor send files; give every party but the first sender an address, or give each its long key from `qprod pubkey`"
        );

        notes.warn(file.job().loopholes())?;

        let holders = &file.members()[..identities.len()];
        let key_paths: Vec<_> =
            holders.iter().map(|member| self.dir.join(format!("{}.key", member.name))).collect();
        for path in [&self.job_path()].into_iter().chain(&key_paths) {
            require!(
                !path.exists(),
                "{} already exists, and is never overwritten; choose another folder",
                path.display()
            );
        }
        std::fs::create_dir_all(self.dir)
            .map_err(|cause| io_failure("create", self.dir.display(), &cause))?;
        if let Some(lookup) = unsaved {
            save_universe(lookup, &self.dir.join(UNIVERSE_COPY))?;
        }
        for (identity, path) in identities.iter().zip(&key_paths) {
            identity.save(path)?;
        }
        NewFile::write_whole(&self.job_path(), file.text().as_bytes(), false).map(|()| file)
    }
}

impl Parties<'_> {
    /// The members, and for a trial their identities.
    fn members(&self) -> Result<(Vec<Member>, Vec<Identity>)> {
        match *self {
            Self::Trial { senders, port } => {
                trial(senders.unwrap_or(2), port.unwrap_or(FIRST_PORT))
            }
            Self::Named { senders, receiver } => {
                let members = senders.iter().map(String::as_str).chain([receiver]).map(member);
                Ok((members.collect::<Result<_>>()?, Vec::new()))
            }
        }
    }
}

fn member(text: &str) -> Result<Member> {
    let (name, rest) = text.split_once('=').ok_or_else(|| {
        invalid!("write each party as NAME=KEY@HOST:PORT, or with a long key as NAME=KEY")
    })?;
    let (key, address) = match rest.rsplit_once('@').filter(|_| !Path::new(rest).is_file()) {
        Some((key, address)) => (key, Some(address.into())),
        None => (rest, None),
    };
    let PartyKey { key, sealing } = PartyKey::find(key).map_err(|error| error.at(name))?;
    Ok(Member { name: name.into(), address, key, sealing_key: sealing })
}

/// Parties on this machine. The receiver takes the first port, and the first sender needs none.
fn trial(senders: usize, port: u16) -> Result<(Vec<Member>, Vec<Identity>)> {
    jobs::check_senders(senders)?;
    let (mut members, mut identities) = (Vec::new(), Vec::new());
    for index in 0..=senders {
        let (name, offset) =
            if index == senders { ("charlie".into(), 0) } else { (sender_name(index), index) };
        let address = (index > 0).then(|| format!("127.0.0.1:{}", usize::from(port) + offset));
        let identity = Identity::generate()?;
        let PartyKey { key, sealing } = identity.long_key();
        members.push(Member { name, address, key, sealing_key: sealing.filter(|_| index > 0) });
        identities.push(identity);
    }
    Ok((members, identities))
}

/// The way from the job's folder to a file. A job file goes to other machines, where an absolute path
/// would mean nothing, and show how this one is arranged.
fn path_from(dir: &Path, file: &Path) -> Result<String> {
    require!(
        file.is_file(),
        "the universe must be a file that `qprod run` can read later, not a pipe"
    );
    let file = file.canonicalize().map_err(|cause| io_failure("find", file.display(), &cause))?;
    let dir = real_path(dir).map_err(|cause| io_failure("find", dir.display(), &cause))?;
    let shared = dir.components().zip(file.components()).take_while(|(a, b)| a == b).count();
    require!(
        shared > 0,
        "the universe is on another drive than the job; copy it into the job's folder"
    );

    let mut steps = vec![OsStr::new(".."); dir.components().count() - shared];
    steps.extend(file.iter().skip(shared));
    Ok(steps.join(OsStr::new("/")).to_string_lossy().into())
}

/// Like `canonicalize`, for a folder that may be yet to be made.
fn real_path(dir: &Path) -> std::io::Result<PathBuf> {
    let mut real = PathBuf::new();
    for part in std::path::absolute(dir)?.components() {
        if part == Component::ParentDir {
            real.pop();
        } else {
            real.push(part);
            real = real.canonicalize().unwrap_or(real);
        }
    }
    Ok(real)
}

fn copy_of(universe: &Universe) -> UniverseFile {
    let columns: Vec<_> = (1..=universe.columns()).map(|number| number.to_string()).collect();
    let mut options = ReadOptions::default();
    let given: [(_, Value); 4] = [
        ("key", columns.join(",").as_str().into()),
        ("no_header", true.into()),
        ("delimiter", ",".into()),
        ("skip_last", 0u64.into()),
    ];
    for (name, value) in given {
        options.set(name, value).expect("these are reading options");
    }
    UniverseFile { path: UNIVERSE_COPY.into(), options }
}

/// The items are already clean, so the file is read back to be sure that cleaning leaves them alone.
fn save_universe(Lookup { universe, rules, .. }: &Lookup, path: &Path) -> Result<()> {
    let row = |item: &str| {
        format!("\"{}\"\n", item.replace('"', "\"\"").replace(CELL_SEPARATOR, "\",\""))
    };
    NewFile::write_whole(
        path,
        universe.items().iter().map(row).collect::<String>().as_bytes(),
        false,
    )?;

    let saved = load_universe(
        path,
        &copy_of(universe).options,
        rules,
        &Notes::default(),
        &Progress::default(),
    );
    if saved.is_ok_and(|saved| saved.fingerprint() == universe.fingerprint()) {
        return Ok(());
    }
    let _ = std::fs::remove_file(path);
    Err(invalid!(
        "this universe does not read back the same from CSV; save it to a file, and give that"
    ))
}
