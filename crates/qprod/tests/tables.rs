//! Questions about two tables, against a join in the clear.

use proptest::collection::vec;
use proptest::prelude::*;
use qprod::{Backend, Number, Simulation, Table};
use std::collections::BTreeMap;

/// A key, two groups, and a number in hundredths.
type Row = (u16, [u8; 2], i64);

const SUMS: [&str; 3] = ["alice.v", "bob.v", "bob.v*alice.v"];
const BY: [&str; 3] = ["alice.g=0,1,2", "bob.g=2,1,0", "alice.h=0,1"];

fn decimal(units: i128, decimals: u32) -> Number {
    format!("{units}e-{decimals}").parse().unwrap()
}

fn table(rows: &[Row]) -> Table {
    Table::new()
        .key(rows.iter().map(|row| row.0))
        .column("g", rows.iter().map(|row| row.1[0]))
        .column("h", rows.iter().map(|row| row.1[1]))
        .column("v", rows.iter().map(|row| decimal(row.2.into(), 2)))
}

/// Each row's groups, count and sums, as text.
fn in_the_clear(alice: &[Row], bob: &[Row]) -> Vec<String> {
    let totals = |rows: &[Row], is_in: &dyn Fn([u8; 2]) -> bool| {
        let mut totals = BTreeMap::<u16, i128>::new();
        rows.iter()
            .filter(|row| is_in(row.1))
            .for_each(|row| *totals.entry(row.0).or_default() += i128::from(row.2));
        totals
    };
    let mut lines = Vec::new();
    for (g, other, h) in (0..18).map(|row| (row / 6, 2 - row / 2 % 3, row % 2)) {
        let (a, b) = (totals(alice, &|own| own == [g, h]), totals(bob, &|own| own[0] == other));
        let pairs: Vec<_> = a.iter().filter_map(|(key, &a)| Some((a, *b.get(key)?))).collect();
        let sum = |term: fn(&(i128, i128)) -> i128, decimals| {
            decimal(pairs.iter().map(term).sum(), decimals)
        };
        let sums = [sum(|pair| pair.0, 2), sum(|pair| pair.1, 2), sum(|pair| pair.0 * pair.1, 4)];
        lines.push(format!("{g},{other},{h} {} {sums:?}", pairs.len()));
    }
    lines
}

fn private(simulation: &Simulation, alice: &[Row], bob: &[Row]) -> Vec<String> {
    let rows = simulation.table(&table(alice), &table(bob), &BY, &SUMS).unwrap();
    rows.iter()
        .map(|row| format!("{} {} {:?}", row.groups.join(","), row.count, row.sums))
        .collect()
}

/// Empty, short or long, with numbers of every size.
fn rows(keys: u16) -> impl Strategy<Value = Vec<Row>> {
    let row = move |shift: u32| {
        (0..keys, [0..3u8, 0..2], any::<i64>().prop_map(move |value| value >> shift))
    };
    (8..64u32, prop_oneof![Just(0..1), Just(1..4), Just(20..300)])
        .prop_flat_map(move |(shift, len)| vec(row(shift), len))
}

fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(12);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

fn universe(keys: u16) -> Simulation {
    Simulation::new().universe((0..keys).map(|key| key.to_string()))
}

proptest! {
    #![proptest_config(seeded(60))]
    #[test]
    fn a_table_is_that_of_a_join(alice in rows(120), bob in rows(150), seed: u64) {
        let expected = in_the_clear(&alice, &bob);
        for simulation in [Simulation::new(), Simulation::new().pad_items(150), Simulation::new().max_keys(1100), universe(150)] {
            prop_assert_eq!(&private(&simulation.seed(seed), &alice, &bob), &expected);
        }
    }

    /// With 32 keys there is one bin, which holds 32.
    #[test]
    fn full_bins_are_no_different(values in vec(any::<i32>(), 64), shift in 0..=32u16, seed: u64) {
        let side = |first: u16, values: &[i32]| -> Vec<Row> {
            (first..).zip(values).map(|(key, &value)| (key, [(key % 3) as u8, 0], value.into())).collect()
        };
        let (alice, bob) = (side(0, &values[..32]), side(shift, &values[32..]));
        prop_assert_eq!(private(&Simulation::new().seed(seed), &alice, &bob), in_the_clear(&alice, &bob));
    }

    #[test]
    fn a_dot_product_by_key_is_that_of_a_join(alice in rows(60), bob in rows(60), order in prop::sample::select(vec![2, 251, 65537])) {
        let [alice, bob] = [alice, bob].map(|rows| BTreeMap::from_iter(rows.iter().map(|row| (row.0, i128::from(row.2)))));
        let sum: i128 = alice.iter().filter_map(|(key, a)| Some(a * bob.get(key)?)).sum();
        let dot = |simulation: Simulation, show: &dyn Fn(i128) -> i128| {
            let [a, b] = [&alice, &bob].map(|side| Table::new().key(side.keys()).column("v", side.values().map(|&value| show(value))));
            simulation.seed(1).dot_by_key((&a, "v"), (&b, "v")).unwrap()
        };
        prop_assert_eq!(dot(Simulation::new(), &|value| value), sum.into());
        prop_assert_eq!(dot(universe(60), &|value| value), sum.into());
        let in_a_field = Simulation::new().field(order.to_string().parse().unwrap());
        prop_assert_eq!(dot(in_a_field, &|value| value.rem_euclid(order)), sum.rem_euclid(order).into());
    }
}

#[test]
fn sums_at_the_very_bounds_do_not_wrap() {
    for (keys, digits) in [(1, 0), (12, 1), (250, 2), (251, 2), (10, 5), (11, 7), (1, 16), (2, 17)]
    {
        for signs in [[1, 1], [1, -1], [-1, -1]] {
            let largest = (10i128.pow(digits + 2) - 1).min(i64::MAX.into()) as i64;
            let [alice, bob] = signs
                .map(|sign| Vec::from_iter((0..keys).map(|key| (key, [0, 0], sign * largest))));
            assert_eq!(
                private(&Simulation::new().bounds(digits, 2), &alice, &bob),
                in_the_clear(&alice, &bob)
            );
        }
    }
}

const ALICE: [Row; 4] = [(0, [0, 1], -125), (1, [2, 0], 300), (1, [2, 0], 1), (2, [1, 1], 7)];
const BOB: [Row; 3] = [(1, [0, 0], -250), (0, [1, 0], 99), (3, [2, 0], 5)];

#[test]
fn a_universe_runs_on_every_backend_and_survives_loss() {
    let lossy = || universe(4).channel_noise("loss:0.3".parse().unwrap());
    for simulation in
        [universe(4).backend(Backend::StateVector), lossy(), lossy().twirl(true).repeat(3)]
    {
        assert_eq!(private(&simulation.seed(2), &ALICE, &BOB), in_the_clear(&ALICE, &BOB));
    }
    assert_eq!(private(&universe(5000).threads(2), &ALICE, &BOB), in_the_clear(&ALICE, &BOB));
}

#[test]
fn noise_spoils_cells_and_a_vote_mends_them() {
    let noisy =
        |runs| universe(4).channel_noise("depolarizing:0.01".parse().unwrap()).repeat(runs).seed(3);
    assert_ne!(private(&noisy(1), &ALICE, &BOB), in_the_clear(&ALICE, &BOB));
    assert_eq!(private(&noisy(15), &ALICE, &BOB), in_the_clear(&ALICE, &BOB));
}

#[test]
fn four_thousand_cells_are_within_the_limit() {
    let side = |step: usize| {
        Table::new()
            .key(0..200)
            .column("g", (0..200).map(|key| key * step % 64))
            .column("v", 0..200)
    };
    let rows =
        Simulation::new().table(&side(1), &side(3), &["alice.g", "bob.g"], &["bob.v"]).unwrap();
    let total = |measure: fn(&qprod::TableRow) -> &Number| {
        rows.iter().map(|row| measure(row).to_i128().unwrap()).sum::<i128>()
    };
    assert_eq!(
        (rows.len(), total(|row| &row.count), total(|row| &row.sums[0])),
        (4096, 200, 19_900)
    );
}

#[test]
fn faults_have_their_place_and_remedy() {
    let (plain, bob) = (Simulation::new, Table::new().key(["a"]));
    let alice = Table::new().key(["a", "a", "n/a"]).column("v", ["60", "50", ""]);
    for (simulation, sum, expected) in [
        (plain(), "alice.v", "alice, index 2, column 'v': the cell is empty"),
        (plain(), "alice.w", "no column 'w'; it has 'v'"),
        (
            plain().skip_missing(true).bounds(2, 0),
            "alice.v",
            "index 1: the rows of the key 'a' add up to 110",
        ),
        (plain().skip_missing(true).strict(true), "alice.v", "--missing 'n/a'"),
    ] {
        let error = simulation.table(&alice, &bob, &[], &[sum]).unwrap_err().to_string();
        assert!(error.contains(expected), "{error}");
    }
    let rows =
        plain().missing(&["N/A"]).strict(true).table(&alice, &bob, &[], &["alice.v"]).unwrap();
    assert_eq!(rows[0].sums, [110.into()]);
}

#[test]
fn kinds_of_key_match_other_spellings() {
    let alice =
        Table::new().key(["020 7946 0018", "020 7946 0019"]).key(["03/02/1990", "04/02/1990"]);
    let bob =
        Table::new().key(["+442079460018", "+442079460019"]).key(["1990-02-03", "1990-04-02"]);
    let simulation = Simulation::new().key_kind("phone,date").region("GB").date_order("dmy");
    assert_eq!(simulation.table(&alice, &bob, &[], &[]).unwrap()[0].count, 1.into());
}
