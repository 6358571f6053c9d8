//! A sender's one step. The first draws the seed and invites the others, and each writes its message.

use super::envelope::Sealer;
use super::find::Letter;
use super::header::{Header, Kind, time_text};
use super::post::Post;
use super::spent::SpentRecords;
use qprod_base::{Error, Result, invalid, require};
use qprod_data::input::{Input, Needs};
use qprod_field::random::Seed;
use qprod_io::disk::NewFile;
use qprod_io::io_failure;
use qprod_protocol::message::{Outbox, Sender, Shape};
use qprod_protocol::pairs::Cost;
use qprod_protocol::paulis::steps::check_equal_lengths;
use qprod_protocol::randomness::run_name;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

/// Beyond these, sealing adds under 1% to a message.
const MOST_HEADER_BYTES: u64 = 16 << 10;
const SECONDS_IN_A_DAY: i64 = 86_400;

/// What a sender knows once its files are written.
pub struct Posted {
    pub run: String,
    pub shape: Shape,
    pub cost: Cost,
    /// Any invitations, then the message.
    pub files: Vec<Written>,
    /// When the run was started and when its invitations expire, in words.
    pub started: String,
    pub expires: String,
}

pub struct Written {
    /// Its recipient's place among the members.
    pub to: usize,
    pub path: PathBuf,
    pub bytes: u64,
}

/// A file that has no name yet.
struct Draft {
    to: usize,
    path: PathBuf,
    header: Header,
    file: NewFile,
}

impl Post<'_> {
    /// `from` has a later sender's invitation. The files go in `folder`.
    pub fn send<'i>(
        &self,
        from: Option<&Path>,
        folder: &Path,
        records: impl FnOnce() -> Result<SpentRecords>,
        load: impl FnOnce(&Needs) -> Result<Input<'i>>,
    ) -> Result<Posted> {
        let (me, first) = (self.name(self.me), self.name(0));
        require!(
            self.me != self.file.receiver(),
            "{me} is the receiver and sends nothing; use `qprod receive`"
        );
        let later = if self.me == 0 { 1 } else { self.file.receiver() };
        (later..self.file.members().len())
            .try_for_each(|member| self.recipient(member).map(drop))?;
        match (self.me, from) {
            (0, None) => self.start_run(self.checked_sender(load)?, folder),
            (0, Some(_)) => Err(invalid!(
                "{me} is the first sender, who starts a run and has no invitation; leave out --from"
            )),
            (_, None) => Err(invalid!(
                "{me} needs the invitation from {first}, who sends first; give that file, or its folder, with --from"
            )),
            (_, Some(from)) => {
                let records = records()?;
                let (letter, seed) = self.invitation(from, &records)?;
                self.join_run(&letter, seed, self.checked_sender(load)?, &records, folder)
            }
        }
    }

    fn recipient(&self, member: usize) -> Result<age::pq::Recipient> {
        let (name, member) = (self.name(member), &self.file.members()[member]);
        let sealing_key = member.sealing_key.as_ref().ok_or_else(|| {
            invalid!(
                "the job file has only {name}'s short key, and sealed files need the long one; have {name} print it with `qprod pubkey`, and give it to `qprod init` or put it in the job file as {name}'s key"
            )
        })?;
        sealing_key.recipient(member.key).map_err(|error| error.at(name))
    }

    fn checked_sender<'i>(
        &self,
        load: impl FnOnce(&Needs) -> Result<Input<'i>>,
    ) -> Result<Box<dyn Sender + 'i>> {
        let (job, progress) = (self.file.job(), self.work.progress);
        progress.begin("checking rows", 0);
        job.sender(self.me, load(&job.needs(self.me))?, progress)
    }

    fn meets_by_position(&self) -> bool {
        let job = self.file.job();
        job.as_paulis().is_some() && job.needs(self.me).keys().is_none()
    }

    fn start_run(&self, sender: Box<dyn Sender + '_>, folder: &Path) -> Result<Posted> {
        let (seed, shape, now) = (Seed::fresh()?, sender.shape(), (self.clock)());
        let invitation = Header {
            kind: Kind::Invitation,
            from: self.name(0).into(),
            to: String::new(),
            terms: self.file.terms(),
            run: run_name(&seed),
            started: now,
            expires: now + i64::from(self.file.invitation_days()) * SECONDS_IN_A_DAY,
            rows: if self.meets_by_position() { shape.rows } else { 0 },
            width: 0,
            records: 0,
            columns: shape.columns,
        };
        let (message, cost) =
            self.write_message(self.message_draft(&invitation, &*sender, folder)?, sender, &seed)?;

        let mut drafts = Vec::new();
        for to in 1..self.file.receiver() {
            let draft = self.draft(invitation.clone(), to, folder)?;
            drafts.push(self.write(draft, |frame| frame(&[seed.expose()]))?);
        }
        drafts.push(message);
        posted(&invitation, shape, cost, drafts)
    }

    fn join_run(
        &self,
        letter: &Letter,
        seed: Seed,
        sender: Box<dyn Sender + '_>,
        records: &SpentRecords,
        folder: &Path,
    ) -> Result<Posted> {
        let (invitation, shape) = (&letter.header, sender.shape());
        self.check_shape(invitation, shape)?;
        let draft = self.message_draft(invitation, &*sender, folder)?;

        self.spend(letter, records)?;
        let written = self.write_message(draft, sender, &seed);
        written.and_then(|(message, cost)| posted(invitation, shape, cost, vec![message])).map_err(
            |error| {
                error.followed_by(format!(
                    ". The invitation is now spent, so ask {} to start a new run",
                    self.name(0)
                ))
            },
        )
    }

    fn check_shape(&self, invitation: &Header, own: Shape) -> Result<()> {
        let (first, me) = (self.name(0), self.name(self.me));
        if self.meets_by_position() {
            check_equal_lengths((first, invitation.rows), (me, own.rows))?;
        }
        require!(
            own.has_keys_like(Shape { columns: invitation.columns, ..own }),
            "{first}'s keys and {me}'s differ in shape; name the same number of --key columns"
        );
        Ok(())
    }

    fn draft(&self, header: Header, to: usize, folder: &Path) -> Result<Draft> {
        std::fs::create_dir_all(folder)
            .map_err(|cause| io_failure("create the folder", folder.display(), &cause))?;
        let header = Header { from: self.name(self.me).into(), to: self.name(to).into(), ..header };
        let path = folder.join(header.file_name());
        Ok(Draft { to, file: NewFile::create(&path, false)?, path, header })
    }

    /// It is still empty, and shows whether there is room before an invitation is spent on it.
    fn message_draft(
        &self,
        invitation: &Header,
        sender: &dyn Sender,
        folder: &Path,
    ) -> Result<Draft> {
        let Shape { rows, width, columns, records } = sender.shape();
        let header =
            Header { kind: Kind::Message, rows, width, columns, records, ..invitation.clone() };
        let draft = self.draft(header, self.file.receiver(), folder)?;
        draft
            .file
            .reserve(sender.bytes() + sender.bytes() / 100 + MOST_HEADER_BYTES)
            .map(|()| draft)
    }

    fn write_message(
        &self,
        draft: Draft,
        sender: Box<dyn Sender + '_>,
        seed: &Seed,
    ) -> Result<(Draft, Cost)> {
        let (bytes, progress) = (sender.bytes(), self.work.progress);
        let mut message = sender.start(seed, self.work)?;
        progress.begin("sealing", bytes);
        let draft = self.write(draft, |frame| {
            message.write(0..message.frames(), self.work, &mut |parts| {
                frame(parts)?;
                progress.advance(parts.iter().map(|part| part.len()).sum())
            })
        })?;
        Ok((draft, message.cost()))
    }

    fn write(
        &self,
        mut draft: Draft,
        frames: impl FnOnce(&mut Outbox<'_>) -> Result<()>,
    ) -> Result<Draft> {
        let failed = |cause| io_failure("write", draft.path.display(), &cause);
        let recipient = self.recipient(draft.to)?;
        // age would hide the cause of a failure to write its header, which this buffer holds back.
        let mut out = BufWriter::new(&mut draft.file);
        let mut sealer =
            Sealer::new(&mut out, &draft.header, self.identity, &recipient).map_err(failed)?;
        frames(&mut |parts| sealer.frame(parts).map_err(failed))?;
        sealer.finish().and_then(Write::flush).map_err(failed)?;
        drop(out);
        Ok(draft)
    }
}

/// Gives all the files their names, or none. The message is first, so that no invitation is ever
/// without it.
fn posted(invitation: &Header, shape: Shape, cost: Cost, drafts: Vec<Draft>) -> Result<Posted> {
    let mut files = Vec::<Written>::new();
    for Draft { to, path, file, .. } in drafts.into_iter().rev() {
        let undo =
            |_: &Error| files.iter().for_each(|written| drop(std::fs::remove_file(&written.path)));
        let bytes = file.publish().inspect_err(undo)?;
        files.insert(0, Written { to, path, bytes });
    }
    Ok(Posted {
        run: invitation.run.clone(),
        shape,
        cost,
        files,
        started: time_text(invitation.started),
        expires: time_text(invitation.expires),
    })
}
