//! Feeds a file's keys, and any values beside them, to a collector.

use super::origin::{Content, Sought};
use crate::read::checks::{list, totals};
use crate::read::formats::Opened;
use crate::read::formats::array::Array;
use crate::read::formats::grid::Grid;
use crate::read::formats::plain::is_trimmed;
use crate::read::formats::row::{CellKind, Mark, Row};
use crate::read::formats::typed::{Typed, fault_of};
use crate::read::layout::Layout;
use crate::read::layout::data_rows::{DataRows, Sighting};
use crate::read::options::ReadOptions;
use crate::read::values::number_cells::{SURVIVING_DIGITS, whole_digits};
use crate::read::values::row_cells::ValueColumns;
use qprod_base::{Notes, Phrase, Progress, Result, Warning, phrase, quoted, require};
use qprod_data::input::{Collector, KeyCounts};
use qprod_data::keys::KeyKind;
use qprod_data::numbers::Column;
use std::ops::Range;

const ROWS_BETWEEN_CHECKS: usize = 1 << 14;

/// Returns the names of the columns that were read, and whether `--skip-last` left out a total.
pub fn collect(
    content: Content,
    options: &ReadOptions,
    collector: &mut Collector,
    notes: &Notes,
    progress: &Progress,
) -> Result<(Vec<String>, bool)> {
    let name = content.name();
    let (mut columns, mut blank_rows, mut skips_a_total) = (Vec::new(), 0, false);
    match content.open(Sought::Keys, options, notes)? {
        Opened::Integers(array) => {
            require!(
                !collector.needs().has_values(),
                "{name} is an array, which has no keys; give a table"
            );
            options.check_for_array(&name)?;
            collect_array(array, collector, progress)?;
            notes.warn(collector.finish_indexed(&name)?)?;
        }
        opened => {
            let mut data = DataRows::open(Layout::of(opened, options, notes)?, options)?;
            let mut warnings = Vec::from_iter(list::look_at(&data, options)?);
            warnings.extend(collect_rows(&mut data, collector, notes, progress)?);
            notes.warn(warnings)?;

            columns = data.layout.names(&data.layout.keys);
            if collector.needs().has_values() {
                columns.extend(data.layout.names(&data.layout.values));
            }
            (blank_rows, skips_a_total) = (data.blank_rows, data.skips_a_total);
        }
    }
    note_counts(&name, collector, blank_rows, notes);
    Ok((columns, skips_a_total))
}

fn note_counts(name: &str, collector: &Collector, blank_rows: u64, notes: &Notes) {
    let counts = collector.counts();
    let KeyCounts { repeated, unknown, unlisted, incomplete, confused, keyless, .. } = counts;
    let (blank, mut remarks) = (counts.blank + blank_rows, Vec::new());
    for (count, remark) in [
        (blank, phrase!("skipped {blank} blank")),
        (repeated, phrase!("merged {repeated} repeated")),
        (unknown, phrase!("dropped {unknown} unknown")),
        (unlisted, phrase!("dropped {unlisted} outside the values of --by")),
        (incomplete, phrase!("skipped {incomplete} with a missing value")),
        (confused, phrase!("dropped {confused} keys that another record has too")),
        (keyless, phrase!("left {keyless} with no key, which cannot link")),
    ] {
        remarks.extend((count > 0).then_some(remark));
    }
    if counts.keys == 0 {
        remarks.push("has no items".into());
    }
    if !remarks.is_empty() {
        notes.add(phrase!("{name}: {}", Phrase::joined(remarks, ", ")));
    }
}

fn collect_array(mut array: Array, collector: &mut Collector, progress: &Progress) -> Result<()> {
    collector.expect_columns(1);
    let mut index = 0;
    loop {
        let items = array.read(ROWS_BETWEEN_CHECKS)?.to_strings();
        for (position, item) in items.iter().enumerate() {
            collector.add(index, &[item]).map_err(|error| error.at(array.place(position)))?;
            index += 1;
        }
        progress.advance(items.len())?;
        if items.len() < ROWS_BETWEEN_CHECKS {
            return Ok(());
        }
    }
}

fn collect_rows(
    data: &mut DataRows,
    collector: &mut Collector,
    notes: &Notes,
    progress: &Progress,
) -> Result<Vec<Warning>> {
    let layout = data.layout.clone();
    let is_version_1 = collector.rules().version() == 1;
    collector.expect_columns(layout.keys.len());
    if collector.needs_preview() {
        let mut data = data.restarted();
        while data.advance()? {
            let previewed =
                with_key(data.row(), &layout.keys, is_version_1, |cells| collector.preview(cells));
            previewed.map_err(|error| error.at(layout.place(data.line(), &layout.keys)))?;
            progress.check()?;
        }
    }

    let (mut values, mut zero_padded) =
        (ValueColumns::new(data, collector.needs()), ZeroPadded::new(&layout, collector));
    let lone_key = match layout.keys[..] {
        [column] if !collector.needs().has_values() => Some(column),
        _ => None,
    };
    let (mut spans, mut reported) = (Vec::new(), 0);
    while data.advance()? {
        let line = data.line();
        let added =
            with_key(data.row(), &layout.keys, is_version_1, |cells| collector.add(line, cells));
        let added = match added {
            Ok(true) => collector.add_values(line, &mut values.cells(data)),
            Ok(false) => Ok(()),
            Err(error) => Err(error.at(layout.place(line, &layout.keys))),
        };
        added.map_err(|error| totals::or_else(data, error))?;
        zero_padded.look_at(data.row());
        match (lone_key, &layout.grid) {
            (Some(column), Grid::Dataset(..)) => add_typed_run(data, &layout, column, collector)?,
            (Some(column), _) => add_plain_run(data, &layout, column, collector, &mut spans)?,
            (None, _) => {}
        }
        if data.data_rows >= reported + ROWS_BETWEEN_CHECKS as u64 {
            progress.advance((data.data_rows - reported) as usize)?;
            reported = data.data_rows;
        }
    }

    let mut warnings = data.finish(notes);
    warnings.extend(totals::check(data)?);
    warnings.extend(values.warnings(data));
    warnings.extend(zero_padded.warning(&layout, collector));
    let places = |line, part: Option<usize>| match part {
        Some(part) => layout.place(line, &[layout.keys[part]]),
        None => layout.place(line, &layout.keys),
    };
    warnings.extend(collector.finish(&layout.name, &places)?);
    Ok(warnings)
}

/// Adds the keys in this `column` of the next plain lines. `spans` is only room to work in.
#[inline]
fn add_plain_run(
    data: &mut DataRows,
    layout: &Layout,
    column: usize,
    collector: &mut Collector,
    spans: &mut Vec<Range<usize>>,
) -> Result<()> {
    let span = |text: &[u8], cell: Range<usize>| is_trimmed(&text[cell.clone()]).then_some(cell);
    let (lines, text) = data.take_plain_run(column, usize::MAX, spans, span);
    for (line, span) in lines.zip(spans.drain(..)) {
        collector
            .add(line, &[&text[span]])
            .map_err(|error| error.at(layout.place(line, &[column])))?;
    }
    Ok(())
}

/// Likewise for the next rows of a frame, while their keys are plain text or integers.
#[inline]
fn add_typed_run(
    data: &mut DataRows,
    layout: &Layout,
    column: usize,
    collector: &mut Collector,
) -> Result<()> {
    let (mut line, mut added, mut digits) = (data.line(), Ok(false), itoa::Buffer::new());
    data.take_typed_run(column, ROWS_BETWEEN_CHECKS, |value| {
        let key = match value {
            Typed::Text(text) if is_trimmed(text.as_bytes()) && fault_of(text).is_none() => text,
            Typed::Decimal { unscaled, scale: 0 } => digits.format(unscaled),
            _ => return false,
        };
        line += 1;
        added = collector.add(line, &[key]);
        added.is_ok()
    });
    added.map(drop).map_err(|error| error.at(layout.place(line, &[column])))
}

#[inline]
fn with_key<T>(
    row: &Row,
    columns: &[usize],
    is_version_1: bool,
    take: impl FnOnce(&[&str]) -> Result<T>,
) -> Result<T> {
    if let [column] = *columns {
        return take(&[key_cell(row, column, is_version_1)?]);
    }
    let cells = columns.iter().map(|&column| key_cell(row, column, is_version_1));
    take(&cells.collect::<Result<Vec<_>>>()?)
}

#[inline]
fn key_cell(row: &Row, column: usize, is_version_1: bool) -> Result<&str> {
    let cell = row.cell(column);
    match row.kind(column) {
        CellKind::Text | CellKind::Exact => {}
        CellKind::Error => return Err(row.fault(column)),
        CellKind::Number if row.marks(column).any(|mark| *mark == Mark::Coarse) => {
            return Err(qprod_base::invalid!(
                "the key {} is stored in floating point of under 64 bits, which may have rounded it; export the column again from its source, as text",
                quoted(cell)
            ));
        }
        CellKind::Number | CellKind::ZeroPadded => require!(
            whole_digits(cell).len() <= SURVIVING_DIGITS,
            "the key {} is stored in floating point, which keeps only {SURVIVING_DIGITS} digits; export the column again from its source, as text",
            quoted(cell)
        ),
    }
    if is_version_1 {
        for mark in row.marks(column) {
            if let Mark::Version1(text) = mark {
                return Ok(text);
            }
        }
    }
    Ok(cell)
}

/// Keys that a workbook shows with leading zeros, in columns where zeros count.
struct ZeroPadded {
    /// Each such column's place in the key and in the row.
    watched: Vec<(usize, usize)>,
    seen: Sighting<(usize, String)>,
}

impl ZeroPadded {
    fn new(layout: &Layout, collector: &Collector) -> Self {
        let counts_zeros = |&(part, _): &(usize, usize)| {
            matches!(collector.rules().kind(part), KeyKind::Text | KeyKind::Id)
        };
        let columns = layout.keys.iter().copied().enumerate();
        let watched =
            if layout.is_sheet() { columns.filter(counts_zeros).collect() } else { Vec::new() };
        Self { watched, seen: Sighting::default() }
    }

    #[inline]
    fn look_at(&mut self, row: &Row) {
        if let Some(&(part, column)) =
            self.watched.iter().find(|(_, column)| row.kind(*column) == CellKind::ZeroPadded)
        {
            self.seen.record(row.line, || (part, row.cell(column).into()));
        }
    }

    fn warning(&self, layout: &Layout, collector: &Collector) -> Option<Warning> {
        let (line, (part, cell)) = self.seen.first.as_ref()?;
        let cause =
            format!("the key is {}, and only its cell's format shows leading zeros", quoted(cell));
        let remedy = collector.rules().advice(layout.keys.len(), *part, KeyKind::Number);
        let place = layout.place(*line, &[layout.keys[*part]]);
        Some(Warning::new("zeros-from-a-format", place, self.seen.count, cause, remedy))
    }
}
