//! A party's steps in a run, for every front and both carriers. Privacy depends on their order.
//!
//! A sender checks its whole input before anything leaves, and writes its receipt last. The receiver
//! releases live senders before any step that could fail for some results and not for others, since
//! such a failure would tell them something of the result.

use crate::disclosure::{Carrier, who_learns};
use crate::front::{Front, Readable};
#[cfg(feature = "live")]
use crate::live::{LiveParty, Meeting, Sent, Traffic};
use crate::receipt::{Receipt, SenderFacts};
use crate::sealed::{Delivery, Ledger, Mail, Post, Posted, Store};
use crate::{Identity, JobFile};
use qprod_base::{Result, Warning, parallel, phrase};
use qprod_io::{InputFacts, Inspection, Provenance, report_page};
use qprod_protocol::Job;
use qprod_protocol::message::{Sender, Shape, Work};
use qprod_protocol::result::{Answer, Disclosure, Outcome, Report, Sink};

/// One member of a job, who has shown the right identity. Each step consumes it.
pub struct Party<'a> {
    file: &'a JobFile,
    identity: &'a Identity,
    /// This party's place among the members.
    me: usize,
    front: Front<'a>,
}

/// What the receiver knows of a finished run. `T` is what its carrier adds.
pub struct Received<T> {
    pub run: String,
    /// When the result came out, in seconds since 1970.
    pub time: i64,
    pub report: Report,
    pub warnings: Vec<Warning>,
    pub carrier: Carrier,
    pub transit: T,
}

/// The result, from when it is whole until any live senders have been released.
enum Kept<S, F, T> {
    Stored(T),
    /// The sink, and the function that is still to store it.
    Waiting(S, F),
}

impl<'a> Party<'a> {
    pub fn new(
        file: &'a JobFile,
        name: &str,
        identity: &'a Identity,
        front: Front<'a>,
    ) -> Result<Self> {
        Ok(Self { file, identity, me: file.index_of_holder(name, identity.public_key())?, front })
    }

    pub fn is_receiver(&self) -> bool {
        self.me == self.file.receiver()
    }

    /// Sends over TLS, and succeeds only once the receiver has the whole result.
    #[cfg(feature = "live")]
    pub fn send_live(self, meeting: Meeting<'_>, input: &dyn Readable) -> Result<Sent> {
        let mut facts = InputFacts::default();
        let sent = self.live(meeting).send(|| self.checked_sender(input, &mut facts))?;
        self.conclude_sending(Carrier::Live, &sent.run, &facts, sent.shape).map(|()| sent)
    }

    /// Writes sealed files to `store`. Any sender but the first has its invitation in `mail`.
    /// `announce` hears of the files even if the receipt then fails, since they cannot be made again.
    pub fn send_sealed(
        self,
        mail: Option<&Mail>,
        input: &dyn Readable,
        (store, ledger): (&dyn Store, &dyn Ledger),
        announce: impl FnOnce(&Posted),
    ) -> Result<Posted> {
        let mut facts = InputFacts::default();
        let posted =
            self.post().send(mail, store, ledger, || self.checked_sender(input, &mut facts))?;
        announce(&posted);
        self.conclude_sending(Carrier::Sealed, &posted.run, &facts, posted.shape).map_err(|error| {
            error.followed_by(format!(
                ". Only the receipt failed: the sealed files are in {}, so pass them on, and do not send again",
                store.place()
            ))
        })?;
        Ok(posted)
    }

    /// Receives over TLS. `sink` must show nothing, and `store` must keep the result without showing it.
    #[cfg(feature = "live")]
    pub fn receive_live<S: Sink, T>(
        self,
        meeting: Meeting<'_>,
        sink: S,
        store: impl FnOnce(S, &Received<Traffic>) -> Result<T>,
    ) -> Result<(T, Received<Traffic>)> {
        let (kept, received) =
            self.live(meeting).receive(sink, |sink, (run, report, traffic)| {
                let received = self.received(Carrier::Live, run, report, traffic);
                Ok((self.keep(sink, store, &received)?, received))
            })?;
        self.conclude_receiving(kept, received)
    }

    /// Opens the senders' sealed files. `sink` and `store` are as for a live run.
    pub fn receive_sealed<S: Sink, T>(
        self,
        mail: &Mail,
        mut sink: S,
        store: impl FnOnce(S, &Received<Delivery>) -> Result<T>,
    ) -> Result<(T, Received<Delivery>)> {
        let (run, report, delivery) = self.post().receive(mail, &mut sink)?;
        let received = self.received(Carrier::Sealed, run, report, delivery);
        let kept = self.keep(sink, store, &received)?;
        self.conclude_receiving(kept, received)
    }

    #[cfg(feature = "live")]
    fn live<'m>(&'m self, meeting: Meeting<'m>) -> LiveParty<'m> {
        let Self { file, identity, me, ref front } = *self;
        LiveParty { file, identity, me, meeting, threads: front.threads, progress: front.progress }
    }

    fn post(&self) -> Post<'a> {
        let Self { file, identity, me, ref front } = *self;
        let work =
            Work { threads: parallel::thread_count(front.threads), progress: front.progress };
        Post { file, identity, me, clock: front.clock, notes: front.notes, work }
    }

    /// Reads and checks the whole input, and leaves what was found in `facts`.
    fn checked_sender<'i>(
        &self,
        input: &'i dyn Readable,
        facts: &mut InputFacts,
    ) -> Result<Box<dyn Sender + 'i>> {
        let (job, Front { notes, progress, keep_receipt, .. }) = (self.file.job(), &self.front);
        progress.begin("checking rows", 0);
        let inspection = Inspection { sha256: keep_receipt.is_some(), ..Inspection::default() };
        let rows;
        (rows, *facts) = input.read(&job.needs(self.me), inspection, notes, progress)?;
        job.sender(self.me, rows, progress)
    }

    fn conclude_sending(
        self,
        carrier: Carrier,
        run: &str,
        input: &InputFacts,
        shape: Shape,
    ) -> Result<()> {
        let (warnings, disclosure) =
            (self.front.notes.warnings(), self.file.job().disclosure(None));
        self.write_receipt(carrier, run, Some(SenderFacts { input, shape }), &warnings, &disclosure)
    }

    fn received<C>(
        &self,
        carrier: Carrier,
        run: String,
        report: Report,
        transit: C,
    ) -> Received<C> {
        let mut warnings = self.front.notes.warnings();
        warnings.extend(nothing_in_common(self.file.job(), &report.outcome));
        Received { run, time: (self.front.clock)(), report, warnings, carrier, transit }
    }

    /// Stores the result now, unless it may yet be refused. Live senders are still waiting, so they
    /// hear of a full disk, and never of a refusal.
    fn keep<S, C, T, F: FnOnce(S, &Received<C>) -> Result<T>>(
        &self,
        sink: S,
        store: F,
        received: &Received<C>,
    ) -> Result<Kept<S, F, T>> {
        let is_refused = self.front.notes.is_strict() && !received.warnings.is_empty();
        if is_refused || received.report.outcome.answer.may_be_refused() {
            return Ok(Kept::Waiting(sink, store));
        }
        store(sink, received).map(Kept::Stored)
    }

    /// The receipt comes before any refusal, since the run has disclosed its result either way.
    fn conclude_receiving<S, C, T>(
        self,
        kept: Kept<S, impl FnOnce(S, &Received<C>) -> Result<T>, T>,
        received: Received<C>,
    ) -> Result<(T, Received<C>)> {
        let (notes, Received { run, report, warnings, carrier, .. }) =
            (self.front.notes, &received);
        self.write_receipt(*carrier, run, None, warnings, &report.disclosure)?;
        notes.warn(warnings.clone())?;
        let stored = match kept {
            Kept::Stored(stored) => stored,
            Kept::Waiting(sink, store) => store(sink, &received)?,
        };
        Ok((stored, received))
    }

    fn write_receipt(
        self,
        carrier: Carrier,
        run: &str,
        sender: Option<SenderFacts<'_>>,
        warnings: &[Warning],
        disclosure: &Disclosure,
    ) -> Result<()> {
        let Some(keep) = self.front.keep_receipt else { return Ok(()) };
        let (file, time) = (self.file, (self.front.clock)());
        let party = &file.members()[self.me].name;
        keep(Receipt { file, carrier, time, party, run, sender, warnings, disclosure }.text())
    }
}

impl<T> Received<T> {
    /// A table or a fit as one HTML page, with what each party of `file` learned.
    pub fn page(&self, file: &JobFile) -> Result<String> {
        let mut sentences = who_learns(file, &self.report.disclosure, "learned").to_vec();
        sentences.push(self.carrier.basis());
        let provenance = Provenance {
            time: self.time,
            job_and_run: Some((file.fingerprint(), self.run.clone())),
        };
        report_page(&self.report.outcome, &sentences, &self.warnings, &provenance)
    }
}

/// The receiver's warning of an empty result.
fn nothing_in_common(job: &dyn Job, outcome: &Outcome) -> Option<Warning> {
    let candidates = outcome.links.as_ref().map(|counts| counts.candidates);
    let is_empty = match &outcome.answer {
        // A fit refuses, and says the same.
        Answer::Regression(_) => false,
        _ if candidates.or(outcome.common).is_some() => candidates.or(outcome.common) == Some(0),
        Answer::Table(table) => table.rows.iter().all(|row| row[0] == 0.into()),
        Answer::Count(count) => *count == 0,
        Answer::Items(items) => items.is_empty(),
        Answer::Products | Answer::Number(_) | Answer::Links(_) => false,
    };
    let cause = "the senders have nothing in common, which is also what keys in two formats give";
    let remedy = phrase!(
        "if that is a surprise, have each sender run `qprod check`, and compare the shapes of their keys"
    );
    (is_empty && job.needs(0).keys().is_some())
        .then(|| Warning::new("nothing-in-common", "the result", 1, cause, remedy))
}
