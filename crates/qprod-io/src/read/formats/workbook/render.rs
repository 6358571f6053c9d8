//! Turns stored cells into rows of text, by the same rules for every format.

use super::book::Book;
use super::grid::{Cell, Grid};
use super::limits::{LARGEST_EXPANDED, out_of_memory};
use super::moment::Serial;
use super::number_format::{Format, Shows};
use super::value::Value;
use super::{Sheet, limits, moment};
use crate::read::formats::row::{CellKind, LARGEST_CELL, LARGEST_ROW, Mark, Row};
use qprod_base::{Result, quoted, require};
use std::borrow::Cow;

/// About what a row, a cell and a mark take in memory, apart from their text.
const ROW_BYTES: usize = 200;
const CELL_BYTES: usize = 9;
const MARK_BYTES: usize = 72;
/// A number of fewer days than these, shown as a time, is a duration. A larger one is a date whose
/// format shows only the time.
const DAYS_OF_FIRST_YEAR: i64 = 367;

pub fn sheets(mut book: Book) -> Result<Vec<Sheet>> {
    let mut grids = std::mem::take(&mut book.grids);
    for grid in &mut grids {
        grid.settle(&mut book.room)?;
    }
    check_size(&book, &grids)?;
    let (mut sheets, mut row) = (Vec::new(), Row::default());
    for grid in grids {
        let mut rows = Vec::with_capacity(lines(&grid).count());
        for cells in lines(&grid) {
            fill(&mut row, cells, &book, &grid, u64::MAX)?;
            // A clone has no spare capacity.
            rows.push(row.clone());
        }
        sheets.push(Sheet { name: grid.name, rows, notes: grid.notes });
    }
    Ok(sheets)
}

fn lines(grid: &Grid) -> impl Iterator<Item = &[Cell]> {
    grid.cells.chunk_by(|a, b| a.row == b.row)
}

/// Makes every row and keeps none, so that a refusal costs no memory.
fn check_size(book: &Book, grids: &[Grid]) -> Result<()> {
    let (mut bytes, mut row) = (0, Row::default());
    for grid in grids {
        for cells in lines(grid) {
            bytes += fill(&mut row, cells, book, grid, LARGEST_EXPANDED - bytes)?;
        }
    }
    // Rows are many small allocations, whose failure would abort. One large one can fail politely.
    let mut trial = Vec::<u8>::new();
    trial.try_reserve_exact((bytes + bytes / 2) as usize).map_err(out_of_memory)?;
    std::hint::black_box(&trial);
    Ok(())
}

/// Returns the memory that the row takes, which is at most `room`.
fn fill(row: &mut Row, cells: &[Cell], book: &Book, grid: &Grid, room: u64) -> Result<u64> {
    row.reset(u64::from(cells[0].row) + 1);
    row.hidden = grid.is_hidden(cells[0].row);
    let place = |row: &Row| format!("sheet {}, row {}", quoted(&grid.name), row.line);
    let mut bytes = ROW_BYTES;
    for stack in cells.chunk_by(|a, b| a.column == b.column) {
        let cell = &stack[stack.len() - 1];
        let (text, kind) = shown(cell, book);
        require!(
            text.len() <= LARGEST_CELL,
            "a cell is over the limit of 1 MiB; shorten it",
            at = place(row)
        );
        while row.len() < cell.column.into() {
            row.push("", CellKind::Text);
            bytes += CELL_BYTES;
        }
        row.push(&text, kind);
        bytes += CELL_BYTES + text.len();
        if cell.is_copy {
            row.mark(Mark::Merged);
            bytes += MARK_BYTES;
        }
        if let Some(currency) = &book.format(cell.style).currency
            && matches!(kind, CellKind::Number | CellKind::ZeroPadded)
        {
            row.mark(Mark::Currency(currency.clone()));
            bytes += MARK_BYTES + currency.len();
        }
        // Version 1 knows no merging, so it reads a cell that a range covers.
        if let Some(old) = version_1(&stack[0], book)
            && (old != text || cell.is_copy)
        {
            bytes += MARK_BYTES + old.len();
            row.mark(Mark::Version1(old.into_owned()));
        }
        require!(
            bytes <= LARGEST_ROW,
            "a row is over the limit of 8 MiB; shorten it",
            at = place(row)
        );
        require!(bytes as u64 <= room, or = limits::over("512 MiB when its rows are written out"));
    }
    Ok(bytes as u64)
}

fn shown<'a>(cell: &Cell, book: &'a Book) -> (Cow<'a, str>, CellKind) {
    let format = book.format(cell.style);
    let (text, kind) = match cell.value {
        Value::Text(id) | Value::Untyped(id) => return (book.texts.get(id).into(), CellKind::Text),
        Value::Bool(flag) => return (if flag { "TRUE" } else { "FALSE" }.into(), CellKind::Text),
        Value::Number(number) => as_moment(number, format.shows, book.is_1904)
            .unwrap_or_else(|| as_number(number, format)),
        Value::Computed(number) => as_moment(number, format.shows, book.is_1904)
            .unwrap_or_else(|| as_number(rounded(number), format)),
        Value::IsoDate(id) => (moment::of_iso(book.texts.get(id)), CellKind::Text),
        Value::IsoDuration(id) => as_time_or_days(book.texts.get(id), format),
        Value::Error(id) => holding(book.texts.get(id), "mend it"),
        Value::Uncalculated => holding("a formula that was never calculated", "recalculate it"),
    };
    (text.into(), kind)
}

fn holding(fault: &str, remedy: &str) -> (String, CellKind) {
    let text =
        format!("the cell holds {fault}; open the workbook in a spreadsheet, {remedy} and save it");
    (text, CellKind::Error)
}

/// Rounds a fraction to the 15 significant digits that a spreadsheet shows.
fn rounded(number: f64) -> f64 {
    if number.fract() == 0.0 {
        return number;
    }
    format!("{number:.14e}").parse().unwrap_or(number)
}

fn as_number(number: f64, format: &Format) -> (String, CellKind) {
    // Rust prints the shortest decimal that gives the same float, as the user typed it.
    let text = number.to_string();
    let digits = text.trim_start_matches('-').bytes().take_while(u8::is_ascii_digit).count();
    let is_padded = format.shows == Shows::Number && digits < format.least_digits;
    (text, if is_padded { CellKind::ZeroPadded } else { CellKind::Number })
}

fn as_moment(days: f64, shows: Shows, is_1904: bool) -> Option<(String, CellKind)> {
    let serial = Serial::of(days)?;
    let text = match shows {
        Shows::Number | Shows::Duration => return None,
        Shows::Time if serial.day == 0 => serial.time(),
        Shows::Time if serial.day < DAYS_OF_FIRST_YEAR => return None,
        // Libraries give a bare time their format for dates. Day 0 is no date, except in 1904.
        Shows::Date if serial.day == 0 && serial.millisecond > 0 && !is_1904 => serial.time(),
        Shows::Time | Shows::Date => serial.date_and_time(is_1904),
    };
    Some((text, CellKind::Text))
}

fn as_time_or_days(iso: &str, format: &Format) -> (String, CellKind) {
    let Some(days) = moment::days_of_iso(iso) else { return (iso.into(), CellKind::Text) };
    let shows = if format.shows == Shows::Duration { Shows::Duration } else { Shows::Time };
    as_moment(days, shows, false).unwrap_or_else(|| (days.to_string(), CellKind::Number))
}

/// The cell's text as a key of a version 1 job. Copies and errors have none.
fn version_1<'a>(cell: &Cell, book: &'a Book) -> Option<Cow<'a, str>> {
    if !book.has_version_1 || cell.is_copy {
        return None;
    }
    Some(match cell.value {
        Value::Number(number) | Value::Computed(number) => match Serial::of(number) {
            Some(serial) if book.format(cell.style).is_date_in_version_1 => {
                serial.whole_seconds().date_and_time(book.is_1904).into()
            }
            _ => number.to_string().into(),
        },
        Value::Text(_) | Value::Bool(_) => shown(cell, book).0,
        Value::Untyped(_) => "".into(),
        Value::IsoDate(id) => moment::respaced(book.texts.get(id)).into(),
        Value::IsoDuration(id) => book.texts.get(id).into(),
        Value::Error(_) | Value::Uncalculated => return None,
    })
}
