//! A column whose values put rows in groups.

use crate::cell::tidy;
use crate::keys::composed;
use crate::numbers::Number;
use hashbrown::HashMap;
use icu_normalizer::ComposingNormalizerBorrowed;
use qprod_base::{Result, invalid, phrase, quoted, require};

/// The most groups of one sender's. No table may have more numbers.
pub const MOST_GROUPS: usize = 1 << 20;
/// The most bytes in a group's value. Longer text is hardly a label.
const LONGEST_VALUE: usize = 1024;
/// This many of the values outside a list are compared with it in other spellings.
const UNLISTED_TRIED: u64 = 100_000;

#[derive(Clone, Debug)]
pub struct Grouping {
    pub column: String,
    /// The listed values. `None` on one machine, where they can follow from the file.
    pub values: Option<Vec<String>>,
}

impl Grouping {
    pub fn listing(column: String, values: &[String]) -> Result<Self> {
        let mut labels = Labels::new(&Self { column: column.clone(), values: None }, false);
        for (position, value) in values.iter().map(|value| tidy(value)).enumerate() {
            require!(!value.is_empty(), "value {} is empty; take it out of the list", position + 1);
            require!(
                labels.find(0, &value)? == Some(position as u32),
                "{} is listed twice; list it once",
                quoted(&value)
            );
        }
        Ok(Self { column, values: Some(labels.values) })
    }
}

/// A value that differs only in spelling from another, which is listed or came earlier.
pub struct NearMiss {
    pub row: u64,
    pub found: String,
    pub other: String,
}

/// Numbers one column's values as its rows go by.
pub struct Labels {
    pub values: Vec<String>,
    positions: HashMap<String, u32>,
    is_listed: bool,
    /// The values by their loose spelling.
    loose: HashMap<String, u32>,
    drops_unlisted: bool,
    dropped: u64,
    /// With a list: the first value that was dropped, though it is nearly a listed one.
    pub near_miss: Option<NearMiss>,
    /// With no list: the first value that made a group of its own beside nearly the same one.
    pub twin: Option<NearMiss>,
}

/// A spelling that is equal for values that differ only in case, spacing, width or a number's zeros.
fn loosely(value: &str) -> String {
    match value.parse::<Number>() {
        Ok(number) => number.to_string(),
        Err(_) => without_case_or_spacing(value),
    }
}

/// Compatibility forms go too, which include the full and half widths of East Asian text, and
/// so does a final stop.
fn without_case_or_spacing(value: &str) -> String {
    let plain = ComposingNormalizerBorrowed::new_nfkc().normalize(value);
    plain.trim_end_matches(['.', ',', ';']).to_lowercase().split_whitespace().collect()
}

impl Labels {
    pub fn new(grouping: &Grouping, drops_unlisted: bool) -> Self {
        let values = grouping.values.clone().unwrap_or_default();
        let loose = values.iter().map(|value| loosely(value)).zip(0..);
        Self {
            positions: values.iter().cloned().zip(0..).collect(),
            is_listed: grouping.values.is_some(),
            loose: loose.collect(),
            values,
            drops_unlisted,
            dropped: 0,
            near_miss: None,
            twin: None,
        }
    }

    /// The position of a tidy value, or `None` if its row is dropped.
    #[inline]
    pub fn find(&mut self, row: u64, value: &str) -> Result<Option<u32>> {
        match self.positions.get(value) {
            Some(&position) => Ok(Some(position)),
            None => self.find_slowly(row, &composed(value)),
        }
    }

    /// Whether a value that is dropped would still be compared with the list in other spellings.
    #[inline]
    pub fn seeks_near_miss(&self) -> bool {
        self.near_miss.is_none() && self.dropped < UNLISTED_TRIED
    }

    fn find_slowly(&mut self, row: u64, value: &str) -> Result<Option<u32>> {
        if let Some(&position) = self.positions.get(value) {
            return Ok(Some(position));
        }
        if !self.is_listed {
            return self.add(row, value).map(Some);
        }
        let near =
            || self.loose.get(&loosely(value)).map(|&position| &self.values[position as usize]);
        if !self.drops_unlisted {
            let remedy = match near() {
                Some(listed) => phrase!("it lists {}, so spell them alike", quoted(listed)),
                None => phrase!(
                    "add it there, or if such rows are to play no part give the job --ignore-unknown=true"
                ),
            };
            return Err(invalid!(
                "{} is not among the values that the job lists; {remedy}",
                quoted(value)
            ));
        }
        if self.seeks_near_miss() {
            self.near_miss =
                near().map(|listed| NearMiss { row, found: value.into(), other: listed.clone() });
        }
        self.dropped += 1;
        Ok(None)
    }

    fn add(&mut self, row: u64, value: &str) -> Result<u32> {
        require!(
            self.values.len() < MOST_GROUPS,
            "this column has over {MOST_GROUPS} different values, which is the limit; group by a column with fewer"
        );
        require!(
            value.len() <= LONGEST_VALUE,
            "{} has over {LONGEST_VALUE} bytes, which is the limit for a group's value; group by a column of short labels",
            quoted(value)
        );
        let position = self.values.len() as u32;
        let first = *self.loose.entry(without_case_or_spacing(value)).or_insert(position);
        if let Some(other) = self.values.get(first as usize) {
            self.twin.get_or_insert(NearMiss { row, found: value.into(), other: other.clone() });
        }
        self.positions.insert(value.into(), position);
        self.values.push(value.into());
        Ok(position)
    }

    /// Where there is no list, keeps the values that are `used`, in the order of their bytes. Returns
    /// the new position of each.
    pub fn settle(&mut self, used: impl Iterator<Item = u32>) -> Vec<u32> {
        let mut moved = Vec::from_iter(0..self.values.len() as u32);
        if self.is_listed {
            return moved;
        }
        let mut is_used = vec![false; self.values.len()];
        used.for_each(|position| is_used[position as usize] = true);
        let mut kept: Vec<_> =
            self.values.drain(..).zip(0..).filter(|(_, old)| is_used[*old]).collect();
        kept.sort_unstable();
        for (value, old) in kept {
            moved[old] = self.values.len() as u32;
            self.values.push(value);
        }
        moved
    }
}
