//! Finite fields, computed a block of values at a time. The crate knows no party and no job.
//!
//! - A [`Block`] is a run of equally wide unsigned integers, its *lanes*. All data moves in blocks.
//! - A [`Field`] multiplies blocks, and its [`Group`] adds them. The field is a value and not a
//!   type parameter, so code that uses it is compiled once for all fields.
//! - [`random`] expands a seed to streams of exactly uniform values.
//! - [`kernel`] has the inner loops for each processor, and all of this crate's `unsafe` code.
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
