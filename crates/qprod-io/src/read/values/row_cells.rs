//! The texts and numbers beside the key in a table's rows.

use super::missing::{missing_in, text_of};
use super::number_cells::{NumberCells, fill_or_skip, list_the_labels};
use crate::read::formats::grid::Grid;
use crate::read::formats::row::CellKind;
use crate::read::layout::data_rows::DataRows;
use qprod_base::{Place, Result, Warning, invalid, phrase};
use qprod_data::cell::{Missing, tidy};
use qprod_data::gather::{RawRow, RowPart};
use qprod_data::numbers::Number;
use std::borrow::Cow;

pub struct ValueColumns {
    /// For each column of text.
    missing: Vec<Missing>,
    numbers: Vec<NumberCells>,
}

impl ValueColumns {
    pub fn new(data: &DataRows) -> Self {
        let groups = data.options.job_texts;
        let columns = if data.options.has_values() { &data.layout.values[groups..] } else { &[] };
        Self {
            missing: data.layout.values[..groups]
                .iter()
                .map(|&column| missing_in(data, column))
                .collect(),
            numbers: columns.iter().map(|&column| NumberCells::new(data, column)).collect(),
        }
    }

    /// The cells of the table's current row.
    pub fn cells<'a>(&'a mut self, data: &'a DataRows) -> impl RawRow {
        RowCells { columns: self, data }
    }

    /// The missing texts of each column, in the order of the layout's values, and where they were met.
    pub fn into_met(self) -> Vec<Missing> {
        self.missing
            .into_iter()
            .chain(self.numbers.into_iter().map(|cells| cells.missing))
            .collect()
    }

    pub fn warnings(&self, data: &DataRows) -> impl Iterator<Item = Warning> {
        self.numbers
            .iter()
            .flat_map(|numbers| numbers.warnings(&data.layout))
            .chain(fitted_categories(data))
    }
}

/// A warning for each of a data frame's categorical columns that a fit takes as numbers.
fn fitted_categories(data: &DataRows) -> Vec<Warning> {
    let Grid::Dataset(records, _) = &data.layout.grid else { return Vec::new() };
    let warning = |column| {
        let cause = "this column is categorical, and was fitted as if its categories were amounts";
        let remedy = phrase!(
            "{}, or if they are amounts give the column a type of number",
            list_the_labels()
        );
        Warning::new("fitted-categories", data.layout.place(1, &[column]), 1, cause, remedy)
    };
    data.fitted_columns().filter(|&column| records.is_categorical(column)).map(warning).collect()
}

struct RowCells<'a> {
    columns: &'a mut ValueColumns,
    data: &'a DataRows,
}

impl<'a> RowCells<'a> {
    #[inline]
    fn cell(&self, index: usize) -> Result<&'a str> {
        text_of(self.data.row(), self.data.layout.values[index], &self.columns.missing[index])
            .map_err(|error| error.at(self.place(RowPart::Text(index))))
    }
}

impl RawRow for RowCells<'_> {
    fn line(&self) -> u64 {
        self.data.line()
    }

    fn text(&mut self, index: usize) -> Result<&str> {
        let (row, cell) = (self.data.row(), self.cell(index)?);
        let missing = &mut self.columns.missing[index];
        Ok(if !missing.is_empty() && missing.meets(row.line, &tidy(cell)) { "" } else { cell })
    }

    fn group(&mut self, index: usize) -> Result<Option<Cow<'_, str>>> {
        let cell = tidy(self.cell(index)?);
        if !cell.is_empty() && !self.columns.missing[index].meets(self.data.line(), &cell) {
            return Ok(Some(cell));
        }
        if self.data.options.skip_missing {
            return Ok(None);
        }
        Err(invalid!(
            "the cell is empty, so this row is in no group; {}",
            fill_or_skip(),
            at = self.place(RowPart::Text(index))
        ))
    }

    fn number(&mut self, index: usize) -> Result<Option<Number>> {
        self.columns.numbers[index].read_unless_skipped(self.data)
    }

    fn number_or_blank(&mut self, index: usize) -> Result<Option<Number>> {
        self.columns.numbers[index].read_unless_blank(self.data)
    }

    fn date_text(&mut self, index: usize) -> Result<Cow<'_, str>> {
        let (row, column) = (self.data.row(), self.data.layout.values[index]);
        let text = self.text(index)?;
        let may_have_zone =
            row.has_zones() && !text.is_empty() && row.kind(column) == CellKind::Text;
        Ok(may_have_zone.then(|| row.with_zone(column)).flatten().map_or(text.into(), Cow::Owned))
    }

    fn missing(&mut self, index: usize) -> Option<&mut Missing> {
        Some(&mut self.columns.missing[index])
    }

    fn preview_column(
        &self,
        index: usize,
        look: &mut dyn FnMut(&str) -> Result<bool>,
    ) -> Result<()> {
        let (mut data, column) = (self.data.restarted(), self.data.layout.values[index]);
        while data.advance()? {
            let cell = data.row().cell(column);
            // A faulty cell is refused if its own row needs it.
            if data.row().kind(column) == CellKind::Error
                || self.columns.missing[index].includes(&tidy(cell))
            {
                continue;
            }
            if !look(cell).map_err(|error| error.at(data.layout.place(data.line(), &[column])))? {
                break;
            }
        }
        Ok(())
    }

    fn has_amount(&mut self, index: usize) -> bool {
        self.columns.numbers[index].has_amount(self.data.row())
    }

    fn place(&self, part: RowPart) -> Place {
        let layout = &self.data.layout;
        let columns = match part {
            RowPart::Key => &layout.keys,
            RowPart::Text(index) => &layout.values[index..=index],
            RowPart::Number(index) => &layout.values[self.columns.missing.len() + index..][..1],
        };
        layout.place(self.data.line(), columns)
    }
}
