//! The ledger of spent invitations, as one small file for each: its mark.

use super::state_folder;
use crate::identity::PublicKey;
use crate::sealed::Ledger;
use qprod_base::{Error, Result, invalid};
use qprod_io::disk::{sync, sync_folder};
use qprod_io::io_failure;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

const VERSION: u64 = 1;

/// Marks go both beside the identity and in the user's state folder, so that neither a copied identity
/// nor a second account forgets. A mark's name alone counts.
pub struct SpentMarks {
    identity: PathBuf,
    state: Option<PathBuf>,
}

impl SpentMarks {
    /// For the identity in this file.
    pub fn of(identity: &Path) -> Self {
        Self { identity: identity.into(), state: state_folder() }
    }

    /// With `state` in place of the user's state folder.
    pub fn in_folders(identity: &Path, state: &Path) -> Self {
        Self { identity: identity.into(), state: Some(state.into()) }
    }

    fn paths(&self, run: &str, key: PublicKey) -> Result<[PathBuf; 2]> {
        let state = self.state.as_ref().ok_or_else(|| {
            invalid!("this user has no home folder in which to record spent invitations; set XDG_STATE_HOME to a folder that lasts")
        })?;
        let real = self.identity.canonicalize().ok().filter(|real| real.is_file()).ok_or_else(|| {
            invalid!("spent invitations are recorded beside the identity, so it must be a file; give --identity a file, not a pipe")
        })?;
        let mut beside = real.into_os_string();
        beside.push(".spent");
        let folders = [beside.into(), state.join("qprod").join("spent")];
        Ok(folders.map(|folder: PathBuf| folder.join(format!("{run}-{key}"))))
    }
}

impl Ledger for SpentMarks {
    fn has(&self, run: &str, key: PublicKey) -> Result<bool> {
        Ok(self.paths(run, key)?.iter().any(|path| path.symlink_metadata().is_ok()))
    }

    fn spend(&self, run: &str, key: PublicKey, expires: &str) -> Result<bool> {
        let text = format!("{}\n", serde_json::json!({ "version": VERSION, "expires": expires }));
        let paths = self.paths(run, key)?;
        for (made, path) in paths.iter().enumerate() {
            match mark(path, &text) {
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

/// Makes a mark that a power cut cannot undo, unless there is one.
fn mark(path: &Path, text: &str) -> io::Result<bool> {
    let folder = path.parent().expect("a mark is in a folder");
    let new_folders = folder.ancestors().take_while(|folder| !folder.exists()).count();
    fs::create_dir_all(folder)?;
    let mut file = match File::create_new(path) {
        Err(cause) if cause.kind() == ErrorKind::AlreadyExists => return Ok(false),
        created => created?,
    };
    let written = file.write_all(text.as_bytes()).and_then(|()| sync(&file));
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
