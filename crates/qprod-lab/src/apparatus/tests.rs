use super::pair::{Pair, Qudit};
use super::*;
use crate::qudit::roots_of_unity;
use num_complex::Complex64;
use qprod_field::random::RandomStream;
use qprod_field::testing::all_lists;
use qprod_protocol::pairs::Holders;

/// The Bell state with the label (x, z), written out from the article's equation (1).
fn bell_state(d: usize, x: usize, z: usize) -> Vec<Complex64> {
    let mut amplitudes = vec![Complex64::ZERO; d * d];
    for i in 0..d {
        amplitudes[(i + x) % d * d + i] = roots_of_unity(d)[z * i % d] / (d as f64).sqrt();
    }
    amplitudes
}

fn overlap(a: &[Complex64], b: &[Complex64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.conj() * b).sum::<Complex64>().norm()
}

#[test]
fn lemma_1_holds_on_amplitudes() {
    for d in [2, 3, 4, 5] {
        for values in all_lists(d as u8, 6) {
            let [i, j, xa, za, xb, zb] = std::array::from_fn(|k| usize::from(values[k]));
            let mut pair = Pair::entangled(d);
            pair.pauli(Qudit::Left, i, j);
            assert!((overlap(&pair.amplitudes, &bell_state(d, i, j)) - 1.0).abs() < 1e-12);
            pair.pauli(Qudit::Left, xa, za);
            pair.pauli(Qudit::Right, xb, zb);
            let expected = bell_state(d, (i + xa + d - xb) % d, (j + za + zb) % d);
            assert!((overlap(&pair.amplitudes, &expected) - 1.0).abs() < 1e-12);
        }
    }
}

#[test]
fn the_measurement_samples_a_superposition_by_its_weights() {
    let mut stream = Keystream::for_test(5);
    let terms = [(0.5f64, [1, 2]), (0.3, [1, 0]), (0.2, [2, 2])];
    let mut counts = [0.0; 3];
    for _ in 0..20_000 {
        let mut pair = Pair::entangled(3);
        for (cell, amplitude) in pair.amplitudes.iter_mut().enumerate() {
            *amplitude =
                terms.iter().map(|&(p, [x, z])| bell_state(3, x, z)[cell] * p.sqrt()).sum();
        }
        let label = pair.measure(&mut stream);
        counts[terms.iter().position(|term| term.1 == label).unwrap()] += 1.0 / 20_000.0;
    }
    assert!(
        terms.iter().zip(counts).all(|(term, share)| (term.0 - share).abs() < 0.015),
        "{counts:?}"
    );
}

#[test]
fn both_backends_give_the_labels_of_lemma_1_with_and_without_teleporting() {
    let mut stream = Keystream::for_test(6);
    for (d, digits, len) in
        [(2u32, 1, 200), (2, 8, 20), (3, 2, 50), (6, 1, 99), (31, 1, 50), (1021, 1, 2)]
    {
        let group = &Group::new(d.into(), digits);
        let batch = Batch { group, holders: Holders::Shared(0, 1), len, folded: false };
        let mut draw = || stream.draw(group.elements(), len);
        let paulis = [Paulis::both(draw(), draw()), Paulis::both(draw(), draw())];
        let ideal = qprod_protocol::pairs::ideal_labels(&batch, paulis.clone());
        for backend in [Backend::Frame, Backend::StateVector] {
            for teleport in [false, true].into_iter().filter(|&teleport| !teleport || d < 256) {
                let apparatus = Apparatus { backend, teleport, ..Default::default() };
                let Observed { labels, outcomes } = apparatus
                    .measure(
                        &batch,
                        paulis.clone(),
                        || Keystream::for_test(7),
                        &Progress::default(),
                    )
                    .unwrap();
                assert_eq!(
                    (labels.x.bytes(), labels.z.bytes()),
                    (ideal.x.bytes(), ideal.z.bytes())
                );
                assert_eq!(outcomes.is_some(), teleport);
            }
        }
    }
}

/// The sender's two qudits are projected on each Bell state in turn, from all four's amplitudes.
#[test]
fn teleporting_over_any_pair_samples_the_outcome_and_leaves_the_projected_state() {
    let (d, tries, stream) = (3, 20_000, &mut Keystream::for_test(8));
    let [data, half] = [(); 2].map(|()| {
        let mut part = || stream.fraction() - 0.3;
        (0..d * d).map(|_| Complex64::new(part(), part())).collect::<Vec<_>>()
    });
    let pair_of = |amplitudes: &[Complex64]| {
        let mut pair = Pair::entangled(d);
        pair.amplitudes.copy_from_slice(amplitudes);
        pair
    };
    let size = |state: &[Complex64]| overlap(state, state).sqrt();
    let projected = |x: usize, z: usize| {
        let mut rest = vec![Complex64::ZERO; d * d];
        for values in all_lists(d as u8, 4) {
            let [kept, sent, own, received] = std::array::from_fn(|k| usize::from(values[k]));
            rest[kept * d + received] += bell_state(d, x, z)[sent * d + own].conj()
                * data[kept * d + sent]
                * half[own * d + received];
        }
        let mut pair = pair_of(&rest);
        pair.pauli(Qudit::Right, x, z);
        pair.amplitudes
    };
    let expected: Vec<_> = (0..d * d).map(|cell| projected(cell / d, cell % d)).collect();

    let mut shares = vec![0.0; d * d];
    for _ in 0..tries {
        let mut pair = pair_of(&data);
        let [x, z] = pair.teleport(Qudit::Right, &pair_of(&half), stream);
        let (got, wanted) = (&pair.amplitudes, &expected[x * d + z]);
        assert!((overlap(got, wanted) / size(got) / size(wanted) - 1.0).abs() < 1e-9);
        shares[x * d + z] += 1.0 / f64::from(tries);
    }
    for (share, state) in shares.iter().zip(&expected) {
        let chance = (size(state) / size(&data) / size(&half)).powi(2);
        assert!((share - chance).abs() < 0.012, "{shares:?}");
    }
}
