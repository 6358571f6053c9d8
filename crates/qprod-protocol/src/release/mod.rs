//! What stands between a job's sums and the person who reads them.
//!
//! [`Protections`] says what the parties agreed on. The other modules each build one of those:
//!
//! | Module | Builds |
//! |---|---|
//! | `keys`, `cover` | A Charlie who sees only masked totals, and a blurred number of common keys |
//! | `parcel` | The note and the parcel, from which a sender reads the result |
//! | `gate`, `rounding` | Hidden rows and rounded counts, inside those two |
//! | `epsilon`, `laplace` | Noise for differential privacy |
//!
//! `docs/internals/release.md` has the constructions, their proofs and their bytes.

mod cover;
mod epsilon;
mod gate;
mod keys;
mod laplace;
mod numbers;
mod parcel;
#[cfg(test)]
mod privacy;
mod protections;
mod rounding;

pub(crate) use cover::{Cover, CoverKeys};
pub use epsilon::Epsilon;
pub(crate) use keys::{KEY_BYTES, ResultKey, VERSION, misfit, strip_version};
pub use keys::{Note, make_room};
pub(crate) use laplace::Laplace;
pub(crate) use numbers::below;
pub(crate) use parcel::{Parcels, RowKind, Slot, Treatment};
pub use protections::{Hiding, Protections};
