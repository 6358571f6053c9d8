//! Gathers rows with keys into a sender's input, or into a universe.

use super::needs::{Input, KeyNeeds, SetLimits};
use crate::keys::{Items, KeyRules, Lookup, MOST_ITEMS, Universe};
use crate::numbers::{InMemory, Number};
use qprod_base::{Result, quoted, require};

/// What was passed over in one input, for the summary.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Skipped {
    pub blank: u64,
    pub repeated: u64,
    pub unknown: u64,
}

/// Takes one input's keys, row by row. Errors leave the place for the caller to add.
pub struct Collector {
    needs: KeyNeeds,
    /// The last row's key.
    key: String,
    columns: usize,
    /// With no universe: the keys.
    items: Items,
    /// With a universe: which of its items were seen, and any numbers that they had.
    seen: Vec<u8>,
    numbers: Vec<Number>,
    pub skipped: Skipped,
}

impl Collector {
    pub fn for_sender(needs: &KeyNeeds) -> Self {
        let slots = needs.lookup().map_or(0, |lookup| lookup.universe.items().len());
        Self {
            needs: needs.clone(),
            key: String::new(),
            columns: 0,
            items: Items::default(),
            seen: vec![0; slots],
            numbers: vec![Number::default(); if needs.has_numbers() { slots } else { 0 }],
            skipped: Skipped::default(),
        }
    }

    pub fn for_universe(rules: &KeyRules) -> Self {
        Self::for_sender(&KeyNeeds::Set(rules.clone(), SetLimits::default()))
    }

    /// Whether rows carry a number beside their key.
    pub fn wants_numbers(&self) -> bool {
        self.needs.has_numbers()
    }

    /// States the number of cells in a key before any row, so that it does not show whether a
    /// padded set is empty.
    pub fn expect_columns(&mut self, columns: usize) {
        self.columns = columns;
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty() && !self.seen.contains(&1)
    }

    /// Takes one row's key. Returns where its number belongs, if one is wanted and the row is kept.
    pub fn add(&mut self, cells: &[&str]) -> Result<Option<usize>> {
        if !self.needs.rules().clean(cells, &mut self.key)? {
            self.skipped.blank += 1;
            return Ok(None);
        }
        let columns = self.needs.lookup().map_or(self.columns, |lookup| lookup.universe.columns());
        require!(
            columns == 0 || columns == cells.len(),
            "this key has {} columns, where others have {columns}; name the same number of --key columns everywhere",
            cells.len()
        );
        self.columns = cells.len();

        let slot = match &self.needs {
            KeyNeeds::Set(_, limits) => return self.add_to_set(*limits).map(|()| None),
            KeyNeeds::Members(lookup) | KeyNeeds::Numbers(lookup, _) => find(lookup, &self.key)?,
        };
        match slot {
            Some(slot) => self.mark_seen(slot)?,
            None => self.skipped.unknown += 1,
        }
        Ok(slot.filter(|_| self.wants_numbers()))
    }

    fn mark_seen(&mut self, slot: usize) -> Result<()> {
        if std::mem::replace(&mut self.seen[slot], 1) == 1 {
            require!(
                !self.wants_numbers(),
                "the key {} is repeated; keep one row for each key, or add a column to --key",
                quoted(&self.key)
            );
            self.skipped.repeated += 1;
        }
        Ok(())
    }

    fn add_to_set(&mut self, limits: SetLimits) -> Result<()> {
        let width = self.key.len();
        require!(self.items.make_room(width), "the items do not fit in memory; split the job");
        self.items.push(&self.key);
        require!(
            (self.items.len() as u64) < MOST_ITEMS,
            "there are 2^28 rows of items or more, which is the limit; split the job"
        );
        if let Some(most) = limits.widest {
            require!(
                width <= most,
                "this item has {width} bytes, and with no universe the limit is {most}; shorten it, or use --count or --universe"
            );
        }
        if let Some(most) = limits.pad_width {
            require!(
                width <= most,
                "this item has {width} bytes, and the job pads to {most}; raise --pad-width"
            );
        }
        Ok(())
    }

    /// Gives the number for a slot that [`Self::add`] returned.
    pub fn set(&mut self, slot: usize, number: Number) -> Result<()> {
        if let KeyNeeds::Numbers(_, arithmetic) = &self.needs {
            arithmetic.admit(&number)?;
            self.numbers[slot] = number;
        }
        Ok(())
    }

    /// Call once every row is in. Returns what was passed over.
    pub fn finish(&mut self) -> Result<Skipped> {
        let rows = self.items.len() as u64;
        self.items = std::mem::take(&mut self.items).deduplicated();
        let size = self.items.len() as u64;
        self.skipped.repeated += rows - size;
        if let KeyNeeds::Set(_, SetLimits { pad_items: Some(most), .. }) = self.needs {
            require!(
                size <= most,
                "there are {size} items, and the job pads to {most}; raise --pad-items"
            );
        }
        Ok(self.skipped)
    }

    pub fn into_input(self, name: String) -> Input<'static> {
        match self.needs {
            KeyNeeds::Set(..) => Input::Items { items: self.items, columns: self.columns },
            KeyNeeds::Members(_) => Input::Numbers(Box::new(InMemory::new(name, self.seen))),
            KeyNeeds::Numbers(..) => Input::Numbers(Box::new(InMemory::new(name, self.numbers))),
        }
    }

    pub fn into_universe(self, name: &str) -> Result<Universe> {
        require!(
            !self.items.is_empty(),
            "{name}: the universe is empty; list every item that may occur"
        );
        Ok(Universe::new(&self.items, self.columns))
    }
}

fn find(lookup: &Lookup, key: &str) -> Result<Option<usize>> {
    let slot = lookup.universe.position(key);
    require!(
        slot.is_some() || lookup.ignore_unknown,
        "{} is not in the universe; add it there, or drop such items with --ignore-unknown",
        quoted(key)
    );
    Ok(slot)
}
