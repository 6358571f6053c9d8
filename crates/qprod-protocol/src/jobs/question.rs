//! Makes a job of any `Question` for the engine of sums, however its senders' rows meet.

use super::meeting::Meeting;
use super::options::{Options, Setting};
use crate::Job;
use crate::message::{Announcement, Receiver, Sender, Shape, Work};
use crate::release::{Cover, Protections};
use crate::result::{Answer, Disclosure, Fact, Form, Size};
use crate::sums::{
    LockPlan, Primes, Question, Sizing, SumPlan, SumsJob, UniversePlan, WholeReceiver, WholeSender,
    classical_receiver, classical_sender, locked_receiver, locked_sender,
};
use crate::tags::check_key_columns;
use qprod_base::{Progress, Result, Warning, phrase, require};
use qprod_data::input::{Input, Matching, Needs};
use qprod_data::keys::Lookup;
use qprod_data::numbers::Bounds;
use std::sync::Arc;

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
        self.sum_plan(Primes::One).map(|_| self)
    }

    /// Over a universe Charlie sees no number of common keys, so there is nothing to cover.
    fn cover(&self) -> Option<Cover> {
        let cover = self.protections.cover(self.meeting.terms_of_a_key());
        cover.filter(|_| self.meeting.matching.lookup().is_none())
    }

    /// The entries in a message that has so many keys or records, dummies included.
    fn entries(&self, keys: u64) -> u64 {
        keys * self.meeting.terms_of_a_key() + self.cover().map_or(0, Cover::entries)
    }

    fn sum_plan(&self, primes: Primes) -> Result<Arc<SumPlan>> {
        let sizing = Sizing {
            inferred: self.inferred,
            keys: self.meeting.most_matches(),
            primes,
            has_cover: self.cover().is_some(),
            counted: self.meeting.counted(),
        };
        SumPlan::new(self.question.clone(), self.protections.clone(), sizing).map(Arc::new)
    }

    fn lock_plan(&self, sum_plan: Arc<SumPlan>) -> LockPlan {
        LockPlan::new(sum_plan, self.entries(self.meeting.most_keys()), self.cover())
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
            Matching::Tags(_, limit) => {
                let keys = if limit.is_padded() {
                    self.meeting.most_keys()
                } else {
                    totals.keys_to_send()
                };
                locked_sender(self.lock_plan(plan.clone()), index, totals, self.entries(keys))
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
            Matching::Tags(_, limit) => {
                let most = self.meeting.most_keys();
                let allowed =
                    self.entries(if limit.is_padded() { most } else { 0 })..=self.entries(most);
                if let Some(other) =
                    announced.iter().find(|other| !allowed.contains(&other.shape.rows))
                {
                    return Err(other.malformed("a number of keys that the job does not allow"));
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
        disclosure.receiver.extend(self.meeting.facts(shapes, self.entries(0)));
        if disclosure.receiver.iter().any(|fact| matches!(fact, Fact::Size(Size::KeyColumns, _))) {
            disclosure.senders.push(Fact::EqualKeyColumns);
        }
        disclosure.protected(&self.protections, self.name() == "regress")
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
