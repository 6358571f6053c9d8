//! What Charlie makes of the sums of a table or a fit.
//!
//! A [`CrossTable`] sets the sums beside their groups. A [`Regression`] holds them as moments, and
//! solves them exactly for a [`Fit`], whose statistics are each [`Rounded`] once.

mod cross_table;
mod regression;
mod rounded;

pub use cross_table::{BOTH, CrossTable, Dimension, Measure, MeasureKind, TableRow};
pub use regression::{Coefficient, Fit, Regression};
pub use rounded::Rounded;
