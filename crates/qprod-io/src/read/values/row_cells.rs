//! The texts and numbers beside the key in a table's rows.

use super::number_cells::{NumberCells, fill_or_skip};
use crate::read::formats::row::CellKind;
use crate::read::layout::data_rows::DataRows;
use qprod_base::{Place, Result, Warning, invalid, require};
use qprod_data::cell::tidy;
use qprod_data::gather::{RawRow, RowPart};
use qprod_data::input::KeyNeeds;
use qprod_data::numbers::Number;
use std::borrow::Cow;

pub struct ValueColumns {
    groups: usize,
    numbers: Vec<NumberCells>,
}

impl ValueColumns {
    pub fn new(data: &DataRows, needs: &KeyNeeds) -> Self {
        let groups = needs.named_columns().0.len();
        let columns = if needs.has_values() { &data.layout.values[groups..] } else { &[] };
        Self {
            groups,
            numbers: columns.iter().map(|&column| NumberCells::new(data, column)).collect(),
        }
    }

    /// The cells of the table's current row.
    pub fn cells<'a>(&'a mut self, data: &'a DataRows) -> impl RawRow {
        RowCells { columns: self, data }
    }

    pub fn warnings(&self, data: &DataRows) -> impl Iterator<Item = Warning> {
        self.numbers.iter().flat_map(|numbers| numbers.warnings(&data.layout))
    }
}

struct RowCells<'a> {
    columns: &'a mut ValueColumns,
    data: &'a DataRows,
}

impl RawRow for RowCells<'_> {
    fn line(&self) -> u64 {
        self.data.line()
    }

    fn text(&mut self, index: usize) -> Result<&str> {
        let (row, column) = (self.data.row(), self.data.layout.values[index]);
        let (cell, missing) = (row.cell(column), &self.data.options.keys.missing);
        require!(
            row.kind(column) != CellKind::Error,
            or = row.fault(column).at(self.place(RowPart::Text(index)))
        );
        Ok(if !missing.is_empty() && missing.includes(&tidy(cell)) { "" } else { cell })
    }

    fn group(&mut self, index: usize) -> Result<Option<Cow<'_, str>>> {
        let (row, options, column) =
            (self.data.row(), &self.data.options, self.data.layout.values[index]);
        let (cell, place) = (tidy(row.cell(column)), || self.place(RowPart::Text(index)));
        match (row.kind(column), options.keys.missing.is_blank(&cell)) {
            (CellKind::Error, _) => Err(row.fault(column).at(place())),
            (_, false) => Ok(Some(cell)),
            (_, true) if options.skip_missing => Ok(None),
            (_, true) => Err(invalid!(
                "the cell is empty, so this row is in no group; {}",
                fill_or_skip(),
                at = place()
            )),
        }
    }

    fn number(&mut self, index: usize) -> Result<Option<Number>> {
        self.columns.numbers[index].read_unless_skipped(self.data)
    }

    fn place(&self, part: RowPart) -> Place {
        let layout = &self.data.layout;
        let columns = match part {
            RowPart::Key => &layout.keys,
            RowPart::Text(index) => &layout.values[index..=index],
            RowPart::Number(index) => &layout.values[self.columns.groups + index..][..1],
        };
        layout.place(self.data.line(), columns)
    }
}
