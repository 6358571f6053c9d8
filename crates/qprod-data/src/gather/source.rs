//! Where rows come from: a file, a DataFrame or values in memory.

use super::Gatherer;
use crate::cell::Missing;
use crate::numbers::Number;
use qprod_base::{Phrase, Place, Result, Warning, invalid, phrase};
use std::borrow::Cow;

/// Looks at a row and the cells of its key, and returns whether it needs more. Errors have their places.
pub type Look<'a> = &'a mut dyn FnMut(&[&str], &mut dyn RawRow) -> Result<bool>;

pub trait Source {
    /// What messages call the input.
    fn name(&self) -> &str;

    /// The number of cells in a key. It is known before any row is read, so announcing it does not
    /// show that a padded set is empty.
    fn key_columns(&self) -> usize;

    /// Shows `look` each row until it returns false, in a pass that leaves no trace.
    fn preview(&mut self, look: Look<'_>) -> Result<()>;

    /// Pushes every row, and returns the source's own warnings.
    fn push_rows(&mut self, gatherer: &mut Gatherer) -> Result<Vec<Warning>>;

    /// Where a user would find the key on this [line](RawRow::line), or one cell of that key.
    fn place(&self, line: u64, cell: Option<usize>) -> Place;

    /// Where a user would find a value beside the key on this line.
    fn value_place(&self, line: u64, _: RowPart) -> Place {
        self.place(line, None)
    }

    /// The missing texts of one cell of the key, if the sender can name them for each column.
    fn missing_in_key(&self, _cell: usize) -> Option<Missing> {
        None
    }

    /// The option that makes this text a blank in this part of a row.
    fn advise_missing(&self, _: RowPart, text: &str) -> Phrase {
        phrase!("--missing={text}")
    }
}

/// A part of a row. Texts, which may be groups, and numbers are each counted in the order in which
/// the job needs them.
#[derive(Clone, Copy, PartialEq)]
pub enum RowPart {
    Key,
    Text(usize),
    Number(usize),
}

/// What a row holds beside its key. A value is read only when it is asked for, so a fault in a row
/// that is dropped stops nothing.
///
/// A value is `None` if it is blank and the sender skips such rows. Errors have their places.
pub trait RawRow {
    /// The row's number in its source.
    fn line(&self) -> u64;

    fn place(&self, part: RowPart) -> Place;

    /// Whether the row meets the job's conditions. One that does not is dropped.
    fn is_wanted(&mut self) -> Result<bool> {
        Ok(true)
    }

    /// A cell as it was written, and empty for a blank.
    fn text(&mut self, index: usize) -> Result<&str>;

    fn group(&mut self, index: usize) -> Result<Option<Cow<'_, str>>> {
        self.text(index).map(|text| Some(text.into()))
    }

    fn number(&mut self, index: usize) -> Result<Option<Number>>;

    /// For an expression: like [`Self::number`], but a blank is never refused.
    fn number_or_blank(&mut self, index: usize) -> Result<Option<Number>> {
        self.number(index)
    }

    /// For an expression: like [`Self::text`], with the zone of any time that is stored apart from it.
    fn date_text(&mut self, index: usize) -> Result<Cow<'_, str>> {
        self.text(index).map(Cow::from)
    }

    /// For an expression: the missing texts of a column of text, to compare after cleaning.
    fn missing(&mut self, _index: usize) -> Option<&mut Missing> {
        None
    }

    /// For an expression: shows `look` this text of every row of the source, but for the missing ones,
    /// until it returns false. Its error gets a place.
    fn preview_column(
        &self,
        _index: usize,
        _look: &mut dyn FnMut(&str) -> Result<bool>,
    ) -> Result<()> {
        Ok(())
    }

    /// For a row that is dropped: whether this cell has a number other than 0.
    fn has_amount(&mut self, index: usize) -> bool {
        matches!(self.number(index), Ok(Some(number)) if number != Number::default())
    }
}

/// A row with nothing beside its key: its line, and a way to find its place.
pub struct KeyOnly<F>(pub u64, pub F);

impl<F: Fn() -> Place> RawRow for KeyOnly<F> {
    fn line(&self) -> u64 {
        self.0
    }

    fn place(&self, _: RowPart) -> Place {
        self.1()
    }

    fn text(&mut self, _: usize) -> Result<&str> {
        Err(invalid!("there is nothing beside this key; give a table", at = self.1()))
    }

    fn number(&mut self, index: usize) -> Result<Option<Number>> {
        self.text(index).map(|_| None)
    }
}
