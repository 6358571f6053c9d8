//! Complex matrices: as users give them, and the linear algebra of states.

use nalgebra::DMatrix;
use num_complex::Complex64;
use qprod_base::{Result, invalid, require};
use serde_json::{Value, json};

/// A value below this is taken for an exact zero that rounding has disturbed.
pub(crate) const NEGLIGIBLE: f64 = 1e-12;
/// What is added to the diagonal before eigenvalues are sought. These matrices are full of zeros,
/// on which the iteration can otherwise break down.
const SHIFT: f64 = 2.0;
/// The least eigenvalue that is kept. A smaller one is rounding, which its square root would
/// magnify.
const LEAST_EIGENVALUE: f64 = 1e-13;

pub(crate) type Matrix = DMatrix<Complex64>;

/// Square complex matrices of one size, each row by row, and where they came from.
#[derive(Clone, Debug)]
pub struct Matrices {
    pub name: String,
    pub size: usize,
    pub entries: Vec<Complex64>,
}

impl Matrices {
    /// Checks the entries, whose `shape` is that of one matrix or of a list of them.
    pub fn new(name: String, shape: &[usize], entries: Vec<Complex64>) -> Result<Self> {
        let ([size, other] | [_, size, other]) = *shape else {
            return Err(invalid!(
                "{name} has the shape {shape:?}; give a matrix, or a list of them"
            ));
        };
        require!(
            size == other && !entries.is_empty(),
            "{name} has the shape {shape:?}; give square matrices"
        );
        require!(
            entries.iter().all(|entry| entry.is_finite()),
            "{name} holds a value that is not finite; correct it"
        );
        Ok(Self { name, size, entries })
    }

    /// The matrices as JSON that qprod reads back.
    pub(crate) fn json(&self) -> Value {
        let part = |part: fn(&Complex64) -> f64| -> Value {
            let rows = |matrix: &[Complex64]| -> Value {
                matrix
                    .chunks(self.size)
                    .map(|row| row.iter().map(part).collect::<Value>())
                    .collect()
            };
            let mut matrices: Vec<_> =
                self.entries.chunks(self.size * self.size).map(rows).collect();
            if matrices.len() == 1 { matrices.swap_remove(0) } else { matrices.into() }
        };
        json!({ "real": part(|entry| entry.re), "imag": part(|entry| entry.im) })
    }
}

/// A probability with rounding errors removed: a tiny value becomes 0, and none exceeds 1.
pub(crate) fn rounded(probability: f64) -> f64 {
    if probability < NEGLIGIBLE { 0.0 } else { probability.min(1.0) }
}

fn shifted(matrix: &Matrix) -> Matrix {
    Matrix::from_diagonal_element(matrix.nrows(), matrix.nrows(), SHIFT.into()) + matrix
}

fn eigenvalues(hermitian: &Matrix) -> Vec<f64> {
    shifted(hermitian).symmetric_eigenvalues().iter().map(|value| value - SHIFT).collect()
}

/// A Hermitian matrix's eigenvalues, and its eigenvectors as columns.
pub(crate) struct Spectrum {
    pub values: Vec<f64>,
    pub vectors: Matrix,
}

impl Spectrum {
    pub fn of(hermitian: &Matrix) -> Self {
        let eigen = shifted(hermitian).symmetric_eigen();
        let values = eigen.eigenvalues.iter().map(|value| value - SHIFT).collect();
        Self { values, vectors: eigen.eigenvectors }
    }

    /// The matrix F with F·F† = the positive part, with a column for each positive eigenvalue.
    pub fn factor(&self) -> Matrix {
        let kept: Vec<_> =
            (0..self.values.len()).filter(|&k| self.values[k] > LEAST_EIGENVALUE).collect();
        Matrix::from_fn(self.vectors.nrows(), kept.len(), |row, column| {
            self.vectors[(row, kept[column])] * self.values[kept[column]].sqrt()
        })
    }
}

/// The density matrix of the pure state with these amplitudes, whose row is the lower part of its
/// index. If they are a state's `factor`, this is a purification of that state.
pub(crate) fn purified(amplitudes: &Matrix) -> Matrix {
    let entries = amplitudes.as_slice();
    Matrix::from_fn(entries.len(), entries.len(), |i, j| entries[i] * entries[j].conj())
}

/// Half the sum of the eigenvalues' sizes: the trace distance between two states that differ by this.
pub(crate) fn half_trace_norm(difference: &Matrix) -> f64 {
    if difference.norm() < NEGLIGIBLE {
        return 0.0;
    }
    eigenvalues(difference).into_iter().map(f64::abs).sum::<f64>() / 2.0
}

/// The root fidelity tr √(√a·b·√a) of two states, which need not be normalised. It drops tiny
/// eigenvalues, which can only lower it and so keeps the leak's bound safe.
pub(crate) fn root_fidelity(a: &Matrix, b: &Matrix) -> f64 {
    let [trace_a, trace_b] = [a, b].map(|state| state.trace().re);
    if trace_a.min(trace_b) < NEGLIGIBLE {
        return 0.0;
    }
    let factor = Spectrum::of(&a.unscale(trace_a)).factor();
    let overlaps = eigenvalues(&factor.ad_mul(&(b.unscale(trace_b) * &factor)));
    let roots = overlaps.into_iter().filter(|&value| value > LEAST_EIGENVALUE).map(f64::sqrt);
    roots.sum::<f64>() * (trace_a * trace_b).sqrt()
}
