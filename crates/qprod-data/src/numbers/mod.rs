//! Users' numbers, and their place in a field.

mod arithmetic;
mod column;
mod embedding;
mod number;

pub use arithmetic::Arithmetic;
pub use arithmetic::StatedBounds;
pub use column::{Column, InMemory, Numbers};
pub use embedding::{Bounds, Embedding};
pub use number::{Number, decimal_parts};
