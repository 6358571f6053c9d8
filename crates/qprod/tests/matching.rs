//! Tables and fits over records that match by rules, against a search of all pairs in the clear.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use qprod::{Number, Simulation, Table};
use std::collections::BTreeMap;

const COLUMNS: [&str; 4] = ["a", "b", "c", "d"];
const RULES: [(&str, &[&[usize]]); 4] = [
    ("a,b", &[&[0, 1]]),
    ("1 of a,b", &[&[0], &[1]]),
    ("2 of a,b,c", &[&[0, 1], &[0, 2], &[1, 2]]),
    ("2 of a,b,c,d", &[&[0, 1], &[0, 2], &[0, 3], &[1, 2], &[1, 3], &[2, 3]]),
];

#[derive(Clone, Debug)]
struct Row {
    /// In these and the person, 0 is a blank.
    cells: [u8; 4],
    person: u8,
    group: usize,
    value: i64,
    day: u8,
}

fn rows() -> impl Strategy<Value = Vec<Row>> {
    let row = (prop::array::uniform4(0..6u8), 0..9u8, 0..2usize, -9..99i64, 1..7u8);
    prop::collection::vec(
        row.prop_map(|(cells, person, group, value, day)| Row { cells, person, group, value, day }),
        0..16,
    )
}

fn table(rows: &[Row], by_person: bool) -> Table {
    let text = |cell: u8| if cell == 0 { String::new() } else { format!("v{cell}") };
    let mut table = Table::new()
        .column("n", rows.iter().map(|row| text(row.person)))
        .column("g", rows.iter().map(|row| ["x", "y"][row.group]))
        .column("v", rows.iter().map(|row| row.value))
        .column("day", rows.iter().map(|row| format!("2024-03-0{}", row.day)));
    for (index, name) in COLUMNS.into_iter().enumerate() {
        table = table.column(name, rows.iter().map(|row| text(row.cells[index])));
    }
    if by_person { table.person("n") } else { table }
}

struct Record {
    cells: [u8; 4],
    rows: Vec<Row>,
}

/// With `takes_first`, each record keeps only its earliest row, once all its rows have settled its cells.
fn records(rows: &[Row], rules: &[&[usize]], by_person: bool, takes_first: bool) -> Vec<Record> {
    let mut records = BTreeMap::<_, Vec<Row>>::new();
    for mut row in rows.iter().cloned() {
        (0..4)
            .filter(|column| !rules.concat().contains(column))
            .for_each(|column| row.cells[column] = 0);
        let identity =
            if by_person && row.person > 0 { (row.person, [0; 4]) } else { (0, row.cells) };
        records.entry(identity).or_default().push(row);
    }
    records.remove(&(0, [0; 4]));
    let record = |mut rows: Vec<Row>| {
        let commonest = |column: usize| {
            let cells = || rows.iter().map(move |row| row.cells[column]).filter(|&cell| cell > 0);
            cells().max_by_key(|&cell| cells().filter(|&other| other == cell).count()).unwrap_or(0)
        };
        let cells = std::array::from_fn(commonest);
        if takes_first {
            rows = vec![rows.iter().min_by_key(|row| row.day).unwrap().clone()];
        }
        Record { cells, rows }
    };
    records.into_values().map(record).collect()
}

fn key(record: &Record, all: &[Record], rule: &[usize]) -> Option<Vec<u8>> {
    let of = |record: &Record| Vec::from_iter(rule.iter().map(|&column| record.cells[column]));
    Some(of(record)).filter(|key| {
        !key.contains(&0) && all.iter().filter(|other| of(other) == *key).count() == 1
    })
}

fn whole(number: &Number) -> i64 {
    number.to_i128().unwrap() as i64
}

proptest! {
    #![proptest_config(Config { cases: 128, rng_seed: RngSeed::Fixed(26), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_matching_pair_counts_once(
        files in [rows(), rows()],
        (text, rules) in prop::sample::select(&RULES[..]),
        [by_person, has_window, is_blind] in any::<[bool; 3]>(),
    ) {
        // Cover keys for six rules would make this slow.
        let readers: &[&str] = if is_blind && rules.len() < 6 { &["bob"] } else { &[] };
        let mut simulation = Simulation::new().r#match(&[text]).rows(&["bob"]).result_to(readers).min_count(2).show_zeros(true);
        if has_window {
            simulation = simulation.first(&["alice.day"]).r#where(&["bob.day - alice.day BETWEEN -1 AND 2"]);
        }
        let [alice, bob] = files.each_ref().map(|rows| table(rows, by_person));
        let found = simulation.table(&alice, &bob, &["alice.g=x,y", "bob.g=x,y"], &["alice.v*bob.v"]).unwrap();

        let (hers, his) = (records(&files[0], rules, by_person, has_window), records(&files[1], rules, by_person, false));
        let mut expected = [[0; 3]; 4];
        for (a, b) in hers.iter().flat_map(|a| his.iter().map(move |b| (a, b))) {
            if !rules.iter().any(|rule| key(a, &hers, rule).is_some() && key(a, &hers, rule) == key(b, &his, rule)) {
                continue;
            }
            let is_within = |row: &&Row| !has_window || (-1..=2).contains(&(i32::from(row.day) - i32::from(a.rows[0].day)));
            for (cell, [count, rows, product]) in expected.iter_mut().enumerate() {
                let own = Vec::from_iter(a.rows.iter().filter(|row| row.group == cell / 2).map(|row| row.value));
                let other = Vec::from_iter(b.rows.iter().filter(is_within).filter(|row| row.group == cell % 2).map(|row| row.value));
                if !own.is_empty() && !other.is_empty() {
                    (*count, *rows) = (*count + 1, *rows + other.len() as i64);
                    *product += own.iter().sum::<i64>() * other.iter().sum::<i64>();
                }
            }
        }
        for (row, expected) in found.iter().zip(expected) {
            let shown = (!row.is_hidden).then(|| [&row.count, &row.rows[0], &row.sums[0]].map(whole));
            prop_assert_eq!(shown, Some(expected).filter(|_| expected[0] != 1));
        }
    }
}

#[test]
fn a_fit_is_over_the_matching_pairs() {
    let alice = Table::new()
        .column("email", ["e1", "e2", "", "e4"])
        .column("phone", ["p1", "", "p3", "p4"])
        .column("y", [5, 7, 11, 99]);
    let bob = Table::new()
        .column("email", ["e1", "e2", "e3"])
        .column("phone", ["p1", "p2", "p3"])
        .column("x", [1, 2, 4]);
    let fit = Simulation::new()
        .r#match(&["email", "phone"])
        .regress(&alice, &bob, "alice.y", &["bob.x"])
        .unwrap();
    assert_eq!((fit.n, fit.terms[0].coefficient, fit.terms[1].coefficient), (3, 3.0, 2.0));
}

#[test]
fn two_people_with_the_same_cells_link_to_nobody_and_stop_nothing() {
    let alice = Table::new()
        .column("n", [1, 2, 3, 3])
        .column("name", ["ann", "ann", "bo", ""])
        .column("v", [1, 2, 3, 4]);
    let bob = Table::new().column("name", ["ann", "bo"]);
    let found = Simulation::new().link(&alice.person("n"), &bob, &["name"], &["alice.v"]).unwrap();
    let mut lines = Vec::from_iter(found.rows.iter().map(|row| &*row.cells[0]));
    lines.sort_unstable();
    assert_eq!((found.links, lines), (1, vec!["3", "4"]));
}
