//! Runs qprod jobs between parties on ordinary computers, with a one-time pad in place of each
//! entangled pair. Nothing here is quantum: privacy rests on AES, BLAKE3, and TLS or age.
//!
//! The parties agree on a [`JobFile`], and each holds an [`Identity`]. A sender can [`Check`] its input
//! alone. A [`Party`] then takes the steps of a run, in the one order that keeps it private, over either
//! carrier: `live` over TLS, or [`sealed`] by files.
//!
//! With no features the crate needs no paths, sockets or clock, so it runs in a browser. The feature
//! `disk` supplies files, folders and the system's clock, and `live` adds the carrier of that name.
//!
//! This crate is internal to qprod and may change in any release. `docs/internals/wire.md` gives the format.

mod address;
mod budget;
mod check;
mod disclosure;
#[cfg(feature = "disk")]
pub mod disk;
mod front;
mod identity;
mod job_file;
#[cfg(feature = "live")]
pub mod live;
mod long_key;
mod party;
mod receipt;
pub mod sealed;
mod sizes;

#[doc(hidden)]
pub use budget::epsilon_in_entry;
pub use budget::{Account, EpsilonRecord, Spending};
pub use check::{Check, Listing};
pub use disclosure::{Carrier, who_learns};
pub use front::{Clock, Front, OwnInput, Readable};
pub use identity::{Identity, PublicKey};
pub use job_file::{JobFile, Member, Role, UniverseFile};
pub use long_key::{PartyKey, SealingKey};
pub use party::{Party, Received};
pub use sizes::{Forecast, amount};
