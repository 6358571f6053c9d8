//! The options that a user gave, until a job has taken them.

use super::LATEST_VERSION;
use super::known;
use super::known::{JOB_OPTIONS, JobOption};
use crate::jobs::preparations::Preparations;
use qprod_base::option::{Definition, Kind, Value};
use qprod_base::text::listed;
use qprod_base::{Phrase, Result, invalid, phrase, quoted, require};
use qprod_data::keys::{KeyRules, Lookup, MOST_ITEMS, Universe};
use qprod_data::numbers::{Arithmetic, StatedBounds};
use qprod_field::Field;
use std::sync::Arc;

/// Products within these bounds fit 2^127-1, the largest prime with a fast kernel.
const DEFAULT_DIGITS: u32 = 12;
const DEFAULT_DECIMALS: u32 = 6;

/// Where a job is asked for, which decides what becomes of bounds that are not stated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Venue {
    /// They follow from the inputs.
    OneMachine,
    /// They get defaults.
    NewJobFile,
    /// They are missing, since no party sees every input. The job follows this `version`'s rules.
    JobFile { version: u32 },
}

/// A sender's name on one machine, and in a trial.
pub fn sender_name(index: usize) -> String {
    let named = ["alice", "bob", "carol", "dave", "erin"].get(index);
    named.map_or(format!("sender{}", index + 1), |name| name.to_string())
}

/// Whether the value differs from what holds when the option is left out.
pub(super) fn says_something(definition: &Definition, value: &Value) -> bool {
    match (definition.kind, value) {
        (Kind::Choice([default, ..]), Value::Text(text)) => text != default,
        _ => !value.is_empty(),
    }
}

type LoadUniverse<'a> = Box<dyn FnOnce(&KeyRules) -> Result<Universe> + 'a>;

pub struct Options<'a> {
    venue: Venue,
    /// What the options call the senders, whose columns they name.
    owners: Vec<String>,
    values: Vec<(&'static str, Value)>,
    field: Option<Field>,
    universe: Option<LoadUniverse<'a>>,
    /// What `jobs::make` has read of `--let`, `--where`, `--first` and `--last`, for the job to keep.
    pub(in crate::jobs) preparations: Preparations,
}

impl<'a> Options<'a> {
    pub fn new(venue: Venue) -> Self {
        let owners = (0..2).map(sender_name).collect();
        Self {
            venue,
            owners,
            values: Vec::new(),
            field: None,
            universe: None,
            preparations: Default::default(),
        }
    }

    pub fn set_owners(&mut self, names: Vec<String>) {
        self.owners = names;
    }

    pub(crate) fn owners(&self) -> &[String] {
        &self.owners
    }

    pub(crate) fn venue(&self) -> Venue {
        self.venue
    }

    /// A value that only says what holds anyway, such as `false`, suits every job.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> Result<()> {
        let mut known = JOB_OPTIONS.iter().map(|option| &option.definition);
        let definition = known
            .find(|known| known.name == name)
            .ok_or_else(|| invalid!("unknown field `{name}`"))?;
        let value = value.into();
        definition.check(&value)?;
        self.values.retain(|(given, _)| *given != name);
        if says_something(definition, &value) {
            self.values.push((definition.name, value));
        }
        Ok(())
    }

    pub fn set_field(&mut self, field: Option<Field>) {
        self.field = field;
    }

    /// `load` is called only by a job that takes a universe, and with that job's rules for keys.
    pub fn set_universe(&mut self, load: impl FnOnce(&KeyRules) -> Result<Universe> + 'a) {
        self.universe = Some(Box::new(load));
    }

    fn take(&mut self, option: &JobOption) -> Option<Value> {
        let position =
            self.values.iter().position(|(given, _)| *given == option.definition.name)?;
        Some(self.values.remove(position).1)
    }

    pub(crate) fn take_flag(&mut self, option: &JobOption) -> bool {
        self.take(option).is_some()
    }

    pub(crate) fn take_count(&mut self, option: &JobOption) -> Option<u64> {
        self.take(option)?.into_count()
    }

    pub(crate) fn take_text(&mut self, option: &JobOption) -> Option<String> {
        self.take(option).map(|value| value.to_string())
    }

    pub(crate) fn take_list(&mut self, option: &JobOption) -> Vec<String> {
        self.take(option).map(Value::into_list).unwrap_or_default()
    }

    /// For an option that names senders. They come in the job's order.
    pub(crate) fn take_senders(&mut self, option: &JobOption) -> Result<Vec<usize>> {
        let mut senders = Vec::new();
        for name in self.take_list(option) {
            senders.push(self.sender_called(option, &name)?);
        }
        senders.sort_unstable();
        senders.dedup();
        Ok(senders)
    }

    pub(crate) fn sender_called(&self, option: &JobOption, name: &str) -> Result<usize> {
        self.owners.iter().position(|owner| owner == name.trim()).ok_or_else(|| {
            invalid!(
                "{} is not one of the senders; give {}",
                quoted(name),
                listed(&self.owners, "or"),
                at = Phrase::option(option.definition.name)
            )
        })
    }

    /// For an option that counts a sender's keys.
    pub(crate) fn take_key_count(&mut self, option: &JobOption) -> Result<Option<u64>> {
        let count = self.take_count(option);
        require!(
            count.is_none_or(|count| (1..MOST_ITEMS).contains(&count)),
            "{} must be from 1 to 2^28-1",
            Phrase::option(option.definition.name)
        );
        Ok(count)
    }

    /// The bytes that each item or row is filled to, if it is.
    pub(crate) fn take_pad_width(&mut self, widest: usize) -> Result<Option<usize>> {
        let width = self.take_count(&known::PAD_WIDTH);
        require!(
            width.is_none_or(|width| (1..=widest as u64).contains(&width)),
            "--pad-width must be from 1 to {widest}"
        );
        Ok(width.map(|width| width as usize))
    }

    /// The field, or else the bounds of exact decimals, for products of this many factors.
    pub(crate) fn take_arithmetic(&mut self, factors: usize) -> Result<Arithmetic> {
        match self.field.take() {
            Some(field) => Ok(Arithmetic::Field(field)),
            None => self.take_bounds(factors),
        }
    }

    /// For a job that is only in exact decimals.
    pub(crate) fn take_bounds(&mut self, factors: usize) -> Result<Arithmetic> {
        let [mut digits, mut decimals] = [&known::DIGITS, &known::DECIMALS].map(|option| {
            self.take_count(option).map(|count| count.try_into().unwrap_or(u32::MAX))
        });
        match self.venue {
            Venue::OneMachine => {}
            Venue::NewJobFile => {
                digits.get_or_insert(DEFAULT_DIGITS);
                decimals.get_or_insert(DEFAULT_DECIMALS);
            }
            Venue::JobFile { .. } => require!(
                digits.is_some() && decimals.is_some(),
                "exact decimals between parties need agreed bounds; state both digits and decimals, or a field"
            ),
        }
        StatedBounds::new(digits, decimals, factors).map(Arithmetic::Decimals)
    }

    pub(crate) fn take_key_rules(&mut self) -> Result<KeyRules> {
        let (ignore_case, names) =
            (self.take_flag(&known::IGNORE_CASE), self.take_text(&known::KEY_KIND));
        let kinds = names.iter().flat_map(|names| names.split(',')).map(str::parse);
        let kinds =
            kinds.collect::<Result<_>>().map_err(|error| error.at(phrase!("--key-kind")))?;
        Ok(KeyRules::new(ignore_case, kinds).as_of(self.version()))
    }

    /// The version of job file whose rules the job follows.
    pub(crate) fn version(&self) -> u32 {
        match self.venue {
            Venue::OneMachine | Venue::NewJobFile => LATEST_VERSION,
            Venue::JobFile { version } => version,
        }
    }

    /// Loads the universe, if one was given.
    pub(crate) fn take_lookup(&mut self) -> Result<Option<Lookup>> {
        let Some(load) = self.universe.take() else { return Ok(None) };
        let rules = self.take_key_rules()?;
        let universe = Arc::new(load(&rules)?);
        Ok(Some(Lookup { universe, rules, ignore_unknown: self.take_flag(&known::IGNORE_UNKNOWN) }))
    }

    /// Refuses what the job did not take, since it would be ignored.
    pub(crate) fn finish(self) -> Result<()> {
        const REMEDY: &str = "leave it out, or change the job";
        require!(
            self.field.is_none(),
            "--field is for product, and for dot without --bits; {REMEDY}"
        );
        require!(
            self.universe.is_none(),
            "--universe is for dot, intersect, table and regress; {REMEDY}"
        );
        for JobOption { definition, scope, .. } in JOB_OPTIONS {
            let is_left = self.values.iter().any(|(given, _)| *given == definition.name);
            require!(!is_left, "{} {}; {REMEDY}", Phrase::option(definition.name), scope());
        }
        Ok(())
    }
}
