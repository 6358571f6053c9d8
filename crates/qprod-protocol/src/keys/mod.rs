//! Users' items and keys: how they are cleaned, lists of them, and the universe.

mod list;
mod rules;
mod universe;

pub use list::{CELL_SEPARATOR, Items};
pub use rules::KeyRules;
pub use universe::{Lookup, Universe};

/// A set or a universe has fewer rows than this.
pub const MOST_ITEMS: u64 = 1 << 28;
