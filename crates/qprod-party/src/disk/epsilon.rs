//! The record of spent epsilon, as one small file for each run.

use super::state_folder;
use crate::budget::{Account, EpsilonRecord};
use crate::identity::PublicKey;
use qprod_base::text::spelt_out;
use qprod_base::{Result, phrase, require};
use qprod_io::disk::{NewFile, sync_folder};
use qprod_io::io_failure;
use std::collections::BTreeMap;
use std::fs;
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

const ENDING: &str = ".json";
const LARGEST_ENTRY: u64 = 4096;

/// Entries go both beside the identity and in the user's state folder, as the marks of spent
/// invitations do. One that is in either place counts.
struct EpsilonFiles {
    homes: Vec<PathBuf>,
}

impl Account<'_> {
    /// The account of the identity in this file. With no file, only the state folder is read.
    pub fn on_disk(identity: Option<&Path>, budget: Option<&str>) -> Result<Self> {
        let real = identity.and_then(|path| path.canonicalize().ok()).filter(|real| real.is_file());
        let beside = real.map(|real| {
            let mut name = real.into_os_string();
            name.push(".epsilon");
            PathBuf::from(name)
        });
        let state = state_folder().map(|state| state.join("qprod").join("epsilon"));
        let budget = budget.map(str::parse).transpose();
        Ok(Self {
            record: Box::new(EpsilonFiles { homes: beside.into_iter().chain(state).collect() }),
            budget: budget.map_err(|error: qprod_base::Error| error.at(phrase!("--budget")))?,
        })
    }
}

impl EpsilonFiles {
    fn folders(&self, key: PublicKey) -> impl Iterator<Item = PathBuf> {
        self.homes.iter().map(move |home| home.join(key.to_string()))
    }
}

/// The entries in one folder, by name. Other programs' files there start with a dot, or end otherwise.
fn list(folder: &Path, found: &mut BTreeMap<String, PathBuf>) -> io::Result<()> {
    let entries = match fs::read_dir(folder) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(()),
        entries => entries?,
    };
    for entry in entries {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.ends_with(ENDING) && !name.starts_with('.') && entry.path().is_file() {
            found.entry(name).or_insert(entry.path());
        }
    }
    Ok(())
}

impl EpsilonRecord for EpsilonFiles {
    fn entries(&self, key: PublicKey) -> Result<Vec<(String, Vec<u8>)>> {
        let (mut paths, mut entries) = (BTreeMap::new(), Vec::new());
        for folder in self.folders(key) {
            list(&folder, &mut paths)
                .map_err(|cause| io_failure("read", folder.display(), &cause))?;
        }
        for path in paths.into_values() {
            let (place, mut bytes) = (spelt_out(&path.to_string_lossy()), Vec::new());
            match fs::File::open(&path)
                .and_then(|file| file.take(LARGEST_ENTRY).read_to_end(&mut bytes))
            {
                Ok(_) => entries.push((place, bytes)),
                // Another run has just taken its entry back.
                Err(cause) if cause.kind() == ErrorKind::NotFound => {}
                Err(cause) => return Err(io_failure("read", place, &cause)),
            }
        }
        Ok(entries)
    }

    fn add(&self, key: PublicKey, name: &str, text: &str) -> Result<()> {
        require!(
            !self.homes.is_empty(),
            "this user has no home folder in which to record spent epsilon; set XDG_STATE_HOME to a folder that lasts"
        );
        let store = |folder: PathBuf| {
            let new_folders = folder.ancestors().take_while(|folder| !folder.exists()).count();
            let made = fs::create_dir_all(&folder)
                .and_then(|()| folder.ancestors().take(new_folders + 1).try_for_each(sync_folder));
            made.map_err(|cause| {
                io_failure("record the run's epsilon in", folder.display(), &cause)
            })?;
            NewFile::write_whole(&folder.join(format!("{name}{ENDING}")), text.as_bytes(), false)
        };
        self.folders(key).try_for_each(store).inspect_err(|_| self.withdraw(key, name))
    }

    fn withdraw(&self, key: PublicKey, name: &str) {
        self.folders(key)
            .for_each(|folder| drop(fs::remove_file(folder.join(format!("{name}{ENDING}")))));
    }
}
