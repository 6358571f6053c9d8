//! A job's options, from whoever asks for the job, and back out to the job file.
//!
//! The command, Python, the Rust API and the job file all fill in one [`Options`]. A job takes out
//! what it can use, and whatever is left is refused.

mod given;
mod setting;

pub use given::{Kind, Options, Venue};
pub use setting::{Setting, Value};
