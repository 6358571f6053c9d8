//! A live run: every party online at once, with packets over TLS.
//!
//! From the bottom up:
//!
//! - `provider` and `tls` set up TLS with the job file's keys pinned.
//! - A `connection` carries `packet`s, and `peers` holds all of one party's connections.
//! - `listen` and `connect` meet the other parties, and compare the terms with them.
//! - `party` takes a sender or the receiver through the exchange, and `result` takes the result to a
//!   sender who reads it.
//!
//! `floor` serves only the benchmark. `docs/internals/wire.md` gives the format.

mod connect;
mod connection;
mod floor;
mod listen;
mod packet;
mod party;
mod peers;
mod provider;
mod result;
#[cfg(test)]
mod tests;
mod tls;

pub use floor::stream_over_tls;
pub use packet::split_and_rewrite;
pub(crate) use party::LiveParty;
pub use party::{Meeting, Sent, Traffic};
