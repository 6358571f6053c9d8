//! The records of spent invitations. Two messages under one seed can give the receiver both senders'
//! values, so a sender records a seed before it makes any part of its message.

use crate::identity::PublicKey;
use qprod_base::{Error, Result, invalid};
use qprod_io::disk::sync_folder;
use qprod_io::io_failure;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

const VERSION: u64 = 1;

/// Two folders, so that neither a copied identity nor a second account forgets. A record is a file,
/// and its name alone counts.
pub struct SpentRecords {
    folders: [PathBuf; 2],
}

/// Where this user's programs keep what must outlast them.
fn state_folder() -> Option<PathBuf> {
    let named =
        |variable| std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let usual = || match cfg!(windows) {
        true => named("LOCALAPPDATA"),
        false => std::env::home_dir()
            .filter(|home| home.is_absolute())
            .map(|home| home.join(".local/state")),
    };
    named("XDG_STATE_HOME").or_else(usual)
}

impl SpentRecords {
    /// For the identity in this file.
    pub fn of(identity: &Path) -> Result<Self> {
        let state = state_folder().ok_or_else(|| {
            invalid!("this user has no home folder in which to record spent invitations; set XDG_STATE_HOME to a folder that lasts")
        })?;
        Self::in_folders(identity, &state)
    }

    /// With `state` in place of the user's state folder.
    pub fn in_folders(identity: &Path, state: &Path) -> Result<Self> {
        let real = identity.canonicalize().ok().filter(|real| real.is_file()).ok_or_else(|| {
            invalid!("spent invitations are recorded beside the identity, so it must be a file; give --identity a file, not a pipe")
        })?;
        let mut beside = real.into_os_string();
        beside.push(".spent");
        Ok(Self { folders: [beside.into(), state.join("qprod").join("spent")] })
    }

    fn paths(&self, run: &str, key: PublicKey) -> [PathBuf; 2] {
        self.folders.each_ref().map(|folder| folder.join(format!("{run}-{key}")))
    }

    pub(super) fn has(&self, run: &str, key: PublicKey) -> bool {
        self.paths(run, key).iter().any(|path| path.symlink_metadata().is_ok())
    }

    /// Returns false if the run is recorded already. Of any processes that share either folder, at
    /// most one gets true.
    pub(super) fn spend(&self, run: &str, key: PublicKey, expires: &str) -> Result<bool> {
        let text = format!("{}\n", serde_json::json!({ "version": VERSION, "expires": expires }));
        let paths = self.paths(run, key);
        for (made, path) in paths.iter().enumerate() {
            match record(path, &text) {
                Ok(true) => {}
                Ok(false) => return Ok(false),
                Err(cause) => {
                    // Nothing has been made under this seed, so it may still serve.
                    paths[..made].iter().for_each(|own| drop(fs::remove_file(own)));
                    return Err(unrecorded(path, &cause));
                }
            }
        }
        Ok(true)
    }
}

/// Makes a record that a power cut cannot undo, unless there is one.
fn record(path: &Path, text: &str) -> io::Result<bool> {
    let folder = path.parent().expect("a record is in a folder");
    let new_folders = folder.ancestors().take_while(|folder| !folder.exists()).count();
    fs::create_dir_all(folder)?;
    let mut file = match File::create_new(path) {
        Err(cause) if cause.kind() == ErrorKind::AlreadyExists => return Ok(false),
        created => created?,
    };
    let written = file.write_all(text.as_bytes()).and_then(|()| file.sync_all());
    let synced =
        written.and_then(|()| folder.ancestors().take(new_folders + 1).try_for_each(sync_folder));
    synced.inspect_err(|_| drop(fs::remove_file(path)))?;
    Ok(true)
}

fn unrecorded(path: &Path, cause: &io::Error) -> Error {
    let failure = io_failure(
        "record the invitation as spent in",
        path.parent().unwrap_or(path).display(),
        cause,
    );
    failure.followed_by(". Nothing was written, and the invitation can still be used")
}
