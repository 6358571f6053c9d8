//! Both senders' registers: the state that they start in, and what the senders do to it.
//!
//! A state may have further parts, such as a purification. They take the higher places of the index.

use super::transfer::suffer;
use crate::apparatus::Apparatus;
use crate::matrix::Matrix;
use crate::noise::{Arm, Noise};
use crate::qudit::{Pauli, Register, add_conjugated};
use std::collections::BTreeMap;

/// Alice's and Bob's operator, and its weight in a mixture.
pub type Weighted = ([Pauli; 2], f64);

/// Where one qudit stands in the two registers.
#[derive(Clone, Copy)]
pub struct Site {
    pub arm: Arm,
    /// The qudit's place value in its own register.
    pub place: usize,
    /// The qudit's place value in the index of both registers.
    pub stride: usize,
}

/// Every qudit, highest stride first.
pub fn sites(register: &Register) -> Vec<Site> {
    let of_arm = |(arm, scale): (Arm, usize)| {
        register.places().map(move |place| Site { arm, place, stride: place * scale })
    };
    let mut sites: Vec<_> =
        [(Arm::Bob, 1), (Arm::Alice, register.order)].into_iter().flat_map(of_arm).collect();
    sites.reverse();
    sites
}

/// What the source emits before its noise: φ00, or the measured state of each pair or of them all.
pub fn emitted(register: &Register, apparatus: &Apparatus) -> Matrix {
    let (d, q) = (register.dimension, register.order);
    let Some(source) = &apparatus.source_state else {
        let is_matched = |index: usize| index / q == index % q;
        let entry = |i, j| (f64::from(is_matched(i) && is_matched(j)) / q as f64).into();
        return Matrix::from_fn(q * q, q * q, entry);
    };
    if source.register.order == q {
        return source.state.clone();
    }
    let pair = |index: usize, place: usize| index / q / place % d * d + index % q / place % d;
    Matrix::from_fn(q * q, q * q, |i, j| {
        register.places().map(|place| source.state[(pair(i, place), pair(j, place))]).product()
    })
}

pub fn suffer_all(register: &Register, state: Matrix, noise: &Noise) -> Matrix {
    sites(register).into_iter().fold(state, |state, site| {
        suffer(state, noise.on(site.arm), register.dimension, site.stride)
    })
}

/// The operators of the twirl, each of which leaves φ00 as it is.
pub fn twirls(register: &Register) -> impl Iterator<Item = Weighted> {
    let weight = (register.order as f64).powi(-2);
    register.labels().map(move |[r, s]| ([[r, s], [r, register.neg(s)]], weight))
}

/// The weighted sum of UρU†. Each qudit whose operator is not the identity then suffers `gate_noise`.
pub fn encode(
    register: &Register,
    state: &Matrix,
    operators: impl IntoIterator<Item = Weighted>,
    gate_noise: &Noise,
) -> Matrix {
    let (sites, d, is_noisy) = (sites(register), register.dimension, gate_noise.disturbs());
    let mut by_noisy_gates = BTreeMap::<Vec<bool>, Vec<Weighted>>::new();
    for (operator, weight) in operators {
        let has_gate = |site: &Site| {
            is_noisy
                && operator[site.arm as usize]
                    .iter()
                    .any(|part| !(part / site.place).is_multiple_of(d))
        };
        let gates = sites.iter().map(has_gate).collect();
        by_noisy_gates.entry(gates).or_default().push((operator, weight));
    }

    let zeros = || Matrix::zeros(state.nrows(), state.nrows());
    let mut total = zeros();
    for (gates, operators) in by_noisy_gates {
        let mut sum = zeros();
        for (operator, weight) in operators {
            add_conjugated(&mut sum, state, &register.act_on_both(operator), weight);
        }
        for (site, _) in sites.iter().zip(gates).filter(|(_, has_gate)| *has_gate) {
            sum = suffer(sum, gate_noise.on(site.arm), d, site.stride);
        }
        total += sum;
    }
    total
}

/// The state after the twirl, which keeps only its diagonal in the Bell basis.
pub fn twirled(register: &Register, state: &Matrix) -> Matrix {
    encode(register, state, twirls(register), &Noise::default())
}
