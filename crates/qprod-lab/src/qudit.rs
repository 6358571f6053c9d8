//! What every part of the laboratory needs to know of qudits and their Pauli operators.

use crate::matrix::{Matrix, rounded};
use num_complex::Complex64;

/// The powers of omega = exp(2 pi i / d).
pub fn roots_of_unity(d: usize) -> Vec<Complex64> {
    (0..d).map(|k| Complex64::cis(std::f64::consts::TAU * k as f64 / d as f64)).collect()
}

/// The x and z of X(x)Z(z), or of a Bell state.
pub type Pauli = [usize; 2];

/// One sender's qudits. Their basis states are numbers below `order`, with a digit for each qudit.
/// Two registers have |A⟩|B⟩ at the index `A * order + B`.
#[derive(Clone, Debug)]
pub struct Register {
    pub dimension: usize,
    pub order: usize,
    /// The sum of two numbers digit by digit, at `a * order + b`.
    sums: Vec<usize>,
    /// omega^(z·k), with the dot product of the digits, at `z * order + k`.
    phases: Vec<Complex64>,
}

impl Register {
    pub fn new(dimension: usize, order: usize) -> Self {
        let mut register = Self { dimension, order, sums: Vec::new(), phases: Vec::new() };
        let roots = roots_of_unity(dimension);
        for [a, b] in register.labels() {
            let sum = register.places().map(|place| (a / place + b / place) % dimension * place);
            let dot = register.places().map(|place| (a / place) * (b / place));
            register.sums.push(sum.sum());
            register.phases.push(roots[dot.sum::<usize>() % dimension]);
        }
        register
    }

    /// 1, d, d², …: the place value of each qudit.
    pub fn places(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        let (dimension, order) = (self.dimension, self.order);
        std::iter::successors(Some(1), move |place| Some(place * dimension))
            .take_while(move |&place| place < order)
    }

    /// Every [x, z], in the order of `x * order + z`.
    pub fn labels(&self) -> impl Iterator<Item = Pauli> + Clone + use<> {
        let order = self.order;
        (0..order * order).map(move |cell| [cell / order, cell % order])
    }

    pub fn add(&self, a: usize, b: usize) -> usize {
        self.sums[a * self.order + b]
    }

    pub fn neg(&self, a: usize) -> usize {
        let d = self.dimension;
        self.places().map(|place| (d - a / place % d) % d * place).sum()
    }

    /// Where X(x)Z(z) sends |k⟩, and with what phase.
    pub fn act(&self, [x, z]: Pauli, k: usize) -> (usize, Complex64) {
        (self.add(k, x), self.phases[z * self.order + k])
    }

    /// Where an operator on each of two registers sends each of their basis states, and with what
    /// phase.
    pub fn act_on_both(&self, [left, right]: [Pauli; 2]) -> Vec<(usize, Complex64)> {
        let act = |[a, b]: [usize; 2]| {
            let ((a, left_phase), (b, right_phase)) = (self.act(left, a), self.act(right, b));
            (a * self.order + b, left_phase * right_phase)
        };
        self.labels().map(act).collect()
    }

    /// The chance of each label, when two registers in this state are measured in the Bell basis.
    pub fn bell_chances(&self, state: &Matrix) -> Vec<f64> {
        let chance = |label: Pauli| {
            let term = |k: usize| {
                let (left, phase) = self.act(label, k);
                (left * self.order + k, phase)
            };
            let mut sum = Complex64::ZERO;
            for [(row, left), (column, right)] in self.labels().map(|pair| pair.map(term)) {
                sum += left.conj() * state[(row, column)] * right;
            }
            rounded(sum.re / self.order as f64)
        };
        self.labels().map(chance).collect()
    }
}

/// Adds `weight`·UρU† to `sum`, where U has this action on the lowest part of the index.
pub fn add_conjugated(
    sum: &mut Matrix,
    state: &Matrix,
    action: &[(usize, Complex64)],
    weight: f64,
) {
    let (size, span) = (state.nrows(), action.len());
    for (index, column) in state.as_slice().chunks(size).enumerate() {
        let (to, phase) = action[index % span];
        let out = &mut sum.as_mut_slice()[(index - index % span + to) * size..][..size];
        let scale = phase.conj() * weight;
        for (out, column) in out.chunks_mut(span).zip(column.chunks(span)) {
            for (entry, &(row, phase)) in column.iter().zip(action) {
                out[row] += entry * phase * scale;
            }
        }
    }
}
