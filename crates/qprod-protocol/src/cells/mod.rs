//! Questions about two tables. Each sender has a vector for each of its keys, and a cell asks for
//! the sum, over the common keys, of one entry of Alice's times one of Bob's.
//!
//! The keys meet in a universe, or else by their tags. docs/internals/keyed.md has both, with the proofs.

mod padded;
mod plan;
#[cfg(test)]
mod privacy;
mod question;
mod section;
mod tagged;
#[cfg(test)]
mod tests;
mod universe;

pub(crate) use padded::{padded_receiver, padded_sender};
pub use plan::{Cells, Primes, Sums};
pub(crate) use question::{Grid, Question, Term};
pub(crate) use tagged::{TagPlan, tagged_receiver, tagged_sender};
pub use universe::{CellJob, UniversePlan};
