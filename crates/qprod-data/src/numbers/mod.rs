//! Users' numbers, and their place in a field.
//!
//! A [`Number`] is an exact decimal, and a [`Column`] gives many of them in pieces. A job's
//! [`Arithmetic`] says which numbers it takes. Its [`Embedding`] turns them into field elements,
//! and results back into numbers. [`Extremes`] finds the codes for missing values in a column, and
//! `exact` has the arithmetic of expressions.

mod arithmetic;
mod column;
mod embedding;
mod exact;
mod extremes;
mod number;

pub use arithmetic::Arithmetic;
pub use arithmetic::StatedBounds;
pub use column::{Column, InMemory, Numbers};
pub use embedding::{Bounds, Embedding};
pub use extremes::Extremes;
pub use number::{Number, decimal_parts};
