//! Users' data: what a cell means, and how a sender's rows become the input of a job. Nothing here
//! is cryptography, and nothing does I/O.
//!
//! A job says what it needs, as an [`input::Needs`]. A reader pushes its rows to a
//! [`gather::Gatherer`], which cleans each key, reads the values beside it and drops the rows that
//! play no part. The result is an [`input::Input`], which the protocol turns into a message.
//!
//! - [`cell`] takes off what spreadsheets and keyboards add to any cell.
//! - [`numbers`] has exact numbers, and their place in a field.
//! - [`keys`] cleans keys, looks for signs of trouble in them, and holds the universe.
//! - [`expression`] gives types and values to the expressions of `--let` and `--where`.
//! - [`input`] has what a job needs of a sender, and that input once it is read.
//! - [`gather`] takes rows from any source through cleaning, and makes that input of them.
//! - [`sort`] sorts hashes quickly, for finding repeated keys and for ordering tags.
//!
//! This crate is internal to qprod and may change in any release.

pub mod cell;
pub mod expression;
pub mod gather;
pub mod input;
pub mod keys;
pub mod numbers;
pub mod sort;
