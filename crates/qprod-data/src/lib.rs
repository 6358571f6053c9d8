//! Users' data: what a cell means, and how a sender's rows become the input of a job. Nothing here
//! is cryptography, and nothing does I/O.
//!
//! - [`cell`] takes off what spreadsheets and keyboards add to any cell.
//! - [`numbers`] has exact numbers, and their place in a field.
//! - [`keys`] cleans keys, looks for signs of trouble in them, and holds the universe.
//! - [`input`] has what a job needs of a sender, and that input once it is read.
//! - [`gather`] takes rows from any source through cleaning, and makes that input of them.
//!
//! This crate is internal to qprod and may change in any release.

pub mod cell;
pub mod gather;
pub mod input;
pub mod keys;
pub mod numbers;
pub mod sort;
