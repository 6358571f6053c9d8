//! Turns stored cells into rows of text, by the same rules for every format.

use super::book::Book;
use super::cell::{Cell, Value};
use super::moment;
use super::moment::Serial;
use super::number_format::{Format, Shows};
use super::spool::Cache;
use crate::read::formats::row::{CellKind, LARGEST_CELL, LARGEST_ROW, Mark, Row, fault_text};
use qprod_base::{Result, quoted, require};
use std::borrow::Cow;

/// About what a cell and a mark take in a row, apart from their text.
const CELL_BYTES: usize = 9;
const MARK_BYTES: usize = 72;
/// A number of fewer days than these, shown as a time, is a duration. A larger one is a date whose
/// format shows only the time.
const DAYS_OF_FIRST_YEAR: i64 = 367;

/// Adds `cells` to an empty row, and returns the memory that they take. They come from left to
/// right, each copy after any cell that it covers.
pub fn fill(
    row: &mut Row,
    cells: &[Cell],
    book: &Book,
    sheet: &str,
    cache: &mut Cache,
) -> Result<usize> {
    let place = |row: &Row| format!("sheet {}, row {}", quoted(sheet), row.line);
    let mut bytes = 0;
    for stack in cells.chunk_by(|a, b| a.column == b.column) {
        let cell = &stack[stack.len() - 1];
        let stored = book.text(cell.value, cache)?;
        let (text, kind) = shown(cell, &stored, book);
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
        let old = match stack {
            [covered, _, ..] => version_1(covered, &book.text(covered.value, cache)?, book),
            _ if is_same_in_version_1(cell, book) => None,
            _ => version_1(cell, &stored, book).filter(|old| *old != text),
        };
        if let Some(old) = old {
            bytes += MARK_BYTES + old.len();
            row.mark(Mark::Version1(old));
        }
        require!(
            bytes <= LARGEST_ROW,
            "a row is over the limit of 8 MiB; shorten it",
            at = place(row)
        );
    }
    Ok(bytes)
}

/// A cell's text in a row. `stored` is any text that its value has.
fn shown<'a>(cell: &Cell, stored: &'a str, book: &Book) -> (Cow<'a, str>, CellKind) {
    let format = book.format(cell.style);
    let (text, kind) = match cell.value {
        Value::Text(_) | Value::Shared(_) | Value::Untyped(_) => {
            return (stored.into(), CellKind::Text);
        }
        Value::Bool(flag) => return (if flag { "TRUE" } else { "FALSE" }.into(), CellKind::Text),
        Value::Number(number) => as_moment(number, format.shows, book.is_1904)
            .unwrap_or_else(|| as_number(number, format)),
        Value::Computed(number) => as_moment(number, format.shows, book.is_1904)
            .unwrap_or_else(|| as_number(rounded(number), format)),
        Value::IsoDate(_) | Value::IsoDuration(_) => match moment::days_of_iso(stored) {
            Some(days) => as_time_or_days(days, format),
            None if stored.starts_with('P') => (stored.into(), CellKind::Text),
            None => (moment::of_iso(stored), CellKind::Text),
        },
        Value::Error(_) => holding(stored, "mend it"),
        Value::Uncalculated => holding("a formula that was never calculated", "recalculate it"),
    };
    (text.into(), kind)
}

fn holding(fault: &str, remedy: &str) -> (String, CellKind) {
    let text =
        fault_text(fault, &format!("open the workbook in a spreadsheet, {remedy} and save it"));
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

fn as_time_or_days(days: f64, format: &Format) -> (String, CellKind) {
    let shows = if format.shows == Shows::Duration { Shows::Duration } else { Shows::Time };
    as_moment(days, shows, false).unwrap_or_else(|| (days.to_string(), CellKind::Number))
}

/// Whether the cell is of a common sort that [`version_1`] would only write out again.
fn is_same_in_version_1(cell: &Cell, book: &Book) -> bool {
    let format = book.format(cell.style);
    match cell.value {
        Value::Text(_) | Value::Shared(_) => true,
        Value::Number(_) => format.shows == Shows::Number && !format.is_date_in_version_1,
        _ => false,
    }
}

/// The cell's text as a key of a version 1 job. Copies and errors have none.
fn version_1(cell: &Cell, stored: &str, book: &Book) -> Option<String> {
    if !book.has_version_1 || cell.is_copy {
        return None;
    }
    Some(match cell.value {
        Value::Number(number) | Value::Computed(number) => match Serial::of(number) {
            Some(serial) if number >= 0.0 && book.format(cell.style).is_date_in_version_1 => {
                serial.whole_seconds().date_and_time(book.is_1904)
            }
            _ => number.to_string(),
        },
        Value::Text(_) | Value::Shared(_) | Value::Bool(_) => shown(cell, stored, book).0.into(),
        Value::Untyped(_) => String::new(),
        Value::IsoDate(_) => moment::respaced(stored),
        Value::IsoDuration(_) => stored.into(),
        Value::Error(_) | Value::Uncalculated => return None,
    })
}
