//! Jobs on rows: a protocol applied to whole columns, in steps that pairs and pads run alike.
//!
//! A step is one block of rows. A dot product over a field has one more, the closing sum.

mod blocks;
mod extent;
mod padded;
mod plan;
mod tally;
mod vote;

pub use blocks::InputBlocks;
pub use extent::{Extent, unequal_lengths};
pub(crate) use padded::read_labels;
pub use padded::{PaddedMessage, PaddedReceiver};
pub(crate) use padded::{padded_receiver, padded_sender};
pub use plan::{Plan, Reduction, RowJob};
pub use tally::Tally;
pub use vote::vote;
