//! Users' numbers, and their place in a field.

mod column;
mod embedding;
mod number;

pub use column::{Column, InMemory, Numbers};
pub use embedding::{Bounds, Embedding};
pub use number::{MOST_DIGITS, Number};
