//! Questions about two tables. Each sender has a vector for each of its keys, and a sum asks for
//! the sum, over the common keys, of one entry of Alice's times one of Bob's.
//!
//! The keys meet in a universe, or else by their tags. docs/internals/keyed.md has both, with the proofs.

mod classical;
mod locked;
mod plan;
#[cfg(test)]
mod privacy;
mod question;
mod section;
#[cfg(test)]
mod tests;
mod universe;

pub(crate) use classical::{classical_receiver, classical_sender};
pub(crate) use locked::{LockPlan, locked_receiver, locked_sender};
pub use plan::{Primes, SumPlan, Sums};
pub(crate) use question::{Grid, Question, Term};
pub use universe::{SumsJob, UniversePlan};
