//! The amplitudes of two qudits, with gates, noise and sampled measurements.

use super::sample;
use crate::noise::Model;
use crate::qudit::{Pauli, roots_of_unity};
use num_complex::Complex64;
use num_traits::Zero;
use qprod_field::random::{Keystream, RandomStream};

#[derive(Clone, Copy, PartialEq)]
pub enum Qudit {
    Left,
    Right,
}

pub struct Pair {
    d: usize,
    /// The amplitude of |i>|j> is at `i * d + j`.
    pub amplitudes: Vec<Complex64>,
    scratch: Vec<Complex64>,
    /// The powers of ω = exp(2πi/d).
    roots: Vec<Complex64>,
    weights: Vec<f64>,
}

/// `start, start + step, ...` modulo `d`, for `start < d` and `step <= d`.
fn cycle(start: usize, step: usize, d: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(start), move |&k| {
        Some(if k + step >= d { k + step - d } else { k + step })
    })
}

fn norm(amplitudes: &[Complex64]) -> f64 {
    amplitudes.iter().map(Complex64::norm_sqr).sum()
}

impl Pair {
    /// The Bell state φ00, made from |0>|0> by F and SUM.
    pub fn entangled(d: usize) -> Self {
        let zeros = vec![Complex64::zero(); d * d];
        let (roots, weights) = (roots_of_unity(d), Vec::new());
        let mut pair = Self { d, amplitudes: zeros.clone(), scratch: zeros, roots, weights };
        pair.amplitudes[0] = 1.0.into();
        pair.fourier_on_right(0, false);
        pair.amplitudes[..d].copy_from_slice(&pair.scratch[..d]);
        pair.sum(false);
        pair
    }

    /// Applies F or its inverse to the right qudit where the left is |row>, into `scratch`.
    fn fourier_on_right(&mut self, row: usize, inverse: bool) {
        let (d, scale) = (self.d, (self.d as f64).sqrt().recip());
        let row = &self.amplitudes[row * d..][..d];
        for (j, out) in self.scratch[..d].iter_mut().enumerate() {
            let powers = cycle(0, if inverse { d - j } else { j }, d);
            *out =
                row.iter().zip(powers).map(|(a, k)| a * self.roots[k]).sum::<Complex64>() * scale;
        }
    }

    /// Applies SUM, which takes |i>|j> to |i + j>|j>, or its inverse.
    fn sum(&mut self, inverse: bool) {
        let d = self.d;
        for (i, out) in self.scratch.chunks_exact_mut(d).enumerate() {
            let rows = cycle(i, if inverse { 1 } else { d - 1 }, d);
            for (j, (out, row)) in out.iter_mut().zip(rows).enumerate() {
                *out = self.amplitudes[row * d + j];
            }
        }
        std::mem::swap(&mut self.amplitudes, &mut self.scratch);
    }

    /// Applies X(x)Z(z), which takes |k> to ω^(zk) |k + x>.
    pub fn pauli(&mut self, qudit: Qudit, x: usize, z: usize) {
        let d = self.d;
        let moves = || cycle(x, 1, d).zip(cycle(0, z, d).map(|power| self.roots[power]));
        if qudit == Qudit::Left {
            for (row, (to, phase)) in self.amplitudes.chunks_exact(d).zip(moves()) {
                self.scratch[to * d..].iter_mut().zip(row).for_each(|(out, a)| *out = a * phase);
            }
        } else {
            for (row, out) in self.amplitudes.chunks_exact(d).zip(self.scratch.chunks_exact_mut(d))
            {
                row.iter().zip(moves()).for_each(|(a, (to, phase))| out[to] = a * phase);
            }
        }
        std::mem::swap(&mut self.amplitudes, &mut self.scratch);
    }

    /// The Bell measurement. Measuring q0 commutes with F on q1, so it comes first, and only the
    /// row that survives is transformed.
    pub fn measure(&mut self, stream: &mut Keystream) -> Pauli {
        self.sum(true);
        self.weights.clear();
        self.weights.extend(self.amplitudes.chunks_exact(self.d).map(norm));
        let x = sample(&self.weights, stream);
        self.fourier_on_right(x, true);
        self.weights.clear();
        self.weights.extend(self.scratch[..self.d].iter().map(Complex64::norm_sqr));
        [x, sample(&self.weights, stream)]
    }

    /// Teleports one qudit over `resource`, whose left qudit is the sender's. The sender measures
    /// the two that it holds in the Bell basis, and the receiver's half, corrected, takes the place of
    /// the first. Returns the outcome.
    pub fn teleport(&mut self, qudit: Qudit, resource: &Self, stream: &mut Keystream) -> Pauli {
        let d = self.d;
        let (own, other) = self.strides(qudit);
        let (data, half) = (self.marginal(qudit), resource.marginal(Qudit::Left));
        // The outcome's chances follow from the two marginals alone. This is the sum over k of the
        // product of their entries at row k + offset and column k, with the data's shifted by x.
        let diagonal = |x: usize, offset: usize| -> Complex64 {
            let term = |k: usize| {
                let row = (k + offset) % d;
                data[(row + x) % d * d + (k + x) % d] * half[row * d + k]
            };
            (0..d).map(term).sum()
        };

        let x = sample(&(0..d).map(|x| diagonal(x, 0).re).collect::<Vec<_>>(), stream);
        let diagonals: Vec<_> = (0..d).map(|offset| diagonal(x, offset)).collect();
        let weight = |z: usize| {
            let terms = diagonals.iter().zip(cycle(0, d - z, d));
            terms.map(|(sum, power)| (sum * self.roots[power]).re).sum::<f64>().max(0.0)
        };
        let z = sample(&(0..d).map(weight).collect::<Vec<_>>(), stream);

        self.scratch.fill(Complex64::zero());
        for (k, power) in (0..d).zip(cycle(0, d - z, d)) {
            for (received, amplitude) in resource.amplitudes[k * d..][..d].iter().enumerate() {
                let factor = amplitude * self.roots[power];
                for j in 0..d {
                    self.scratch[received * own + j * other] +=
                        factor * self.amplitudes[(k + x) % d * own + j * other];
                }
            }
        }
        std::mem::swap(&mut self.amplitudes, &mut self.scratch);
        self.pauli(qudit, x, z);
        [x, z]
    }

    /// How far apart the amplitudes of this qudit's basis states lie, and those of the other's.
    fn strides(&self, qudit: Qudit) -> (usize, usize) {
        if qudit == Qudit::Left { (self.d, 1) } else { (1, self.d) }
    }

    /// One qudit's density matrix, row by row.
    fn marginal(&self, qudit: Qudit) -> Vec<Complex64> {
        let (d, (own, other)) = (self.d, self.strides(qudit));
        let at = |own_state: usize, j: usize| self.amplitudes[own_state * own + j * other];
        let entry = |cell: usize| (0..d).map(|j| at(cell / d, j) * at(cell % d, j).conj()).sum();
        (0..d * d).map(entry).collect()
    }

    /// Follows one randomly chosen branch of the noise.
    pub fn suffer(&mut self, qudit: Qudit, model: &Model, stream: &mut Keystream) {
        match *model {
            Model::Depolarizing(chance) | Model::Dephasing(chance) => {
                if stream.fraction() < chance {
                    let shifts = if matches!(model, Model::Dephasing(_)) { 1 } else { self.d };
                    let [x, z] = [shifts, self.d].map(|n| stream.index(n as u64) as usize);
                    self.pauli(qudit, x, z);
                }
            }
            Model::Damping(_) | Model::Kraus(_) => self.branch(qudit, model, stream),
            Model::Loss(_) => {}
        }
    }

    /// Applies Kraus operator K with probability |K psi|^2.
    fn branch(&mut self, qudit: Qudit, model: &Model, stream: &mut Keystream) {
        let d = self.d;
        let (own, other) = self.strides(qudit);
        let mut rest = stream.fraction() * norm(&self.amplitudes);
        let mut chosen = Vec::new();
        for operator in model.kraus_operators(d) {
            self.scratch.fill(Complex64::zero());
            for (row, column, entry) in operator {
                for k in 0..d {
                    self.scratch[row * own + k * other] +=
                        entry * self.amplitudes[column * own + k * other];
                }
            }
            let weight = norm(&self.scratch);
            if weight > 0.0 {
                chosen.clone_from(&self.scratch);
            }
            rest -= weight;
            if rest < 0.0 {
                break;
            }
        }
        self.amplitudes = chosen;
    }
}
