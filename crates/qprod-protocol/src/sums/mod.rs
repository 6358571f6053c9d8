//! The engine of sums, for tables, fits and dot products by key.
//!
//! Each sender has a vector of *components* for each of its keys. A *sum* adds up, over the common
//! keys, one component of Alice's times one of Bob's.
//!
//! 1. A job states its sums as a `Question`.
//! 2. A [`SumPlan`] chooses fields in which no sum can wrap, and has a `Section` for each.
//! 3. The senders' keys meet in one of two ways. Over a universe, a [`UniversePlan`] puts masked
//!    vectors on pairs, and `classical` runs it with pads. With no universe, `locked` lets keys
//!    meet by their tags.
//!
//! `docs/internals/keyed.md` has both constructions, with their proofs.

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
