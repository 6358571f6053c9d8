//! What every other crate needs: the error type, progress, and threads.
//!
//! This crate is internal to qprod and may change in any release.

mod error;
pub mod parallel;
mod progress;

pub use error::{Error, ErrorKind, Result, peer_fault, quoted};
pub use progress::Progress;
