//! A job's options, from whoever asks for the job, and back out to the job file.
//!
//! The command, Python, the Rust API and the job file all fill in one [`Options`]. A job takes out
//! what it can use, and whatever is left is refused. The job's [`Setting`]s then say which version of
//! job file can state it.

mod columns;
mod given;
pub mod known;
mod setting;
mod version;

pub(crate) use columns::OwnedColumn;
pub use columns::{join_values, split_values};
pub use given::{Options, Venue, sender_name};
pub use known::{JOB_OPTIONS, JobOption};
pub use setting::Setting;
pub use version::{LATEST_VERSION, LeastVersion};
