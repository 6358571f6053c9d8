//! The engine of Paulis, which is the article's method and its extensions.
//!
//! [`schemes`] has the protocols on one block of rows, and [`steps`] applies one to whole columns.

pub mod schemes;
pub mod steps;
