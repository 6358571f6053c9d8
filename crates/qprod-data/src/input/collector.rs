//! Gathers rows with keys into a sender's input, or into a universe.

use super::counts::KeyCounts;
use super::needs::{Input, KeyNeeds, SetLimits};
use super::record_rows::RecordRows;
use super::table_rows::TableRows;
use super::totals::if_amount_repeated;
use super::values::{RowPart, RowValues};
use crate::keys::{
    CELL_SEPARATOR, Cleaner, Items, KeyProfile, KeyReading, KeyRules, Lookup, MOST_ITEMS,
    NearMisses, Places, SPLIT_BY_KEY, Signs, Universe,
};
use crate::numbers::{InMemory, Number};
use qprod_base::{Place, Result, Warning, counted, invalid, phrase, quoted, require};

/// So many of the keys outside a universe are kept, to see whether they only differ in spelling.
const UNKNOWN_KEPT: usize = 1000;

/// Where a key may have several rows, each of which counts.
enum Rows {
    NotKept,
    Table(TableRows),
    Records(RecordRows),
}

/// Takes one input's keys, row by row. Errors leave the place for the caller to add.
pub struct Collector {
    needs: KeyNeeds,
    is_universe: bool,
    cleaner: Cleaner,
    signs: Signs,
    has_values: bool,
    /// The last row's key, and its place in any universe.
    key: String,
    slot: Option<usize>,
    columns: usize,
    /// With no universe: the keys. With one: some of those outside it, and the row of the first.
    items: Items,
    first_unknown: u64,
    /// With a universe: which of its items were seen, and any numbers that they had.
    seen: Vec<u8>,
    numbers: Vec<Number>,
    rows: Rows,
    /// What those became, once they were all in.
    finished: Option<Input<'static>>,
    counts: KeyCounts,
    pub profile: Option<KeyProfile>,
}

impl Collector {
    pub fn for_sender(needs: &KeyNeeds, reading: KeyReading) -> Self {
        let (slots, rows) = match needs {
            KeyNeeds::Totals(table) => (0, Rows::Table(TableRows::new(table.clone()))),
            KeyNeeds::Records(records) => (0, Rows::Records(RecordRows::new(records.clone()))),
            _ => (needs.lookup().map_or(0, |lookup| lookup.universe.items().len()), Rows::NotKept),
        };
        Self {
            needs: needs.clone(),
            is_universe: false,
            cleaner: Cleaner::new(needs.rules().clone(), reading),
            signs: Signs::default(),
            has_values: needs.has_values(),
            key: String::new(),
            slot: None,
            columns: 0,
            items: Items::default(),
            first_unknown: 0,
            seen: vec![0; slots],
            numbers: vec![Number::default(); if needs.takes_column() { slots } else { 0 }],
            rows,
            finished: None,
            counts: KeyCounts::default(),
            profile: None,
        }
    }

    pub fn for_universe(rules: &KeyRules, reading: KeyReading) -> Self {
        let needs = KeyNeeds::Set(rules.clone(), SetLimits::default());
        let reading = KeyReading { missing: Default::default(), ..reading };
        Self { is_universe: true, ..Self::for_sender(&needs, reading) }
    }

    pub fn rules(&self) -> &KeyRules {
        self.cleaner.rules()
    }

    pub fn counts(&self) -> KeyCounts {
        self.counts
    }

    pub fn needs(&self) -> &KeyNeeds {
        &self.needs
    }

    /// States the number of cells in a key before any row, so that it does not show whether a
    /// padded set is empty.
    pub fn expect_columns(&mut self, columns: usize) {
        self.columns = columns;
    }

    /// Whether every row must go through [`Self::preview`] before any is added.
    pub fn needs_preview(&self) -> bool {
        self.cleaner.needs_preview()
    }

    pub fn preview(&mut self, cells: &[&str]) -> Result<()> {
        cells.iter().enumerate().try_for_each(|(column, cell)| self.cleaner.preview(column, cell))
    }

    /// Takes the key of one `row`, which [`Places`] will be given if it earns a warning. Returns
    /// whether [`Self::add_values`] must follow.
    pub fn add(&mut self, row: u64, cells: &[&str]) -> Result<bool> {
        self.counts.rows += 1;
        if !self.clean(row, cells)? {
            self.counts.blank += 1;
            return Ok(false);
        }
        let columns = self.needs.lookup().map_or(self.columns, |lookup| lookup.universe.columns());
        require!(
            columns == 0 || columns == cells.len(),
            "this key has {} columns, where others have {columns}; name the same number of --key columns everywhere",
            cells.len()
        );
        self.columns = cells.len();
        if let Some(profile) = &mut self.profile {
            profile.add(cells, &self.key);
        }

        if let Some(lookup) = self.needs.lookup() {
            self.slot = self.find(lookup)?;
            if self.slot.is_none() {
                self.drop_unknown(row);
                return Ok(false);
            }
        }
        if !self.has_values {
            self.keep_key(row)?;
        }
        Ok(self.has_values)
    }

    /// Takes the rest of the row whose key came last. Errors have their places.
    pub fn add_values(&mut self, row: u64, values: &mut dyn RowValues) -> Result<()> {
        let is_kept = match &mut self.rows {
            Rows::Table(rows) => rows.add_values(row, values, &mut self.counts)?,
            Rows::Records(rows) => rows.add_values(values).map(|()| true)?,
            Rows::NotKept => self.add_number(values)?,
        };
        if is_kept {
            self.keep_key(row).map_err(|error| error.at(values.place(RowPart::Key)))?;
        }
        Ok(())
    }

    fn add_number(&mut self, values: &mut dyn RowValues) -> Result<bool> {
        let Some(number) = values.number(0)? else {
            self.counts.incomplete += 1;
            return Ok(false);
        };
        if let (KeyNeeds::Numbers(_, arithmetic), Some(slot)) = (&self.needs, self.slot) {
            arithmetic
                .admit(&number)
                .map_err(|error| error.at(values.place(RowPart::Number(0))))?;
            self.numbers[slot] = number;
        }
        Ok(true)
    }

    #[inline]
    fn keep_key(&mut self, row: u64) -> Result<()> {
        match (&mut self.rows, &self.needs) {
            (Rows::Table(rows), _) => rows.add_key(row, &self.key, self.slot),
            (Rows::Records(rows), _) => rows.add_key(row, &self.key),
            (_, KeyNeeds::Set(_, limits)) => self.add_to_set(*limits),
            _ => self.slot.map_or(Ok(()), |slot| self.mark_seen(slot)),
        }
    }

    /// Makes the row's key, and returns whether any part of it has text.
    #[inline]
    fn clean(&mut self, row: u64, cells: &[&str]) -> Result<bool> {
        self.cleaner.rules().check_columns(cells.len())?;
        self.key.clear();
        let mut blank_part = None;
        for (column, cell) in cells.iter().enumerate() {
            if column > 0 {
                self.key.push(CELL_SEPARATOR);
            }
            let cleaned = self.cleaner.clean(column, cell, &mut self.key)?;
            self.signs.look_at(self.cleaner.rules(), row, column, &cleaned);
            if cleaned.cell.is_empty() {
                blank_part.get_or_insert(column);
            }
        }
        let has_text = self.key.len() >= cells.len().max(1);
        // A linkage expects gaps, and a rule gives no key where it meets one.
        if let Some(column) =
            blank_part.filter(|_| has_text && !matches!(self.rows, Rows::Records(_)))
        {
            self.signs.blank_part(row, column);
        }
        Ok(has_text)
    }

    fn find(&self, lookup: &Lookup) -> Result<Option<usize>> {
        let slot = lookup.universe.position(&self.key);
        if slot.is_some() || lookup.ignore_unknown {
            return Ok(slot);
        }
        let mut alone = Items::default();
        alone.push(&self.key);
        let remedy = match self.near_misses(&alone, lookup) {
            Some(near) => {
                phrase!("it is there in another spelling, so give the job {}", near.option)
            }
            None if crate::cell::is_placeholder(&self.key) => {
                phrase!("if it means none, give --missing={}", &*self.key)
            }
            None => {
                phrase!(
                    "add it there, or if such rows are to play no part give the job --ignore-unknown=true"
                )
            }
        };
        Err(invalid!("{} is not in the universe; {remedy}", quoted(&self.key)))
    }

    fn near_misses(&self, unknown: &Items, lookup: &Lookup) -> Option<NearMisses> {
        NearMisses::find(unknown, lookup.universe.items(), self.rules(), self.cleaner.reading())
    }

    fn drop_unknown(&mut self, row: u64) {
        if self.counts.unknown == 0 {
            self.first_unknown = row;
        }
        self.counts.unknown += 1;
        if self.items.len() < UNKNOWN_KEPT {
            self.items.push(&self.key);
        }
    }

    fn mark_seen(&mut self, slot: usize) -> Result<()> {
        if std::mem::replace(&mut self.seen[slot], 1) == 0 {
            self.counts.keys += 1;
            return Ok(());
        }
        require!(
            !self.has_values,
            "the key {} is repeated; {}",
            quoted(&self.key),
            if_amount_repeated()
        );
        self.counts.repeated += 1;
        Ok(())
    }

    fn add_to_set(&mut self, limits: SetLimits) -> Result<()> {
        let width = self.key.len();
        require!(self.items.make_room(width), "the items do not fit in memory; {SPLIT_BY_KEY}");
        self.items.push(&self.key);
        require!(
            (self.items.len() as u64) < MOST_ITEMS,
            "there are 2^28 rows of items or more, which is the limit; {SPLIT_BY_KEY}"
        );
        if let Some(most) = limits.widest {
            require!(
                width <= most,
                "this item has {width} bytes, and with no universe the limit is {most}; check that --key names the right column, or use --count or --universe"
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

    /// Call once every row of the input called `name` is in. Errors have their places.
    pub fn finish(&mut self, name: &str, places: Places<'_>) -> Result<Vec<Warning>> {
        if self.is_universe {
            self.signs.forget_placeholders();
        }
        let mut warnings = self.signs.warnings(self.cleaner.rules(), self.columns, places)?;
        if let KeyNeeds::Set(_, limits) = self.needs {
            self.merge_repeats(limits).map_err(|error| error.at(name))?;
        }
        if let Some(lookup) = self.needs.lookup() {
            warnings.extend(self.dropped_near_misses(lookup, places));
        }
        self.finished = match std::mem::replace(&mut self.rows, Rows::NotKept) {
            Rows::NotKept => None,
            Rows::Table(rows) => {
                warnings.extend(rows.warnings(places));
                let mut table = rows.finish(name, places, &mut self.counts)?;
                table.key_columns = self.columns;
                Some(Input::Totals(table))
            }
            Rows::Records(rows) => {
                let records = rows.finish(name, places, &mut self.counts)?;
                warnings.extend(records.idle_rule(name));
                Some(Input::Records(records))
            }
        };
        Ok(warnings)
    }

    /// Like [`Self::finish`], for values in memory, whose rows are their indexes.
    pub fn finish_indexed(&mut self, name: &str) -> Result<Vec<Warning>> {
        self.finish(name, &|index, _| Place::index(name, index as usize))
    }

    fn merge_repeats(&mut self, limits: SetLimits) -> Result<()> {
        let rows = self.items.len() as u64;
        (self.items, _) = std::mem::take(&mut self.items).deduplicated();
        let size = self.items.len() as u64;
        (self.counts.keys, self.counts.repeated) = (size, rows - size);
        if let Some(most) = limits.pad_items {
            require!(
                size <= most,
                "there are {size} items, and the job pads to {most}; raise --pad-items"
            );
        }
        Ok(())
    }

    fn dropped_near_misses(&self, lookup: &Lookup, places: Places<'_>) -> Option<Warning> {
        let near = self.near_misses(&self.items, lookup)?;
        let cause = format!(
            "from here on {} fell outside the universe, but it has {} of the first {} in another spelling",
            counted(self.counts.unknown, "row"),
            near.after,
            near.sampled
        );
        let (place, remedy) = (
            places(self.first_unknown, None),
            phrase!("to keep them, give the job {}", near.option),
        );
        Some(Warning::new("dropped-near-misses", place, 1, cause, remedy))
    }

    pub fn into_input(self, name: String) -> Input<'static> {
        match self.needs {
            KeyNeeds::Set(..) => Input::Items { items: self.items, columns: self.columns },
            KeyNeeds::Members(_) => Input::Numbers(Box::new(InMemory::new(name, self.seen))),
            KeyNeeds::Numbers(..) => Input::Numbers(Box::new(InMemory::new(name, self.numbers))),
            KeyNeeds::Totals(_) | KeyNeeds::Records(_) => {
                self.finished.expect("finish comes first")
            }
        }
    }

    pub fn into_universe(self, name: &str) -> Result<Universe> {
        require!(
            !self.items.is_empty(),
            "the universe is empty; list every item that may occur",
            at = name
        );
        Ok(Universe::new(&self.items, self.columns))
    }
}
