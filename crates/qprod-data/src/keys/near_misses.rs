//! Finds out whether two lists of keys would match far better under other rules.
//!
//! The finding is only advice. It needs one party to hold both lists: two inputs on one machine, or
//! a sender's input and the universe.

use super::cleaner::{Cleaner, KeyReading};
use super::kind::KeyKind;
use super::list::{CELL_SEPARATOR, Items};
use super::rules::KeyRules;
use super::spelling::is_digits;
use crate::input::Input;
use hashbrown::{HashMap, HashSet};
use qprod_base::words::Advised;
use qprod_base::{Phrase, Warning, phrase, quoted};

const SAMPLED: usize = 1000;
/// The longest list whose keys are all tried. In a longer list, only keys with the [`skeleton`] of
/// a sampled key are tried.
const SEARCHED_WHOLE: usize = 5000;
const MOST_CANDIDATES: usize = 20_000;
/// Leading zeros earn a warning if ignoring them adds one match for every so many.
const MATCHES_FOR_ONE_LOST: usize = 20;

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
        Self::among(&Trial::new(few, many, reading), rules)
    }

    /// For two senders' `inputs`, which are together called `name`: a warning if many more of their
    /// keys would match in another spelling.
    pub fn warning(
        inputs: [&Input<'_>; 2],
        name: &str,
        rules: &KeyRules,
        reading: &KeyReading,
    ) -> Option<Warning> {
        let (cause, remedy) = match inputs {
            // Records match by rules and not whole, so each column is tried alone.
            [Input::Records(first), Input::Records(second)] => {
                let columns = first.columns.iter().zip(&second.columns).enumerate();
                let mut lost = columns.filter_map(|(column, (first, second))| {
                    let has_zeros = first.iter().chain(second.iter()).any(|id| id.starts_with('0'));
                    let trial = has_zeros.then(|| Trial::of_either(first, second, reading))?;
                    trial.lost_to_zeros(rules, column)
                });
                lost.next()?.explained(rules)
            }
            [first, second] => {
                let trial = Trial::of_either(first.keys()?, second.keys()?, reading);
                match (Self::among(&trial, rules), trial.lost_to_zeros(rules, 0)) {
                    (Some(near), Some(zeros)) if near.after > zeros.after => near.explained(),
                    (_, Some(zeros)) => zeros.explained(rules),
                    (near, None) => near?.explained(),
                }
            }
        };
        Some(Warning::new("near-misses", name, 1, cause, remedy))
    }

    fn explained(self) -> (String, Phrase) {
        let Self { option, before, after, sampled } = self;
        let cause = format!(
            "of {sampled} keys tried, {before} match as they are and {after} in another spelling"
        );
        (cause, phrase!("if those are the same, give {option}"))
    }

    fn among(trial: &Trial<'_>, rules: &KeyRules) -> Option<Self> {
        let sample = &trial.sample;
        let columns = sample.first()?.split(CELL_SEPARATOR).count();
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

/// Sampled keys that match only if their leading zeros are ignored.
struct LostToZeros<'a> {
    before: usize,
    after: usize,
    sampled: usize,
    /// The first cell that is spelled in two ways, with its column and its key's number of columns.
    example: [&'a str; 2],
    column: usize,
    columns: usize,
    /// Whether that column holds only digits, so that the kind `number` suits it.
    is_numeric: bool,
}

impl LostToZeros<'_> {
    fn explained(self, rules: &KeyRules) -> (String, Phrase) {
        let Self { before, after, sampled, column, columns, .. } = self;
        let [one, other] = self.example.map(quoted);
        let cause = format!(
            "of {sampled} keys tried, {before} match as they are and {after} but for leading zeros, such as {one} and {other}"
        );
        let restore = "if those are the same, export the column again as text with its zeros";
        let remedy = match self.is_numeric {
            true => phrase!("{restore}, or {}", rules.advice(columns, column, KeyKind::Number)),
            false => restore.into(),
        };
        (cause, remedy)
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
    sample: Vec<&'a str>,
    candidates: Vec<&'a str>,
    reading: &'a KeyReading,
}

impl<'a> Trial<'a> {
    fn new(few: &'a Items, many: &'a Items, reading: &'a KeyReading) -> Self {
        let sample: Vec<&str> = few.iter().step_by(few.len().div_ceil(SAMPLED).max(1)).collect();
        Self { candidates: candidates(&sample, many), sample, reading }
    }

    /// Samples the shorter list.
    fn of_either(first: &'a Items, second: &'a Items, reading: &'a KeyReading) -> Self {
        match first.len() <= second.len() {
            true => Self::new(first, second, reading),
            false => Self::new(second, first, reading),
        }
    }

    /// What leading zeros cost, if that is much. The keys' cells start at `first_column` of the rules.
    fn lost_to_zeros(&self, rules: &KeyRules, first_column: usize) -> Option<LostToZeros<'a>> {
        let cells = |key: &'a str| (first_column..).zip(key.split(CELL_SEPARATOR));
        let unpadded = |key: &'a str| {
            let trimmed = cells(key).map(|(column, cell)| match rules.kind(column) {
                KeyKind::Text | KeyKind::Id if !cell.is_empty() => {
                    let zeros = cell.len() - cell.trim_start_matches('0').len();
                    &cell[zeros.min(cell.len() - 1)..]
                }
                _ => cell,
            });
            Vec::from_iter(trimmed)
        };
        let exact: HashSet<&str> = self.candidates.iter().copied().collect();
        let sample = self.sample.iter().copied().filter(|key| !key.is_empty());
        let (matched, unmatched): (Vec<_>, Vec<_>) = sample.partition(|key| exact.contains(key));
        let theirs: HashMap<_, _> =
            self.candidates.iter().map(|&key| (unpadded(key), key)).collect();
        let twin = |&key: &&'a str| Some((key, *theirs.get(&unpadded(key))?));
        let twins: Vec<_> = unmatched.iter().filter_map(twin).collect();

        let (before, lost) = (matched.len(), twins.len());
        let is_many = lost >= before || lost > 1 && lost * MATCHES_FOR_ONE_LOST >= before;
        let &(own, other) = twins.first().filter(|_| is_many)?;
        let ((column, own_cell), (_, other_cell)) =
            cells(own).zip(cells(other)).find(|(own, other)| own != other)?;
        let mut column_cells = (self.sample.iter().chain(&self.candidates))
            .filter_map(|key| key.split(CELL_SEPARATOR).nth(column - first_column));
        Some(LostToZeros {
            before,
            after: before + lost,
            sampled: before + unmatched.len(),
            example: [own_cell, other_cell],
            column,
            columns: cells(own).count(),
            is_numeric: column_cells.all(|cell| cell.is_empty() || is_digits(cell)),
        })
    }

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
