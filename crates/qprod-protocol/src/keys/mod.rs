//! Items and keys: the text rules, the universe, and one sender's input made from them.

mod list;

pub use list::{CELL_SEPARATOR, Items};

use crate::jobs::intersect::tagged::{MOST_ITEMS, WIDEST_ITEM};
use crate::numbers::{Embedding, InMemory, Number};
use crate::rows::Input;
use crate::spec::{Spec, Task};
use icu_normalizer::{ComposingNormalizerBorrowed, DecomposingNormalizerBorrowed};
use list::IndexedItems;
use qprod_base::{Result, quoted, require};
use std::sync::Arc;

/// The public items or keys, sorted so that every party numbers them alike.
pub struct Universe {
    set: IndexedItems,
    columns: usize,
}

impl Universe {
    pub fn items(&self) -> &Items {
        &self.set.items
    }

    /// Equal for universes with the same items, in whatever order and form their files had them.
    pub fn fingerprint(&self) -> String {
        let mut hasher = blake3::Hasher::new_derive_key("qprod 1 universe");
        for item in self.items().iter() {
            hasher.update(item.as_bytes()).update(&[0xff]);
        }
        hasher.finalize().to_hex().to_string()
    }
}

/// What was passed over in one input, for the summary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Skipped {
    pub blank: u64,
    pub repeated: u64,
    pub unknown: u64,
}

/// Takes one input's keys, row by row. Errors leave the place for the caller to add.
pub struct Collector<'a> {
    spec: &'a Spec,
    /// Whether the items are a sender's own, rather than the universe.
    private: bool,
    key: String,
    columns: usize,
    own: Items,
    /// With a universe: which of its items were seen, and for a dot product their numbers.
    seen: Vec<u8>,
    values: Vec<Number>,
    pub skipped: Skipped,
}

impl<'a> Collector<'a> {
    pub fn for_sender(spec: &'a Spec) -> Self {
        let size = spec.universe.as_ref().map_or(0, |universe| universe.items().len());
        let values = vec![Number::default(); if spec.task == Task::Dot { size } else { 0 }];
        Self { private: true, seen: vec![0; size], values, ..Self::for_universe(spec) }
    }

    pub fn for_universe(spec: &'a Spec) -> Self {
        let (key, own, seen, values, skipped) = Default::default();
        Self { spec, private: false, key, columns: 0, own, seen, values, skipped }
    }

    /// Whether rows carry a number beside their key.
    pub fn wants_values(&self) -> bool {
        self.private && self.spec.task == Task::Dot
    }

    /// States the number of cells in a key before any row, so that it does not show whether a
    /// padded set is empty.
    pub fn expect_columns(&mut self, columns: usize) {
        self.columns = columns;
    }

    pub fn is_empty(&self) -> bool {
        self.own.is_empty() && !self.seen.contains(&1)
    }

    /// Trims, folds if asked, puts in NFC and joins. Returns whether any cell has text.
    #[inline]
    fn normalize(&mut self, cells: &[&str]) -> Result<bool> {
        self.key.clear();
        for (position, cell) in cells.iter().enumerate() {
            let cell = cell.trim();
            require!(
                cell.bytes().fold(true, |clean, byte| clean & (byte != CELL_SEPARATOR as u8)),
                "an item holds a NUL character; remove it"
            );
            if position > 0 {
                self.key.push(CELL_SEPARATOR);
            }
            let (start, composer) = (self.key.len(), ComposingNormalizerBorrowed::new_nfc());
            if cell.is_ascii() {
                self.key.push_str(cell);
                if self.spec.ignore_case {
                    self.key[start..].make_ascii_lowercase();
                }
            } else if self.spec.ignore_case {
                // Unicode's canonical caseless match folds the decomposed text.
                let decomposed = DecomposingNormalizerBorrowed::new_nfd().normalize(cell);
                let folded = icu_casemap::CaseMapper::new().fold_string(&decomposed);
                self.key.push_str(&composer.normalize(&folded));
            } else {
                self.key.push_str(&composer.normalize(cell));
            }
        }
        Ok(self.key.len() >= cells.len().max(1))
    }

    /// Takes one row's key. Returns where its number belongs, if one is wanted and the row is kept.
    pub fn add(&mut self, cells: &[&str]) -> Result<Option<usize>> {
        if !self.normalize(cells)? {
            self.skipped.blank += 1;
            return Ok(None);
        }
        let universe = self.spec.universe.as_deref().filter(|_| self.private);
        let columns = universe.map_or(self.columns, |universe| universe.columns);
        require!(
            columns == 0 || columns == cells.len(),
            "this key has {} columns, where others have {columns}; name the same number of --key columns everywhere",
            cells.len()
        );
        self.columns = cells.len();
        let Some(universe) = universe else { return self.add_own().map(|()| None) };
        let Some(slot) = universe.set.position(&self.key) else {
            require!(
                self.spec.ignore_unknown,
                "{} is not in the universe; add it there, or drop such items with --ignore-unknown",
                quoted(&self.key)
            );
            self.skipped.unknown += 1;
            return Ok(None);
        };
        if std::mem::replace(&mut self.seen[slot], 1) == 1 {
            require!(
                !self.wants_values(),
                "the key {} is repeated; keep one row for each key, or add a column to --key",
                quoted(&self.key)
            );
            self.skipped.repeated += 1;
        }
        Ok(self.wants_values().then_some(slot))
    }

    fn add_own(&mut self) -> Result<()> {
        let (spec, width) = (self.spec, self.key.len());
        require!(self.own.make_room(width), "the items do not fit in memory; split the job");
        self.own.push(&self.key);
        let size = self.own.len() as u64;
        require!(
            size < MOST_ITEMS,
            "there are 2^28 rows of items or more, which is the limit; split the job"
        );
        if !self.private {
            return Ok(());
        }
        require!(
            spec.count || width <= WIDEST_ITEM,
            "this item has {width} bytes, and with no universe the limit is {WIDEST_ITEM}; shorten it, or use --count or --universe"
        );
        if let Some(most) = spec.pad_width {
            require!(
                width <= most,
                "this item has {width} bytes, and the job pads to {most}; raise --pad-width"
            );
        }
        Ok(())
    }

    /// Gives the number for a slot that [`Self::add`] returned.
    pub fn set(&mut self, slot: usize, value: Number) -> Result<()> {
        match self.spec.input_field() {
            Some(field) => drop(Embedding::from(field).element(&value)?),
            None => drop(self.spec.stated_bounds().admit(&value)?),
        }
        self.values[slot] = value;
        Ok(())
    }

    /// Call once every row is in. Returns what was passed over.
    pub fn finish(&mut self) -> Result<Skipped> {
        let rows = self.own.len();
        self.own = std::mem::take(&mut self.own).deduplicated();
        let size = self.own.len() as u64;
        self.skipped.repeated += rows as u64 - size;
        if let Some(most) = self.spec.pad_items.filter(|_| self.private) {
            require!(
                size <= most,
                "there are {size} items, and the job pads to {most}; raise --pad-items"
            );
        }
        require!(self.private || size > 0, "the universe is empty; list every item that may occur");
        Ok(self.skipped)
    }

    pub fn into_input(self, name: String) -> Input<'static> {
        match (&self.spec.universe, self.wants_values()) {
            (None, _) => Input::Items { items: self.own, columns: self.columns },
            (Some(_), true) => Input::Numbers(Box::new(InMemory::new(name, self.values))),
            (Some(_), false) => Input::Numbers(Box::new(InMemory::new(name, self.seen))),
        }
    }

    pub fn into_universe(self) -> Arc<Universe> {
        Arc::new(Universe { set: IndexedItems::new(self.own.sorted()), columns: self.columns })
    }
}
