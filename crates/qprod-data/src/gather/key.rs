//! The first stage: from a row's cells to its key.

use super::people::People;
use super::{RawRow, Source};
use crate::cell::tidy;
use crate::input::KeyNeeds;
use crate::keys::{CELL_SEPARATOR, Cleaner, KeyProfile, KeyReading, Signs};
use qprod_base::{Result, Warning, require};

pub struct KeyReader {
    pub cleaner: Cleaner,
    signs: Signs,
    /// The key of the last row that was read.
    key: String,
    /// With `--person`: the place of the id among a row's texts, and what the last row's record is known by.
    pub person: Option<usize>,
    pub people: People,
    identity: String,
    /// The number of cells in a key, or 0 while that is unknown.
    pub columns: usize,
    universe_columns: Option<usize>,
    /// Whether a blank part of a key earns a warning. With rules it does not, since a rule that
    /// meets a blank gives no key.
    minds_gaps: bool,
    pub minds_placeholders: bool,
    pub profile: Option<KeyProfile>,
}

impl KeyReader {
    pub fn new(needs: &KeyNeeds, reading: KeyReading) -> Self {
        Self {
            cleaner: Cleaner::new(needs.rules().clone(), reading),
            signs: Signs::default(),
            key: String::new(),
            person: None,
            people: People::default(),
            identity: String::new(),
            columns: 0,
            universe_columns: needs.lookup().map(|lookup| lookup.universe.columns()),
            minds_gaps: !needs.has_records(),
            minds_placeholders: true,
            profile: None,
        }
    }

    #[inline]
    pub fn key(&self) -> &str {
        if self.person.is_some() { &self.identity } else { &self.key }
    }

    /// Reads any id of the person whose key was just made, and returns whether the row has either. A
    /// row with no id goes by its cells.
    #[inline]
    pub fn identify(&mut self, has_key: bool, row: &mut impl RawRow) -> Result<bool> {
        let Some(place) = self.person else { return Ok(has_key) };
        (*tidy(row.text(place)?)).clone_into(&mut self.identity);
        if self.identity.is_empty() && has_key {
            self.identity.push(CELL_SEPARATOR);
            self.identity += &self.key;
        }
        if self.identity.is_empty() {
            return Ok(false);
        }
        self.people.push(&self.identity, &self.key, row.line(), place).map(|()| true)
    }

    /// Whether keys must go through [`Self::preview`] before any is read.
    pub fn needs_preview(&self) -> bool {
        self.cleaner.needs_preview()
    }

    /// Looks at one key, and returns whether it needs to see more.
    pub fn preview(&mut self, cells: &[&str]) -> Result<bool> {
        for (column, cell) in cells.iter().enumerate() {
            self.cleaner.preview(column, cell)?;
        }
        Ok(self.needs_preview())
    }

    /// Like [`Self::read`], but no sign of trouble is recorded.
    pub fn peek(&mut self, cells: &[&str]) -> Result<bool> {
        self.key.clear();
        for (column, cell) in cells.iter().enumerate() {
            self.key.extend((column > 0).then_some(CELL_SEPARATOR));
            self.cleaner.clean(column, cell, &mut self.key)?;
        }
        Ok(self.has_text(cells))
    }

    /// Whether the key holds more than the separators between its `cells`.
    #[inline]
    fn has_text(&self, cells: &[&str]) -> bool {
        self.key.len() >= cells.len().max(1)
    }

    /// Makes the key of the row on this `line`, and returns false if it is blank.
    pub fn read(&mut self, line: u64, cells: &[&str]) -> Result<bool> {
        if !self.clean(line, cells)? {
            return Ok(false);
        }
        let columns = self.universe_columns.unwrap_or(self.columns);
        require!(
            columns == 0 || columns == cells.len(),
            "this key has {} columns, where others have {columns}; name the same number of --key columns everywhere",
            cells.len()
        );
        self.columns = cells.len();
        if let Some(profile) = &mut self.profile {
            profile.add(cells, &self.key);
        }
        Ok(true)
    }

    #[inline(always)]
    fn clean(&mut self, line: u64, cells: &[&str]) -> Result<bool> {
        self.cleaner.rules().check_columns(cells.len())?;
        self.key.clear();
        // Most keys have one cell, and reading them is measurably faster with no loop.
        match cells {
            [cell] => self.add_part(line, 0, cell).map(|_| !self.key.is_empty()),
            _ => self.add_parts(line, cells),
        }
    }

    /// Appends one cell's part to the key, and returns whether the cell is blank.
    #[inline(always)]
    fn add_part(&mut self, line: u64, column: usize, cell: &str) -> Result<bool> {
        let start = self.key.len();
        let cleaned = self.cleaner.clean(column, cell, &mut self.key)?;
        self.signs.look_at(&self.cleaner, (line, column), &cleaned, &self.key[start..]);
        Ok(cleaned.cell.is_empty())
    }

    #[inline(never)]
    fn add_parts(&mut self, line: u64, cells: &[&str]) -> Result<bool> {
        let mut blank_part = None;
        for (column, cell) in cells.iter().enumerate() {
            if column > 0 {
                self.key.push(CELL_SEPARATOR);
            }
            if self.add_part(line, column, cell)? {
                blank_part.get_or_insert(column);
            }
        }
        let has_text = self.has_text(cells);
        if let Some(column) = blank_part.filter(|_| has_text && self.minds_gaps) {
            self.signs.blank_part(line, column);
        }
        Ok(has_text)
    }

    /// Says that the job derives this cell of the key, once every row is read.
    pub fn was_derived(&mut self, cell: usize) {
        self.signs.forget_derived(cell, !self.minds_gaps);
    }

    /// The warnings about the keys. A column that is mostly not of its kind is refused.
    pub fn warnings(&mut self, source: &dyn Source) -> Result<Vec<Warning>> {
        if !self.minds_placeholders {
            self.signs.forget_placeholders();
        }
        self.signs
            .warnings(self.cleaner.rules(), self.columns, &|line, cell| source.place(line, cell))
    }
}
