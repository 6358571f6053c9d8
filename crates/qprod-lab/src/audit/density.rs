//! Error and leak from the density matrix that reaches Charlie, for each input.
//!
//! A basis state |A>|B> of the two registers has the index `A * q + B`.

use super::{Figures, Reading};
use crate::family::{Family, Label, SmallField};
use crate::noise::{Matrices, Noise};
use crate::qudit::roots_of_unity;
use nalgebra::DMatrix;
use num_complex::Complex64;
use qprod_base::{Progress, Result, invalid, parallel, require};
use std::collections::BTreeMap;

pub const LARGEST_ORDER: usize = 13;
/// What rounding leaves of an exact zero.
const NEGLIGIBLE: f64 = 1e-12;
/// How far a measured state may be from a valid one.
const TOLERANCE: f64 = 1e-4;

type Matrix = DMatrix<Complex64>;
/// How many encodings give each pair of operators, Alice's and Bob's.
type Mixture = BTreeMap<[Label; 2], usize>;

pub struct Density<'a> {
    small: &'a SmallField,
    prime: usize,
    /// omega^(z·k), with the dot product of the digits, at the cell of [z, k].
    phases: Vec<Complex64>,
    source: Matrix,
    /// Inputs often share a mixture, and then a state.
    mixtures: Vec<Mixture>,
    mixture_of: Vec<usize>,
    family_size: usize,
}

impl<'a> Density<'a> {
    pub fn new(family: &'a Family, measured: Option<&Matrices>) -> Result<Self> {
        let small = &family.small;
        let prime = usize::try_from(small.field.group().dimension()).unwrap_or(small.order);
        let mut by_input = vec![Mixture::new(); small.order * small.order];
        for index in 0..family.size() {
            let unsolvable = |fault: serde_json::Value| {
                invalid!("{}", fault["explanation"].as_str().unwrap_or_default())
            };
            let operators = family.simplest_operators(index).map_err(unsolvable)?;
            for ([a, b], mixture) in small.points().zip(&mut by_input) {
                *mixture
                    .entry([operators.alice[usize::from(a)], operators.bob[usize::from(b)]])
                    .or_default() += 1;
            }
        }
        let mut mixtures = by_input.clone();
        mixtures.sort();
        mixtures.dedup();
        let mixture_of = by_input
            .iter()
            .map(|mixture| mixtures.partition_point(|other| other < mixture))
            .collect();
        let roots = roots_of_unity(prime);
        let phase = |[z, k]: Label| {
            roots[strides(prime, small.order)
                .map(|s| usize::from(z) / s * (usize::from(k) / s))
                .sum::<usize>()
                % prime]
        };
        let (phases, source) =
            (small.points().map(phase).collect(), source_state(small.order, prime, measured)?);
        Ok(Self { small, prime, phases, source, mixtures, mixture_of, family_size: family.size() })
    }

    /// Where X(x)Z(z) on each register sends each basis state, and with what phase.
    fn action(&self, [[xa, za], [xb, zb]]: [Label; 2]) -> Vec<(usize, Complex64)> {
        let small = self.small;
        let phase = |z, k| self.phases[small.cell([z, k])];
        small
            .points()
            .map(|[a, b]| (small.cell(small.add([a, b], [xa, xb])), phase(za, a) * phase(zb, b)))
            .collect()
    }

    /// The weighted average of U rho U†.
    fn mix(&self, state: &Matrix, operators: impl Iterator<Item = ([Label; 2], f64)>) -> Matrix {
        let size = state.nrows();
        let mut mixed = Matrix::zeros(size, size);
        for (operator, weight) in operators {
            let action = self.action(operator);
            for (column, &(to, phase)) in state.as_slice().chunks(size).zip(&action) {
                let (out, scale) =
                    (&mut mixed.as_mut_slice()[to * size..][..size], phase.conj() * weight);
                column
                    .iter()
                    .zip(&action)
                    .for_each(|(entry, &(row, phase))| out[row] += entry * phase * scale);
            }
        }
        mixed
    }

    /// Applies the noise to every qudit of both registers.
    fn apply_noise(&self, mut state: Matrix, noise: &Noise) -> Matrix {
        let (p, size) = (self.prime, state.nrows());
        for model in noise.models() {
            // How much of each entry (k, l) of a qudit's state goes to each entry (i, j).
            let mut transfer = Matrix::zeros(p * p, p * p);
            for operator in model.kraus_operators(p) {
                for (&(i, k, left), &(j, l, right)) in
                    operator.iter().flat_map(|a| operator.iter().map(move |b| (a, b)))
                {
                    transfer[(i * p + j, k * p + l)] += left * right.conj();
                }
            }
            for stride in strides(p, size) {
                let others: Vec<_> =
                    (0..size).filter(|index| (index / stride).is_multiple_of(p)).collect();
                let mut next = Matrix::zeros(size, size);
                for (cell, &share) in
                    transfer.iter().enumerate().filter(|(_, share)| share.norm() > 1e-16)
                {
                    let [i, j, k, l] = [cell / p, cell, cell / (p * p * p), cell / (p * p)]
                        .map(|digit| digit % p * stride);
                    for (&column, &row) in
                        others.iter().flat_map(|c| others.iter().map(move |r| (c, r)))
                    {
                        next[(row + i, column + j)] += share * state[(row + k, column + l)];
                    }
                }
                state = next;
            }
        }
        state
    }

    /// The probability of each label.
    fn measure(&self, state: &Matrix) -> Vec<f64> {
        let small = self.small;
        let chance = |[x, z]: Label| {
            let term =
                |k: u8| (small.cell(small.add([k, k], [x, 0])), self.phases[small.cell([z, k])]);
            let terms = small.points().map(|[k, l]| (term(k), term(l)));
            let sum: Complex64 = terms
                .map(|((row, left), (column, right))| left.conj() * state[(row, column)] * right)
                .sum();
            rounded(sum.re / small.order as f64)
        };
        small.points().map(chance).collect()
    }

    pub fn figures(
        &self,
        source_noise: &Noise,
        channel_noise: &Noise,
        twirl: bool,
        progress: &Progress,
    ) -> Result<Figures> {
        let (small, threads) = (self.small, parallel::thread_count(None));
        let inputs = self.mixture_of.len() as f64;
        let mut source = self.apply_noise(self.source.clone(), source_noise);
        if twirl {
            // Paulis commute up to a phase, so the twirl may come before the senders' operators.
            source = self.mix(
                &source,
                small.points().map(|[r, s]| ([[r, s], small.sub([r, 0], [0, s])], inputs.recip())),
            );
        }
        let states = parallel::map(threads, self.mixtures.iter().collect(), |mixture| {
            let weighted = mixture
                .iter()
                .map(|(&operators, &count)| (operators, count as f64 / self.family_size as f64));
            progress.check().map(|()| self.apply_noise(self.mix(&source, weighted), channel_noise))
        })?;
        let labels: Vec<_> = states.iter().map(|state| self.measure(state)).collect();
        let mut classes = BTreeMap::<_, f64>::new();
        for (input, &mixture) in small.points().zip(&self.mixture_of) {
            *classes.entry((small.product(input), mixture)).or_default() += inputs.recip();
        }
        let reading = |(&(product, mixture), &weight): (&(u8, usize), &f64)| {
            let mut read = vec![0.0; small.order];
            small
                .points()
                .zip(&labels[mixture])
                .for_each(|(label, chance)| read[usize::from(small.product(label))] += chance);
            read.remove(product.into());
            Reading {
                weight,
                error: read.iter().sum(),
                wrong: read.into_iter().map(|chance| (chance, 1.0)).collect(),
            }
        };
        let readings: Vec<_> = classes.iter().map(reading).collect();
        let alike = classes.keys().flat_map(|a| {
            classes.keys().filter(move |b| a.0 == b.0 && a.1 < b.1).map(move |b| (a.1, b.1))
        });
        let distances = parallel::map(threads, alike.collect(), |(a, b)| {
            progress.check().map(|()| trace_distance(&states[a], &states[b]))
        })?;
        Ok(Figures {
            error_mean: readings.iter().map(|reading| reading.weight * reading.error).sum(),
            error_max: readings.iter().map(|reading| reading.error).fold(0.0, f64::max),
            leak: distances.into_iter().fold(0.0, f64::max),
            exact: true,
            readings,
            view: Some(self.mixture_of.iter().map(|&mixture| labels[mixture].clone()).collect()),
        })
    }
}

/// 1, p, p^2, ... below `size`: the place value of each qudit.
fn strides(p: usize, size: usize) -> impl Iterator<Item = usize> {
    std::iter::successors(Some(1), move |stride| Some(stride * p))
        .take_while(move |&stride| stride < size)
}

fn rounded(probability: f64) -> f64 {
    if probability < NEGLIGIBLE { 0.0 } else { probability.min(1.0) }
}

/// The eigenvalues of a Hermitian matrix. The shift keeps the iteration clear of the zeros that
/// fill these matrices, on which it can break down.
fn eigenvalues(matrix: Matrix) -> impl Iterator<Item = f64> {
    let shifted = Matrix::identity(matrix.nrows(), matrix.nrows()) * Complex64::from(2.0) + matrix;
    shifted.symmetric_eigenvalues().as_slice().to_vec().into_iter().map(|value| value - 2.0)
}

fn trace_distance(a: &Matrix, b: &Matrix) -> f64 {
    let difference = a - b;
    if difference.norm() < NEGLIGIBLE {
        0.0
    } else {
        rounded(eigenvalues(difference).map(f64::abs).sum::<f64>() / 2.0)
    }
}

/// The ideal state, or a measured one of both registers or of each of their pairs.
fn source_state(q: usize, p: usize, measured: Option<&Matrices>) -> Result<Matrix> {
    let Some(Matrices { name, size, entries }) = measured else {
        let on_diagonal = |index: usize| index / q == index % q;
        return Ok(Matrix::from_fn(q * q, q * q, |i, j| {
            (f64::from(on_diagonal(i) && on_diagonal(j)) / q as f64).into()
        }));
    };
    require!(
        entries.len() == size * size && [p * p, q * q].contains(size),
        "{name}: a source state is one {0} × {0} density matrix of a pair, with |i⟩|j⟩ at index i·{p} + j; this is not",
        p * p
    );
    let given = Matrix::from_row_slice(*size, *size, entries);
    require!(
        (&given - given.adjoint()).norm() < TOLERANCE,
        "{name}: the matrix is not Hermitian; give a density matrix"
    );
    let trace = given.trace().re;
    require!(
        (trace - 1.0).abs() < 100.0 * TOLERANCE,
        "{name}: the trace is {trace:.6}, not 1; divide the matrix by it"
    );
    let state = (&given + given.adjoint()) / Complex64::from(2.0 * trace);
    require!(
        state.norm() < 2.0,
        "{name}: the entries are too large for a state; give a density matrix"
    );
    let least = eigenvalues(state.clone()).fold(0.0, f64::min);
    require!(
        least > -TOLERANCE,
        "{name}: the matrix has the negative eigenvalue {least:.6}; fit a physical state, for example by maximum likelihood"
    );
    if *size == q * q {
        return Ok(state);
    }
    let pair = |index: usize, stride: usize| index / q / stride % p * p + index % q / stride % p;
    Ok(Matrix::from_fn(q * q, q * q, |i, j| {
        strides(p, q).map(|stride| state[(pair(i, stride), pair(j, stride))]).product()
    }))
}
