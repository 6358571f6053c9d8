//! The syntax of the expressions in `--let` and `--where`, which are a small part of SQL. What they
//! mean is in `qprod-data`.
//!
//! - `tokens` lets through only the words and signs of that part, so that `sqlparser` never enters the
//!   rest of its grammar.
//! - `parse` has `sqlparser` read the tokens, and makes an [`Expression`] of what it finds.
//! - `tree` holds that type, and `canonical` writes it in the one form that job files have.
//!
//! No type of `sqlparser` leaves this crate, and nothing here runs for each row, so neither crate is
//! optimised.
//!
//! This crate is internal to qprod and may change in any release.

mod canonical;
mod parse;
#[cfg(test)]
mod tests;
mod tokens;
mod tree;

pub use parse::parse;
pub use tree::{Comparison, Expression, Form, Operator};

/// The most characters in an expression, both as it is given and in its canonical form.
pub const LONGEST: usize = 10_000;
/// The most operators, keywords and opening brackets. The limit bounds the tree that `sqlparser`
/// builds and drops by recursion, before its depth can be known.
pub const MOST_OPERATORS: usize = 1000;
/// The most levels of brackets, calls and `CASE` inside one another. Each level takes nearly 100 KB
/// of stack in `sqlparser`.
pub const MOST_NESTING: usize = 20;
/// The most operations on the way from a whole expression down to a literal or a file's column.
pub const MOST_DEPTH: usize = 100;
