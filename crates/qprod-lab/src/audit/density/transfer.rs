//! Linear maps on one qudit of a density matrix.

use crate::matrix::Matrix;
use crate::noise::{Model, Sparse};
use num_complex::Complex64;

/// The row and the column of an entry of one qudit's state.
type Entry = [usize; 2];

pub struct Transfer {
    inputs: usize,
    /// The dimension of what takes the qudit's place.
    pub outputs: usize,
    /// The map's coefficients that are not zero, each after the entry that it writes and the entry
    /// that it reads.
    shares: Vec<(Entry, Entry, Complex64)>,
}

fn entries(dimension: usize) -> impl Iterator<Item = Entry> + Clone {
    (0..dimension * dimension).map(move |cell| [cell / dimension, cell % dimension])
}

impl Transfer {
    pub fn from_fn(
        inputs: usize,
        outputs: usize,
        share: impl Fn(Entry, Entry) -> Complex64,
    ) -> Self {
        let cells = entries(outputs).flat_map(|to| entries(inputs).map(move |from| (to, from)));
        let shares = cells.map(|(to, from)| (to, from, share(to, from)));
        Self {
            inputs,
            outputs,
            shares: shares.filter(|(.., share)| share.norm() > 1e-16).collect(),
        }
    }

    pub fn from_kraus(d: usize, operators: impl Iterator<Item = Sparse>) -> Self {
        let mut dense = Matrix::zeros(d * d, d * d);
        for operator in operators {
            for &(i, k, left) in &operator {
                for &(j, l, right) in &operator {
                    dense[(i * d + j, k * d + l)] += left * right.conj();
                }
            }
        }
        Self::from_fn(d, d, |[i, j], [k, l]| dense[(i * d + j, k * d + l)])
    }

    /// The map of a lost qudit. It puts I/d in the qudit's place, which tells Charlie as little as
    /// no qudit does.
    pub fn erasure(d: usize) -> Self {
        Self::from_fn(d, d, |[i, j], [k, l]| (f64::from(i == j && k == l) / d as f64).into())
    }

    /// Acts on the qudit whose place value in the index is `stride`. Lower places keep their values.
    pub fn apply(&self, state: &Matrix, stride: usize) -> Matrix {
        let others = state.nrows() / self.inputs;
        let start = |other: usize, dimension| other / stride * dimension * stride + other % stride;
        let starts: Vec<_> = (0..others)
            .map(|other| (start(other, self.outputs), start(other, self.inputs)))
            .collect();

        let mut next = Matrix::zeros(others * self.outputs, others * self.outputs);
        for &(to, from, share) in &self.shares {
            let ([i, j], [k, l]) =
                (to.map(|digit| digit * stride), from.map(|digit| digit * stride));
            for &(new_column, column) in &starts {
                for &(new_row, row) in &starts {
                    next[(new_row + i, new_column + j)] += share * state[(row + k, column + l)];
                }
            }
        }
        next
    }
}

/// Applies the models in order to the qudit of dimension `d` at `stride`.
pub fn suffer<'a>(
    state: Matrix,
    models: impl Iterator<Item = &'a Model>,
    d: usize,
    stride: usize,
) -> Matrix {
    models.filter(|model| model.disturbs()).fold(state, |state, model| {
        Transfer::from_kraus(d, model.kraus_operators(d)).apply(&state, stride)
    })
}

/// A measurement of the qudit at a stride, with a map for each outcome.
pub type Instrument<'a> = (usize, &'a [Transfer]);

/// Calls `visit` with what the states become under each list of outcomes. They are not normalised,
/// so each trace is that list's chance. The instruments must come highest stride first.
pub fn for_each_outcome<const N: usize>(
    states: &[Matrix; N],
    instruments: &[Instrument<'_>],
    visit: &mut impl FnMut(&[Matrix; N]),
) {
    let Some((&(stride, outcomes), rest)) = instruments.split_first() else { return visit(states) };
    for transfer in outcomes {
        for_each_outcome(
            &states.each_ref().map(|state| transfer.apply(state, stride)),
            rest,
            visit,
        );
    }
}
