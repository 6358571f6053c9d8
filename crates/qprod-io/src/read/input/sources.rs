//! A file's rows, as a source that keys are gathered from.

use super::key_cells::{ZeroPadded, times_in_utc, with_key};
use crate::read::checks;
use crate::read::formats::array::Array;
use crate::read::formats::grid::Grid;
use crate::read::formats::plain::is_trimmed;
use crate::read::formats::typed::{Typed, fault_of};
use crate::read::layout::data_rows::DataRows;
use crate::read::layout::{Layout, advise_missing_in};
use crate::read::values::missing::missing_in;
use crate::read::values::row_cells::ValueColumns;
use qprod_base::{Notes, Phrase, Place, Progress, Result, Warning};
use qprod_data::cell::Missing;
use qprod_data::gather::{Gatherer, KeyOnly, Look, RowPart, Source};
use qprod_data::input::KeyNeeds;
use qprod_data::numbers::Column;
use std::ops::Range;

const ROWS_BETWEEN_CHECKS: usize = 1 << 14;

/// An array of integers, each of which is a key.
pub struct ArraySource<'a> {
    pub name: &'a str,
    pub array: Array,
    pub progress: &'a Progress,
}

impl Source for ArraySource<'_> {
    fn name(&self) -> &str {
        self.name
    }

    fn key_columns(&self) -> usize {
        1
    }

    /// Shows nothing: a preview seeks the order of day and month, and ids that end in `.0`.
    fn preview(&mut self, _: Look<'_>) -> Result<()> {
        Ok(())
    }

    fn push_rows(&mut self, gatherer: &mut Gatherer) -> Result<Vec<Warning>> {
        let mut line = 0;
        loop {
            let items = self.array.read(ROWS_BETWEEN_CHECKS)?.to_strings();
            for item in &items {
                gatherer.push(&[item], &mut KeyOnly(line, || self.place(line, None)))?;
                line += 1;
            }
            self.progress.advance(items.len())?;
            if items.len() < ROWS_BETWEEN_CHECKS {
                return Ok(Vec::new());
            }
        }
    }

    fn place(&self, line: u64, _: Option<usize>) -> Place {
        Place::index(self.name, line as usize)
    }
}

/// The rows of a list, a table, a sheet or a DataFrame.
pub struct RowSource<'a> {
    data: &'a mut DataRows,
    needs: &'a KeyNeeds,
    notes: &'a Notes,
    progress: &'a Progress,
    /// The missing texts of each column of the key.
    missing_in_key: Vec<Missing>,
    /// Once every row is pushed: those of each other column, and where they were met.
    pub missing_in_values: Vec<Missing>,
}

impl<'a> RowSource<'a> {
    pub fn new(
        data: &'a mut DataRows,
        needs: &'a KeyNeeds,
        notes: &'a Notes,
        progress: &'a Progress,
    ) -> Self {
        let missing_in_key =
            data.layout.keys.iter().map(|&column| missing_in(data, column)).collect();
        Self { data, needs, notes, progress, missing_in_key, missing_in_values: Vec::new() }
    }

    fn column_of(&self, part: RowPart) -> usize {
        let layout = &self.data.layout;
        match part {
            RowPart::Key => layout.keys[0],
            RowPart::Text(index) => layout.values[index],
            RowPart::Number(index) => layout.values[self.data.options.job_texts + index],
        }
    }
}

impl Source for RowSource<'_> {
    fn name(&self) -> &str {
        &self.data.layout.name
    }

    fn key_columns(&self) -> usize {
        self.data.layout.keys.len()
    }

    fn preview(&mut self, look: Look<'_>) -> Result<()> {
        let mut data = self.data.restarted();
        let mut values = ValueColumns::new(&data);
        while data.advance()? {
            let (columns, missing) = (&data.layout.keys, &self.missing_in_key);
            let look = |cells: &[&str]| look(cells, &mut values.cells(&data));
            let looked = with_key(data.row(), columns, missing, self.needs.rules(), look)
                .map_err(|error| error.at(self.place(data.line(), None)));
            if !looked.flatten().map_err(|error| checks::explained(&data, error))? {
                break;
            }
            self.progress.check()?;
        }
        Ok(())
    }

    fn push_rows(&mut self, gatherer: &mut Gatherer) -> Result<Vec<Warning>> {
        let rules = self.needs.rules();
        let (layout, data) = (self.data.layout.clone(), &mut *self.data);
        let mut values = ValueColumns::new(data);
        let mut zero_padded = ZeroPadded::new(&layout, rules);
        let lone_key = match layout.keys[..] {
            [column] if !data.options.has_values() => Some(column),
            _ => None,
        };

        let (mut spans, mut reported) = (Vec::new(), 0);
        while data.advance()? {
            let push = |cells: &[&str]| gatherer.push(cells, &mut values.cells(data));
            let pushed = with_key(data.row(), &layout.keys, &self.missing_in_key, rules, push)
                .map_err(|error| error.at(layout.place(data.line(), &layout.keys)));
            pushed.flatten().map_err(|error| checks::explained(data, error))?;
            zero_padded.look_at(data.row());

            match (lone_key, &layout.grid) {
                (Some(column), Grid::Dataset(..)) => {
                    push_typed_run(data, &layout, column, gatherer)?
                }
                (Some(column), _) => push_plain_run(data, &layout, column, gatherer, &mut spans)?,
                (None, _) => {}
            }
            if data.data_rows >= reported + ROWS_BETWEEN_CHECKS as u64 {
                self.progress.advance((data.data_rows - reported) as usize)?;
                reported = data.data_rows;
            }
        }

        let mut warnings = data.finish(self.notes);
        warnings.extend(checks::of_keyed(data)?);
        warnings.extend(values.warnings(data));
        warnings.extend(zero_padded.warning(&layout, rules));
        warnings.extend(times_in_utc(&layout, &data.options, rules));
        self.missing_in_values = values.into_met();
        Ok(warnings)
    }

    fn place(&self, line: u64, cell: Option<usize>) -> Place {
        let layout = &self.data.layout;
        layout.place(line, cell.map_or(&layout.keys, |cell| &layout.keys[cell..=cell]))
    }

    fn value_place(&self, line: u64, part: RowPart) -> Place {
        self.data.layout.place(line, &[self.column_of(part)])
    }

    fn missing_in_key(&self, cell: usize) -> Option<Missing> {
        self.missing_in_key.get(cell).cloned()
    }

    fn advise_missing(&self, part: RowPart, text: &str) -> Phrase {
        advise_missing_in(&self.data.layout, &self.data.options, self.column_of(part), text)
    }
}

/// Pushes the keys in this `column` of the next plain lines. `spans` is only room to work in.
#[inline]
fn push_plain_run(
    data: &mut DataRows,
    layout: &Layout,
    column: usize,
    gatherer: &mut Gatherer,
    spans: &mut Vec<Range<usize>>,
) -> Result<()> {
    let span = |text: &[u8], cell: Range<usize>| is_trimmed(&text[cell.clone()]).then_some(cell);
    let (lines, text) = data.take_plain_run(column, usize::MAX, spans, span);
    for (line, span) in lines.zip(spans.drain(..)) {
        gatherer.push(&[&text[span]], &mut KeyOnly(line, || layout.place(line, &[column])))?;
    }
    Ok(())
}

/// Pushes the keys of a DataFrame's next rows, while they are plain text or integers.
#[inline]
fn push_typed_run(
    data: &mut DataRows,
    layout: &Layout,
    column: usize,
    gatherer: &mut Gatherer,
) -> Result<()> {
    let (mut line, mut pushed, mut digits) = (data.line(), Ok(()), itoa::Buffer::new());
    data.take_typed_run(column, ROWS_BETWEEN_CHECKS, |value| {
        let key = match value {
            Typed::Text(text) if is_trimmed(text.as_bytes()) && fault_of(text).is_none() => text,
            Typed::Decimal { unscaled, scale: 0 } => digits.format(unscaled),
            _ => return false,
        };
        line += 1;
        pushed = gatherer.push(&[key], &mut KeyOnly(line, || layout.place(line, &[column])));
        pushed.is_ok()
    });
    pushed
}
