//! A live run: every party online at once, with packets over TLS. `docs/internals/wire.md` gives the format.

mod connect;
mod connection;
mod floor;
mod listen;
mod packet;
mod party;
mod peers;
mod provider;
#[cfg(test)]
mod tests;
mod tls;

pub use floor::stream_over_tls;
pub use packet::split_and_rewrite;
pub(crate) use party::LiveParty;
pub use party::{Meeting, Sent, Traffic};
