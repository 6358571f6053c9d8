//! The engine of sums, for tables, fits and dot products by key.
//!
//! Each sender has a vector of *components* for each of its keys. A *sum* adds up, over the common
//! keys, one component of Alice's times one of Bob's.
//!
//! 1. A job states its sums as a `Question`.
//! 2. A [`SumPlan`] chooses fields in which no sum can wrap, and has a `Section` for each.
//! 3. The senders' keys meet in one of two ways. Over a universe, a [`UniversePlan`] puts masked
//!    vectors on pairs, and `classical` runs it with pads. With no universe, `locked` lets keys
//!    meet by their tags, and one sender then *leads*: the lock stands in for the keys that the other lacks.
//! 4. Either way a sender's `closing` sums carry any masks, noise and totals of its own, and Charlie
//!    ends with one total for each sum. `halves` wraps both ways in those steps, and `decode` turns
//!    the totals into an answer.
//!
//! `docs/internals/keyed.md` has both constructions, with their proofs.

mod addends;
mod classical;
mod closing;
mod decode;
mod halves;
mod locked;
mod plan;
#[cfg(test)]
pub(crate) mod privacy;
mod question;
mod section;
#[cfg(test)]
mod tests;
mod universe;

pub(crate) use classical::{
    classical_receiver, classical_sender, message_bytes as classical_bytes,
};
pub use closing::Closing;
pub(crate) use halves::{WholeReceiver, WholeSender, secret_bytes};
pub(crate) use locked::{
    Lock, LockPlan, Locked, locked_receiver, locked_sender, take_column, write_column,
};
pub(crate) use plan::Sizing;
pub use plan::{Primes, SumPlan, Sums};
pub(crate) use question::{Grid, Pair, Panel, Question, Released, Strata, Term};
pub use universe::{SumsJob, UniversePlan};
