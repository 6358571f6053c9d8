use super::statevector::{Pair, Qudit};
use super::*;
use crate::qudit::roots_of_unity;
use num_complex::Complex64;
use qprod_field::random::RandomStream;
use qprod_field::testing::all_lists;
use qprod_protocol::pairs::Holders;

/// Equation (1), written out.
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
    let terms = [(0.5f64, (1, 2)), (0.3, (1, 0)), (0.2, (2, 2))];
    let mut counts = [0.0; 3];
    for _ in 0..20_000 {
        let mut pair = Pair::entangled(3);
        for (cell, amplitude) in pair.amplitudes.iter_mut().enumerate() {
            *amplitude =
                terms.iter().map(|&(p, (x, z))| bell_state(3, x, z)[cell] * p.sqrt()).sum();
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
fn the_state_vector_and_the_frame_give_the_same_labels() {
    let mut stream = Keystream::for_test(6);
    for (d, digits, len) in
        [(2u32, 1, 200), (2, 8, 20), (3, 2, 50), (6, 1, 99), (31, 1, 50), (1021, 1, 2)]
    {
        let group = &Group::new(d.into(), digits);
        let batch = Batch { group, holders: Holders::Shared(0, 1), len, folded: false };
        let mut draw = || stream.draw(group.elements(), len);
        let paulis = [Paulis::both(draw(), draw()), Paulis::both(draw(), draw())];
        let [frame, vector] = [Backend::Frame, Backend::StateVector].map(|backend| {
            let apparatus = Apparatus { backend, ..Default::default() };
            apparatus
                .measure(&batch, paulis.clone(), || Keystream::for_test(7), &Progress::default())
                .unwrap()
        });
        assert_eq!((frame.x.bytes(), frame.z.bytes()), (vector.x.bytes(), vector.z.bytes()));
    }
}
