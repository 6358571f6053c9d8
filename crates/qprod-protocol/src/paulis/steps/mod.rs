//! A protocol applied to whole columns, in steps that pairs and pads run alike.
//!
//! A step is one block of rows. A dot product over a field has one more, the closing sum.

mod blocks;
mod classical;
mod extent;
mod plan;
mod tally;
mod vote;

pub use blocks::InputBlocks;
pub(crate) use classical::read_labels;
pub use classical::{ClassicalMessage, ClassicalReceiver};
pub(crate) use classical::{classical_receiver, classical_sender};
pub use extent::{Extent, check_equal_lengths};
pub use plan::{PauliJob, Plan, Reduction};
pub use tally::Tally;
pub use vote::vote;
