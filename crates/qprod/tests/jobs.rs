//! Whole jobs through the public API, against plain arithmetic.

use num_bigint::BigInt;
use qprod::{Backend, Field, Number, Scheme, Simulation};
use std::collections::BTreeSet;

/// Fixed values below `bound`, about one in eight of them zero.
fn column(salt: u64, rows: usize, bound: u64) -> Vec<u64> {
    let mut stream = blake3::Hasher::new().update(&salt.to_le_bytes()).finalize_xof();
    let mut values = vec![0u64; rows];
    stream.fill(bytemuck::cast_slice_mut(&mut values));
    values.into_iter().map(|value| if value >> 61 == 0 { 0 } else { value % bound }).collect()
}

fn in_field(order: impl ToString) -> Simulation {
    Simulation::new().field(order.to_string().parse::<Field>().unwrap())
}

fn plain_products(columns: &[Vec<u64>], p: u64) -> Vec<u64> {
    let product = |row: usize| {
        columns.iter().fold(1, |all, c| all * u128::from(c[row]) % u128::from(p)) as u64
    };
    (0..columns[0].len()).map(product).collect()
}

#[test]
fn products_and_dot_products_match_plain_arithmetic_across_blocks() {
    for p in [2, 3, 251, 65521, (1 << 32) - 5, (1 << 61) - 1, u64::MAX - 58] {
        for rows in [0, 1, 65, 140_001] {
            let columns = [column(1, rows, p), column(2, rows, p)];
            let expected = plain_products(&columns, p);
            assert_eq!(in_field(p).product::<u64>(&columns).unwrap(), expected);
            let sum = expected.iter().map(|&term| u128::from(term)).sum::<u128>() % u128::from(p);
            assert_eq!(in_field(p).dot(&columns[0], &columns[1]).unwrap(), sum.into());
        }
    }
}

#[test]
fn many_senders_and_both_schemes_agree_on_both_backends() {
    for (p, senders) in
        [(2, 3), (2, 64), (3, 5), (11, 2), (11, 4), (257, 3), (65537, 7), (1048573, 64)]
    {
        let mut columns: Vec<_> =
            (0..senders).map(|i| column(i, 33_333 / senders as usize, p)).collect();
        columns
            .iter_mut()
            .flat_map(|c| c.iter_mut().step_by(2))
            .for_each(|value| *value = 1.max(*value));
        for scheme in [Scheme::Paper, Scheme::Compact] {
            let backend = if p < 12 && senders < 9 { Backend::StateVector } else { Backend::Frame };
            let products = in_field(p).scheme(scheme).backend(backend).product::<u64>(&columns);
            assert_eq!(products.unwrap(), plain_products(&columns, p));
        }
    }
}

#[test]
fn decimals_are_exact_at_the_edge_of_every_prime() {
    for digits in (1..45).chain([76, 77, 300, 616]) {
        let top = BigInt::from(10).pow(digits) - 1u8;
        let number =
            |value: &BigInt, scale: u32| format!("{value}e-{scale}").parse::<Number>().unwrap();
        let (a, b) = ([number(&top, 1), number(&-&top, 1)], [number(&top, 1), number(&top, 1)]);
        let square = &top * &top;
        assert_eq!(
            qprod::product::<Number>(&a, &b).unwrap(),
            [number(&square, 2), number(&-&square, 2)]
        );
        assert_eq!(qprod::dot(&a, &a).unwrap(), number(&(square * 2), 2));
    }
    let huge = ["1e700".parse::<Number>().unwrap()];
    assert!(qprod::dot(&huge, &huge).unwrap_err().to_string().contains("4096 bits"));
    let many = Simulation::new().product::<i128>(vec![&[-3, 0, 2]; 63]).unwrap();
    assert_eq!(many, [(-3i128).pow(63), 0, 1 << 63]);
}

#[test]
fn intersections_match_plain_sets_at_any_sizes() {
    for (left, right) in [(0, 0), (0, 50), (50, 0), (3, 40_000), (40_000, 3), (20_000, 20_000)] {
        let set =
            |salt, size| column(salt, size, 50_000).into_iter().map(|n| format!("é{n}")).collect();
        let sets: [BTreeSet<String>; 2] = [set(1, left), set(2, right)];
        let common: Vec<_> = sets[0].intersection(&sets[1]).cloned().collect();
        for simulation in
            [Simulation::new(), Simulation::new().universe((0..50_000).map(|n| format!("é{n}")))]
        {
            assert_eq!(simulation.intersect(&sets).unwrap(), common);
            assert_eq!(simulation.intersect_count(&sets).unwrap(), common.len() as u64);
        }
    }
}

#[test]
fn items_are_trimmed_composed_and_folded_only_on_request() {
    let sets = [vec![" cafe\u{301} ", "007", "Straße", ""], vec!["café", "7", "STRASSE", " "]];
    assert_eq!(Simulation::new().intersect(&sets).unwrap(), ["café"]);
    assert_eq!(Simulation::new().ignore_case(true).intersect(&sets).unwrap(), ["café", "strasse"]);
    let small = Simulation::new().universe(["café"]);
    assert!(
        small
            .intersect(&sets)
            .unwrap_err()
            .to_string()
            .contains("index 1: '007' is not in the universe")
    );
    assert_eq!(small.ignore_unknown(true).intersect(&sets).unwrap(), ["café"]);
}

#[test]
fn a_seed_fixes_a_noisy_run_for_any_number_of_threads() {
    let columns = [column(1, 100_000, 5), column(2, 100_000, 5)];
    let noisy = in_field(5).channel_noise("depolarizing:0.2,loss:0.1".parse().unwrap());
    let run = |simulation: Simulation| simulation.product::<u8>(&columns).unwrap();
    let first = run(noisy.clone().seed(1).threads(1));
    assert_eq!(first, run(noisy.clone().seed(1).threads(5)));
    assert_ne!(first, run(noisy.clone().seed(2)));
    assert_ne!(run(noisy.clone()), run(noisy));
}

#[test]
fn loss_and_twirling_never_change_a_result() {
    let columns: Vec<_> = (0..3).map(|i| column(i, 1001, 7)).collect();
    let dot = in_field(7).dot(&columns[0], &columns[1]).unwrap();
    for backend in [Backend::Frame, Backend::StateVector] {
        let lossy =
            in_field(7).backend(backend).twirl(true).source_noise("loss:0.2".parse().unwrap());
        assert_eq!(lossy.dot(&columns[0], &columns[1]).unwrap(), dot);
        for scheme in [Scheme::Paper, Scheme::Compact] {
            assert_eq!(
                lossy.clone().scheme(scheme).product::<u64>(&columns).unwrap(),
                plain_products(&columns, 7)
            );
        }
    }
}

#[test]
fn a_vote_mends_noisy_products_and_dot_products() {
    let columns = [column(1, 2000, 251), column(2, 2000, 251)];
    let noisy = in_field(251).seed(3).channel_noise("depolarizing:0.05".parse().unwrap());
    assert_ne!(noisy.product::<u64>(&columns).unwrap(), plain_products(&columns, 251));
    let voted = noisy.repeat(15);
    assert_eq!(voted.product::<u64>(&columns).unwrap(), plain_products(&columns, 251));
    assert_eq!(voted.dot(&[1, 2, 3], &[4, 5, 6]).unwrap(), 32.into());
}

#[test]
fn faults_name_their_place_and_cause() {
    let noise =
        |text: &str| in_field(5).channel_noise(text.parse().unwrap()).product::<u8>([&[1], &[1]]);
    for (result, cause) in [
        (in_field(5).product::<u8>([&[1, 2], &[3, 5]]), "input 2, index 1: '5' is outside GF(5)"),
        (in_field(5).product([&[1, 2][..], &[3]]), "input 1 has 2 rows and input 2 has 1"),
        (in_field(5).product([&[1]]), "2 to 64 senders, not 1"),
        (qprod::product(&[16], &[16]), "index 0 does not fit u8"),
        (Simulation::new().bounds(1, 0).product([&[10], &[1]]), "raise --digits"),
        (in_field("2^21").scheme(Scheme::Compact).product([&[1], &[1]]), "order 2^20"),
        (in_field(65521).backend(Backend::StateVector).product([&[1], &[1]]), "limit is 2048"),
        (noise("damping:0.1"), "--backend statevector"),
        (noise("loss:1"), "no qudit ever arrives"),
        (noise("loss:0.999"), "lower the loss"),
    ] {
        let message = result.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
