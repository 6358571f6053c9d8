//! A sender's table: what a job needs of it, and its totals for each key and group.

use super::groups::Grouping;
use super::terms::Terms;
use super::{Clamp, Dummies, Rule, StrataNeeds, Tally};
use crate::keys::{Items, KeyRules, Lookup};
use crate::numbers::{Arithmetic, Bounds, Number};
use qprod_base::{Phrase, Result, counted, phrase, require};
use std::ops::RangeInclusive;

pub fn if_amount_repeated() -> Phrase {
    phrase!(
        "if its rows are amounts, add them up into one row or ask `qprod table --sum 'alice.A*bob.B'`, which does, and if they are different things, add the column that tells them apart to --key"
    )
}

pub struct TotalsNeeds {
    pub matching: Matching,
    pub has_noise: bool,
    /// The rules by which records match. There are none if rows meet by key.
    pub rules: Vec<Rule>,
    pub columns: ValueNeeds,
}

/// How the senders' keys meet.
#[derive(Clone)]
pub enum Matching {
    Universe(Lookup),
    Tags(KeyRules, KeyLimit),
}

#[derive(Clone, Copy)]
pub struct KeyLimit {
    /// The job's bound on keys. `None` on one machine, until it follows from the inputs.
    pub max_keys: Option<u64>,
    pub pad_items: Option<u64>,
    /// Whether both senders are filled up to `max_keys`, as noise requires.
    pub is_filled: bool,
}

impl KeyLimit {
    /// The public bound on either sender's keys.
    pub fn most(self) -> Option<u64> {
        self.pad_items.or(self.max_keys)
    }

    /// Whether every message has the size that the bound gives it.
    pub fn is_padded(self) -> bool {
        self.is_filled || self.pad_items.is_some()
    }
}

/// What one sender's rows hold beside their keys.
#[derive(Default)]
pub struct ValueNeeds {
    pub groups: Vec<Grouping>,
    /// Whether a row outside the listed groups is dropped, rather than refused.
    pub drops_unlisted: bool,
    /// Whether the `groups` only serve the tallies, so that all rows are in one group.
    pub has_one_group: bool,
    /// If given, a key keeps only so many groups: those that come first in the input.
    pub most_groups: Option<usize>,
    pub strata: Option<StrataNeeds>,
    pub day: Option<Day>,
    pub numbers: Vec<String>,
    /// Those of the `numbers` that a fit takes as they are, and that might be meant as labels.
    pub fitted: Vec<String>,
    /// Whether each of those columns is added up by itself, so that a row could count in one and not
    /// in another.
    pub has_separate_sums: bool,
    /// Whether there is one more column of numbers, which the sender chooses.
    pub takes_column: bool,
    /// More totals, which follow those of the columns.
    pub tallies: Vec<Tally>,
    /// The bounds of some totals, each with that total's position.
    pub clamps: Vec<(usize, Clamp)>,
    /// What the numbers must fit, if either sender has any.
    pub arithmetic: Option<Arithmetic>,
    /// Where a key may have only one row: the remedy for one that has more.
    pub if_repeated: Option<Phrase>,
}

/// One sender's part in a window of days.
#[derive(Clone)]
pub struct Day {
    /// A column of text that has each row's day as a number, or is blank.
    pub column: String,
    /// What the user calls that day.
    pub heading: String,
    /// For the sender whose rows must lie in the window: how many days after its start they may be.
    pub after: Option<RangeInclusive<i32>>,
}

impl Matching {
    pub fn lookup(&self) -> Option<&Lookup> {
        match self {
            Self::Universe(lookup) => Some(lookup),
            Self::Tags(..) => None,
        }
    }

    pub fn rules(&self) -> &KeyRules {
        match self {
            Self::Universe(lookup) => &lookup.rules,
            Self::Tags(rules, _) => rules,
        }
    }
}

impl KeyLimit {
    /// `noun` is "key", "record" or "term".
    pub fn admit(self, keys: u64, noun: &str) -> Result<()> {
        let found = counted(keys, noun);
        if let Some(most) = self.pad_items {
            require!(keys <= most, "it has {found}, and the job pads to {most}; raise --pad-items");
        }
        if let Some(most) = self.max_keys {
            require!(
                keys <= most,
                "it has {found}, and the job allows {most}; raise --max-keys (max_keys in every copy of a job file, after which the first sender of any sealed files must send again)"
            );
        }
        Ok(())
    }
}

impl ValueNeeds {
    pub fn numbers_in_a_row(&self) -> usize {
        self.numbers.len() + usize::from(self.takes_column)
    }

    pub fn clamp(&self, total: usize) -> Option<&Clamp> {
        self.clamps.iter().find(|(position, _)| *position == total).map(|(_, clamp)| clamp)
    }
}

/// One row for each key and group. A key's slot is its place in the universe, or else in `keys`.
#[derive(Default)]
pub struct Totals {
    pub keys: Items,
    pub(crate) terms: Terms,
    pub dummies: Dummies,
    /// The number of cells in a key.
    pub key_columns: usize,
    /// The values of each column that groups rows. The first column changes slowest in a group's number.
    pub values: Vec<Vec<String>>,
    /// Bounds that cover every total.
    pub bounds: Bounds,
    /// The first row of each slot, and the end of the last.
    pub(crate) starts: Vec<u32>,
    pub(crate) groups: Vec<u32>,
    /// For the sender who discloses columns: the number of groups that its other columns make.
    pub(crate) groups_in_a_stratum: Option<u32>,
    /// The totals, row after row.
    pub(crate) totals: Vec<Number>,
    pub(crate) totals_in_a_row: usize,
}

/// The rows of some keys, each of which has a lane.
pub struct Selection {
    pub lanes: usize,
    /// Each row's lane, and its group within any stratum.
    pub rows: Vec<(usize, usize)>,
    /// Each column's total in each row.
    pub totals: Vec<Vec<Number>>,
    /// The lanes whose products count negatively.
    pub negative_lanes: Vec<usize>,
}

impl Totals {
    /// With no universe and no padding: the keys, and the dummies for those that were dropped.
    pub fn keys_to_send(&self) -> u64 {
        self.slots() as u64 + self.dummies.keys
    }

    /// The text of the key or term at this position, which `room` may be used for. `None` if a dummy
    /// takes its place.
    #[inline]
    pub fn text<'a>(&'a self, position: usize, room: &'a mut Vec<u8>) -> Option<&'a [u8]> {
        if self.terms.is_plain() {
            return self.keys.get(position).map(str::as_bytes);
        }
        room.clear();
        self.terms.write(&self.keys, position, room).map(|()| &room[..])
    }

    /// The rows of the keys or terms at these positions. A dummy has none.
    pub fn select_terms(
        &self,
        positions: impl Iterator<Item = Option<usize>> + Clone,
    ) -> Selection {
        let in_a_slot = self.terms.in_a_slot();
        let slots =
            positions.clone().map(|position| position.map_or(self.slots(), |own| own / in_a_slot));
        let mut selection = self.select(slots);
        if in_a_slot > 1 {
            let is_negative = |(_, own): &(usize, Option<usize>)| {
                own.is_some_and(|own| self.terms.is_negative(own))
            };
            selection
                .negative_lanes
                .extend(positions.enumerate().filter(is_negative).map(|(lane, _)| lane));
        }
        selection
    }

    pub fn slots(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    /// One row for each key, all in one group.
    #[cfg(feature = "testing")]
    pub fn of_rows(rows: &[(&str, Vec<Number>)]) -> Self {
        let mut keys = Items::default();
        rows.iter().for_each(|(key, _)| keys.push(key));
        Self {
            keys,
            key_columns: 1,
            starts: (0..=rows.len() as u32).collect(),
            groups: vec![0; rows.len()],
            totals: rows.iter().flat_map(|(_, numbers)| numbers.clone()).collect(),
            totals_in_a_row: rows.first().map_or(1, |(_, numbers)| numbers.len()),
            ..Self::default()
        }
    }

    /// The rows of the keys in these slots. A slot beyond the last is a dummy's, and has no rows.
    pub fn select(&self, slots: impl Iterator<Item = usize>) -> Selection {
        let rows_of = |slot| match self.starts.get(slot..slot + 2) {
            Some(ends) => ends[0] as usize..ends[1] as usize,
            None => 0..0,
        };
        // In separate passes, the scattered reads overlap.
        let ranges: Vec<_> = slots.map(rows_of).collect();
        let mut picked = Vec::with_capacity(ranges.len());
        for (lane, range) in ranges.iter().enumerate() {
            picked.extend(range.clone().map(|row| (lane, row)));
        }
        let column = |column: usize| {
            let total =
                |&(_, row): &(_, usize)| self.totals[row * self.totals_in_a_row + column].clone();
            picked.iter().map(total).collect()
        };
        let group = |row: usize| match self.groups_in_a_stratum {
            Some(within) => self.groups[row] % within,
            None => self.groups[row],
        };
        Selection {
            lanes: ranges.len(),
            negative_lanes: Vec::new(),
            rows: picked.iter().map(|&(lane, row)| (lane, group(row) as usize)).collect(),
            totals: (0..self.totals_in_a_row).map(column).collect(),
        }
    }
}
