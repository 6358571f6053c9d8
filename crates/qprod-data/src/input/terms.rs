//! The terms that a sender sends in place of its keys, for a window of days, rules of matching or strata.
//!
//! With rules, a record has one term for each set of them that is not empty. Where it lacks a key under
//! one of a set's rules, a dummy takes that term's place, so every record sends as many.

use super::records::{Records, Rule};
use crate::keys::{CELL_SEPARATOR, Items};
use std::collections::BTreeSet;
use std::io::Write;

/// The most rules of a table or a fit. Each more would double a message.
pub const MOST_RULES_OF_A_TABLE: usize = 6;

/// The terms of one record under so many `rules`. With none, it has its key alone.
pub fn terms_of_a_record(rules: usize) -> usize {
    ((1 << rules) - 1).max(1)
}

#[derive(Default)]
pub struct Terms {
    /// With a window: for each slot, its key's or record's position, and its day.
    pub(crate) days: Option<Vec<(u32, Option<i32>)>>,
    pub(crate) rules: Option<Box<RuleSets>>,
    pub(crate) copies: Option<Copies>,
}

/// Where a key may be in several strata, its terms are numbered.
pub(crate) enum Copies {
    /// Every slot has a term for each of so many numbers.
    OfEachSlot(usize),
    /// For each slot: the slot that it was split from, and its number.
    Listed(Vec<(u32, u32)>),
}

pub(crate) struct RuleSets {
    pub records: Records,
    /// For each set of rules, every column that they name. The set's number has a bit for each rule,
    /// and is its position here plus 1.
    columns: Vec<Vec<usize>>,
    /// For each record, the set of the rules that give it a key.
    keyed: Vec<u8>,
}

impl RuleSets {
    pub fn new(records: Records, rules: &[Rule]) -> Self {
        let columns_of = |set: usize| {
            let members = rules.iter().enumerate().filter(|(rule, _)| set >> rule & 1 == 1);
            Vec::from_iter(BTreeSet::from_iter(
                members.flat_map(|(_, rule)| rule.0.iter().copied()),
            ))
        };
        let keyed_in = |record: usize| {
            records
                .has_key
                .iter()
                .rev()
                .fold(0, |set, has_key| set << 1 | u8::from(has_key[record]))
        };
        let keyed = (0..records.count()).map(keyed_in).collect();
        Self { columns: (1..1 << rules.len()).map(columns_of).collect(), keyed, records }
    }
}

impl Terms {
    pub fn is_plain(&self) -> bool {
        self.days.is_none() && self.rules.is_none() && self.copies.is_none()
    }

    /// How many terms each slot has. Their positions go slot by slot.
    pub(crate) fn in_a_slot(&self) -> usize {
        match self.copies {
            Some(Copies::OfEachSlot(copies)) => copies,
            _ => self.sets(),
        }
    }

    /// The number of sets of rules. A job with strata has one.
    fn sets(&self) -> usize {
        self.rules.as_ref().map_or(1, |rules| rules.columns.len())
    }

    /// The position of a slot's key or record, before any slot is split.
    pub(crate) fn key_of(&self, slot: usize) -> usize {
        self.days.as_ref().map_or(slot, |days| days[slot].0 as usize)
    }

    /// Whether the term at this position counts negatively, as an even set does by inclusion and exclusion.
    pub(crate) fn is_negative(&self, position: usize) -> bool {
        (position % self.sets() + 1).count_ones().is_multiple_of(2)
    }

    /// Appends the text of the term at this position. `None` if a dummy takes its place.
    pub(crate) fn write(&self, keys: &Items, position: usize, out: &mut Vec<u8>) -> Option<()> {
        let (slot, set) = (position / self.in_a_slot(), position % self.sets() + 1);
        let (slot, copy) = match &self.copies {
            None => (slot, None),
            Some(Copies::OfEachSlot(copies)) => (slot, Some(position % copies)),
            Some(Copies::Listed(origins)) => {
                origins.get(slot).map(|&(slot, copy)| (slot as usize, Some(copy as usize)))?
            }
        };
        let (record, day) = match &self.days {
            Some(days) => days.get(slot).map(|&(record, day)| (record as usize, day))?,
            None => (slot, None),
        };
        match self.rules.as_deref() {
            Some(RuleSets { records, columns, keyed }) => {
                keyed.get(record).filter(|&&keyed| set & !usize::from(keyed) == 0)?;
                out.push(set as u8);
                records.write_cells(record, columns[set - 1].iter().copied(), out);
            }
            None => {
                out.extend_from_slice(keys.get(record)?.as_bytes());
                out.push(CELL_SEPARATOR as u8);
            }
        }
        day.inspect(|day| write!(out, "{day}").expect("a vector takes any bytes"));
        copy.inspect(|copy| {
            write!(out, "{CELL_SEPARATOR}{copy}").expect("a vector takes any bytes")
        });
        Some(())
    }
}
