//! The least work that any job must do on its inputs, to which `qprod bench` compares the simulator.
//!
//! These loops are here because the command's crate is optimised for size, and would not vectorise them.

/// Reads two columns and writes a third, as a product must.
pub fn combine(a: &[u8], b: &[u8], out: &mut [u8]) {
    for (out, (a, b)) in out.iter_mut().zip(a.iter().zip(b)) {
        *out = a ^ b;
    }
}

/// Reads two columns, as a dot product must.
pub fn fold(a: &[u8], b: &[u8]) -> u8 {
    a.iter().zip(b).fold(0, |all, (a, b)| all ^ a ^ b)
}
