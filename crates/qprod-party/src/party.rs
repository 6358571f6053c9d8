//! A party's steps in a run, for every front and both carriers. Privacy depends on their order.
//!
//! A sender checks its whole input and records any epsilon before anything leaves, and writes its
//! receipt last. A sender who reads the result opens it only once the others have gone. The receiver
//! releases live senders before any step that could fail for some results and not for others, since
//! such a failure would tell them something of the result.

use crate::disclosure::{Carrier, who_learns};
use crate::front::{Front, Readable};
#[cfg(feature = "live")]
use crate::live::{LiveParty, Meeting, Sent, Traffic};
use crate::receipt::{Receipt, SenderFacts};
use crate::sealed::{Addressed, Combined, Delivery, Ledger, Mail, Post, Posted, Store};
use crate::{Identity, JobFile, Role};
use qprod_base::words::Wording;
use qprod_base::{Result, Warning, parallel, phrase};
use qprod_io::{Inspection, Provenance, report_page};
use qprod_protocol::Job;
use qprod_protocol::message::{Sender, Work};
use qprod_protocol::result::{Answer, Disclosure, LinkColumns, Outcome, Report, Sink};
use std::cell::RefCell;

/// One member of a job, who has shown the right identity. Each step consumes it.
pub struct Party<'a> {
    file: &'a JobFile,
    identity: &'a Identity,
    /// This party's place among the members.
    me: usize,
    front: Front<'a>,
    link_columns: LinkColumns,
    /// What a sender has found and done so far, for its receipt.
    as_sender: RefCell<Option<SenderFacts>>,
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
        let me = file.index_of_holder(name, identity.public_key())?;
        Ok(Self {
            file,
            identity,
            me,
            front,
            link_columns: LinkColumns::default(),
            as_sender: RefCell::default(),
        })
    }

    /// For a receiver who shows these further columns of a linkage.
    pub fn showing(self, link_columns: LinkColumns) -> Result<Self> {
        link_columns.check(self.file.job().form()).map(|()| Self { link_columns, ..self })
    }

    pub fn role(&self) -> Role {
        self.file.role(self.me)
    }

    /// Sends over TLS, and succeeds only once the receiver has the whole result.
    #[cfg(feature = "live")]
    pub fn send_live(self, meeting: Meeting<'_>, input: &dyn Readable) -> Result<Sent> {
        let sent = self.live(meeting).send(|| self.checked_sender(input), || self.charge())?;
        let disclosure = self.file.job().disclosure(None);
        self.conclude(Carrier::Live, &sent.run, &disclosure).map(|()| sent)
    }

    /// Sends over TLS as a reader, and then opens the result. `sink` and `store` are as for the receiver.
    #[cfg(feature = "live")]
    pub fn read_live<S: Sink, T>(
        self,
        meeting: Meeting<'_>,
        input: &dyn Readable,
        sink: S,
        store: impl FnOnce(S, &Received<Traffic>) -> Result<T>,
    ) -> Result<(T, Received<Traffic>)> {
        let sent = self.live(meeting).send(|| self.checked_sender(input), || self.charge())?;
        let (job, (note, parcel)) = (self.file.job(), sent.delivered.unwrap_or_default());
        let answer = job.open(&note, &parcel, self.post().work)?;
        let outcome = Outcome { cost: sent.cost, ..answer.into() };
        let report = Report { outcome, disclosure: job.disclosure(None) };
        let received = self.received(Carrier::Live, sent.run, report, sent.traffic);
        self.conclude_receiving(Kept::Waiting(sink, store), received)
    }

    /// Combines the senders' messages over TLS, and passes the result on unseen.
    #[cfg(feature = "live")]
    pub fn combine_live(self, meeting: Meeting<'_>) -> Result<(Disclosure, Traffic)> {
        let sink = qprod_protocol::result::SliceSink::<u8>::new(&mut []);
        let (run, report, traffic) =
            self.live(meeting).receive(sink, |_, finished| Ok(finished))?;
        self.conclude(Carrier::Live, &run, &report.disclosure)?;
        Ok((report.disclosure, traffic))
    }

    /// What the `mail` holds for this party. Nothing is spent, and no message is read to its end.
    pub fn survey(&self, mail: &Mail) -> Vec<Result<Addressed>> {
        self.post().survey(mail)
    }

    /// The invitation that [`Self::send_sealed`] would answer.
    pub fn invitation(&self, mail: &Mail, ledger: &dyn Ledger) -> Result<Addressed> {
        self.post().invitation(mail, ledger).map(|(letter, _)| Addressed::of(&letter))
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
        let (load, charge) = (|| self.checked_sender(input), || self.charge());
        let posted = self.post().send(mail, store, ledger, load, charge)?;
        announce(&posted);
        let disclosure = self.file.job().disclosure(None);
        self.conclude(Carrier::Sealed, &posted.run, &disclosure).map_err(|error| {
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

    /// Combines the senders' sealed files, and writes one to `store` for each reader.
    pub fn combine_sealed(self, mail: &Mail, store: &dyn Store) -> Result<Combined> {
        let combined = self.post().combine(mail, store)?;
        self.conclude(Carrier::Sealed, &combined.run, &combined.disclosure).map(|()| combined)
    }

    /// Opens the senders' sealed files, or for a reader the receiver's. `sink` and `store` are as for a live run.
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
        let Self { file, identity, me, ref front, .. } = *self;
        LiveParty { file, identity, me, meeting, threads: front.threads, progress: front.progress }
    }

    fn post(&self) -> Post<'a> {
        let Self { file, identity, me, ref front, .. } = *self;
        let work =
            Work { threads: parallel::thread_count(front.threads), progress: front.progress };
        Post { file, identity, me, clock: front.clock, notes: front.notes, work }
    }

    /// Reads and checks the whole input, if the budget allows a run.
    fn checked_sender<'i>(&self, input: &'i dyn Readable) -> Result<Box<dyn Sender + 'i>> {
        let (job, Front { notes, progress, keep_receipt, account, .. }) =
            (self.file.job(), &self.front);
        account.foresee(self.file, self.me)?;
        progress.begin("checking rows", 0);
        let inspection = Inspection { sha256: keep_receipt.is_some(), ..Inspection::default() };
        let (rows, input) = input.read(&job.needs(self.me), inspection, notes, progress)?;
        let sender = job.sender(self.me, rows, progress)?;
        self.as_sender.replace(Some(SenderFacts { input, shape: sender.shape(), spending: None }));
        Ok(sender)
    }

    /// Adds any epsilon to this sender's total.
    fn charge(&self) -> Result<()> {
        let Front { account, clock, notes, .. } = &self.front;
        let spending = account.charge(self.file, self.me, clock())?;
        spending.inspect(|spending| notes.add(spending.in_words("took")));
        self.as_sender.borrow_mut().iter_mut().for_each(|facts| facts.spending = spending);
        Ok(())
    }

    /// Ends a step that gives this party no result.
    fn conclude(self, carrier: Carrier, run: &str, disclosure: &Disclosure) -> Result<()> {
        let warnings = self.front.notes.warnings();
        self.write_receipt(carrier, run, &warnings, disclosure)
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
        warnings.extend(report.outcome.answer.warning(self.link_columns));
        if let Answer::Table(table) = &report.outcome.answer {
            table.note_of_small_rows().into_iter().for_each(|note| self.front.notes.add(note));
        }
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
        self.write_receipt(*carrier, run, warnings, &report.disclosure)?;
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
        warnings: &[Warning],
        disclosure: &Disclosure,
    ) -> Result<()> {
        let Some(keep) = self.front.keep_receipt else { return Ok(()) };
        let (file, time) = (self.file, (self.front.clock)());
        let (party, facts) = (&file.members()[self.me].name, self.as_sender.into_inner());
        let sender = facts.as_ref();
        keep(Receipt { file, carrier, time, party, run, sender, warnings, disclosure }.text())
    }
}

impl<T> Received<T> {
    /// A table or a fit as one HTML page, with what each party of `file` learned.
    pub fn page(&self, file: &JobFile, wording: &dyn Wording) -> Result<String> {
        let mut sentences = who_learns(file, &self.report.disclosure, "learned");
        sentences.push(self.carrier.basis());
        let provenance = Provenance {
            time: self.time,
            job_and_run: Some((file.fingerprint(), self.run.clone())),
        };
        let warnings = Vec::from_iter(self.warnings.iter().map(|own| own.worded(wording)));
        report_page(&self.report.outcome, &file.question(), &sentences, &warnings, &provenance)
    }
}

/// The receiver's warning of an empty result.
fn nothing_in_common(job: &dyn Job, outcome: &Outcome) -> Option<Warning> {
    let candidates = outcome.links.as_ref().map(|counts| counts.candidates);
    let is_empty = match &outcome.answer {
        // A fit refuses, and says the same.
        Answer::Regression(_) => false,
        _ if candidates.or(outcome.common).is_some() => candidates.or(outcome.common) == Some(0),
        Answer::Table(table) => table.has_no_common_keys(),
        Answer::Count(count) => *count == 0,
        Answer::Items(items) => items.is_empty(),
        Answer::Products | Answer::Number(_) | Answer::Links(_) | Answer::Parcels(_) => false,
    };
    let cause = "the senders have nothing in common, which is also what keys in two formats give";
    let remedy = phrase!(
        "if that is a surprise, have each sender run `qprod check`, and compare the shapes of their keys"
    );
    (is_empty && job.needs(0).keys().is_some())
        .then(|| Warning::new("nothing-in-common", "the result", 1, cause, remedy))
}
