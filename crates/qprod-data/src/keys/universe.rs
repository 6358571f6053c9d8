//! The public list of every item or key that may occur.

use super::list::{IndexedItems, Items};
use super::rules::KeyRules;
use std::sync::Arc;

/// The universe's items. They are sorted, so that every party numbers them alike.
#[derive(Clone)]
pub struct Universe {
    set: IndexedItems,
    columns: usize,
}

impl Universe {
    pub(crate) fn new(distinct: &Items, columns: usize) -> Self {
        Self { set: IndexedItems::new(distinct.sorted()), columns }
    }

    pub fn items(&self) -> &Items {
        &self.set.items
    }

    /// The number of cells in each key.
    pub fn columns(&self) -> usize {
        self.columns
    }

    #[inline]
    pub(crate) fn position(&self, key: &str) -> Option<usize> {
        self.set.position(key)
    }

    /// A hash that is equal for universes with the same items, in whatever order and form their files had them.
    pub fn fingerprint(&self) -> String {
        let mut hasher = blake3::Hasher::new_derive_key("qprod 1 universe");
        for item in self.items().iter() {
            hasher.update(item.as_bytes()).update(&[0xff]);
        }
        hasher.finalize().to_hex().to_string()
    }
}

/// How a sender's keys are found in a universe.
#[derive(Clone)]
pub struct Lookup {
    pub universe: Arc<Universe>,
    /// The rules that cleaned the universe.
    pub rules: KeyRules,
    /// Whether a key outside the universe is dropped, rather than refused.
    pub ignore_unknown: bool,
}
