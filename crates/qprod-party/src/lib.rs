//! Runs qprod jobs between parties on ordinary computers, with a one-time pad in place of each
//! entangled pair. Nothing here is quantum: privacy rests on AES, BLAKE3, and TLS or age.
//!
//! This crate is internal to qprod and may change in any release. `docs/internals/wire.md` gives the format.

mod address;
mod check;
mod identity;
mod job_file;
pub mod live;
mod long_key;
mod receipt;
pub mod sealed;
mod setup;

pub use check::{Check, nothing_in_common};
pub use identity::{Identity, PublicKey};
pub use job_file::{JobFile, Member, OwnUniverse, UniverseFile};
pub use long_key::{PartyKey, SealingKey};
pub use receipt::{Carrier, Receipt, SenderFacts};
pub use setup::{Parties, Setup};
