//! Makes a job of any `Question` for the engine of sums, with a universe or without.

use super::options::{Options, Setting, Venue};
use super::preparations::Preparations;
use crate::Job;
use crate::jobs::options::known;
use crate::message::{Announcement, Receiver, Sender, Shape};
use crate::result::{Disclosure, Fact, Form, Size};
use crate::sums::{
    LockPlan, Primes, Question, SumPlan, SumsJob, UniversePlan, classical_receiver,
    classical_sender, locked_receiver, locked_sender,
};
use crate::tags::check_key_columns;
use qprod_base::{Progress, Result, require};
use qprod_data::input::{Input, KeyLimit, KeyNeeds, Matching, Needs, TotalsNeeds};
use qprod_data::keys::Lookup;
use qprod_data::numbers::Bounds;
use std::sync::Arc;

const DEFAULT_MAX_KEYS: u64 = 100_000;

pub struct QuestionJob {
    question: Arc<dyn Question>,
    matching: Matching,
    preparations: Preparations,
    /// In a rehearsal, the bounds that the inputs were found to have.
    inferred: Bounds,
}

pub fn check_two_senders(name: &str, senders: usize) -> Result<()> {
    require!(senders == 2, "{name} takes 2 senders, not {senders}");
    Ok(())
}

fn take_limit(options: &mut Options<'_>) -> Result<KeyLimit> {
    let (mut max_keys, pad_items) =
        (options.take_key_count(&known::MAX_KEYS)?, options.take_key_count(&known::PAD_ITEMS)?);
    match options.venue() {
        Venue::OneMachine => {}
        Venue::NewJobFile => {
            _ = max_keys.get_or_insert(DEFAULT_MAX_KEYS.max(pad_items.unwrap_or(0)))
        }
        Venue::JobFile { .. } => require!(
            max_keys.or(pad_items).is_some(),
            "with no universe, the parties need an agreed bound on their keys; state max_keys"
        ),
    }
    require!(
        max_keys.is_none() || pad_items <= max_keys,
        "--pad-items is above --max-keys, which counts the padding too; raise --max-keys"
    );
    Ok(KeyLimit { max_keys, pad_items })
}

/// The public bound N on either sender's keys.
fn most_keys(limit: KeyLimit) -> u64 {
    limit.most().unwrap_or(1)
}

impl QuestionJob {
    pub(super) fn new(
        question: impl Question + 'static,
        lookup: Option<Lookup>,
        options: &mut Options<'_>,
    ) -> Result<Self> {
        let matching = match lookup {
            Some(lookup) => Matching::Universe(lookup),
            None => Matching::Tags(options.take_key_rules()?, take_limit(options)?),
        };
        let (question, preparations) = (Arc::new(question), options.preparations.clone());
        require!(
            preparations.window.is_none(),
            "a window of days across senders is not available yet; leave that --where out"
        );
        Self { question, matching, preparations, inferred: Bounds::default() }.checked()
    }

    fn checked(self) -> Result<Self> {
        self.sum_plan(Primes::One).map(|_| self)
    }

    fn most_keys(&self) -> u64 {
        match &self.matching {
            Matching::Universe(lookup) => lookup.universe.items().len() as u64,
            Matching::Tags(_, limit) => most_keys(*limit),
        }
    }

    fn sum_plan(&self, primes: Primes) -> Result<SumPlan> {
        SumPlan::new(self.question.clone(), self.inferred, self.most_keys(), primes)
    }

    fn lock_plan(&self) -> Result<LockPlan> {
        Ok(LockPlan::new(self.sum_plan(Primes::One)?, self.most_keys()))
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
        match &self.matching {
            Matching::Universe(lookup) => {
                let known: Vec<_> = settings.iter().map(|setting| setting.name).collect();
                settings.extend(
                    Setting::of_lookup(lookup)
                        .into_iter()
                        .filter(|setting| !known.contains(&setting.name)),
                );
            }
            Matching::Tags(rules, limit) => {
                settings.extend(Setting::of_key_rules(rules));
                settings.push(known::MAX_KEYS.set_if(limit.max_keys));
                settings.push(known::PAD_ITEMS.set_if(limit.pad_items));
            }
        }
        settings.extend(self.preparations.settings());
        settings
    }

    fn needs(&self, index: usize) -> Needs {
        let needs =
            TotalsNeeds { matching: self.matching.clone(), columns: self.question.columns(index) };
        self.preparations.needs(index, KeyNeeds::Totals(Arc::new(needs)))
    }

    fn settled(&self, inputs: &[Input<'_>]) -> Result<Option<Box<dyn Job>>> {
        let [Input::Totals(alice), Input::Totals(bob)] = inputs else { return Ok(None) };
        let mut matching = self.matching.clone();
        if let Matching::Tags(_, limit) = &mut matching {
            limit.max_keys.get_or_insert(alice.keys_to_send().max(bob.keys_to_send()).max(1));
        }
        let question =
            self.question.settled([alice, bob])?.unwrap_or_else(|| self.question.clone());
        let inferred = alice.bounds.covering(bob.bounds);
        let preparations = self.preparations.clone();
        Ok(Some(Box::new(Self { question, matching, preparations, inferred }.checked()?)))
    }

    fn sender<'a>(
        &self,
        index: usize,
        input: Input<'a>,
        _: &Progress,
    ) -> Result<Box<dyn Sender + 'a>> {
        let totals = input.into_totals()?;
        Ok(match &self.matching {
            Matching::Universe(_) => classical_sender(self.plan(Primes::One)?, index, totals),
            Matching::Tags(_, limit) => {
                let keys = limit.pad_items.unwrap_or(totals.keys_to_send());
                locked_sender(self.lock_plan()?, index, totals, keys)
            }
        })
    }

    fn receiver(&self, announced: &[Announcement]) -> Result<Box<dyn Receiver>> {
        let Matching::Tags(_, limit) = self.matching else {
            return classical_receiver(self.plan(Primes::One)?, announced);
        };
        let allowed = limit.pad_items.unwrap_or(0)..=most_keys(limit);
        if let Some(other) = announced.iter().find(|other| !allowed.contains(&other.shape.rows)) {
            return Err(other.malformed("a number of keys that the job does not allow"));
        }
        let senders = [announced[0].clone(), announced[1].clone()];
        check_key_columns(&senders)?;
        Ok(locked_receiver(self.lock_plan()?, senders))
    }

    fn disclosure(&self, shapes: Option<&[Shape]>) -> Disclosure {
        let result = self.question.reveals();
        let Matching::Tags(_, limit) = self.matching else {
            return Disclosure::result_alone(result);
        };
        let mut receiver = vec![Fact::Result(result)];
        if limit.pad_items.is_none() {
            receiver.push(Size::Keys.shown(shapes));
        }
        receiver.extend([Fact::CommonKeys, Size::KeyColumns.shown(shapes)]);
        Disclosure { receiver, senders: vec![Fact::EqualKeyColumns] }
    }

    fn form(&self) -> Form {
        self.question.form()
    }

    fn as_sums(&self) -> Option<&dyn SumsJob> {
        self.matching.lookup().map(|_| self as _)
    }
}

impl SumsJob for QuestionJob {
    fn plan(&self, primes: Primes) -> Result<UniversePlan> {
        Ok(UniversePlan::new(self.sum_plan(primes)?, self.most_keys() as usize))
    }
}
