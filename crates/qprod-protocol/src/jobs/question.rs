//! Makes a job of any `Question` for the engine of sums, with a universe or without.

use super::options::{Options, Setting, Venue};
use super::preparations::{Preparations, Window};
use crate::Job;
use crate::jobs::options::known;
use crate::message::{Announcement, Receiver, Sender, Shape, Work};
use crate::release::{Cover, Protections};
use crate::result::{Answer, Disclosure, Fact, Form, Size};
use crate::sums::{
    LockPlan, Primes, Question, Sizing, SumPlan, SumsJob, UniversePlan, WholeReceiver, WholeSender,
    classical_receiver, classical_sender, locked_receiver, locked_sender,
};
use crate::tags::check_key_columns;
use qprod_base::{Progress, Result, Warning, phrase, require};
use qprod_data::input::{Day, Input, KeyLimit, KeyNeeds, Matching, Needs, TotalsNeeds, ValueNeeds};
use qprod_data::keys::Lookup;
use qprod_data::numbers::Bounds;
use std::sync::Arc;

const DEFAULT_MAX_KEYS: u64 = 100_000;

pub struct QuestionJob {
    question: Arc<dyn Question>,
    protections: Protections,
    matching: Matching,
    preparations: Preparations,
    /// Each sender's part in any window.
    days: [Option<Day>; 2],
    /// In a rehearsal, the bounds that the inputs were found to have.
    inferred: Bounds,
}

pub fn check_two_senders(name: &str, senders: usize) -> Result<()> {
    require!(senders == 2, "{name} takes 2 senders, not {senders}");
    Ok(())
}

fn take_limit(options: &mut Options<'_>, is_filled: bool) -> Result<KeyLimit> {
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
    Ok(KeyLimit { max_keys, pad_items, is_filled })
}

/// The public bound N on either sender's keys.
fn most_keys(limit: KeyLimit) -> u64 {
    limit.most().unwrap_or(1)
}

impl QuestionJob {
    pub(super) fn new(
        question: impl Question + 'static,
        protections: Protections,
        lookup: Option<Lookup>,
        options: &mut Options<'_>,
    ) -> Result<Self> {
        let matching = match lookup {
            Some(lookup) => Matching::Universe(lookup),
            None => Matching::Tags(
                options.take_key_rules()?,
                take_limit(options, protections.epsilon.is_some())?,
            ),
        };
        let (question, mut preparations) = (Arc::new(question), options.preparations.clone());
        if let Some(Window { day, .. }) = &preparations.window {
            let owner = &options.owners()[day.sender];
            require!(
                matching.lookup().is_none(),
                "a window of days has keys meet by day as well, which a --universe cannot list; leave one out"
            );
            require!(
                question
                    .grid()
                    .panels
                    .iter()
                    .flat_map(|own| &own.pairs)
                    .all(|pair| pair.own[day.sender].is_none()),
                "--keep {owner} does not go with a window over {owner}'s rows, since {owner} sends each key once for every day on which its window could start; keep only the other sender"
            );
        }
        let days = preparations.derive_days()?;
        Self { question, protections, matching, preparations, days, inferred: Bounds::default() }
            .checked()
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

    /// Over a universe Charlie sees no number of common keys, so there is nothing to cover.
    fn cover(&self) -> Option<Cover> {
        self.protections.cover(1).filter(|_| self.matching.lookup().is_none())
    }

    /// The entries that each sender adds for the cover keys.
    fn cover_entries(&self) -> u64 {
        self.cover().map_or(0, Cover::entries)
    }

    fn sum_plan(&self, primes: Primes) -> Result<Arc<SumPlan>> {
        let (inferred, has_cover) = (self.inferred, self.cover().is_some());
        let (keys, has_terms) = (self.most_keys(), self.preparations.window.is_some());
        let sizing = Sizing { inferred, keys, primes, has_cover, has_terms };
        SumPlan::new(self.question.clone(), self.protections.clone(), sizing).map(Arc::new)
    }

    fn lock_plan(&self, sum_plan: Arc<SumPlan>) -> LockPlan {
        LockPlan::new(sum_plan, self.most_keys(), self.cover())
    }

    fn universe_plan(&self, sum_plan: Arc<SumPlan>) -> UniversePlan {
        UniversePlan::new(sum_plan, self.most_keys() as usize)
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
        settings.extend(self.protections.settings());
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
        let needs = TotalsNeeds {
            matching: self.matching.clone(),
            has_noise: self.protections.epsilon.is_some(),
            columns: ValueNeeds { day: self.days[index].clone(), ..self.question.columns(index) },
        };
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
        let (preparations, protections) = (self.preparations.clone(), self.protections.clone());
        let days = self.days.clone();
        Ok(Some(Box::new(
            Self { question, protections, matching, preparations, days, inferred }.checked()?,
        )))
    }

    fn sender<'a>(
        &self,
        index: usize,
        input: Input<'a>,
        _: &Progress,
    ) -> Result<Box<dyn Sender + 'a>> {
        let (totals, plan) = (input.into_totals()?, self.sum_plan(Primes::One)?);
        let keys = match self.matching {
            Matching::Universe(_) => {
                classical_sender(self.universe_plan(plan.clone()), index, totals)
            }
            Matching::Tags(_, limit) => {
                let keys = if limit.is_padded() { most_keys(limit) } else { totals.keys_to_send() };
                locked_sender(
                    self.lock_plan(plan.clone()),
                    index,
                    totals,
                    keys + self.cover_entries(),
                )
            }
        };
        Ok(Box::new(WholeSender::new(plan, index, keys)?))
    }

    fn receiver(&self, announced: &[Announcement]) -> Result<Box<dyn Receiver>> {
        let plan = self.sum_plan(Primes::One)?;
        let keys = match self.matching {
            Matching::Universe(_) => {
                classical_receiver(self.universe_plan(plan.clone()), announced)?
            }
            Matching::Tags(_, limit) => {
                let (most, cover) = (most_keys(limit), self.cover_entries());
                let allowed = cover + if limit.is_padded() { most } else { 0 }..=cover + most;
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
        if let Matching::Tags(_, limit) = self.matching {
            if !limit.is_padded() {
                let size =
                    if self.preparations.window.is_some() { Size::Terms } else { Size::Keys };
                disclosure.receiver.push(size.shown_less(shapes, self.cover_entries()));
            }
            let common = if self.preparations.window.is_some() {
                Fact::CommonTerms
            } else {
                Fact::CommonKeys
            };
            disclosure.receiver.extend([common, Size::KeyColumns.shown(shapes)]);
            disclosure.senders.push(Fact::EqualKeyColumns);
        }
        disclosure.protected(&self.protections, self.name() == "regress")
    }

    fn asks(&self) -> String {
        let window = self.preparations.window.as_ref().map(|Window { day, start, least, most }| {
            format!(
                "; a row counts only if {} is from {least} to {most} days after {} for its key",
                day.heading, start.heading
            )
        });
        self.question.asks() + &window.unwrap_or_default()
    }

    fn protections(&self) -> Protections {
        self.protections.clone()
    }

    fn loopholes(&self) -> Vec<Warning> {
        if self.protections.epsilon.is_some() {
            return Vec::new();
        }
        let mut warnings = self.question.loopholes(&self.protections);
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
        self.matching.lookup().map(|_| self as _)
    }
}

impl SumsJob for QuestionJob {
    fn plan(&self, primes: Primes) -> Result<UniversePlan> {
        Ok(self.universe_plan(self.sum_plan(primes)?))
    }
}
