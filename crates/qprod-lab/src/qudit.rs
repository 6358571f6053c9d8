//! What every part of the laboratory needs to know of a qudit.

use num_complex::Complex64;

/// The powers of omega = exp(2 pi i / d).
pub fn roots_of_unity(d: usize) -> Vec<Complex64> {
    (0..d).map(|k| Complex64::cis(std::f64::consts::TAU * k as f64 / d as f64)).collect()
}
