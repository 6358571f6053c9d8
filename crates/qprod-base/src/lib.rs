//! What every other crate needs: errors and warnings, users' text, progress, and threads.
//!
//! This crate is internal to qprod and may change in any release.

mod error;
pub mod page;
pub mod parallel;
mod progress;
pub mod text;
mod warning;

pub use error::{Error, ErrorKind, Result, peer_fault};
pub use progress::Progress;
pub use text::{counted, quoted};
pub use warning::Warning;
