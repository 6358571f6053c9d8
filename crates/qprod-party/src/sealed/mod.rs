//! The carrier of sealed files: each sender writes its message once, and anything may move it.
//!
//! A file is `segments`, each signed, inside the encryption of an `envelope`, and starts with a `header`.
//! A front hands over the files that it has as [`Mail`], among which `find` looks. `send` writes to a
//! [`Store`], after `invitation` has chosen a seed and had a [`Ledger`] mark it as spent. `receive`
//! opens one message from each sender. Where a sender reads the result, `result` takes it there.
//! `survey` only says what each file is.
//!
//! docs/internals/sealed-format.md gives the format.

mod envelope;
mod find;
mod header;
mod invitation;
mod mail;
mod post;
mod receive;
mod result;
mod segments;
mod send;
mod store;
mod survey;
#[cfg(test)]
mod tests;

#[doc(hidden)]
pub use envelope::{read_all, seal_raw};
pub use header::Kind;
pub use mail::{Arrival, Mail};
pub(crate) use post::Post;
pub use receive::Delivery;
pub use result::Combined;
pub use send::{Posted, Written};
pub use store::{Draft, Ledger, Store};
pub use survey::Addressed;
