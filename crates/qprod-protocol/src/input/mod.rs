//! What a job needs from a sender's input, and that input once it is read.

mod collector;
mod needs;

pub use collector::{Collector, KeyCounts};
pub use needs::{Input, KeyNeeds, Needs, SetLimits};
