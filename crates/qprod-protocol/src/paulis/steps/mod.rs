//! A protocol applied to whole columns, in steps that pairs and pads run alike.
//!
//! A step is one block of rows. A dot product over a field has one more, the closing step, which
//! carries the sum of the senders' corrections.
//!
//! 1. [`Extent`] checks a column, and finds its length and its digits.
//! 2. A [`PauliJob`] makes the [`Plan`] from that, which every party works out alike.
//! 3. [`InputBlocks`] gives a sender its values for each step.
//! 4. [`Tally`] turns Charlie's values for each step into the answer.
//!
//! `classical` makes a job's two halves of these, with pads in place of pairs. The simulator in
//! `qprod-lab` runs the same plan on pairs, and takes a vote over any repeats.

mod blocks;
mod classical;
mod extent;
mod plan;
mod tally;
mod vote;

pub use blocks::InputBlocks;
pub(crate) use classical::read_labels;
pub use classical::{ClassicalMessage, ClassicalReceiver};
pub(crate) use classical::{classical_receiver, classical_sender, message_bytes};
pub use extent::{Extent, check_equal_lengths};
pub use plan::{PauliJob, Plan, Reduction};
pub use tally::Tally;
pub use vote::vote;
