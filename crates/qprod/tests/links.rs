//! Linkage, against the rule applied in the clear.

use proptest::collection::vec;
use proptest::prelude::*;
use qprod::{Simulation, Table};
use std::collections::BTreeMap;

const COLUMNS: [&str; 4] = ["a", "b", "c", "d"];

/// 0 is a blank.
type Cells = [u8; 4];
/// A link's number of shared keys, and its pairs of rows.
type Link = (u32, Vec<[usize; 2]>);

fn table(rows: &[Cells]) -> Table {
    let text = |value: u8| if value == 0 { String::new() } else { format!("v{value}") };
    let table = Table::new().column("row", 0..rows.len());
    (0..4).fold(table, |table, at| table.column(COLUMNS[at], rows.iter().map(|row| text(row[at]))))
}

/// A rule is a set of columns, as bits. Gives the links, and the number of tied records.
fn in_the_clear(sides: [&[Cells]; 2], rules: &[u8]) -> (Vec<Link>, u64) {
    let part = |cells: Cells, columns: u8| [0, 1, 2, 3].map(|at| cells[at] * (columns >> at & 1));
    let named = rules.iter().fold(0, |all, rule| all | rule);
    let records = sides.map(|rows| {
        let mut records = BTreeMap::<Cells, Vec<usize>>::new();
        rows.iter()
            .enumerate()
            .for_each(|(row, &cells)| records.entry(part(cells, named)).or_default().push(row));
        records
    });
    let has_key = |side: usize, record: Cells, rule: u8| {
        let is_whole = (0..4).all(|at| rule >> at & 1 == 0 || record[at] > 0);
        is_whole
            && records[side]
                .keys()
                .filter(|&&other| part(other, rule) == part(record, rule))
                .count()
                == 1
    };
    let shared = |a: Cells, b: Cells| {
        let agree = |&&rule: &&u8| {
            part(a, rule) == part(b, rule) && has_key(0, a, rule) && has_key(1, b, rule)
        };
        rules.iter().filter(agree).count() as u32
    };
    let best = |side: usize, record: Cells| {
        let score =
            |&other: &Cells| if side == 0 { shared(record, other) } else { shared(other, record) };
        let most = records[1 - side].keys().map(score).max().unwrap_or(0);
        Vec::from_iter(
            records[1 - side].keys().copied().filter(|other| most > 0 && score(other) == most),
        )
    };

    let mut links = Vec::new();
    for (&a, hers) in &records[0] {
        if let [b] = best(0, a)[..]
            && best(1, b) == [a]
        {
            let pairs =
                hers.iter().flat_map(|&her| records[1][&b].iter().map(move |&his| [her, his]));
            links.push((shared(a, b), pairs.collect()));
        }
    }
    links.sort();
    let ties =
        |side: usize| records[side].keys().filter(|&&record| best(side, record).len() > 1).count();
    (links, (ties(0) + ties(1)) as u64)
}

fn private(simulation: Simulation, sides: [&[Cells]; 2], rules: &[&str]) -> (Vec<Link>, u64) {
    let found = simulation
        .link(&table(sides[0]), &table(sides[1]), rules, &["bob.row", "alice.row"])
        .unwrap();
    let mut links = BTreeMap::<u64, Link>::new();
    for row in &found.rows {
        let pair = [1, 0].map(|cell| row.cells[cell].parse().unwrap());
        links.entry(row.link).or_insert((row.shared_keys, Vec::new())).1.push(pair);
    }
    assert_eq!(links.len() as u64, found.links);
    let mut links: Vec<_> = links.into_values().collect();
    links.iter_mut().for_each(|(_, pairs)| pairs.sort());
    links.sort();
    (links, found.ties)
}

fn rows() -> impl Strategy<Value = Vec<Cells>> {
    vec([0..9u8, 0..5, 0..12, 0..3], 0..40)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150,
        rng_seed: proptest::test_runner::RngSeed::Fixed(14),
        failure_persistence: None,
        ..Default::default()
    })]
    #[test]
    fn links_and_ties_are_those_of_the_rule(alice in rows(), bob in rows(), asked in vec((1..16u8, 0..4u32), 1..4), seed: u64) {
        let (mut texts, mut rules) = (Vec::new(), Vec::new());
        for (columns, count) in asked {
            let names: Vec<_> = (0..4).rev().filter(|at| columns >> at & 1 == 1).map(|at| COLUMNS[at]).collect();
            let count = count % columns.count_ones() + 1;
            texts.push(if count == columns.count_ones() { names.join(",") } else { format!("{count} of {}", names.join(", ")) });
            rules.extend((1..16u8).filter(|rule| rule & !columns == 0 && rule.count_ones() == count));
        }
        rules.sort_unstable();
        rules.dedup();

        let (sides, texts) = ([&alice[..], &bob], Vec::from_iter(texts.iter().map(String::as_str)));
        let (expected, plain) = (in_the_clear(sides, &rules), Simulation::new().seed(seed));
        prop_assert_eq!(&private(plain.clone(), sides, &texts), &expected);
        prop_assert_eq!(&private(plain.clone().pad_items(40).pad_rows(55).pad_width(7), sides, &texts), &expected);
        let counted = plain.link(&table(&alice), &table(&bob), &texts, &[]).unwrap();
        prop_assert_eq!((counted.links, counted.ties, counted.rows.len()), (expected.0.len() as u64, expected.1, 0));
    }
}

#[test]
fn wide_rows_cross_the_frames_whole() {
    let text = |person: usize| format!("{person} é").repeat(person % 300);
    let side = |people: std::ops::Range<usize>| {
        Table::new().column("id", people.clone()).column("text", people.map(text))
    };
    let found = Simulation::new()
        .link(&side(0..700), &side(100..900), &["id"], &["alice.id", "alice.text", "bob.text"])
        .unwrap();
    assert_eq!(found.links, 600);
    assert!(
        found.rows.iter().all(|row| row.cells[1..]
            .iter()
            .all(|cell| *cell == text(row.cells[0].parse().unwrap())))
    );
}
