//! A table's rows: as a grid of sums, and read back from it.
//!
//! The first panel has the common keys. Each kept sender then has a panel for the keys that the other
//! lacks, whose sums are its own totals less those over the common keys.

use super::{By, Table};
use crate::result::statistics::{CrossTable, Dimension, Measure, Rounded, TableRow};
use crate::sums::{Grid, Pair, Panel, Released, Term};
use qprod_data::numbers::Number;

/// Whether a sum has nothing but this sender's terms, so that it can be other than 0 for keys that the
/// other lacks.
fn is_own(pair: &Pair, sender: usize) -> bool {
    pair.terms[1 - sender] == Term::One
}

pub fn grid(table: &Table) -> Grid {
    let groups: [usize; 2] = [0, 1].map(|sender| table.by_of(sender).map(By::len).product());
    let pairs = table.measures.pairs();
    let mut panels = vec![Panel::of_common_keys(pairs.clone())];
    for &sender in &table.kept {
        let unmatched = |pair: &Pair| Pair {
            clamps: pair.clamps.clone(),
            ..Pair::of_kept(sender, pair.terms[sender], Term::MinusOne)
        };
        panels.push(Panel {
            is_by_group: [sender == 0, sender == 1],
            pairs: pairs.iter().filter(|pair| is_own(pair, sender)).map(unmatched).collect(),
            withholds_count: false,
        });
    }

    // A key that appears moves out of a kept sender's own rows, or into them.
    let most = [0, 1].map(|sender| table.most_groups[sender].min(groups[sender]));
    let of_kept = table.kept.iter().map(|&sender| most[sender]).max().unwrap_or(0);
    Grid {
        groups,
        panels,
        rows_of_a_key: (most[0] * most[1] + of_kept) as u64,
        strata: table.strata(),
    }
}

/// For each row of a panel in the table's order: its position in each dimension, and its number in
/// the panel. The grid has all Alice's columns before Bob's, and the table has them as they were given.
fn rows_of(table: &Table, only_in: Option<usize>) -> Vec<(Vec<Option<u32>>, usize)> {
    let counts = |by: &By| only_in.is_none_or(|sender| sender == by.column.sender);
    let (mut steps, mut step) = (vec![0; table.by.len()], 1);
    for own in [table.order_of(0), table.order_of(1)].concat().into_iter().rev() {
        steps[own] = step;
        step *= if counts(&table.by[own]) { table.by[own].len() } else { 1 };
    }
    let mut rows = vec![(Vec::new(), 0)];
    for (by, step) in table.by.iter().zip(steps) {
        let positions =
            if counts(by) { (0..by.len() as u32).map(Some).collect() } else { vec![None] };
        let extended = |(earlier, number): &(Vec<Option<u32>>, usize), position: Option<u32>| {
            ([&earlier[..], &[position]].concat(), number + step * position.unwrap_or(0) as usize)
        };
        rows = rows.iter().flat_map(|row| positions.iter().map(|&at| extended(row, at))).collect();
    }
    rows
}

/// The value of each column, from all that was added up in one row.
fn values(table: &Table, added: &[Number]) -> Vec<Option<Number>> {
    let shown = table.measures.shown.iter();
    shown
        .map(|shown| match shown.divisor {
            Some(rows) => Rounded::mean(&added[shown.added], &added[rows]),
            None => Some(added[shown.added].clone()),
        })
        .collect()
}

pub fn cross_table(table: &Table, mut released: Released<'_>) -> CrossTable {
    let (pairs, mut rows) = (table.measures.pairs(), Vec::new());
    for only_in in [None].into_iter().chain(table.kept.iter().copied().map(Some)) {
        let first = rows.len();
        for (positions, number) in rows_of(table, only_in) {
            let added = released.rows[first + number].take().map(|sums| {
                let mut sums = sums.into_iter();
                let is_there = |pair| only_in.is_none_or(|sender| is_own(pair, sender));
                let each = pairs.iter().map(|pair| is_there(pair).then(|| sums.next()).flatten());
                Vec::from_iter(each.map(Option::unwrap_or_default))
            });
            let values = added.map(|added| values(table, &added)).unwrap_or_default();
            rows.push(TableRow { positions, only_in, values });
        }
    }

    let dimensions = table.by.iter().map(|by| Dimension {
        heading: by.column.heading.clone(),
        sender: by.column.sender,
        values: by.grouping.values.clone().unwrap_or_default(),
    });
    let measures = table.measures.shown.iter().map(|shown| Measure {
        heading: shown.heading(),
        kind: shown.kind,
        margin: released.margins.get(shown.added).filter(|_| shown.divisor.is_none()).cloned(),
    });
    CrossTable {
        dimensions: dimensions.collect(),
        measures: measures.collect(),
        rows,
        senders: (!table.kept.is_empty()).then(|| table.owners.clone()),
        protections: released.protections.clone(),
        counted: released.counted,
    }
}
