//! Hidden rows, rounding, kept keys and noise, against the same questions worked out in the clear.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use qprod::{Backend, Number, Simulation, Table, TableRow};
use std::collections::{BTreeMap, BTreeSet};

const GROUPS: [&str; 3] = ["a", "b", "c"];
const BY: [&str; 2] = ["alice.g=a,b,c", "bob.g=a,b,c"];
const SUMS: [&str; 3] = ["alice.v", "bob.v", "alice.v*bob.v"];
const OWNERS: [&str; 2] = ["alice", "bob"];

/// A key, a group and a value.
type Row = (u8, usize, i64);

fn table(rows: &[Row]) -> Table {
    Table::new()
        .key(rows.iter().map(|row| format!("k{}", row.0)))
        .column("g", rows.iter().map(|row| GROUPS[row.1]))
        .column("v", rows.iter().map(|row| row.2))
}

fn whole(number: &Number) -> i64 {
    number.to_i128().unwrap() as i64
}

/// The count, the rows and the sums, or nothing for a hidden row.
fn numbers(row: &TableRow) -> Vec<i64> {
    let all = [&row.count].into_iter().chain(&row.rows).chain(&row.sums);
    all.filter(|_| !row.is_hidden).map(whole).collect()
}

/// Each key's number of rows and total in one group.
fn totals(rows: &[Row], group: usize) -> BTreeMap<u8, [i64; 2]> {
    let mut totals = BTreeMap::<_, [i64; 2]>::new();
    for &(key, _, value) in rows.iter().filter(|row| row.1 == group) {
        let [rows, total] = totals.entry(key).or_default();
        (*rows, *total) = (*rows + 1, *total + value);
    }
    totals
}

/// Every row of the table, with the count, both senders' rows, and the three sums.
fn in_the_clear(files: [&[Row]; 2], kept: &[usize]) -> Vec<Vec<i64>> {
    let add_up = |keys: Vec<[[i64; 2]; 2]>| {
        let terms = |[[a_rows, a], [b_rows, b]]: [[i64; 2]; 2]| [1, a_rows, b_rows, a, b, a * b];
        (0..6).map(|term| keys.iter().map(|&key| terms(key)[term]).sum()).collect()
    };
    let mut rows = Vec::new();
    for (hers, his) in (0..9).map(|row| (totals(files[0], row / 3), totals(files[1], row % 3))) {
        rows.push(add_up(
            hers.iter().filter_map(|(key, own)| Some([*own, *his.get(key)?])).collect(),
        ));
    }
    for (sender, group) in kept.iter().flat_map(|&sender| (0..3).map(move |group| (sender, group)))
    {
        let others: BTreeSet<_> = files[1 - sender].iter().map(|row| row.0).collect();
        let alone =
            totals(files[sender], group).into_iter().filter(|(key, _)| !others.contains(key));
        rows.push(add_up(
            alone.map(|(_, own)| if sender == 0 { [own, [0; 2]] } else { [[0; 2], own] }).collect(),
        ));
    }
    rows
}

fn names(senders: &[usize]) -> Vec<&'static str> {
    senders.iter().map(|&sender| OWNERS[sender]).collect()
}

fn with_universe(simulation: Simulation, keys: u8) -> Simulation {
    simulation.universe((0..keys).map(|key| format!("k{key}")))
}

proptest! {
    #![proptest_config(Config { cases: 96, rng_seed: RngSeed::Fixed(24), failure_persistence: None, ..Config::default() })]

    /// Counts lie in a field of 251, so masks often wrap.
    #[test]
    fn protected_tables_agree_with_the_clear(
        files in prop::array::uniform2(prop::collection::vec((0..24u8, 0..3usize, -9..99i64), 0..70)),
        [readers, kept] in prop::array::uniform2(prop::sample::subsequence(vec![0, 1], 0..=2)),
        (least, shows_zeros, step) in (1..9i64, any::<bool>(), 1..6i64),
        (has_universe, seed) in any::<(bool, u64)>(),
    ) {
        let simulation = Simulation::new().seed(seed).result_to(&names(&readers)).keep(&names(&kept));
        let simulation = simulation.rows(&OWNERS).min_count(least as u64).show_zeros(shows_zeros).round(step as u64);
        let simulation = if has_universe { with_universe(simulation, 24) } else { simulation };
        let found = simulation.table(&table(&files[0]), &table(&files[1]), &BY, &SUMS).unwrap();

        let mut expected = in_the_clear([&files[0], &files[1]], &kept);
        for row in &mut expected {
            let is_hidden = row[0] < least && !(shows_zeros && row[0] == 0);
            row[..3].iter_mut().for_each(|count| *count = (*count as f64 / step as f64).round() as i64 * step);
            row.retain(|_| !is_hidden);
        }
        prop_assert_eq!(Vec::from_iter(found.iter().map(numbers)), expected);
    }

    #[test]
    fn a_disclosed_table_agrees_with_the_clear(
        files in prop::array::uniform2(prop::collection::vec((0..24u8, 0..3usize, -9..99i64), 0..70)),
        readers in prop::sample::subsequence(vec![0, 1], 0..=2),
        (sender, least) in (0..2usize, 1..4i64),
        (is_kept, is_padded, seed) in any::<(bool, bool, u64)>(),
    ) {
        let (owner, kept) = (OWNERS[sender], Vec::from_iter(is_kept.then_some(sender)));
        let simulation = Simulation::new().seed(seed).result_to(&names(&readers)).keep(&names(&kept));
        let simulation = simulation.rows(&OWNERS).min_count(least as u64);
        let simulation = simulation.disclose(&[&format!("{owner}.g")]).max_groups(&[&format!("{owner}=3")]);
        let simulation = if is_padded { simulation.pad_items(30) } else { simulation };
        let found = simulation.table(&table(&files[0]), &table(&files[1]), &BY, &SUMS).unwrap();

        let mut expected = in_the_clear([&files[0], &files[1]], &kept);
        expected.iter_mut().filter(|row| row[0] < least).for_each(Vec::clear);
        prop_assert_eq!(Vec::from_iter(found.iter().map(numbers)), expected);
    }

    /// The disclosed columns stand anywhere among the others, and their values come from the files.
    #[test]
    fn disclosing_changes_no_table(
        files in prop::array::uniform2(prop::collection::vec((0..24u8, 0..3usize, -9..99i64), 0..40)),
        by in Just(vec!["g", "h", "i"]).prop_flat_map(|own| prop::sample::subsequence(own, 1..=3)).prop_shuffle(),
        (sender, others_place, disclosed) in (0..2usize, 0..5usize, 1..8usize),
    ) {
        let [alice, bob] = files.map(|rows| {
            table(&rows).column("h", rows.iter().map(|row| row.2 % 2)).column("i", rows.iter().map(|row| row.0 % 4))
        });
        let mut by = Vec::from_iter(by.iter().map(|column| format!("{}.{column}", OWNERS[sender])));
        let chosen = by.iter().enumerate().filter(|(bit, _)| disclosed >> bit & 1 == 1);
        let chosen = Vec::from_iter(chosen.map(|(_, column)| column.clone()));
        prop_assume!(!chosen.is_empty());
        if others_place <= by.len() {
            by.insert(others_place, format!("{}.g", OWNERS[1 - sender]));
        }
        let [by, chosen] = [&by, &chosen].map(|own| Vec::from_iter(own.iter().map(String::as_str)));
        let disclosing = Simulation::new().disclose(&chosen).max_groups(&[&format!("{}=9", OWNERS[sender])]);
        let [plain, found] = [Simulation::new(), disclosing].map(|own| own.table(&alice, &bob, &by, &SUMS).unwrap());
        prop_assert_eq!(found, plain);
    }
}

#[test]
fn every_count_round_the_threshold_is_hidden_or_rounded_rightly() {
    let groups = Vec::from_iter((0..24).map(|size| size.to_string()));
    let keys =
        || (0..24).flat_map(|size| (0..size).map(move |key| (format!("{size}-{key}"), size)));
    let alice = Table::new().key(keys().map(|own| own.0)).column("g", keys().map(|own| own.1));
    let (bob, by) =
        (Table::new().key(keys().map(|own| own.0)), format!("alice.g={}", groups.join(",")));
    for (least, step, readers) in
        [(10, 5, &["bob"][..]), (8, 4, &["alice"]), (10, 3, &["bob"]), (10, 3, &[])]
    {
        let simulation = Simulation::new().result_to(readers).min_count(least).round(step);
        for (size, row) in (0..).zip(simulation.table(&alice, &bob, &[&by], &[]).unwrap()) {
            let rounded = (size as f64 / step as f64).round() as i64 * step as i64;
            assert_eq!(numbers(&row), Vec::from_iter((size >= least).then_some(rounded)));
        }
    }
}

#[test]
fn the_gate_and_the_rounding_work_on_the_small_primes_of_a_state_vector() {
    let rows = [(0, 0, 1), (1, 0, 2), (2, 0, 3), (3, 1, 4)];
    let simulation = with_universe(Simulation::new().backend(Backend::StateVector), 4);
    let simulation = simulation.result_to(&["alice"]).min_count(2).round(2);
    let found = simulation.table(&table(&rows), &table(&rows), &BY[..1], &["bob.v"]).unwrap();
    assert_eq!(Vec::from_iter(found.iter().map(numbers)), [vec![4, 6], vec![], vec![]]);
}

#[test]
fn a_fit_is_withheld_by_its_matched_keys_whatever_is_kept() {
    let alice = table(&[(1, 0, 1), (2, 0, 2), (3, 0, 4), (4, 0, 8), (5, 0, 9)]);
    let bob = table(&[(1, 0, 3), (2, 0, 1), (2, 0, 1), (3, 0, 7), (9, 0, 5)]);
    for readers in [&[][..], &["alice"], &["bob"]] {
        let fit = |least| {
            let simulation = Simulation::new().result_to(readers).keep(&["alice"]).min_count(least);
            simulation.regress(&alice, &bob, "sum(bob.v)", &["alice.v"])
        };
        assert_eq!(fit(3).unwrap().n, 5);
        assert!(fit(4).unwrap_err().to_string().contains("withheld"));
    }
}

fn noisy(epsilon: &str, kept: &[usize], files: [&[Row]; 2]) -> Vec<TableRow> {
    let simulation = with_universe(Simulation::new(), 1).epsilon(epsilon).keep(&names(kept));
    let simulation = simulation.rows(&["bob"]).max_groups(&["bob=2"]);
    let simulation = simulation.clamp(&["alice.v=-3:2", "bob.v=0:4", "rows(bob)=0:2"]);
    simulation.table(&table(files[0]), &table(files[1]), &BY, &SUMS).unwrap()
}

/// So large an epsilon adds no noise, and a small one shows in its margins what sensitivity it assumed.
#[test]
fn no_key_changes_a_table_by_more_than_its_noise_assumes() {
    let rows_of_a_key =
        |groups: &[usize], value| Vec::from_iter(groups.iter().map(|&group| (0, group, value)));
    let groups = [&[0][..], &[1, 0], &[0, 0, 0, 1, 1, 1, 2, 2, 2]];
    let keys = Vec::from_iter(
        groups.iter().flat_map(|own| [-100, 1, 100].map(|value| rows_of_a_key(own, value))),
    );
    for kept in [&[][..], &[0], &[1], &[0, 1]] {
        let exact = |files| Vec::from_iter(noisy("1000000", kept, files).iter().map(numbers));
        let mut largest = [0; 5];
        for (key, other) in
            keys.iter().flat_map(|key| keys.iter().map(move |other| (&**key, &**other)))
        {
            let both = exact([key, other]);
            let [hers, his] = [exact([key, &[]]), exact([&[], other])];
            let neither = exact([&[], &[]]);
            for (with, without) in
                [(&both, &hers), (&both, &his), (&hers, &neither), (&his, &neither)]
            {
                for (measure, largest) in largest.iter_mut().enumerate() {
                    let changes =
                        with.iter().zip(without).map(|(a, b)| (a[measure] - b[measure]).abs());
                    *largest = changes.sum::<i64>().max(*largest);
                }
            }
        }

        // Each of five measures has a fifth of epsilon, and a margin is 4.113 scales.
        let margins = noisy("0.001", kept, [&[], &[]]).remove(0).margins;
        let assumed = Vec::from_iter(
            margins.iter().map(|own| (whole(own) as f64 * 0.0002 / 4.113).round() as i64),
        );
        assert!(
            largest.iter().zip(&assumed).all(|(found, assumed)| found <= assumed),
            "{largest:?} {assumed:?}"
        );
        assert_eq!(largest[0], assumed[0], "the count's noise is no larger than it must be");
        assert!(!kept.is_empty() || largest[..] == assumed, "{largest:?} {assumed:?}");
    }
}

#[test]
fn both_senders_add_noise_of_the_stated_size() {
    let values = |owner| {
        format!("{owner}.g={}", Vec::from_iter((0..60).map(|own| own.to_string())).join(","))
    };
    let nobody = Table::new().key([0; 0]).column("g", [0; 0]);
    for readers in [&[][..], &["bob"]] {
        let simulation = Simulation::new().seed(5).epsilon("1").result_to(readers);
        let rows =
            simulation.table(&nobody, &nobody, &[&values("alice"), &values("bob")], &[]).unwrap();
        let errors = Vec::from_iter(rows.iter().map(|row| whole(&row.count)));
        let variance = errors.iter().map(|error| error.pow(2)).sum::<i64>() as f64 / 3600.0;
        let within =
            |margin| errors.iter().filter(|error| error.abs() <= margin).count() as f64 / 3600.0;
        let margin = whole(&rows[0].margins[0]);
        assert!(
            (4.2..5.1).contains(&variance) && within(margin) > 0.94 && within(margin - 1) < 0.95,
            "{variance}"
        );
    }
}
