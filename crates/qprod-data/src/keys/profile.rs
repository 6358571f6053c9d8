//! A summary of one sender's keys, for that sender to look at before a run.

use super::list::Items;
use hashbrown::HashMap;
use std::cmp::Reverse;

const SHOWN: usize = 5;
/// The most letters in a row that a shape shows. Without a limit, each length of name would have a
/// shape of its own.
const LONGEST_RUN: usize = 3;

#[derive(Default)]
pub struct KeyProfile {
    /// Keys before and after cleaning.
    unchanged: Vec<(String, String)>,
    changed: Vec<(String, String)>,
    keys: Items,
}

impl KeyProfile {
    pub(crate) fn add(&mut self, cells: &[&str], key: &str) {
        self.keys.push(key);
        if self.changed.len() < SHOWN {
            let before = cells.join("\0");
            let examples = if before == key { &mut self.unchanged } else { &mut self.changed };
            if examples.len() < SHOWN && examples.iter().all(|(earlier, _)| *earlier != before) {
                examples.push((before, key.into()));
            }
        }
    }

    /// A few keys before and after cleaning, starting with those that cleaning changed.
    pub fn examples(&self) -> impl Iterator<Item = &(String, String)> {
        self.changed.iter().chain(&self.unchanged).take(SHOWN)
    }

    /// The commonest shapes of cleaned key, such as `9999-99-99`, with their numbers of rows.
    pub fn shapes(&self) -> Vec<(String, u64)> {
        let mut counts = HashMap::new();
        for key in self.keys.iter() {
            *counts.entry(shape(key)).or_default() += 1;
        }
        commonest(counts)
    }

    /// The keys with the most rows, of those that have several.
    pub fn most_repeated(&self) -> Vec<(String, u64)> {
        let sorted = self.keys.sorted();
        let keys: Vec<&str> = sorted.iter().collect();
        let repeated = keys.chunk_by(|a, b| a == b).filter(|rows| rows.len() > 1);
        commonest(repeated.map(|rows| (rows[0].to_string(), rows.len() as u64)))
    }
}

fn commonest(counts: impl IntoIterator<Item = (String, u64)>) -> Vec<(String, u64)> {
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_unstable_by(|(a, a_rows), (b, b_rows)| {
        (Reverse(a_rows), a).cmp(&(Reverse(b_rows), b))
    });
    counts.truncate(SHOWN);
    counts
}

/// The key with 9 for a digit, A for a capital, and a for any other letter.
fn shape(key: &str) -> String {
    let (mut shape, mut last, mut run) = (String::new(), ' ', 0);
    for c in key.chars() {
        let sort = match c {
            _ if c.is_numeric() => '9',
            _ if c.is_uppercase() => 'A',
            _ if c.is_alphabetic() => 'a',
            _ => c,
        };
        run = if sort == last { run + 1 } else { 1 };
        last = sort;
        if run <= LONGEST_RUN || !sort.is_alphabetic() {
            shape.push(sort);
        } else if run == LONGEST_RUN + 1 {
            shape.push('…');
        }
    }
    shape
}
