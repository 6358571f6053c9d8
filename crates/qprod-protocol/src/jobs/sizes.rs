//! How large a job's messages can be, and which change to the job would shrink them.
//!
//! Each change is tried by making the changed job, so that no saving is estimated.

use super::options::{Options, Venue, known};
use super::{Job, make};
use crate::paulis::steps::{Extent, PauliJob, message_bytes};
use qprod_base::option::Value;
use qprod_base::{Phrase, counted, phrase};
use qprod_data::input::{KeyNeeds, Needs, Rule};

/// Only a job that can send more bytes than this gets advice.
const LARGE: u64 = 20_000_000;
/// Bounds that hold most amounts of money.
const DIGITS: u64 = 6;
const DECIMALS: u64 = 2;

/// The bytes of an item or of a row's taken cells, where a job does not fix them.
pub(super) const SUPPOSED_WIDTH: usize = 32;
/// The memory that a sender needs whatever its input. Each job adds figures that were fitted to its peaks.
pub(super) const MEMORY_AT_LEAST: u64 = 20_000_000;

/// The bytes of a run in which every input is as large as the job allows.
#[derive(Clone, Debug)]
pub struct Sizes {
    /// What was supposed of each input where the job sets no bound, in words that follow "with".
    pub supposed: Option<String>,
    /// Each sender's message to the receiver.
    pub messages: Vec<u64>,
    /// All that goes to each sender who reads the result, if any does.
    pub to_a_reader: Option<u64>,
    /// An estimate of a sender's memory, where its keys are short and have one row each.
    pub memory: u64,
}

impl Sizes {
    /// For a job whose messages are made of Paulis, and whose inputs stream.
    pub(super) fn of_paulis(
        job: &dyn PauliJob,
        needs: &Needs,
        senders: usize,
        rows: u64,
    ) -> Option<Self> {
        let universe = needs.universe().map(|universe| universe.items());
        let plan =
            job.plan(Extent::of_rows(universe.map_or(rows, |items| items.len() as u64))).ok()?;
        Some(Self {
            supposed: universe.is_none().then(|| counted(rows, "row")),
            messages: (0..senders).map(|sender| message_bytes(&plan, sender)).collect(),
            to_a_reader: None,
            memory: MEMORY_AT_LEAST + universe.map_or(0, |items| 100 * items.len() as u64),
        })
    }

    pub fn total(&self) -> u64 {
        self.messages.iter().sum()
    }
}

/// A change to a job, and what the senders would then send at most.
pub struct Saving {
    pub change: Phrase,
    /// The options that the changed job has.
    pub options: Vec<(&'static str, Value)>,
    pub total: u64,
}

type Change = (Phrase, Vec<(&'static str, Value)>);

fn stated(job: &dyn Job, name: &str) -> Option<Value> {
    job.settings().into_iter().find(|setting| setting.name == name)?.value
}

/// For each sender: disclosing all its groups. That is no advice for a job that keeps its counts from
/// the receiver.
fn disclosing(job: &dyn Job, owners: &[String]) -> Vec<Change> {
    let by = stated(job, known::BY.definition.name).map(Value::into_list).unwrap_or_default();
    let of_owner = |owner: &String| {
        let headings = by.iter().filter_map(|by| by.split('=').next());
        let own = Vec::from_iter(headings.filter(|own| own.starts_with(&format!("{owner}."))));
        let flags = Phrase::joined(own.iter().map(|&own| phrase!("--disclose={own}")), " ");
        let change = phrase!(
            "{flags}, if each key is in one such group and the receiver may learn their sizes and overlaps"
        );
        let own = Vec::from_iter(own.into_iter().map(String::from));
        (!own.is_empty()).then(|| (change, vec![(known::DISCLOSE.definition.name, own.into())]))
    };
    owners.iter().filter(|_| !job.protections().is_blind()).filter_map(of_owner).collect()
}

/// A bound that just holds a sender's own `keys`, or else a tenth of the job's.
fn fewer_keys(job: &dyn Job, keys: Option<u64>) -> Option<Change> {
    let name = known::MAX_KEYS.definition.name;
    let most = stated(job, name)?.into_count()?;
    let rounded_up = |keys: u64| keys.next_multiple_of(10u64.pow(keys.ilog10().saturating_sub(1)));
    // With a window the bound is on terms, of which one sender has far more than the other has keys.
    let has_window =
        matches!(job.needs(0).keys(), Some(KeyNeeds::Totals(own)) if own.columns.day.is_some());
    let bound = keys.filter(|_| !has_window).map_or(most / 10, |keys| rounded_up(keys.max(1)));
    let (mut flags, mut values) = (phrase!("--max-keys={bound}"), vec![(name, bound.into())]);
    let padding = known::PAD_ITEMS.definition.name;
    if stated(job, padding).is_some() {
        flags = phrase!("{flags} --pad-items={bound}");
        values.push((padding, bound.into()));
    }
    let most = counted(bound, if has_window { "term" } else { "key" });
    Some((phrase!("{flags}, if neither sender has more than {most}"), values))
}

fn fewer_digits() -> Change {
    let change = phrase!("--digits={DIGITS} --decimals={DECIMALS}, if those hold each key's total");
    let names = [known::DIGITS.definition.name, known::DECIMALS.definition.name];
    (change, vec![(names[0], DIGITS.into()), (names[1], DECIMALS.into())])
}

fn fewer_rules(job: &dyn Job) -> Option<Change> {
    let needs = job.needs(0);
    let (names, rules) = match needs.keys()? {
        KeyNeeds::Totals(totals) => (totals.matching.rules(), &totals.rules),
        KeyNeeds::Records(records) => (&records.cleaning, &records.rules),
        _ => return None,
    };
    let (_, rules) = rules.split_last()?;
    let text = |Rule(columns): &Rule| {
        let with_kind =
            |&column: &usize| format!("{}:{}", names.names()[column], names.kind(column).name());
        Vec::from_iter(columns.iter().map(with_kind)).join(",")
    };
    let rules = Vec::from_iter(rules.iter().map(text));
    let change = phrase!("one rule fewer in --match");
    (!rules.is_empty()).then(|| (change, vec![(known::MATCH.definition.name, rules.into())]))
}

/// The most that the senders would send if the `job` had these `values`, unless it could not have them.
fn total_with(
    job: &dyn Job,
    owners: &[String],
    rows: u64,
    values: &[(&'static str, Value)],
) -> Option<u64> {
    let (needs, mut options) = (job.needs(0), Options::new(Venue::NewJobFile));
    options.set_owners(owners.into());
    if let Some(universe) = needs.universe() {
        options.set_universe(|_| Ok(universe.clone()));
    }
    let settings = job.settings().into_iter().filter_map(|own| Some((own.name, own.value?)));
    for (name, value) in settings.chain(values.iter().cloned()) {
        options.set(name, value).ok()?;
    }
    Some(make(job.name(), owners.len(), options).ok()?.sizes(rows)?.total())
}

/// For a large `job`: each change that would save it a fifth or more, with the best first. `keys` is the
/// number that one sender was found to have, and `rows` is as for [`Job::sizes`].
pub fn savings(job: &dyn Job, owners: &[String], keys: Option<u64>, rows: u64) -> Vec<Saving> {
    let Some(now) = job.sizes(rows).map(|sizes| sizes.total()).filter(|&total| total > LARGE)
    else {
        return Vec::new();
    };
    let others = [fewer_keys(job, keys), Some(fewer_digits()), fewer_rules(job)];
    let changes = disclosing(job, owners).into_iter().chain(others.into_iter().flatten());
    let tried = changes.filter_map(|(change, options)| {
        Some(Saving { change, total: total_with(job, owners, rows, &options)?, options })
    });
    let mut savings = Vec::from_iter(tried.filter(|saving| saving.total <= now / 5 * 4));
    savings.sort_by_key(|saving| saving.total);
    savings
}
