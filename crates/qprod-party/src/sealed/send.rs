//! A sender's one step. The first draws the seed and invites the others, and each writes its message.

use super::envelope::Sealer;
use super::find::Letter;
use super::header::{Header, Kind, time_text};
use super::mail::Mail;
use super::post::Post;
use super::store::{Draft, Ledger, Store};
use qprod_base::{Error, Result, invalid, require};
use qprod_field::random::Seed;
use qprod_io::io_failure;
use qprod_protocol::message::{Outbox, Sender, Shape};
use qprod_protocol::pairs::Cost;
use qprod_protocol::paulis::steps::check_equal_lengths;
use qprod_protocol::randomness::run_name;
use std::io::{BufWriter, Write};

/// Room for the headers of a file. Beyond them, sealing adds under 1% to a message.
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
    /// The recipient's place among the members.
    pub to: usize,
    /// The file's name in the store.
    pub name: String,
    pub bytes: u64,
}

/// A draft, and whom and what it is for.
struct Outgoing<'s> {
    to: usize,
    header: Header,
    draft: Box<dyn Draft + 's>,
}

impl Post<'_> {
    /// `mail` has a later sender's invitation, and `load` reads and checks the input.
    pub fn send<'i>(
        &self,
        mail: Option<&Mail>,
        store: &dyn Store,
        ledger: &dyn Ledger,
        load: impl FnOnce() -> Result<Box<dyn Sender + 'i>>,
    ) -> Result<Posted> {
        let (me, first) = (self.name(self.me), self.name(0));
        require!(
            self.me != self.file.receiver(),
            "{me} is the receiver and sends nothing; use `qprod receive`"
        );
        let later = if self.me == 0 { 1 } else { self.file.receiver() };
        (later..self.file.members().len())
            .try_for_each(|member| self.recipient(member).map(drop))?;
        match (self.me, mail) {
            (0, None) => self.start_run(load()?, store),
            (0, Some(_)) => Err(invalid!(
                "{me} is the first sender, who starts a run and has no invitation; leave out --from"
            )),
            (_, None) => Err(invalid!(
                "{me} needs the invitation from {first}, who sends first; give that file, or its folder, with --from"
            )),
            (_, Some(mail)) => {
                let (letter, seed) = self.invitation(mail, ledger)?;
                self.join_run(&letter, seed, load()?, store, ledger)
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

    fn meets_by_position(&self) -> bool {
        let job = self.file.job();
        job.as_paulis().is_some() && job.needs(self.me).keys().is_none()
    }

    fn start_run(&self, sender: Box<dyn Sender + '_>, store: &dyn Store) -> Result<Posted> {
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
            self.write_message(self.message_draft(&invitation, &*sender, store)?, sender, &seed)?;

        let mut drafts = Vec::new();
        for to in 1..self.file.receiver() {
            let draft = self.draft(invitation.clone(), to, 0, store)?;
            drafts.push(self.write(draft, |frame| frame(&[seed.expose()]))?);
        }
        drafts.push(message);
        posted(&invitation, shape, cost, drafts, store)
    }

    fn join_run(
        &self,
        letter: &Letter,
        seed: Seed,
        sender: Box<dyn Sender + '_>,
        store: &dyn Store,
        ledger: &dyn Ledger,
    ) -> Result<Posted> {
        let (invitation, shape) = (&letter.header, sender.shape());
        self.check_shape(invitation, shape)?;
        let draft = self.message_draft(invitation, &*sender, store)?;

        self.spend(letter, ledger)?;
        let written = self.write_message(draft, sender, &seed);
        written
            .and_then(|(message, cost)| posted(invitation, shape, cost, vec![message], store))
            .map_err(|error| {
                error.followed_by(format!(
                    ". The invitation is now spent, so ask {} to start a new run",
                    self.name(0)
                ))
            })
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
    fn draft<'s>(
        &self,
        header: Header,
        to: usize,
        bytes: u64,
        store: &'s dyn Store,
    ) -> Result<Outgoing<'s>> {
        let header = Header { from: self.name(self.me).into(), to: self.name(to).into(), ..header };
        let draft = store.draft(&header.file_name(), bytes + bytes / 100 + MOST_HEADER_BYTES)?;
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
        self.draft(header, self.file.receiver(), sender.bytes(), store)
    }

    fn write_message<'s>(
        &self,
        draft: Outgoing<'s>,
        sender: Box<dyn Sender + '_>,
        seed: &Seed,
    ) -> Result<(Outgoing<'s>, Cost)> {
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

    fn write<'s>(
        &self,
        mut outgoing: Outgoing<'s>,
        frames: impl FnOnce(&mut Outbox<'_>) -> Result<()>,
    ) -> Result<Outgoing<'s>> {
        let (place, recipient) = (outgoing.draft.place(), self.recipient(outgoing.to)?);
        let failed = |cause| io_failure("write", &place, &cause);
        // age would hide the cause of a failure to write its header, which this buffer holds back.
        let mut out = BufWriter::new(&mut outgoing.draft);
        let mut sealer =
            Sealer::new(&mut out, &outgoing.header, self.identity, &recipient).map_err(failed)?;
        frames(&mut |parts| sealer.frame(parts).map_err(failed))?;
        sealer.finish().and_then(Write::flush).map_err(failed)?;
        drop(out);
        Ok(outgoing)
    }
}

/// Gives all the files their names, or none. The message is first, so that no invitation is ever
/// without it.
fn posted(
    invitation: &Header,
    shape: Shape,
    cost: Cost,
    drafts: Vec<Outgoing<'_>>,
    store: &dyn Store,
) -> Result<Posted> {
    let mut files = Vec::<Written>::new();
    for Outgoing { to, header, draft } in drafts.into_iter().rev() {
        let undo = |_: &Error| files.iter().for_each(|written| store.withdraw(&written.name));
        let bytes = draft.keep().inspect_err(undo)?;
        files.insert(0, Written { to, name: header.file_name(), bytes });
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
