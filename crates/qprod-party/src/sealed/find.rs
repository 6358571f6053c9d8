//! Finds, in the mail, what is addressed to this party. Only content makes a file usable. A name
//! only helps to judge a file that cannot be opened.

use super::envelope::Unsealer;
use super::header::{Header, Kind};
use super::mail::{Arrival, Mail, Reader};
use super::post::Post;
use super::segments::Fault;
use crate::job_file::differences;

use qprod_base::text::spelt_out;
use qprod_base::{Error, Phrase, Result, invalid, phrase, require};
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

/// What was in the mail.
#[derive(Default)]
pub struct Found {
    pub letters: Vec<Letter>,
    /// What is wrong with each file that may have been meant for this party.
    pub passed_over: Vec<Error>,
    /// Those of them that could not be opened, so that nobody knows what they were.
    pub unopened: Vec<Arrival>,
    /// The headers of those that are sound, and for another job or use.
    pub foreign: Vec<Header>,
    /// What else lay there, with the likeliest to hold a missing file first.
    others: Vec<(Likelihood, Error)>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likelihood {
    MayHoldIt,
    Sealed,
    Unrelated,
}

impl Found {
    /// Lines that say why files were passed over.
    pub fn faults(&self) -> Phrase {
        lines(self.passed_over.iter().collect())
    }

    /// Lines that say what was found, to follow the news that a file is missing.
    pub fn clues(&self) -> Phrase {
        lines(self.passed_over.iter().chain(self.others.iter().map(|(_, what)| what)).collect())
    }
}

fn lines(clues: Vec<&Error>) -> Phrase {
    let shown = clues.iter().take(MOST_CLUES).map(|clue| phrase!("\n  {}", *clue));
    let more =
        (clues.len() > MOST_CLUES).then(|| phrase!("\n  and {} more", clues.len() - MOST_CLUES));
    Phrase::joined(shown.chain(more), "")
}

impl Post<'_> {
    /// The letters of this `kind`. A file that was chosen must be one, and others are passed over.
    pub(super) fn find(&self, mail: &Mail, kind: Kind) -> Result<Found> {
        let (opener, mut found) = (self.identity.opener(), Found::default());
        for file in &mail.files {
            match self.open(file, &opener) {
                Ok(letter) => {
                    let (header, sender) = (letter.header.clone(), letter.sender);
                    match self.check(letter, kind) {
                        Ok(letter) => found.letters.push(letter),
                        Err(error) if file.is_chosen => return Err(error),
                        Err(error) if header.kind != kind && self.is_due(&header, sender) => {
                            found.others.push((Likelihood::Sealed, error));
                        }
                        Err(error) => {
                            found.passed_over.push(error);
                            found.foreign.push(header);
                        }
                    }
                }
                Err(fault) if file.is_chosen => return Err(self.explain(file, None, fault)),
                Err(Fault::NotSealed) if file.file_name.starts_with("._") => {
                    let what =
                        invalid!("{} is only what macOS keeps about another file", file.shown());
                    found.passed_over.push(what);
                    if mail.files.iter().all(|other| other.file_name != file.file_name[2..]) {
                        found.unopened.push(file.clone());
                    }
                }
                Err(fault) => match self.as_bystander(file, &fault) {
                    Some(other) => found.others.push(other),
                    None => {
                        found.passed_over.push(self.explain(file, None, fault));
                        found.unopened.push(file.clone());
                    }
                },
            }
        }
        for folder in &mail.folders {
            let what = invalid!(
                "{} is a folder, which was not searched; if the file is in it, give that folder",
                spelt_out(folder)
            );
            found.others.push((Likelihood::MayHoldIt, what));
        }
        if mail.files.is_empty() && mail.folders.is_empty() {
            found.others.push((Likelihood::Unrelated, invalid!("{} is empty", mail.place)));
        }
        self.pass_over_partial_copies(&mut found);
        found.others.sort_by_key(|&(likelihood, _)| likelihood);
        Ok(found)
    }

    /// Notes each file that was passed over. The step has done without it, so no remedy is called for.
    pub(super) fn note_passed_over(&self, found: &Found) {
        for why in &found.passed_over {
            self.notes.add(phrase!("passed over a file: {}", why.fault().cause));
        }
    }

    pub(super) fn open(
        &self,
        file: &Arrival,
        opener: &age::pq::Identity,
    ) -> std::result::Result<Letter, Fault> {
        // Only a reader gets a file from the receiver.
        let is_reader = self.file.job().protections().is_reader(self.me);
        let senders = &self.file.members()[..self.file.receiver() + usize::from(is_reader)];
        let keys: Vec<_> = senders.iter().map(|sender| sender.key).collect();
        let (frames, header, sender) = Unsealer::open((file.open)()?, opener, &keys)?;
        Ok(Letter { file: file.clone(), header, sender, frames })
    }

    /// What a file is, if a shared folder might hold it anyway. It is then worth a word only when
    /// another is missing.
    fn as_bystander(&self, file: &Arrival, fault: &Fault) -> Option<(Likelihood, Error)> {
        let (name, place) = (file.file_name.to_lowercase(), file.shown());
        let is_named_for_me = file.file_name.contains(&format!("-to-{}-", self.name(self.me)));
        Some(match (fault, name.rsplit('.').next()?) {
            (Fault::ForSomebodyElse, _) if name.contains("-to-") && !is_named_for_me => (
                Likelihood::Sealed,
                invalid!("{place} is for somebody other than {}", self.name(self.me)),
            ),
            (_, "qprod") => return None,
            // A download or a synced folder keeps the name, and adds an ending until the file is whole.
            _ if is_named_for_me && name.contains(".qprod.") && !name.ends_with(".zip") => {
                return None;
            }
            (Fault::NotSealed, "zip" | "7z" | "rar" | "tar" | "gz" | "tgz") => (
                Likelihood::MayHoldIt,
                invalid!("{place} is an archive; if the file is in it, unpack it"),
            ),
            (Fault::NotSealed, "eml" | "msg" | "dat") => (
                Likelihood::MayHoldIt,
                invalid!("{place} may be a saved e-mail; if so, save its attachment"),
            ),
            (Fault::NotSealed, _) => {
                (Likelihood::Unrelated, invalid!("{place} is not a sealed file"))
            }
            (Fault::Unreadable(cause), _) => {
                (Likelihood::Unrelated, io_failure("read", place, cause))
            }
            _ => return None,
        })
    }

    /// Takes out each letter that is a damaged copy of a whole one, as a partial download is.
    fn pass_over_partial_copies(&self, found: &mut Found) {
        let files: Vec<_> = found.letters.iter().map(|letter| letter.file.clone()).collect();
        let copies = |index: usize| {
            let files = &files;
            (0..files.len())
                .filter(move |&other| other != index && files[index].starts_like(&files[other]))
        };
        let is_whole: Vec<_> = (0..files.len())
            .map(|index| copies(index).count() == 0 || self.is_whole(&files[index]))
            .collect();
        for index in (0..files.len()).rev() {
            if let Some(whole) = copies(index).find(|&other| !is_whole[index] && is_whole[other]) {
                let (partial, whole) =
                    (found.letters.remove(index).file.shown(), files[whole].shown());
                found
                    .passed_over
                    .push(invalid!("{partial} is a partial or damaged copy of {whole}"));
            }
        }
    }

    /// Reads a file to its end, apart from any letter that has it open.
    fn is_whole(&self, file: &Arrival) -> bool {
        let Ok(mut letter) = self.open(file, &self.identity.opener()) else { return false };
        loop {
            match letter.frames.frame() {
                Ok(Some(_)) if self.work.progress.check().is_ok() => {}
                ended => return matches!(ended, Ok(None)),
            }
        }
    }

    /// The signature shows who made the file, and this that they made it for this use.
    pub(super) fn check(&self, letter: Letter, kind: Kind) -> Result<Letter> {
        let (header, me, sender) = (&letter.header, self.name(self.me), self.name(letter.sender));
        let place = letter.file.shown();
        if let Some(all) = differences((me, &self.file.terms()), (sender, &header.terms)) {
            return Err(invalid!(
                "{place}, from {sender}, belongs to another job: {all}; agree on one job file and universe. If those have changed since the run was started, {} must send again",
                self.name(0)
            ));
        }
        require!(
            self.is_due(header, letter.sender),
            "{place} is signed by {sender}, but is not what {sender} sends to {me}; somebody has passed on a file that was not theirs to send, so ask {sender} for the right one"
        );
        require!(
            header.kind == kind,
            "{place} is {}, and this step needs {}; give that file, or the folder that holds it",
            header.kind.in_words(),
            kind.in_words()
        );
        Ok(letter)
    }

    /// Whether the member who signed a file sends one of its kind to this party.
    fn is_due(&self, header: &Header, signer: usize) -> bool {
        let receiver = self.file.receiver();
        let has_roles = match header.kind {
            Kind::Invitation => signer == 0 && (1..receiver).contains(&self.me),
            Kind::Message => self.me == receiver,
            Kind::Result => signer == receiver,
            Kind::Note => false,
        };
        has_roles && (&*header.from, &*header.to) == (self.name(signer), self.name(self.me))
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
