//! What a job gives the receiver, and what each party learns by it.

mod disclosure;
mod findings;
mod links;
mod output;
mod report;
pub mod statistics;

pub use disclosure::{Disclosure, Fact, Size, in_words};
pub use findings::findings;
pub use links::{Line, LinkColumns, LinkCounts, LinkedRows, Links, Taken};
pub use output::{Output, SliceSink};
pub use report::{Answer, Form, Outcome, Report, Sink};
