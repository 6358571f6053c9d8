//! A true state vector for each pair: amplitudes, gates and a sampled measurement.
//!
//! The circuit, with q0 the left sender's qudit and q1 the right's, is
//! `F q1; SUM q1->q0; the Paulis; SUM^-1 q1->q0; F^-1 q1; measure`.

use crate::noise::{Model, Noise};
use crate::qudit::roots_of_unity;
use num_complex::Complex64;
use num_traits::{ToPrimitive, Zero};
use qprod_base::{Progress, Result, invalid};
use qprod_field::random::{Keystream, RandomStream};
use qprod_field::{Group, short_form};
use qprod_protocol::pairs::{Batch, Labels, Paulis};

pub const LARGEST_DIMENSION: usize = 2048;

pub fn dimension_of(group: &Group) -> Result<usize> {
    group.dimension().to_usize().filter(|&d| d <= LARGEST_DIMENSION).ok_or_else(|| {
        invalid!(
            "this job's qudits have dimension {}, and the state vector's limit is {LARGEST_DIMENSION}; use a smaller --field, or --backend frame",
            short_form(group.dimension())
        )
    })
}

/// Runs every pair of a batch through the circuit, one qudit pair at a time.
pub fn measure(
    [source_noise, channel_noise]: [&Noise; 2],
    batch: &Batch<'_>,
    paulis: [Paulis; 2],
    stream: &mut Keystream,
    progress: &Progress,
) -> Result<Labels> {
    let (group, d) = (batch.group, dimension_of(batch.group)?);
    let [(xa, za), (xb, zb)] = paulis.map(|paulis| paulis.complete(batch));
    let [xa, za, xb, zb] = [xa, za, xb, zb].map(|part| group.split(&part));
    let mut pair = Pair::entangled(d);
    let source = pair.amplitudes.clone();
    let (mut xs, mut zs) = (xa.clone(), za.clone());
    let stride = (1 << 16) / (d * d) + 1;
    for digit in 0..xs.len() {
        for lane in 0..batch.len {
            let [xa, za, xb, zb] = [&xa, &za, &xb, &zb].map(|part| part[digit].word(lane) as usize);
            pair.amplitudes.copy_from_slice(&source);
            pair.apply_noise(source_noise, stream);
            pair.pauli(Qudit::Left, xa, za);
            pair.pauli(Qudit::Right, xb, zb);
            pair.apply_noise(channel_noise, stream);
            let (x, z) = pair.measure(stream);
            xs[digit].set_word(lane, x as u128);
            zs[digit].set_word(lane, z as u128);
            if lane % stride == 0 {
                progress.advance(stride.min(batch.len - lane))?;
            }
        }
    }
    Ok(Labels { x: group.merge(xs), z: group.merge(zs) })
}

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
    /// The powers of omega.
    roots: Vec<Complex64>,
    weights: Vec<f64>,
}

/// `start, start + step, ...` modulo `d`, for `start < d` and `step <= d`.
fn cycle(start: usize, step: usize, d: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(start), move |&k| {
        Some(if k + step >= d { k + step - d } else { k + step })
    })
}

/// An index drawn in proportion to its weight. The weights need not sum to 1, so states are never
/// normalised again after noise or a measurement.
fn sample(weights: &[f64], stream: &mut Keystream) -> usize {
    let mut rest = stream.fraction() * weights.iter().sum::<f64>();
    let hit = weights.iter().position(|weight| {
        rest -= weight;
        rest < 0.0
    });
    hit.or_else(|| weights.iter().rposition(|&weight| weight > 0.0)).unwrap_or(0)
}

fn norm(amplitudes: &[Complex64]) -> f64 {
    amplitudes.iter().map(Complex64::norm_sqr).sum()
}

impl Pair {
    /// phi_00, made from |0>|0> by F and SUM.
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

    /// |i>|j> -> |i + j>|j>, or its inverse.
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

    /// X(x)Z(z): |k> -> omega^(zk) |k + x>.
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
    pub fn measure(&mut self, stream: &mut Keystream) -> (usize, usize) {
        self.sum(true);
        self.weights.clear();
        self.weights.extend(self.amplitudes.chunks_exact(self.d).map(norm));
        let x = sample(&self.weights, stream);
        self.fourier_on_right(x, true);
        self.weights.clear();
        self.weights.extend(self.scratch[..self.d].iter().map(Complex64::norm_sqr));
        (x, sample(&self.weights, stream))
    }

    /// Follows one randomly chosen branch of the noise on each qudit.
    fn apply_noise(&mut self, noise: &Noise, stream: &mut Keystream) {
        for model in noise.models() {
            for qudit in [Qudit::Left, Qudit::Right] {
                match *model {
                    Model::Depolarizing(chance) | Model::Dephasing(chance) => {
                        if stream.fraction() < chance {
                            let shifts =
                                if matches!(model, Model::Dephasing(_)) { 1 } else { self.d };
                            let [x, z] = [shifts, self.d].map(|n| stream.index(n as u64) as usize);
                            self.pauli(qudit, x, z);
                        }
                    }
                    Model::Damping(_) | Model::Kraus(_) => self.branch(qudit, model, stream),
                    Model::Loss(_) => {}
                }
            }
        }
    }

    /// Applies Kraus operator K with probability |K psi|^2.
    fn branch(&mut self, qudit: Qudit, model: &Model, stream: &mut Keystream) {
        let d = self.d;
        let (own, other) = if qudit == Qudit::Left { (d, 1) } else { (1, d) };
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
