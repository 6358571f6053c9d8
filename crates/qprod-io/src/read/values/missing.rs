//! The texts that stand for a blank in one column: those of `--missing`, then its own of `--missing-in`.

use crate::read::formats::row::{CellKind, Row, shown_error};
use crate::read::layout::columns_named;
use crate::read::layout::data_rows::DataRows;
use qprod_base::{Result, phrase};
use qprod_data::cell::Missing;

pub fn missing_in(data: &DataRows, column: usize) -> Missing {
    let (layout, options) = (&data.layout, &data.options);
    let own = options
        .missing_in
        .iter()
        .filter(|(name, _)| columns_named(layout, options, name).contains(&column));
    options.keys.missing.clone().and(own.map(|(_, text)| text))
}

/// A cell's text. A workbook's error, such as `#N/A`, has that for its text if it is `missing`, and is
/// otherwise refused.
#[inline]
pub fn text_of<'a>(row: &'a Row, column: usize, missing: &Missing) -> Result<&'a str> {
    match row.kind(column) {
        CellKind::Error => error_value(row, column, missing),
        _ => Ok(row.cell(column)),
    }
}

#[cold]
fn error_value<'a>(row: &'a Row, column: usize, missing: &Missing) -> Result<&'a str> {
    match shown_error(row.cell(column)) {
        Some(value) if missing.includes(value) => Ok(value),
        Some(value) => Err(row
            .fault(column)
            .followed_by(phrase!(", or if it means none give --missing={value}"))),
        None => Err(row.fault(column)),
    }
}
