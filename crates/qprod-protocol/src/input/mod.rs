//! What a job needs from a sender's input, and that input once it is read.

mod collector;
mod needs;

pub use collector::{Collector, Skipped};
pub use needs::{Input, KeyNeeds, Needs, SetLimits};
