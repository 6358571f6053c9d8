//! A table's column of numbers, read in pieces.

use super::number_cells::NumberCells;
use crate::read::checks;
use crate::read::formats::grid::Grid;
use crate::read::formats::row::Row;
use crate::read::formats::typed::Typed;
use crate::read::layout::data_rows::DataRows;
use qprod_base::{Notes, Place, Result, Warning, phrase, require};
use qprod_data::numbers::{Column, Extremes, Number, Numbers};
use std::ops::Range;

/// Codes for missing values are sought among this many numbers, since a run of plain lines is read
/// so quickly that looking at all would slow it.
const NUMBERS_JUDGED: u64 = 1 << 16;

/// Something that looks at each row during a column's first reading.
pub trait RowWatcher: Send {
    fn look_at(&mut self, row: &Row);
    /// Looks at a run of whole lines that have no quotes.
    fn look_at_plain(&mut self, lines: &[u8], delimiter: u8);
    fn finish(self: Box<Self>) -> Result<Option<Warning>>;
}

pub struct NumberColumn {
    data: DataRows,
    cells: NumberCells,
    numbers: Vec<Number>,
    lines: Vec<u64>,
    /// Where warnings go. It is taken at the end of the first reading, so they are given once.
    notes: Option<Notes>,
    watcher: Option<Box<dyn RowWatcher>>,
    /// `None` for elements of a field, which have no size.
    extremes: Option<Extremes>,
}

impl NumberColumn {
    pub fn new(data: DataRows, are_decimals: bool, notes: &Notes) -> Self {
        let (cells, notes) = (NumberCells::new(&data, data.layout.value()), Some(notes.clone()));
        let extremes = are_decimals.then(Extremes::default);
        Self { data, cells, numbers: Vec::new(), lines: Vec::new(), notes, watcher: None, extremes }
    }

    pub fn data(&self) -> &DataRows {
        &self.data
    }

    /// Shows every row to `watcher`, which needs the text of `columns`. Call it before any row is
    /// read.
    pub fn watch(&mut self, columns: &[usize], watcher: Box<dyn RowWatcher>) {
        self.data = self.data.restarted_with(columns.iter().copied());
        self.watcher = Some(watcher);
    }

    /// Reads plain lines quickly, until there are `rows` numbers or a line is not plain.
    #[inline]
    fn read_plain_run(&mut self, rows: usize) {
        let Some(point) = self.cells.plain_point() else { return };
        let (column, most) = (self.data.layout.value(), rows - self.numbers.len());
        if let Grid::Dataset(..) = self.data.layout.grid {
            // A typed run has no text to show the watcher.
            if self.watcher.is_some() {
                return;
            }
            let (cells, numbers) = (&self.cells, &mut self.numbers);
            let take = |value: Typed<'_>| {
                let number = value.plain_number().filter(|number| cells.needs_no_rounding(number));
                number.map(|number| numbers.push(number)).is_some()
            };
            return self.lines.extend(self.data.take_typed_run(column, most, take));
        }
        let parse = |text: &[u8], cell: Range<usize>| Number::parse_plain(&text[cell], point);
        let delimiter = self.data.plain_delimiter();
        let (lines, text) = self.data.take_plain_run(column, most, &mut self.numbers, parse);
        self.lines.extend(lines);
        if let Some(watcher) = &mut self.watcher {
            watcher.look_at_plain(text.as_bytes(), delimiter);
        }
    }

    fn end_first_reading(&mut self, notes: &Notes) -> Result<()> {
        let (data, layout) = (&self.data, &self.data.layout);
        require!(
            data.data_rows > 0,
            "{} is empty: it has no numbers; give at least one",
            layout.name
        );
        if data.blank_rows > 0 {
            notes.add(format!("{}: skipped {} blank", layout.name, data.blank_rows));
        }

        let mut warnings = data.finish(notes);
        warnings.extend(checks::of_numbers(data)?);
        warnings.extend(self.cells.warnings(layout));
        if let Some(extremes) = self.extremes.take() {
            let remedy = |_: &[String]| {
                phrase!("if it is one, write the real number, or 0 if the row is to add nothing")
            };
            warnings.extend(extremes.warning(|line| layout.place(line, &[layout.value()]), remedy));
        }
        // A cell that was missing would have been refused.
        for text in self.cells.missing.texts() {
            notes.add(phrase!("{}: --missing={} matches no cell", layout.name, &*text.written));
        }
        if let Some((line, ())) = data.gaps.first.filter(|_| layout.has_one_column()) {
            let cause = "a blank between the numbers was skipped, so every later one meets an earlier row of the other files";
            let remedy =
                "if a number is missing, write it or 0 there, and otherwise remove the blank";
            warnings.push(Warning::new(
                "blank-row",
                layout.row_place(line),
                data.gaps.count,
                cause,
                remedy,
            ));
        }
        if let Some(watcher) = self.watcher.take() {
            warnings.extend(watcher.finish()?);
        }
        notes.warn(warnings)
    }
}

impl Column for NumberColumn {
    fn name(&self) -> String {
        self.data.layout.name.clone()
    }

    fn rows(&self) -> Option<u64> {
        None
    }

    fn rewind(&mut self) -> Result<()> {
        self.data = self.data.restarted();
        Ok(())
    }

    fn read(&mut self, rows: usize) -> Result<Numbers<'_>> {
        self.numbers.clear();
        self.lines.clear();
        let unjudged = NUMBERS_JUDGED.saturating_sub(self.data.data_rows) as usize;
        while self.numbers.len() < rows && self.data.advance()? {
            let number = self.cells.read(&self.data);
            self.numbers.push(number.map_err(|error| checks::explained(&self.data, error))?);
            self.lines.push(self.data.line());
            if let Some(watcher) = &mut self.watcher {
                watcher.look_at(self.data.row());
            }
            self.read_plain_run(rows);
        }
        if let Some(extremes) = &mut self.extremes {
            for (&line, number) in self.lines.iter().zip(&self.numbers).take(unjudged) {
                extremes.look_at(line, number);
            }
        }
        if let Some(notes) = self.notes.take_if(|_| self.numbers.len() < rows) {
            self.end_first_reading(&notes)?;
        }
        Ok((&self.numbers).into())
    }

    fn place(&self, position: usize) -> Place {
        self.data.layout.place(self.lines[position], &[self.data.layout.value()])
    }
}
