//! Where a user would find a fault.

use super::{Phrase, Wording};
use crate::{phrase, quoted};

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    /// A file and its sheet, a party, or an option. It is empty where an outer place names that.
    pub within: Phrase,
    pub row: Option<Row>,
    /// The columns' names. An empty list stands for the only column of an input with no header.
    pub columns: Option<Vec<String>>,
}

/// A row's number, counted as the programs that show its kind of input count it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Row {
    /// A line of text, from 1.
    Line(u64),
    /// A row of a sheet or a Parquet file, from 1.
    Numbered(u64),
    /// An entry of a JSON result, from 1.
    Entry(u64),
    /// An element of an array or a list, from 0.
    Index(u64),
    /// A row of a data frame, from 0.
    Position(u64),
}

impl Place {
    pub fn new(within: impl Into<Phrase>, row: Row) -> Self {
        Self { within: within.into(), row: Some(row), columns: None }
    }

    pub fn line(file: &str, line: u64) -> Self {
        Self::new(file, Row::Line(line))
    }

    pub fn index(input: &str, index: usize) -> Self {
        Self::new(input, Row::Index(index as u64))
    }

    pub fn in_columns(self, names: Vec<String>) -> Self {
        Self { columns: Some(names), ..self }
    }

    pub fn say(&self, out: &mut Phrase) {
        let row = self.row.map(|row| match row {
            Row::Line(number) => phrase!("line {number}"),
            Row::Numbered(number) => phrase!("row {number}"),
            Row::Entry(number) => phrase!("entry {number}"),
            Row::Index(number) => phrase!("index {number}"),
            Row::Position(number) => phrase!("position {number}"),
        });
        let columns = self.columns.as_ref().map(|names| match &names[..] {
            [] => phrase!("column 1"),
            _ => phrase!(
                "column {}",
                Vec::from_iter(names.iter().map(|name| quoted(name))).join(", ")
            ),
        });
        let within = Some(self.within.clone()).filter(|within| !within.is_empty());
        Phrase::joined([within, row, columns].into_iter().flatten(), ", ").say(out);
    }

    pub fn worded(&self, wording: &dyn Wording) -> String {
        phrase!("{}", self).worded(wording)
    }
}

impl From<Row> for Place {
    fn from(row: Row) -> Self {
        Self::new(Phrase::default(), row)
    }
}

impl From<Phrase> for Place {
    fn from(within: Phrase) -> Self {
        Self { within, ..Self::default() }
    }
}

macro_rules! named_by {
    ($($name:ty),*) => {$(
        impl From<$name> for Place {
            fn from(name: $name) -> Self {
                phrase!("{name}").into()
            }
        }
    )*};
}
named_by!(&str, &&str, String, &String, &&String, std::path::Display<'_>);
