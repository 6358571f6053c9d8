//! What a party with an ordinary computer supplies: files at paths, folders, and the system's clock.
//!
//! `keys` and `job_file` load what their names say, and `setup` makes a job's folder. For sealed files,
//! `folder` finds the mail and stores new files, and `spent` is the ledger. `epsilon` is the record
//! behind a budget.

mod epsilon;
mod folder;
mod job_file;
mod keys;
mod setup;
mod spent;

pub use folder::{Folder, mail_at};
pub use job_file::OwnUniverse;
pub use setup::{Parties, Setup};
pub use spent::SpentMarks;

use crate::{Account, Front};
use qprod_base::{Notes, Progress, Result};
use qprod_io::disk::PendingFile;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The seconds since 1970.
pub fn system_clock() -> i64 {
    jiff::Timestamp::now().as_second()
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

impl<'a> Front<'a> {
    /// Any `receipt` is opened now, so that one which cannot be written shows before anything is sent.
    pub fn on_disk(
        receipt: Option<&Path>,
        account: Account<'a>,
        threads: Option<usize>,
        notes: &'a Notes,
        progress: &'a Arc<Progress>,
    ) -> Result<Self> {
        let receipt = receipt.map(PendingFile::create).transpose()?;
        let keep_receipt = receipt.map(|file| Box::new(|text| file.commit_with(text)) as _);
        Ok(Self { notes, progress, threads, clock: &system_clock, keep_receipt, account })
    }
}
