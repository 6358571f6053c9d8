//! A sender's input in memory.

use qprod_base::text::listed;
use qprod_base::{Place, Result, Warning, invalid, quoted, require};
use qprod_data::cell::{Missing, tidy};
use qprod_data::gather::{Columns, Gatherer, Look, RawRow, RowPart, Source};
use qprod_data::numbers::Number;
use std::borrow::Cow;
use std::fmt::Display;

/// One sender's rows: their keys, and named columns beside them.
///
/// Every cell is taken as the text that it displays as, so decimals stay exact. Empty text is a blank.
///
/// ```
/// let sales = qprod::Table::new().key(["ada", "bo", "ada"]).column("amount", ["12.50", "3", "7.25"]);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Table {
    keys: Vec<Vec<String>>,
    columns: Vec<(String, Vec<String>)>,
    pub(crate) person: Option<String>,
}

fn texts(cells: impl IntoIterator<Item = impl Display>) -> Vec<String> {
    cells.into_iter().map(|cell| cell.to_string()).collect()
}

/// How one sender's input is read.
pub(crate) struct Reading<'a> {
    pub owner: &'a str,
    pub missing: &'a Missing,
    pub skip_missing: bool,
}

impl Table {
    /// A table with no rows and no columns.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column to the key. Call it again for a key of several columns.
    pub fn key(mut self, cells: impl IntoIterator<Item = impl Display>) -> Self {
        self.keys.push(texts(cells));
        self
    }

    /// Adds a named column: of groups, of numbers, or for a linkage of any text.
    pub fn column(mut self, name: &str, cells: impl IntoIterator<Item = impl Display>) -> Self {
        self.columns.push((name.into(), texts(cells)));
        self
    }

    /// For a job that matches by rules: names the column of this table's own id for a person. Rows with one
    /// id are one record, which has the commonest value in each matched column.
    pub fn person(mut self, column: &str) -> Self {
        self.person = Some(column.into());
        self
    }

    fn find(&self, owner: &str, name: &str) -> Result<&(String, Vec<String>)> {
        match self.columns.iter().filter(|(own, _)| own == name).collect::<Vec<_>>()[..] {
            [column] => Ok(column),
            [] => {
                let names: Vec<_> = self.columns.iter().map(|(name, _)| quoted(name)).collect();
                let known = if names.is_empty() { "none".into() } else { listed(&names, "and") };
                Err(invalid!("{owner}'s table has no column {}; it has {known}", quoted(name)))
            }
            _ => Err(invalid!(
                "{owner}'s table has several columns called {}; rename all but one",
                quoted(name)
            )),
        }
    }

    /// The columns that the job `names` as its key, or else the table's own.
    fn key_columns(&self, owner: &str, names: &[String]) -> Result<Vec<&Vec<String>>> {
        require!(
            names.is_empty() || self.keys.is_empty(),
            "a linkage names its own columns; add {owner}'s with Table::column, not Table::key"
        );
        let mut keys = Vec::from_iter(&self.keys);
        for name in names {
            keys.push(&self.find(owner, name)?.1);
        }
        require!(!keys.is_empty(), "{owner}'s table has no key; add one with Table::key");
        let mut columns = self.keys.iter().chain(self.columns.iter().map(|(_, cells)| cells));
        require!(
            columns.all(|cells| cells.len() == keys[0].len()),
            "{owner}'s columns differ in length; give each one cell for every row"
        );
        Ok(keys)
    }

    pub(crate) fn rows<'a>(
        &'a self,
        columns: &Columns,
        reading: &'a Reading<'a>,
    ) -> Result<impl Source + 'a> {
        let (owner, missing) = (reading.owner, reading.missing.clone());
        let find = |names: &[String]| {
            names.iter().map(|name| self.find(owner, name)).collect::<Result<Vec<_>>>()
        };
        let row = Row {
            reading,
            missing,
            groups: find(&columns.texts)?,
            numbers: find(&columns.numbers)?,
            index: 0,
        };
        Ok(Rows { keys: self.key_columns(owner, &columns.keys)?, row })
    }
}

struct Rows<'a> {
    keys: Vec<&'a Vec<String>>,
    row: Row<'a>,
}

impl<'a> Rows<'a> {
    fn key(&self, index: usize) -> Vec<&'a str> {
        self.keys.iter().map(|&cells| &*cells[index]).collect()
    }
}

impl Source for Rows<'_> {
    fn name(&self) -> &str {
        self.row.reading.owner
    }

    fn key_columns(&self) -> usize {
        self.keys.len()
    }

    fn preview(&mut self, look: Look<'_>) -> Result<()> {
        for index in 0..self.keys[0].len() {
            self.row.index = index;
            if !look(&self.key(index), &mut self.row)? {
                break;
            }
        }
        Ok(())
    }

    fn push_rows(&mut self, gatherer: &mut Gatherer) -> Result<Vec<Warning>> {
        for index in 0..self.keys[0].len() {
            self.row.index = index;
            gatherer.push(&self.key(index), &mut self.row)?;
        }
        Ok(Vec::new())
    }

    fn place(&self, line: u64, _: Option<usize>) -> Place {
        Place::index(self.name(), line as usize)
    }
}

struct Row<'a> {
    reading: &'a Reading<'a>,
    /// A copy of the missing texts, in which a cast can record that it met them.
    missing: Missing,
    groups: Vec<&'a (String, Vec<String>)>,
    numbers: Vec<&'a (String, Vec<String>)>,
    index: usize,
}

impl<'a> Row<'a> {
    fn cell(&self, cells: &'a [String], part: RowPart) -> Result<Option<Cow<'a, str>>> {
        let cell =
            Some(tidy(&cells[self.index])).filter(|cell| !self.reading.missing.is_blank(cell));
        require!(
            cell.is_some() || self.reading.skip_missing,
            "the cell is empty; fill it in, or use skip_missing to drop such rows",
            at = self.place(part)
        );
        Ok(cell)
    }
}

impl RawRow for Row<'_> {
    fn line(&self) -> u64 {
        self.index as u64
    }

    fn text(&mut self, index: usize) -> Result<&str> {
        let cell = &self.groups[index].1[self.index];
        Ok(if self.reading.missing.includes(&tidy(cell)) { "" } else { cell })
    }

    fn group(&mut self, index: usize) -> Result<Option<Cow<'_, str>>> {
        self.cell(&self.groups[index].1, RowPart::Text(index))
    }

    fn number(&mut self, index: usize) -> Result<Option<Number>> {
        let part = RowPart::Number(index);
        let number = self.cell(&self.numbers[index].1, part)?.map(|cell| cell.parse::<Number>());
        number.transpose().map_err(|error| error.at(self.place(part)))
    }

    fn number_or_blank(&mut self, index: usize) -> Result<Option<Number>> {
        let is_blank = self.missing.is_blank(&tidy(&self.numbers[index].1[self.index]));
        if is_blank { Ok(None) } else { self.number(index) }
    }

    fn missing(&mut self, _: usize) -> Option<&mut Missing> {
        Some(&mut self.missing)
    }

    fn preview_column(
        &self,
        index: usize,
        look: &mut dyn FnMut(&str) -> Result<bool>,
    ) -> Result<()> {
        let (name, cells) = self.groups[index];
        for (row, cell) in cells.iter().enumerate() {
            let place = || Place::index(self.reading.owner, row).in_columns(vec![name.clone()]);
            if !self.missing.includes(&tidy(cell))
                && !look(cell).map_err(|error| error.at(place()))?
            {
                break;
            }
        }
        Ok(())
    }

    fn place(&self, part: RowPart) -> Place {
        let row = Place::index(self.reading.owner, self.index);
        match part {
            RowPart::Key => row,
            RowPart::Text(index) => row.in_columns(vec![self.groups[index].0.clone()]),
            RowPart::Number(index) => row.in_columns(vec![self.numbers[index].0.clone()]),
        }
    }
}
