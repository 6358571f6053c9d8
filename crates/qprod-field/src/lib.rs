//! Finite fields as operations on blocks, their kernels, and exact sampling. It knows no party and
//! no job.
//!
//! This crate is internal to qprod and may change in any release.

mod block;
mod field;
pub mod kernel;
pub mod random;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
mod word;

pub use block::Block;
pub use field::{Field, Group, named_field, short_form};
pub use word::Word;
