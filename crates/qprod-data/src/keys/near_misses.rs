//! Finds out whether two lists of keys would match far better under other rules.
//!
//! The finding is only advice. It needs one party to hold both lists: two inputs on one machine, or
//! a sender's input and the universe.

use super::cleaner::{Cleaner, KeyReading};
use super::kind::KeyKind;
use super::list::{CELL_SEPARATOR, Items};
use super::rules::KeyRules;
use hashbrown::HashSet;
use qprod_base::words::Advised;
use qprod_base::{Phrase, phrase};

const SAMPLED: usize = 1000;
/// The longest list whose keys are all tried. In a longer list, only keys with the [`skeleton`] of
/// a sampled key are tried.
const SEARCHED_WHOLE: usize = 5000;
const MOST_CANDIDATES: usize = 20_000;

pub struct NearMisses {
    /// The option that would help.
    pub option: Phrase,
    /// Of the `sampled` keys, those that match now, and those that would.
    pub before: usize,
    pub after: usize,
    pub sampled: usize,
}

impl NearMisses {
    /// The rules that match most of `few` in `many`, if they at least double the matches.
    pub fn find(few: &Items, many: &Items, rules: &KeyRules, reading: &KeyReading) -> Option<Self> {
        let sample: Vec<&str> = few.iter().step_by(few.len().div_ceil(SAMPLED).max(1)).collect();
        let columns = sample.first()?.split(CELL_SEPARATOR).count();
        let candidates = candidates(&sample, many);
        let trial = Trial { sample: &sample, candidates: &candidates, reading };
        let before = trial.matches(rules, None);
        if 2 * before > sample.len() {
            return None;
        }

        let kinds: Vec<_> =
            (0..columns).map(|column| trial.best_kind(rules, columns, column)).collect();
        let with_kinds = KeyRules::new(rules.ignores_case(), kinds.clone());
        let with_case = KeyRules::new(true, rules.kinds().to_vec());
        let [by_kinds, by_case] = [with_kinds, with_case].map(|rules| trial.matches(&rules, None));
        let (after, option) = match by_case >= by_kinds {
            true => (by_case, phrase!("--ignore-case=true")),
            false => (by_kinds, phrase!("--key-kind={}", Advised::Word(KeyKind::joined(&kinds)))),
        };
        (after > before && after >= 2 * before).then_some(Self {
            option,
            before,
            after,
            sampled: sample.len(),
        })
    }
}

/// A hash that is equal for keys that differ only in case, punctuation, spacing or zeros.
fn skeleton(key: &str) -> u64 {
    let kept = key.bytes().filter(|byte| byte.is_ascii_alphanumeric() && *byte != b'0');
    kept.fold(0, |sum: u64, byte| sum.wrapping_mul(37).wrapping_add(u64::from(byte | 0x20)))
}

fn candidates<'a>(sample: &[&str], many: &'a Items) -> Vec<&'a str> {
    if many.len() <= SEARCHED_WHOLE {
        return many.iter().collect();
    }
    let (skeletons, exact): (HashSet<u64>, HashSet<&str>) =
        sample.iter().map(|key| (skeleton(key), *key)).unzip();
    let mut found = Vec::new();
    for key in many.iter().filter(|key| skeletons.contains(&skeleton(key))) {
        if found.len() < MOST_CANDIDATES || exact.contains(key) {
            found.push(key);
        }
    }
    found
}

struct Trial<'a> {
    sample: &'a [&'a str],
    candidates: &'a [&'a str],
    reading: &'a KeyReading,
}

impl Trial<'_> {
    /// The kind under which this column alone matches best. The narrower kinds come first, and win a tie.
    fn best_kind(&self, rules: &KeyRules, columns: usize, column: usize) -> KeyKind {
        let mut kinds: Vec<_> = (0..columns).map(|column| rules.kind(column)).collect();
        let mut best = (self.matches(rules, Some(column)), rules.kind(column));
        // Phone numbers are slow to read, and only those with a country code need no more options.
        let has_phones =
            self.reading.region.is_some() || self.sample.iter().any(|key| key.contains('+'));
        // A kind that throws too much away would find matches that are false.
        let has = |c: char| {
            self.sample.iter().any(|key| {
                key.split(CELL_SEPARATOR).nth(column).is_some_and(|cell| cell.contains(c))
            })
        };
        let suits = |kind: &KeyKind| match kind {
            KeyKind::Phone => has_phones,
            KeyKind::Id | KeyKind::Name => !has('@'),
            KeyKind::Date => !has(':'),
            KeyKind::Text | KeyKind::Email | KeyKind::Number => true,
        };
        for kind in KeyKind::ALL.into_iter().filter(suits) {
            kinds[column] = kind;
            let matches =
                self.matches(&KeyRules::new(rules.ignores_case(), kinds.clone()), Some(column));
            if matches > best.0 {
                best = (matches, kind);
            }
        }
        best.1
    }

    /// The number of sampled keys that match, whole or in one column.
    fn matches(&self, rules: &KeyRules, column: Option<usize>) -> usize {
        let cleaner = Cleaner::new(rules.clone(), self.reading.clone());
        let clean = |key: &&str| cleaned(&cleaner, key, column);
        let theirs: HashSet<String> = self.candidates.iter().filter_map(clean).collect();
        self.sample.iter().filter_map(clean).filter(|key| theirs.contains(key)).count()
    }
}

fn cleaned(cleaner: &Cleaner, key: &str, only: Option<usize>) -> Option<String> {
    let mut cleaned = String::new();
    for (column, cell) in key.split(CELL_SEPARATOR).enumerate() {
        if only.is_none_or(|only| only == column) {
            cleaner.clean(column, cell, &mut cleaned).ok().filter(|cell| cell.is_of_kind)?;
            cleaned.push(CELL_SEPARATOR);
        }
    }
    Some(cleaned)
}
