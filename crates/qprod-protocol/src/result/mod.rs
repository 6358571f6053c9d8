//! What a job gives the receiver, and what each party learns by it.

mod links;
mod output;
mod report;
pub mod statistics;

pub use links::{Line, LinkCounts, LinkedRows, Links, Taken};
pub use output::{Output, SliceSink};
pub use report::{Answer, Disclosure, Form, Outcome, Report, Sink};
