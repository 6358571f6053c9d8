//! Rows that are not the data that they seem to be.

pub mod list;
pub mod totals;
