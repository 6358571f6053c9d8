//! A sender's one step. The first draws the seed and invites the others, and each writes its message.

use super::envelope::Sealer;
use super::find::Letter;
use super::header::{Header, Kind};
use super::mail::Mail;
use super::post::Post;
use super::store::{Draft, Ledger, Store};
use qprod_base::{Error, Result, invalid, require};
use qprod_field::random::Seed;

use qprod_io::{io_failure, time_text};
use qprod_protocol::message::{Message, Outbox, Sender, Shape, in_frames};
use qprod_protocol::pairs::Cost;
use qprod_protocol::paulis::steps::check_equal_lengths;
use qprod_protocol::randomness::run_name;
use std::io::{BufWriter, Write};

/// Room for the headers of a file. Beyond them, sealing adds under 1% to a message.
const MOST_HEADER_BYTES: u64 = 16 << 10;
const SECONDS_IN_A_DAY: i64 = 86_400;

/// The most that frames of this many `bytes` come to in a sealed file.
pub(super) fn once_sealed(bytes: u64) -> u64 {
    bytes + bytes / 100 + MOST_HEADER_BYTES
}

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
    /// The recipient's place among the members.
    pub to: usize,
    /// The file's name in the store.
    pub name: String,
    pub bytes: u64,
}

/// A draft, and whom and what it is for.
pub(super) struct Outgoing<'s> {
    to: usize,
    header: Header,
    draft: Box<dyn Draft + 's>,
}

impl Post<'_> {
    /// `mail` has a later sender's invitation, and `load` reads and checks the input. `charge` records
    /// any epsilon, just before the first byte is written.
    pub fn send<'i>(
        &self,
        mail: Option<&Mail>,
        store: &dyn Store,
        ledger: &dyn Ledger,
        load: impl FnOnce() -> Result<Box<dyn Sender + 'i>>,
        charge: impl FnOnce() -> Result<()>,
    ) -> Result<Posted> {
        let (me, first) = (self.name(self.me), self.name(0));
        require!(
            self.me != self.file.receiver(),
            "{me} is the receiver and sends nothing; use {}",
            self.receivers_step()
        );
        // The first sender checks every key that the run will need, before anything is made.
        let protections = self.file.job().protections();
        let is_needed = |&member: &usize| {
            member == self.file.receiver()
                || protections.is_reader(member)
                || self.me == 0 && member > 0
        };
        let mut needed = (0..self.file.members().len()).filter(is_needed);
        needed.try_for_each(|member| self.recipient(member).map(drop))?;
        match (self.me, mail) {
            (0, None) => self.start_run(load()?, store, charge),
            (0, Some(_)) => Err(invalid!(
                "{me} is the first sender, who starts a run and has no invitation; leave out --from"
            )),
            (_, None) => Err(invalid!(
                "{me} needs the invitation from {first}, who sends first; give that file, or its folder, with --from"
            )),
            (_, Some(mail)) => {
                let (letter, seed) = self.invitation(mail, ledger)?;
                self.join_run(&letter, seed, load()?, (store, ledger), charge)
            }
        }
    }

    pub(super) fn recipient(&self, member: usize) -> Result<age::pq::Recipient> {
        let (name, member) = (self.name(member), &self.file.members()[member]);
        let sealing_key = member.sealing_key.as_ref().ok_or_else(|| {
            invalid!(
                "the job file has only {name}'s short key, and sealed files need the long one; have {name} print it with `qprod pubkey`, and give it to `qprod init` or put it in the job file as {name}'s key"
            )
        })?;
        sealing_key.recipient(member.key).map_err(|error| error.at(name))
    }

    fn meets_by_position(&self) -> bool {
        let job = self.file.job();
        job.as_paulis().is_some() && job.needs(self.me).keys().is_none()
    }

    fn start_run(
        &self,
        sender: Box<dyn Sender + '_>,
        store: &dyn Store,
        charge: impl FnOnce() -> Result<()>,
    ) -> Result<Posted> {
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
        let (mut outgoing, bytes) =
            (self.message_draft(&invitation, &*sender, store)?, sender.bytes());
        let message = sender.start(&seed, self.work)?;
        let enclosure = self.enclosure(&invitation, &*message)?;
        charge()?;
        let cost = self.write_message(&mut outgoing, (message, &enclosure), bytes)?;

        let mut all = vec![outgoing];
        for to in 1..self.file.receiver() {
            let mut outgoing = self.draft(invitation.clone(), to, 0, store)?;
            self.write(&mut outgoing, |frame| frame(&[seed.expose()]))?;
            all.push(outgoing);
        }
        // The message is kept first, so that no invitation is ever without it.
        let mut files = keep_all_or_none(all, store)?;
        files.rotate_left(1);
        Ok(Posted::new(&invitation, shape, cost, files))
    }

    /// Whatever can be foreseen to fail comes before the invitation is spent.
    fn join_run(
        &self,
        letter: &Letter,
        seed: Seed,
        sender: Box<dyn Sender + '_>,
        (store, ledger): (&dyn Store, &dyn Ledger),
        charge: impl FnOnce() -> Result<()>,
    ) -> Result<Posted> {
        let (invitation, shape) = (&letter.header, sender.shape());
        self.check_shape(invitation, shape)?;
        let (mut outgoing, bytes) =
            (self.message_draft(invitation, &*sender, store)?, sender.bytes());
        // Starting takes most of the memory and time, and nothing leaves the process yet.
        let message = sender.start(&seed, self.work)?;
        let enclosure = self.enclosure(invitation, &*message)?;

        self.work.progress.check()?;
        charge()?;
        self.spend(letter, ledger)?;
        let lost = format!(
            ". The invitation is now spent and the message is lost, so ask {} to start a new run",
            self.name(0)
        );
        let cost = self
            .write_message(&mut outgoing, (message, &enclosure), bytes)
            .map_err(|error| error.followed_by(&*lost))?;
        let written = outgoing.keep().map_err(|error| match outgoing.draft.rescue() {
            None => error.followed_by(&*lost),
            Some(place) => error.followed_by(format!(
                ". The message is whole, and was saved as {place} instead. Pass that file on to {} as {}, and do not send again",
                self.file.receiver_name(),
                outgoing.header.file_name()
            )),
        })?;
        Ok(Posted::new(invitation, shape, cost, vec![written]))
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

    /// A draft with room for frames of this many `bytes`.
    pub(super) fn draft<'s>(
        &self,
        header: Header,
        to: usize,
        bytes: u64,
        store: &'s dyn Store,
    ) -> Result<Outgoing<'s>> {
        let header = Header { from: self.name(self.me).into(), to: self.name(to).into(), ..header };
        let draft = store.draft(&header.file_name(), once_sealed(bytes))?;
        Ok(Outgoing { to, header, draft })
    }

    fn message_draft<'s>(
        &self,
        invitation: &Header,
        sender: &dyn Sender,
        store: &'s dyn Store,
    ) -> Result<Outgoing<'s>> {
        let Shape { rows, width, columns, records } = sender.shape();
        let header =
            Header { kind: Kind::Message, rows, width, columns, records, ..invitation.clone() };
        self.draft(
            header,
            self.file.receiver(),
            sender.bytes() + self.most_enclosed(self.me)?,
            store,
        )
    }

    /// `bytes` is the size of all its frames. Any enclosure follows them.
    fn write_message(
        &self,
        outgoing: &mut Outgoing<'_>,
        (mut message, enclosure): (Box<dyn Message + '_>, &[u8]),
        bytes: u64,
    ) -> Result<Cost> {
        let progress = self.work.progress;
        progress.begin("sealing", bytes);
        self.write(outgoing, |frame| {
            message.write(0..message.frames(), self.work, &mut |parts| {
                frame(parts)?;
                progress.advance(parts.iter().map(|part| part.len()).sum())
            })?;
            in_frames(enclosure, frame)
        })?;
        Ok(message.cost())
    }

    pub(super) fn write(
        &self,
        outgoing: &mut Outgoing<'_>,
        frames: impl FnOnce(&mut Outbox<'_>) -> Result<()>,
    ) -> Result<()> {
        let (place, recipient) = (outgoing.draft.place(), self.recipient(outgoing.to)?);
        let failed = |cause| io_failure("write", &place, &cause);
        // age would hide the cause of a failure to write its header, which this buffer holds back.
        let mut out = BufWriter::new(&mut outgoing.draft);
        let mut sealer =
            Sealer::new(&mut out, &outgoing.header, self.identity, &recipient).map_err(failed)?;
        frames(&mut |parts| sealer.frame(parts).map_err(failed))?;
        sealer.finish().and_then(Write::flush).map_err(failed)
    }
}

impl Outgoing<'_> {
    fn keep(&mut self) -> Result<Written> {
        Ok(Written { to: self.to, name: self.header.file_name(), bytes: self.draft.keep()? })
    }
}

pub(super) fn keep_all_or_none(all: Vec<Outgoing<'_>>, store: &dyn Store) -> Result<Vec<Written>> {
    let mut files = Vec::<Written>::new();
    for mut outgoing in all {
        let undo = |_: &Error| files.iter().for_each(|written| store.withdraw(&written.name));
        files.push(outgoing.keep().inspect_err(undo)?);
    }
    Ok(files)
}

impl Posted {
    fn new(invitation: &Header, shape: Shape, cost: Cost, files: Vec<Written>) -> Self {
        let (started, expires) = (time_text(invitation.started), time_text(invitation.expires));
        Self { run: invitation.run.clone(), shape, cost, files, started, expires }
    }
}
