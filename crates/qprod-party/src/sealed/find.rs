//! Finds, in the mail, what is addressed to this party. A file's name counts for nothing.

use super::envelope::Unsealer;
use super::header::{Header, Kind};
use super::mail::{Arrival, Mail, Reader};
use super::post::Post;
use super::segments::Fault;
use crate::job_file::differences;

use qprod_base::{Error, Phrase, Result, invalid, phrase};
use qprod_io::io_failure;

const MOST_CLUES: usize = 8;
const COPY_AGAIN: &str = "have the same file copied again, and not made again";

/// A file for this party and this job, whose header is verified.
pub struct Letter {
    pub file: Arrival,
    pub header: Header,
    pub sender: usize,
    pub frames: Unsealer<Reader>,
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

impl Post<'_> {
    /// The letters of this `kind`. A file that was chosen must be one, and others are passed over.
    pub(super) fn find(&self, mail: &Mail, kind: Kind) -> Result<Found> {
        let (opener, mut found) = (self.identity.opener(), Found::default());
        for file in &mail.files {
            match self.open(file, &opener) {
                Ok(letter) => {
                    let started = Some(letter.header.started);
                    match self.check(letter, kind) {
                        Ok(letter) => found.letters.push(letter),
                        Err(error) if file.is_chosen => return Err(error),
                        Err(error) => {
                            found.passed_over.push(error);
                            found.latest_other = found.latest_other.max(started);
                        }
                    }
                }
                Err(fault) if file.is_chosen => return Err(self.explain(file, None, fault)),
                Err(fault) if self.is_expected(file, &fault) => {}
                Err(fault) => {
                    found.passed_over.push(self.explain(file, None, fault));
                    found.has_unopened = true;
                }
            }
        }
        Ok(found)
    }

    fn open(
        &self,
        file: &Arrival,
        opener: &age::pq::Identity,
    ) -> std::result::Result<Letter, Fault> {
        let senders = &self.file.members()[..self.file.receiver()];
        let keys: Vec<_> = senders.iter().map(|sender| sender.key).collect();
        let (frames, header, sender) = Unsealer::open((file.open)()?, opener, &keys)?;
        Ok(Letter { file: file.clone(), header, sender, frames })
    }

    /// Whether a shared folder would hold such a file anyway, so that it is not worth a word.
    fn is_expected(&self, file: &Arrival, fault: &Fault) -> bool {
        let name = &file.file_name;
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
        let place = letter.file.shown();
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

    pub(super) fn explain(&self, file: &Arrival, sender: Option<usize>, fault: Fault) -> Error {
        let from =
            sender.map(|sender| format!(", from {},", self.name(sender))).unwrap_or_default();
        let (place, me) = (format!("{}{from}", file.shown()), self.name(self.me));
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
            Fault::Unreadable(cause) => io_failure("read", file.shown(), &cause),
        }
    }
}
