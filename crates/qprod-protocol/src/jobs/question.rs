//! Makes a job of any `Question` for the engine of sums, however its senders' rows meet.

use super::meeting::Meeting;
use super::options::{Options, Setting};
use super::sizes::{MEMORY_AT_LEAST, Sizes};
use crate::Job;
use crate::message::{Announcement, Receiver, Sender, Shape, Work};
use crate::release::{Cover, Protections};
use crate::result::{Answer, Disclosure, Fact, Form, Size};
use crate::sums::{
    LockPlan, Primes, Question, Sizing, SumPlan, SumsJob, UniversePlan, WholeReceiver, WholeSender,
    classical_bytes, classical_receiver, classical_sender, locked_receiver, locked_sender,
    secret_bytes,
};
use crate::tags::check_key_columns;
use qprod_base::{Progress, Result, Warning, counted, phrase, require};
use qprod_data::input::{Input, Matching, Needs};
use qprod_data::keys::Lookup;
use qprod_data::numbers::Bounds;
use std::sync::Arc;

/// With a reader, each disclosed group needs cover keys, so there may be only this many.
const MOST_COVERED_STRATA: usize = 1000;

/// About the memory that a sender needs for each key, entry and number.
const MEMORY_OF_A_KEY: u64 = 50;
const MEMORY_OF_AN_ENTRY: u64 = 36;
const MEMORY_OF_A_NUMBER: u64 = 16;
/// The parts of a message that two threads hold at once, with the masks that go into them.
const PARTS_IN_MEMORY: u64 = 12;

#[derive(Clone)]
pub struct QuestionJob {
    question: Arc<dyn Question>,
    protections: Protections,
    meeting: Meeting,
    /// In a rehearsal, the bounds that the inputs were found to have.
    inferred: Bounds,
}

pub fn check_two_senders(name: &str, senders: usize) -> Result<()> {
    require!(senders == 2, "{name} takes 2 senders, not {senders}");
    Ok(())
}

impl QuestionJob {
    pub(super) fn new(
        question: impl Question + 'static,
        protections: Protections,
        lookup: Option<Lookup>,
        options: &mut Options<'_>,
    ) -> Result<Self> {
        let meeting = Meeting::take(&question, &protections, lookup, options)?;
        Self { question: Arc::new(question), protections, meeting, inferred: Bounds::default() }
            .checked()
    }

    fn checked(self) -> Result<Self> {
        self.meeting.check_size()?;
        let strata = self.question.grid().stratum_count();
        require!(
            self.cover().is_none() || strata <= MOST_COVERED_STRATA,
            "--disclose makes {}, and with --result-to the limit is 1,000, since each needs keys to cover its count; disclose fewer columns or values",
            counted(strata as u64, "group")
        );
        self.sum_plan(Primes::One).map(|_| self)
    }

    /// Over a universe Charlie sees no number of common keys, so there is nothing to cover.
    fn cover(&self) -> Option<Cover> {
        let cover = self.protections.cover(self.meeting.terms_of_a_record());
        cover.filter(|_| self.meeting.matching.lookup().is_none())
    }

    /// The entries that each message has for cover keys.
    fn cover_entries(&self) -> u64 {
        self.cover().map_or(0, Cover::entries) * self.question.grid().stratum_count() as u64
    }

    /// The most entries in either message, with all dummies.
    fn most_entries(&self) -> u64 {
        self.meeting.most_keys() * self.meeting.terms_of_a_key() + self.cover_entries()
    }

    /// The entries in the message of a sender who has so many `slots`.
    fn entries(&self, sender: usize, slots: u64) -> u64 {
        match self.meeting.is_padded(sender) {
            true => self.most_entries(),
            false => slots * self.meeting.terms_of_a_slot(sender) + self.cover_entries(),
        }
    }

    /// A job that no older build can read anyway need not keep to their larger messages.
    fn is_lean(&self) -> bool {
        let is_new = |setting: &Setting| setting.value.is_some() && setting.version >= 3;
        self.meeting.matching.lookup().is_none() && self.settings().iter().any(is_new)
    }

    fn sum_plan(&self, primes: Primes) -> Result<Arc<SumPlan>> {
        let sizing = Sizing {
            inferred: self.inferred,
            keys: self.meeting.most_matches(),
            primes,
            has_cover: self.cover().is_some(),
            counted: self.meeting.counted(),
            is_lean: self.is_lean(),
        };
        SumPlan::new(self.question.clone(), self.protections.clone(), sizing).map(Arc::new)
    }

    fn lock_plan(&self, sum_plan: Arc<SumPlan>) -> LockPlan {
        LockPlan::new(sum_plan, self.most_entries(), self.cover())
    }

    fn universe_plan(&self, sum_plan: Arc<SumPlan>) -> UniversePlan {
        UniversePlan::new(sum_plan, self.meeting.most_keys() as usize)
    }
}

impl Job for QuestionJob {
    fn name(&self) -> &'static str {
        self.question.name()
    }

    fn senders(&self) -> usize {
        2
    }

    fn settings(&self) -> Vec<Setting> {
        let mut settings = self.question.settings();
        let known: Vec<_> = settings.iter().map(|setting| setting.name).collect();
        settings.extend(self.protections.settings());
        settings
            .extend(self.meeting.settings().into_iter().filter(|own| !known.contains(&own.name)));
        settings
    }

    fn needs(&self, index: usize) -> Needs {
        self.meeting.needs(index, self.question.columns(index))
    }

    fn settled(&self, inputs: &[Input<'_>]) -> Result<Option<Box<dyn Job>>> {
        let [Input::Totals(alice), Input::Totals(bob)] = inputs else { return Ok(None) };
        let mut settled = Self { inferred: alice.bounds.covering(bob.bounds), ..self.clone() };
        if let Matching::Tags(_, limit) = &mut settled.meeting.matching {
            limit.max_keys.get_or_insert(alice.keys_to_send().max(bob.keys_to_send()).max(1));
        }
        if let Some(question) = self.question.settled([alice, bob])? {
            settled.question = question;
        }
        Ok(Some(Box::new(settled.checked()?)))
    }

    fn sender<'a>(
        &self,
        index: usize,
        input: Input<'a>,
        _: &Progress,
    ) -> Result<Box<dyn Sender + 'a>> {
        let (totals, plan) = (input.into_totals()?, self.sum_plan(Primes::One)?);
        let keys = match self.meeting.matching {
            Matching::Universe(_) => {
                classical_sender(self.universe_plan(plan.clone()), index, totals)
            }
            Matching::Tags(..) => {
                let entries = self.entries(index, totals.keys_to_send());
                locked_sender(self.lock_plan(plan.clone()), index, totals, entries)
            }
        };
        Ok(Box::new(WholeSender::new(plan, index, keys)?))
    }

    fn receiver(&self, announced: &[Announcement]) -> Result<Box<dyn Receiver>> {
        let plan = self.sum_plan(Primes::One)?;
        let keys = match self.meeting.matching {
            Matching::Universe(_) => {
                classical_receiver(self.universe_plan(plan.clone()), announced)?
            }
            Matching::Tags(..) => {
                for (sender, other) in announced.iter().enumerate() {
                    require!(
                        (self.entries(sender, 0)..=self.most_entries()).contains(&other.shape.rows),
                        or = other.malformed("a number of keys that the job does not allow")
                    );
                }
                let senders = [announced[0].clone(), announced[1].clone()];
                check_key_columns(&senders)?;
                locked_receiver(self.lock_plan(plan.clone()), senders)
            }
        };
        Ok(Box::new(WholeReceiver { plan, announced: announced.to_vec(), keys }))
    }

    fn disclosure(&self, shapes: Option<&[Shape]>) -> Disclosure {
        let mut disclosure = Disclosure::result_alone(self.question.reveals());
        let strata = self.question.grid().strata;
        disclosure.receiver.extend(self.meeting.facts(shapes, self.cover_entries(), strata));
        if disclosure.receiver.iter().any(|fact| matches!(fact, Fact::Size(Size::KeyColumns, _))) {
            disclosure.senders.push(Fact::EqualKeyColumns);
        }
        disclosure.protected(&self.protections, self.name() == "regress", self.meeting.counted())
    }

    fn asks(&self) -> String {
        self.question.asks(self.meeting.counted()) + &self.meeting.in_words()
    }

    fn protections(&self) -> Protections {
        self.protections.clone()
    }

    fn loopholes(&self) -> Vec<Warning> {
        if self.protections.epsilon.is_some() {
            return Vec::new();
        }
        let mut warnings = self.question.loopholes(&self.protections);
        warnings
            .extend(self.protections.hiding.min_count.and_then(|own| self.meeting.thin_pairs(own)));
        if self.protections.trusts_charlie() {
            let cause = "only the receiver's program hides and rounds, so the receiver could see the exact result";
            let remedy = phrase!(
                "to have the protocol do it, name a sender who reads the result with --result-to"
            );
            warnings.insert(0, Warning::new("trusted-receiver", "the job", 1, cause, remedy));
        }
        warnings
    }

    fn sizes(&self, _: u64) -> Option<Sizes> {
        let plan = self.sum_plan(Primes::One).ok()?;
        let of_keys = |sender| match self.meeting.matching {
            Matching::Universe(_) => classical_bytes(&self.universe_plan(plan.clone()), sender),
            Matching::Tags(..) => {
                self.lock_plan(plan.clone()).message_bytes(sender, self.most_entries())
            }
        };
        let numbers = |sender| {
            let columns = self.question.columns(sender);
            (columns.numbers_in_a_row() + columns.tallies.len()) as u64
        };
        let of_a_key = MEMORY_OF_A_KEY + MEMORY_OF_A_NUMBER * numbers(0).max(numbers(1));
        let part = match self.meeting.matching {
            Matching::Universe(_) => 0,
            Matching::Tags(..) => self.lock_plan(plan.clone()).part_bytes(),
        };
        Some(Sizes {
            supposed: None,
            messages: (0..2).map(|sender| of_keys(sender) + secret_bytes(&plan, sender)).collect(),
            to_a_reader: self
                .protections
                .is_blind()
                .then(|| plan.note_bytes() + plan.parcel_bytes()),
            memory: MEMORY_AT_LEAST
                + self.meeting.most_keys() * of_a_key
                + self.most_entries() * MEMORY_OF_AN_ENTRY
                + PARTS_IN_MEMORY * part
                + 2 * plan.sum_bytes() as u64,
        })
    }

    fn note_bytes(&self) -> Result<u64> {
        Ok(self.sum_plan(Primes::One)?.note_bytes())
    }

    fn most_parcel_bytes(&self, _: Shape) -> Result<u64> {
        Ok(self.sum_plan(Primes::One)?.parcel_bytes())
    }

    fn open(&self, note: &[u8], parcel: &[u8], work: Work<'_>) -> Result<Answer> {
        self.sum_plan(Primes::One)?.open(note, parcel, work.progress)
    }

    fn form(&self) -> Form {
        self.question.form()
    }

    fn as_sums(&self) -> Option<&dyn SumsJob> {
        self.meeting.matching.lookup().map(|_| self as _)
    }
}

impl SumsJob for QuestionJob {
    fn plan(&self, primes: Primes) -> Result<UniversePlan> {
        Ok(self.universe_plan(self.sum_plan(primes)?))
    }
}
