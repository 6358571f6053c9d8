//! The carrier of sealed files: each sender writes its message once, and anything may move it.
//!
//! docs/internals/sealed-format.md gives the format.

mod envelope;
mod find;
mod header;
mod invitation;
mod post;
mod receive;
mod segments;
mod send;
mod spent;
#[cfg(test)]
mod tests;

#[doc(hidden)]
pub use envelope::{read_all, seal_raw};
pub use find::shown;
pub use post::Post;
pub use receive::Opened;
pub use send::{Posted, Written};
pub use spent::SpentRecords;
