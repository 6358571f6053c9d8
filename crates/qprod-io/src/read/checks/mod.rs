//! Looks for rows that are not the data that they seem to be.
//!
//! `list` finds a list that is really a table, and `totals` a row that adds up the others. `headers`
//! and `footer` hold a table's first and last rows against its `body`. `cuts` does the same for the
//! rows that the user has left out.

mod body;
pub mod cuts;
mod footer;
mod headers;
pub mod list;
mod totals;

use super::formats::row::Row;
use super::layout::data_rows::DataRows;
use footer::Footer;
use headers::FurtherHeader;
use qprod_base::{Error, Result, Warning, phrase};

/// The first cell of a row's key that has text.
fn key_of<'a>(row: &'a Row, data: &DataRows) -> Option<&'a str> {
    let mut cells = data.layout.keys.iter().map(|&column| row.cell(column));
    cells.find(|cell| !data.options.keys.missing.is_blank(cell))
}

/// For a column of numbers that has been read to its end. Words above or below it were refused.
pub fn of_numbers(data: &DataRows) -> Result<Option<Warning>> {
    totals::check(data)
}

/// For a table with keys that has been read to its end.
pub fn of_keyed(data: &DataRows) -> Result<impl Iterator<Item = Warning> + use<>> {
    let top = FurtherHeader::find(data).and_then(|header| header.warning(data));
    // The advice for a total covers any notes under it.
    let bottom = totals::check(data)?.or_else(|| Footer::find(data)?.warning(data));
    Ok(top.into_iter().chain(bottom))
}

/// The `error` of the current row, with its likely cause if the row is no data.
pub fn explained(data: &DataRows, error: Error) -> Error {
    let line = data.line();
    if let Some(header) = FurtherHeader::find(data).filter(|header| header.includes(line)) {
        return error.followed_by(phrase!(
            ". This row looks like more of the header: if so, {}",
            header.remedy()
        ));
    }
    let mut whole = data.restarted();
    while whole.advance().unwrap_or(false) {
        // A row that is far from the end is no footer, so the rest need not be read.
        if whole.data_rows > data.data_rows + footer::MOST_ROWS {
            return error;
        }
    }
    if let Some(refusal) = totals::refusal_of(&whole, line) {
        return refusal;
    }
    match Footer::find(&whole).filter(|footer| footer.includes(line)) {
        Some(footer) => error.followed_by(phrase!(
            ". This row looks like a note under the table: if so, {}",
            footer.remedy()
        )),
        None => error,
    }
}
