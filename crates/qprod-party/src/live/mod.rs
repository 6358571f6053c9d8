//! A live run: every party online at once, with frames over TLS. `docs/internals/wire.md` gives the format.

mod connect;
mod connections;
mod floor;
mod frame;
mod link;
mod listen;
mod party;
mod provider;
#[cfg(test)]
mod tests;
mod tls;

pub use floor::stream_over_tls;
pub use frame::split_and_rewrite;
pub use party::{Party, Received, Sent, Traffic};
