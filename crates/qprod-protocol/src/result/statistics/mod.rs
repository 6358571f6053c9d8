//! The answers to questions about two tables.

mod cross_table;
mod regression;
mod rounded;

pub use cross_table::{CrossTable, Dimension};
pub use regression::{Coefficient, Fit, Regression};
pub use rounded::Rounded;
