//! Finds, among files and folders, what is addressed to this party. A file's name counts for nothing.

use super::envelope::Unsealer;
use super::header::{Header, Kind};
use super::post::Post;
use super::segments::Fault;
use crate::job_file::differences;
use qprod_base::text::spelt_out;
use qprod_base::{Error, Phrase, Result, invalid, phrase};
use qprod_io::io_failure;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

const MOST_CLUES: usize = 8;
const COPY_AGAIN: &str = "have the same file copied again, and not made again";

/// A file for this party and this job, whose header is verified.
pub struct Letter {
    pub path: PathBuf,
    pub header: Header,
    pub sender: usize,
    pub frames: Unsealer<File>,
}

#[derive(Default)]
pub struct Found {
    pub letters: Vec<Letter>,
    /// What is wrong with each file in a folder that may have been meant for this party.
    pub passed_over: Vec<Error>,
    /// Whether any of those could not be opened, so that nobody knows what it was.
    pub has_unopened: bool,
    /// When the latest run among the others was started.
    pub latest_other: Option<i64>,
}

impl Found {
    /// To follow the news that a file is missing.
    pub fn clues(&self) -> Phrase {
        let clues = self.passed_over.iter().take(MOST_CLUES);
        Phrase::joined(clues.map(|clue| phrase!("\n  {clue}")), "")
    }
}

/// Anybody may have named a file in a shared folder, so the name must not pass for a line of ours.
pub fn shown(path: &Path) -> String {
    spelt_out(&path.to_string_lossy())
}

/// The files in a folder, but for any that qprod is still writing.
fn files_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if !entry.file_name().as_encoded_bytes().starts_with(b".qprod-") && entry.path().is_file() {
            files.push(entry.path());
        }
    }
    files.sort();
    Ok(files)
}

impl Post<'_> {
    /// A file that is named must be usable. In a folder, others are passed over.
    pub(super) fn find(&self, paths: &[PathBuf], kind: Kind) -> Result<Found> {
        let (opener, mut found) = (self.identity.opener(), Found::default());
        for path in paths {
            if !path.is_dir() {
                let opened =
                    self.open(path, &opener).map_err(|fault| self.explain(path, None, fault));
                found.letters.push(self.check(opened?, kind)?);
                continue;
            }
            for file in
                files_in(path).map_err(|cause| io_failure("read", path.display(), &cause))?
            {
                match self.open(&file, &opener) {
                    Ok(letter) => {
                        let started = Some(letter.header.started);
                        match self.check(letter, kind) {
                            Ok(letter) => found.letters.push(letter),
                            Err(error) => {
                                found.passed_over.push(error);
                                found.latest_other = found.latest_other.max(started);
                            }
                        }
                    }
                    Err(fault) if self.is_expected(&file, &fault) => {}
                    Err(fault) => {
                        found.passed_over.push(self.explain(&file, None, fault));
                        found.has_unopened = true;
                    }
                }
            }
        }
        Ok(found)
    }

    fn open(&self, path: &Path, opener: &age::pq::Identity) -> std::result::Result<Letter, Fault> {
        let senders = &self.file.members()[..self.file.receiver()];
        let keys: Vec<_> = senders.iter().map(|sender| sender.key).collect();
        let (frames, header, sender) = Unsealer::open(File::open(path)?, opener, &keys)?;
        Ok(Letter { path: path.into(), header, sender, frames })
    }

    /// Whether a shared folder would hold such a file anyway, so that it is not worth a word.
    fn is_expected(&self, path: &Path, fault: &Fault) -> bool {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_for = |member| name.contains(&format!("-to-{}-", self.name(member)));
        match fault {
            Fault::NotSealed | Fault::Unreadable(_) => !name.ends_with(".qprod"),
            Fault::ForSomebodyElse => {
                !is_for(self.me) && (0..self.file.members().len()).any(is_for)
            }
            _ => false,
        }
    }

    /// The signature shows who made the file, and this that they made it for this use.
    fn check(&self, letter: Letter, kind: Kind) -> Result<Letter> {
        let (header, me, sender) = (&letter.header, self.name(self.me), self.name(letter.sender));
        let place = shown(&letter.path);
        if let Some(all) = differences((me, &self.file.terms()), (sender, &header.terms)) {
            return Err(invalid!(
                "{place}, from {sender}, belongs to another job: {all}. Agree on one job file and universe"
            ));
        }
        let may_send = kind == Kind::Message || letter.sender == 0;
        match (header.kind, &*header.from, &*header.to) == (kind, sender, me) && may_send {
            true => Ok(letter),
            false => Err(invalid!(
                "{place} is signed by {sender}, but is not what {sender} sends to {me}; somebody has passed on a file that was not theirs to send, so ask {sender} for the right one"
            )),
        }
    }

    pub(super) fn explain(&self, path: &Path, sender: Option<usize>, fault: Fault) -> Error {
        let from =
            sender.map(|sender| format!(", from {},", self.name(sender))).unwrap_or_default();
        let (place, me) = (format!("{}{from}", shown(path)), self.name(self.me));
        match fault {
            Fault::NotSealed => invalid!(
                "{place} is not a sealed file, or its start is damaged; if it came in an archive unpack it, and otherwise {COPY_AGAIN}"
            ),
            Fault::ForSomebodyElse => invalid!(
                "{place} is sealed to somebody other than {me}, or its start is damaged; use the file that was made for {me}, or {COPY_AGAIN}"
            ),
            Fault::Damaged => invalid!("{place} is damaged, cut short or added to; {COPY_AGAIN}"),
            Fault::LaterVersion => invalid!("{place} was made by a later qprod; upgrade this one"),
            Fault::Forged if sender.is_some() => invalid!(
                "{place} has a part that its sender did not sign; do not trust it, and {COPY_AGAIN}"
            ),
            Fault::Forged => invalid!(
                "{place} is signed by none of this job's senders, so it is forged or belongs to a job with other keys; compare the keys in your job files"
            ),
            Fault::Unreadable(cause) => io_failure("read", shown(path), &cause),
        }
    }
}
