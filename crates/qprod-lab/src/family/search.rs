//! Finds every product-compatible encoding, and a smallest private family among them.
//!
//! Encodings are bijections, so in a private family of size N each input reaches each label with its
//! product N/(q-1) times, or N/(2q-1) times if the product is 0. So N is a multiple of (q-1)(2q-1),
//! and each candidate size is a system of equations in one 0-or-1 unknown for each encoding.

use super::{Family, Label, SmallField};
use qprod_base::{Progress, Result};
use qprod_field::{Field, vectorized};
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

/// The modulus of the equations. It is above the size of any family here, and small enough for
/// products to fit 32 bits.
const PRIME: u32 = 32_749;

pub struct Search {
    /// The smallest private family found.
    pub family: Family,
    /// The number of product-compatible encodings, if there was time to list them.
    compatible: Option<usize>,
    /// No private family is smaller than this.
    lower_bound: usize,
}

/// The time ran out, or the caller cancelled.
struct Stopped;
type Timed<T> = std::result::Result<T, Stopped>;
type Clock<'a> = &'a dyn Fn() -> Timed<()>;

pub fn search(field: Field, limit: Duration, progress: &Progress) -> Result<Search> {
    #[allow(clippy::disallowed_types, reason = "the page never searches for a family")]
    let start = std::time::Instant::now();
    let clock =
        || if start.elapsed() < limit && progress.check().is_ok() { Ok(()) } else { Err(Stopped) };
    let family = Family::article(field, true)?;
    let step = (family.small.order - 1) * (2 * family.small.order - 1);
    let mut search = Search { family, compatible: None, lower_bound: step };
    progress.begin("searching", 0);
    // Running out of time leaves what has been proved so far.
    let _ = search.improve(step, &clock);
    progress.check().map(|()| search)
}

impl Search {
    fn improve(&mut self, step: usize, clock: Clock<'_>) -> Timed<()> {
        let small = self.family.small.clone();
        let tables = compatible_encodings(&small, clock)?;
        self.compatible = Some(tables.len());
        while self.lower_bound < self.family.size() {
            if let Some(chosen) = choose(&small, &tables, self.lower_bound, clock)? {
                let tables = tables.into_iter().zip(chosen).filter(|(_, chosen)| *chosen);
                self.family = Family {
                    small,
                    tables: tables.map(|(table, _)| table).collect(),
                    names: Vec::new(),
                };
                break;
            }
            self.lower_bound += step;
        }
        Ok(())
    }

    pub fn facts(&self) -> Value {
        let size = self.family.size();
        json!({ "size": size, "proved_smallest": size == self.lower_bound, "lower_bound": self.lower_bound, "compatible_encodings": self.compatible })
    }

    pub fn text(&self) -> String {
        let (size, bound, field) = (self.family.size(), self.lower_bound, self.family.field());
        let listed = match self.compatible {
            Some(count) => format!("{field:?} has {count} product-compatible encodings."),
            None => format!(
                "The time ran out before the product-compatible encodings of {field:?} were all listed."
            ),
        };
        let whose = if self.family.names.is_empty() {
            "smaller than the article's general family"
        } else {
            "the article's"
        };
        match size == bound {
            true => format!(
                "{listed}\nThe smallest private family has {size} encodings: {whose}. That none is smaller is proved.\n"
            ),
            false => format!(
                "{listed}\nProved: a private family of {size} exists ({whose}), and none has fewer than {bound}.\nNot proved: whether one of {bound} to {} exists. The time ran out; raise --timeout.\n",
                size - 1
            ),
        }
    }
}

/// Every product-compatible encoding, in order, however long that takes.
pub fn every_compatible_encoding(small: &SmallField) -> Vec<Vec<Label>> {
    compatible_encodings(small, &|| Ok(())).unwrap_or_default()
}

/// Lists every product-compatible encoding. By Proposition 8 each is `e(a, b) = A[a] + B[b]` with
/// `B[0] = 0`. Rows and columns are added in turn, and each new one must fit those already there.
fn compatible_encodings(small: &SmallField, clock: Clock<'_>) -> Timed<Vec<Vec<Label>>> {
    let axes: Vec<_> = small.points().filter(|&point| small.product(point) == 0).collect();
    let (mut found, mut stack) = (Vec::new(), vec![(Vec::<Label>::new(), vec![[0, 0]])]);
    while let Some((rows, columns)) = stack.pop() {
        clock()?;
        if columns.len() == small.order {
            let table: Vec<_> = small
                .points()
                .map(|[a, b]| small.add(rows[usize::from(a)], columns[usize::from(b)]))
                .collect();
            found.extend(
                (table.iter().collect::<BTreeSet<_>>().len() == table.len()).then_some(table),
            );
            continue;
        }
        let fits = |new: Label, index: usize, others: &[Label]| {
            others.iter().zip(0..).all(|(&other, j)| {
                small.product(small.add(new, other)) == small.product([index as u8, j])
            })
        };
        for &point in &axes {
            if rows.len() <= columns.len() {
                if fits(point, rows.len(), &columns) {
                    stack.push(([&rows[..], &[point]].concat(), columns.clone()));
                }
            } else if let column = small.sub(point, rows[0])
                && fits(column, columns.len(), &rows)
            {
                stack.push((rows.clone(), [&columns[..], &[column]].concat()));
            }
        }
    }
    found.sort();
    Ok(found)
}

/// Equations that say how many of some encodings are chosen, modulo `PRIME` and in reduced row
/// echelon form. No sum reaches the prime, so their solutions in zeros and ones are the true ones.
struct System {
    unknowns: usize,
    /// Each pivot's column, and its row with the total last.
    rows: Vec<(usize, Vec<u32>)>,
}

/// `row -= factor * other`.
fn subtract(row: &mut [u32], factor: u32, other: &[u32]) {
    if factor != 0 {
        vectorized!(
            row.iter_mut()
                .zip(other)
                .for_each(|(own, other)| *own = (*own + (PRIME - factor) * other) % PRIME)
        );
    }
}

/// Which encodings make a private family of this size, if any do.
fn choose(
    small: &SmallField,
    tables: &[Vec<Label>],
    size: usize,
    clock: Clock<'_>,
) -> Timed<Option<Vec<bool>>> {
    let mut equations = BTreeSet::new();
    for input in small.points() {
        clock()?;
        let labels = small.points().filter(|&label| small.product(label) == small.product(input));
        let mut reaching: BTreeMap<_, _> = labels.map(|label| (label, Vec::new())).collect();
        for (index, table) in tables.iter().enumerate() {
            reaching.entry(table[small.cell(input)]).or_default().push(index);
        }
        let each = size / reaching.len();
        equations.extend(reaching.into_values().map(|encodings| (encodings, each)));
    }
    let mut system = System { unknowns: tables.len(), rows: Vec::new() };
    for (encodings, total) in equations {
        clock()?;
        if !system.add(&encodings, total) {
            return Ok(None);
        }
    }
    system.solve(clock)
}

impl System {
    /// Adds the equation that `total` of these encodings are chosen. Returns false if it
    /// contradicts the earlier ones.
    fn add(&mut self, encodings: &[usize], total: usize) -> bool {
        let mut row = vec![0; self.unknowns + 1];
        encodings.iter().for_each(|&index| row[index] = 1);
        row[self.unknowns] = total as u32;
        for (pivot, other) in &self.rows {
            let factor = row[*pivot];
            subtract(&mut row, factor, other);
        }
        let Some(pivot) = row[..self.unknowns].iter().position(|&entry| entry != 0) else {
            return row[self.unknowns] == 0;
        };
        let inverse =
            (1..PRIME).find(|inverse| inverse * row[pivot] % PRIME == 1).expect("a prime modulus");
        row.iter_mut().for_each(|entry| *entry = *entry * inverse % PRIME);
        for (_, other) in &mut self.rows {
            let factor = other[pivot];
            subtract(other, factor, &row);
        }
        self.rows.push((pivot, row));
        true
    }

    /// Finds a solution in zeros and ones, if there is one. The few free unknowns are tried in
    /// turn, and each pivot must come out as 0 or 1 as soon as those that it depends on are set.
    fn solve(&self, clock: Clock<'_>) -> Timed<Option<Vec<bool>>> {
        let free: Vec<_> = (0..self.unknowns)
            .filter(|column| self.rows.iter().all(|(pivot, _)| pivot != column))
            .collect();
        let column =
            |column: usize| self.rows.iter().map(|(_, row)| row[column]).collect::<Vec<_>>();
        let known_after = |(_, row): &(usize, Vec<u32>)| {
            free.iter().rposition(|&column| row[column] != 0).map_or(0, |last| last + 1)
        };
        let known_after: Vec<_> = self.rows.iter().map(known_after).collect();
        let mut stack = vec![(Vec::new(), column(self.unknowns))];
        while let Some((choices, mut pivots)) = stack.pop() {
            clock()?;
            if pivots
                .iter()
                .zip(&known_after)
                .any(|(&value, &after)| after == choices.len() && value > 1)
            {
                continue;
            }
            let Some(&next) = free.get(choices.len()) else {
                let mut chosen = vec![false; self.unknowns];
                free.iter().zip(choices).for_each(|(&column, choice)| chosen[column] = choice);
                self.rows
                    .iter()
                    .zip(pivots)
                    .for_each(|((column, _), value)| chosen[*column] = value == 1);
                return Ok(Some(chosen));
            };
            stack.push(([&choices[..], &[false]].concat(), pivots.clone()));
            subtract(&mut pivots, 1, &column(next));
            stack.push(([&choices[..], &[true]].concat(), pivots));
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use qprod_field::testing::{all_lists, field};

    fn unhurried() -> Timed<()> {
        Ok(())
    }

    #[test]
    fn the_smallest_families_are_found_and_proved() {
        for (order, compatible, size) in
            [("2", 6, 3), ("3", 20, 20), ("4", 42, 42), ("5", 72, 72), ("7", 156, 156)]
        {
            let found =
                search(field(order), Duration::from_secs(60), &Progress::default()).unwrap();
            assert_eq!(
                (found.compatible, found.family.size(), found.lower_bound),
                (Some(compatible), size, size)
            );
            assert!(found.family.verify().sound);
        }
    }

    #[test]
    fn listing_agrees_with_trying_every_row_and_column() {
        let small = SmallField::new(field("3")).unwrap();
        let table = |values: Vec<u8>| {
            let part = |i: u8| {
                if i == 5 {
                    [0, 0]
                } else {
                    [values[2 * usize::from(i)], values[2 * usize::from(i) + 1]]
                }
            };
            small.points().map(|[a, b]| small.add(part(a), part(5 - b))).collect::<Vec<_>>()
        };
        let compatible = |table: &Vec<Label>| {
            Family { small: small.clone(), tables: vec![table.clone()], names: Vec::new() }
                .verify()
                .json["product_compatible"]
                == true
        };
        let mut expected: Vec<_> =
            all_lists(3, 10).into_iter().map(table).filter(compatible).collect();
        expected.sort();
        assert_eq!(compatible_encodings(&small, &unhurried).ok(), Some(expected));
    }

    #[test]
    fn choosing_agrees_with_trying_every_subset() {
        for (order, sizes) in [("2", [3, 6]), ("3", [10, 20])] {
            let Family { small, tables, .. } = Family::article(field(order), true).unwrap();
            let is_private = |chosen: &dyn Fn(usize) -> bool| {
                let tables = (0..tables.len())
                    .filter(|&index| chosen(index))
                    .map(|index| tables[index].clone());
                Family { small: small.clone(), tables: tables.collect(), names: Vec::new() }
                    .verify()
                    .sound
            };
            for size in sizes {
                let mut subsets =
                    (0..1u32 << tables.len()).filter(|subset| subset.count_ones() as usize == size);
                let exists = subsets.any(|subset| is_private(&|index| subset >> index & 1 == 1));
                let found = choose(&small, &tables, size, &unhurried).ok().unwrap();
                assert_eq!(
                    found.map(|chosen| is_private(&|index| chosen[index])),
                    exists.then_some(true)
                );
            }
        }
    }

    #[test]
    fn running_out_of_time_claims_only_what_is_proved() {
        let found = search(field("7"), Duration::ZERO, &Progress::default()).unwrap();
        assert_eq!(
            (found.facts()["proved_smallest"].as_bool(), found.lower_bound),
            (Some(false), 78)
        );
        assert!(found.text().contains("Not proved"));
    }
}
