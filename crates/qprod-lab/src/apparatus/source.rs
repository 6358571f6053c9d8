//! A source whose state was measured by tomography, and given as a density matrix.

use crate::matrix::{Matrices, Matrix, NEGLIGIBLE, Spectrum};
use crate::qudit::{Pauli, Register, add_conjugated};
use qprod_base::{Result, Warning, phrase, require};

const LARGEST_ORDER: usize = 16;
/// How far an entry printed to two decimals is from the truth, at most.
const ROUNDING: f64 = 0.005;
/// The furthest that a matrix may be from every state. Beyond this it is taken for a mistake, and
/// not for the error of a measurement.
const FURTHEST: f64 = 0.1;
/// A matrix within this distance of a state counts as that state, and earns no note.
const UNMOVED: f64 = 1e-9;

/// The state of each pair, or in an audit perhaps that of two whole registers.
#[derive(Debug)]
pub struct SourceState {
    pub(crate) given: Matrices,
    pub(crate) register: Register,
    pub(crate) state: Matrix,
    /// The chance of each label, if the state were measured straight from the source.
    pub(crate) bell_chances: Vec<f64>,
    /// How far the given matrix was from a state, in the Frobenius norm.
    pub(crate) moved: f64,
    /// The Bell state that the given matrix is nearest to, and its fidelity with that.
    nearest: (Pauli, f64),
    pub(crate) is_corrected: bool,
}

impl SourceState {
    /// Checks the matrix, and replaces it by the nearest true state. Without the qudits'
    /// `dimension`, it is taken to be the state of one pair. With `correct`, Alice turns the
    /// nearest Bell state into φ00.
    pub fn new(given: Matrices, dimension: Option<usize>, correct: bool) -> Result<Self> {
        let register = register_of(&given, dimension)?;
        let matrix = Matrix::from_row_slice(given.size, given.size, &given.entries);
        let mut state = nearest_state(&matrix).map_err(|error| error.at(&given.name))?;
        let moved = (&state - &matrix).norm();

        let mut nearest = ([0, 0], 0.0);
        for (label, chance) in register.labels().zip(register.bell_chances(&state)) {
            if chance > nearest.1 + NEGLIGIBLE {
                nearest = (label, chance);
            }
        }
        if correct {
            let action = register.act_on_both([nearest.0.map(|part| register.neg(part)), [0, 0]]);
            let measured = std::mem::replace(&mut state, Matrix::zeros(given.size, given.size));
            add_conjugated(&mut state, &measured, &action, 1.0);
        }

        let bell_chances = register.bell_chances(&state);
        let moved = if moved < UNMOVED { 0.0 } else { moved };
        Ok(Self { given, register, state, bell_chances, moved, nearest, is_corrected: correct })
    }

    /// The state's fidelity with φ00, after any correction.
    pub(crate) fn fidelity(&self) -> f64 {
        self.bell_chances[0]
    }

    /// What Alice applies to turn the nearest Bell state into φ00, unless it is that already.
    pub(crate) fn correction(&self) -> Option<Pauli> {
        let (label, _) = self.nearest;
        (label != [0, 0]).then(|| label.map(|part| self.register.neg(part)))
    }

    pub fn notes(&self) -> Vec<String> {
        let (name, mut notes) = (&self.given.name, Vec::new());
        if self.moved > 0.0 {
            notes.push(format!(
                "{name} is not quite a density matrix, so the nearest one stands in for it, at a Frobenius distance of {:.1e}",
                self.moved
            ));
        }
        let after = match self.correction().filter(|_| self.is_corrected) {
            Some([x, z]) => format!(" once Alice has applied X({x})Z({z}) to her half"),
            None => String::new(),
        };
        notes.push(format!("{name} has fidelity {:.4} with |φ(0,0)⟩{after}", self.fidelity()));
        notes
    }

    pub fn warning(&self) -> Option<Warning> {
        let [undo_x, undo_z] = self.correction().filter(|_| !self.is_corrected)?;
        let ([x, z], fidelity) = self.nearest;
        let known_as = match (self.register.order, [x, z]) {
            (2, [0, 1]) => ", which is Φ⁻,",
            (2, [1, 0]) => ", which is Ψ⁺,",
            (2, [1, 1]) => ", which is the singlet Ψ⁻,",
            _ => "",
        };
        let cause = format!(
            "it is nearest to |φ({x},{z})⟩{known_as} with fidelity {fidelity:.4}, and the protocol starts from |φ(0,0)⟩"
        );
        let remedy = phrase!(
            "Alice can correct that with X({undo_x})Z({undo_z}) on her half, which --correct-source applies"
        );
        Some(Warning::new("another Bell state", self.given.name.clone(), 1, cause, remedy))
    }
}

fn register_of(given: &Matrices, dimension: Option<usize>) -> Result<Register> {
    let Matrices { name, size, entries } = given;
    let order = size.isqrt();
    let d = dimension.unwrap_or(order).max(2);
    let fits = order >= d && order * order == *size && d.pow(order.ilog(d)) == order;
    require!(
        fits && entries.len() == size * size,
        "{name}: a source state is one {0} × {0} density matrix of a pair, with |i⟩|j⟩ at index i·{d} + j; this is not",
        d * d
    );
    require!(
        order <= LARGEST_ORDER,
        "the limit is a state of two qudits of dimension {LARGEST_ORDER}; use noise models instead",
        at = name
    );
    Ok(Register::new(d, order))
}

/// The state that stands in for a measured matrix. A positive matrix is only scaled to trace 1. Any
/// other is replaced by the nearest state in the Frobenius norm, which has the same eigenvectors.
fn nearest_state(given: &Matrix) -> Result<Matrix> {
    let size = given.nrows();
    require!(
        given.iter().all(|entry| entry.norm() < 1e6),
        "the entries are too large for a state; give a density matrix"
    );
    require!(
        (given - given.adjoint()).iter().all(|entry| entry.norm() < 3.0 * ROUNDING),
        "the matrix is not Hermitian; give a density matrix"
    );
    let trace = given.trace().re;
    require!(
        (trace - 1.0).abs() <= (ROUNDING * size as f64).min(FURTHEST) + UNMOVED,
        "the trace is {trace:.6}, not 1; divide the matrix by it"
    );

    let hermitian = (given + given.adjoint()).unscale(2.0);
    let mut spectrum = Spectrum::of(&hermitian);
    let least = spectrum.values.iter().copied().fold(0.0, f64::min);
    if least > -NEGLIGIBLE {
        return Ok(hermitian.unscale(trace));
    }
    project_onto_simplex(&mut spectrum.values);
    let factor = spectrum.factor();
    let state = &factor * factor.adjoint();
    require!(
        (&state - hermitian).norm() < FURTHEST,
        "the matrix has the negative eigenvalue {least:.6}, and no state is near it; check the entries and their order, or fit a physical state"
    );
    Ok(state)
}

/// Lowers all the values by the one amount that makes those still positive add up to 1.
fn project_onto_simplex(values: &mut [f64]) {
    let mut falling = values.to_vec();
    falling.sort_by(|a, b| b.total_cmp(a));
    let (mut sum, mut lowering) = (0.0, f64::MIN);
    for (count, value) in (1u32..).zip(falling) {
        sum += value;
        lowering = lowering.max((sum - 1.0) / f64::from(count));
    }
    values.iter_mut().for_each(|value| *value = (*value - lowering).max(0.0));
}
