//! Users' items and keys: how they are cleaned, what looks wrong in them, and the universe.
//!
//! - `rules` and `kind` hold what the senders agree on.
//! - `cleaner` applies the rules to one cell, with the help of `spelling`, `date` and `phone`.
//! - `cast` cleans a cell in the same way for an expression.
//! - `signs` warns of trouble in one sender's keys, and `near_misses` compares two lists of keys.
//! - `profile` describes a sender's keys for `qprod check`.
//! - `list` stores many keys compactly, and `universe` is the public list of all keys.

mod cast;
mod cleaner;
mod date;
mod kind;
mod list;
mod near_misses;
mod phone;
mod profile;
mod rules;
mod signs;
mod spelling;
#[cfg(test)]
mod tests;
mod universe;

pub(crate) use cast::{Cast, CastValue};
pub(crate) use cleaner::Cleaner;
pub use cleaner::KeyReading;
pub use date::{DateOrder, LatestYear, Zone};
pub(crate) use date::{possible_day, push_iso};
pub use kind::KeyKind;
pub use list::{CELL_SEPARATOR, Items};
pub use near_misses::NearMisses;
pub use phone::Region;
pub use profile::KeyProfile;
pub use rules::KeyRules;

pub(crate) use signs::Signs;
pub(crate) use spelling::{composed, name as name_spelling};
pub use universe::{Lookup, Universe};

/// A set or a universe has fewer rows than this.
pub const MOST_ITEMS: u64 = 1 << 28;

/// The remedy for too many keys. Splitting by rows would lose the matches that fall in different parts.
pub(crate) const SPLIT_BY_KEY: &str =
    "split the job by key, in the same way at every sender, such as by first letter";
