//! Looks for rows that are not the data that they seem to be.
//!
//! `list` finds a list that is really a table, and `totals` a row that adds up the others.

pub mod list;
pub mod totals;
