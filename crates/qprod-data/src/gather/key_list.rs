//! Keys in memory, each with at most one value beside it.

use super::{Gatherer, Look, RawRow, RowPart, Source};
use crate::keys::CELL_SEPARATOR;
use crate::numbers::Number;
use qprod_base::{Error, Place, Progress, Result, Warning, invalid};

const KEYS_BETWEEN_CHECKS: usize = 1 << 14;

pub struct KeyList<'a, T> {
    pub name: &'a str,
    /// The keys. Each has `columns` cells, with [`CELL_SEPARATOR`] between them.
    pub keys: &'a [T],
    pub columns: usize,
    /// The number beside each key. An empty one is a blank, whose row is skipped.
    pub values: Option<&'a [T]>,
    pub progress: Option<&'a Progress>,
}

impl<'a, T> KeyList<'a, T> {
    /// A list of keys of one cell, with nothing beside them.
    pub fn new(name: &'a str, keys: &'a [T]) -> Self {
        Self { name, keys, columns: 1, values: None, progress: None }
    }
}

impl<T: AsRef<str>> KeyList<'_, T> {
    fn row(&self, index: usize) -> Listed<'_> {
        Listed { name: self.name, index, value: self.values.map(|values| values[index].as_ref()) }
    }

    /// Visits the keys until `visit` returns false.
    fn each(&self, mut visit: impl FnMut(usize, &[&str]) -> Result<bool>) -> Result<()> {
        for (index, key) in self.keys.iter().map(AsRef::as_ref).enumerate() {
            if index % KEYS_BETWEEN_CHECKS == 0 {
                self.progress.map_or(Ok(()), Progress::check)?;
            }
            let goes_on = match self.columns {
                1 => visit(index, &[key])?,
                columns => visit(index, &Vec::from_iter(key.splitn(columns, CELL_SEPARATOR)))?,
            };
            if !goes_on {
                break;
            }
        }
        Ok(())
    }
}

impl<T: AsRef<str>> Source for KeyList<'_, T> {
    fn name(&self) -> &str {
        self.name
    }

    fn key_columns(&self) -> usize {
        self.columns
    }

    fn preview(&mut self, look: Look<'_>) -> Result<()> {
        self.each(|index, cells| look(cells, &mut self.row(index)))
    }

    fn push_rows(&mut self, gatherer: &mut Gatherer) -> Result<Vec<Warning>> {
        self.each(|index, cells| gatherer.push(cells, &mut self.row(index)).map(|()| true))?;
        Ok(Vec::new())
    }

    fn place(&self, line: u64, _: Option<usize>) -> Place {
        Place::index(self.name, line as usize)
    }
}

struct Listed<'a> {
    name: &'a str,
    index: usize,
    value: Option<&'a str>,
}

impl RawRow for Listed<'_> {
    fn line(&self) -> u64 {
        self.index as u64
    }

    fn place(&self, _: RowPart) -> Place {
        Place::index(self.name, self.index)
    }

    fn text(&mut self, _: usize) -> Result<&str> {
        self.value.ok_or_else(|| {
            invalid!("{} has no named columns; give a DataFrame or a file", self.name)
        })
    }

    fn number(&mut self, index: usize) -> Result<Option<Number>> {
        let number = Some(self.text(index)?).filter(|text| !text.is_empty()).map(str::parse);
        number.transpose().map_err(|error: Error| error.at(self.place(RowPart::Key)))
    }
}
