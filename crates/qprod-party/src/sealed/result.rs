//! Takes the result to a sender who reads it.
//!
//! The other sender, the keeper, seals its note to the reader and encloses it in its message. The
//! receiver passes that enclosure on, in one file with its own parcel. So the reader needs nothing
//! from its own step.

use super::envelope::{Sealer, Unsealer};
use super::find::Letter;
use super::header::{Header, Kind};
use super::mail::Mail;
use super::post::Post;
use super::receive::{Delivery, Messages};
use super::segments::Fault;
use super::send::{Written, keep_all_or_none, once_sealed};
use super::store::Store;
use qprod_base::{Result, invalid, require};
use qprod_io::{io_failure, time_text};
use qprod_protocol::message::{Message, in_frames};
use qprod_protocol::release::{Note, make_room};
use qprod_protocol::result::{Answer, Disclosure, Report, SliceSink};

/// What the receiver knows once it has written a file for each reader.
pub struct Combined {
    pub run: String,
    pub disclosure: Disclosure,
    pub delivery: Delivery,
    pub files: Vec<Written>,
}

impl Post<'_> {
    /// The most bytes that this sender encloses in its message.
    pub(super) fn most_enclosed(&self, sender: usize) -> Result<u64> {
        let job = self.file.job();
        Ok(if job.protections().is_keeper(sender) { once_sealed(job.note_bytes()?) } else { 0 })
    }

    /// This sender's note as a sealed file, or no bytes if it is no keeper.
    pub(super) fn enclosure(&self, invitation: &Header, message: &dyn Message) -> Result<Vec<u8>> {
        let Some(note) = message.note(self.work)? else { return Ok(Vec::new()) };
        let (from, to) = (self.name(self.me).into(), self.name(1 - self.me).into());
        let header = Header { from, to, ..invitation.of_same_run(Kind::Note) };
        let (recipient, failed) =
            (self.recipient(1 - self.me)?, |cause| io_failure("seal", "a note", &cause));
        let mut sealer =
            Sealer::new(Vec::new(), &header, self.identity, &recipient).map_err(failed)?;
        in_frames(&note, &mut |parts| sealer.frame(parts).map_err(failed))?;
        sealer.finish().map_err(failed)
    }

    /// The receiver's step. It can be repeated, and gives each reader the same result again.
    pub fn combine(&self, mail: &Mail, store: &dyn Store) -> Result<Combined> {
        let (readers, me) = (self.file.job().protections().readers, self.name(self.me));
        require!(
            !readers.is_empty(),
            "this job has no --result-to, so its receiver gets the result; use `qprod receive`"
        );
        require!(
            self.me == self.file.receiver(),
            "{me} is a sender, and only {} combines; use `qprod send`",
            self.file.receiver_name()
        );
        readers.iter().try_for_each(|&(reader, _)| self.recipient(reader).map(drop))?;

        let Messages { header, report, delivery, enclosures } =
            self.open_messages(mail, &mut SliceSink::<u8>::new(&mut []))?;
        let Answer::Parcels(parcels) = &report.outcome.answer else {
            unreachable!("the job has readers")
        };
        let mut all = Vec::new();
        for (&(reader, _), parcel) in readers.iter().zip(parcels) {
            let enclosure = &enclosures[1 - reader];
            let bytes = (enclosure.len() + parcel.len()) as u64;
            let mut outgoing =
                self.draft(header.of_same_run(Kind::Result), reader, bytes, store)?;
            self.write(&mut outgoing, |frame| {
                in_frames(enclosure, frame)?;
                frame(&[])?;
                in_frames(parcel, frame)
            })?;
            all.push(outgoing);
        }
        let files = keep_all_or_none(all, store)?;
        Ok(Combined { run: header.run, disclosure: report.disclosure, delivery, files })
    }

    /// The reader's step. Gives the run's name and its result.
    pub(super) fn read_result(&self, mail: &Mail) -> Result<(String, Report, Delivery)> {
        let (job, mut found) = (self.file.job(), self.find(mail, Kind::Result)?);
        self.check_one_run(&found.letters)?;
        let Some(mut letter) = found.letters.pop() else {
            return Err(invalid!(
                "the result's file from {0} is missing or cannot be used; once every sender has sent, {0} makes it with `qprod combine`{1}",
                self.file.receiver_name(),
                found.clues()
            ));
        };
        let [enclosure, parcel] = self.parts(&mut letter)?;
        let note = self.open_note(&letter.header, &enclosure).ok_or_else(|| {
            invalid!(
                "{} does not hold {}'s note for this run, so it shows nothing; ask {} to combine the senders' files again",
                letter.file.shown(),
                self.name(1 - self.me),
                self.file.receiver_name()
            )
        })?;

        self.work.progress.begin("opening", 0);
        let outcome = job.open(&note, &parcel, self.work)?.into();
        self.note_passed_over(&found);
        let delivery =
            Delivery { started: time_text(letter.header.started), files: vec![letter.file] };
        Ok((letter.header.run, Report { outcome, disclosure: job.disclosure(None) }, delivery))
    }

    /// The enclosure and the parcel, which an empty frame parts.
    fn parts(&self, Letter { file, sender, frames, .. }: &mut Letter) -> Result<[Vec<u8>; 2]> {
        let explain = |fault| self.explain(file, Some(*sender), fault);
        let mut parts = vec![Vec::new()];
        while let Some(frame) = frames.frame().map_err(explain)? {
            self.work.progress.check()?;
            match parts.len() {
                2 if frame.is_empty() => return Err(explain(Fault::Damaged)),
                _ if frame.is_empty() => parts.push(Vec::new()),
                so_far => {
                    make_room(&mut parts[so_far - 1], frame.len())?;
                    parts[so_far - 1].extend_from_slice(frame);
                }
            }
        }
        parts.try_into().map_err(|_| explain(Fault::Damaged))
    }

    /// The note, if the keeper signed it for this reader, job and run.
    fn open_note(&self, result: &Header, enclosure: &[u8]) -> Option<Note> {
        let keeper = &self.file.members()[1 - self.me];
        let (mut frames, header, _) =
            Unsealer::open(enclosure, &self.identity.opener(), &[keeper.key]).ok()?;
        let is_for_this = (header.kind, &header.from, &header.to)
            == (Kind::Note, &keeper.name, &result.to)
            && (&header.terms, &header.run) == (&result.terms, &result.run);
        let mut note = Note::new(Vec::with_capacity(enclosure.len()));
        while let Some(frame) = frames.frame().ok()? {
            note.extend_from_slice(frame);
        }
        is_for_this.then_some(note)
    }
}
