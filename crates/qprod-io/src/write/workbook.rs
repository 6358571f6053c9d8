//! Results as `.xlsx` workbooks.
//!
//! No result is too large for a workbook. Rows continue on further sheets, and qprod's limits on
//! keys and numbers lie far below Excel's on a row and a cell.

use super::format::item_headings;
use super::tabular::Tabular;
use super::target::Target;
use crate::panics::without_panic;
use qprod_base::{Error, Result, invalid};
use qprod_data::keys::{CELL_SEPARATOR, Items};
use qprod_data::numbers::Number;
use qprod_protocol::result::Answer;
use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};
use std::io::{self, Write};

const ROWS_OF_A_SHEET: u32 = 1 << 20;
/// Excel keeps this many digits of a number.
const SURVIVING_DIGITS: usize = 15;
/// The longest whole number that Excel shows in full with no format. It gives a longer one an
/// exponent.
const LONGEST_GENERAL: usize = 11;
/// The most cells, and the most bytes of numbers, on one sheet. With its markup, the sheet then
/// stays within the 4 GiB of a plain zip entry.
const MOST_CELLS: usize = 1 << 25;
const MOST_INLINE_BYTES: usize = 1 << 30;
const COLUMN_WIDTH: f64 = 24.0;

type Written<T = ()> = std::result::Result<T, XlsxError>;

pub struct WorkbookWriter {
    /// What messages call the workbook.
    name: String,
    sheets: Sheets,
}

impl WorkbookWriter {
    pub fn new(name: &str) -> Self {
        Self { name: name.into(), sheets: Sheets::default() }
    }

    pub fn start_products(&mut self) -> Result<()> {
        guarded(&self.name, || self.sheets.start(vec!["product".into()], false))
    }

    pub fn products(&mut self, mut products: impl Iterator<Item = Number>) -> Result<()> {
        guarded(&self.name, || products.try_for_each(|product| self.sheets.number(&product)))
    }

    /// Adds a result that was not streamed, and writes the whole workbook.
    pub fn finish(
        self,
        answer: &Answer,
        tabular: Option<&Tabular<'_>>,
        target: &mut dyn Target,
    ) -> Result<()> {
        let Self { name, mut sheets } = self;
        let mut out = Output { target, outcome: Ok(()) };
        guarded(&name, || {
            match answer {
                Answer::Products | Answer::Parcels(_) => {}
                Answer::Table(_) | Answer::Regression(_) | Answer::Links(_) => {
                    tabular.iter().try_for_each(|rows| sheets.tabular(rows))?
                }
                Answer::Number(number) => sheets.scalar("dot", number)?,
                Answer::Count(count) => sheets.scalar("count", &(*count).into())?,
                Answer::Items(items) => sheets.items(items)?,
            }
            sheets.workbook.save_to_writer(&mut out)
        })?;
        out.outcome
    }
}

/// Runs a step of the workbook library, and turns its panic into an error. The library keeps rows
/// in temporary files, and panics if it cannot write to them.
fn guarded(name: &str, step: impl FnOnce() -> Written) -> Result<()> {
    let failure = |cause: &dyn std::fmt::Display| -> Error {
        invalid!(
            "cannot write {name}: {cause}; check the space in the temporary folder, or write .csv"
        )
    };
    without_panic(step, || failure(&"its rows could not be kept in a temporary file"))?
        .map_err(|cause| failure(&cause))
}

/// The target as a `Write`. It hides a failure from the library, which would lose the cause, and
/// keeps it in `outcome`.
struct Output<'a> {
    target: &'a mut dyn Target,
    outcome: Result<()>,
}

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.outcome.is_ok() {
            self.outcome = self.target.write(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Default)]
struct Sheets {
    workbook: Workbook,
    headings: Vec<String>,
    /// Whether text goes in the workbook's shared strings. Other readers undo the escapes in text
    /// only there. Numbers need no escapes, and stay out so that memory is bounded.
    #[cfg_attr(not(feature = "disk"), allow(dead_code))]
    shares_text: bool,
    count: usize,
    /// The rows so far on the last sheet, and the bytes of its numbers.
    rows: u32,
    inline_bytes: usize,
}

impl Sheets {
    fn start(&mut self, headings: Vec<String>, shares_text: bool) -> Written {
        (self.headings, self.shares_text) = (headings, shares_text);
        self.add_sheet()
    }

    fn add_sheet(&mut self) -> Written {
        #[cfg(feature = "disk")]
        let sheet = match self.shares_text {
            true => self.workbook.add_worksheet_with_low_memory()?,
            false => self.workbook.add_worksheet_with_constant_memory()?,
        };
        #[cfg(not(feature = "disk"))]
        let sheet = self.workbook.add_worksheet();
        (self.count, self.rows, self.inline_bytes) = (self.count + 1, 1, 0);
        match self.count {
            1 => sheet.set_name("result")?,
            number => sheet.set_name(format!("result {number}"))?,
        };
        for (column, heading) in (0..).zip(&self.headings) {
            sheet.set_column_width(column, COLUMN_WIDTH)?;
            sheet.write_string(0, column, heading)?;
        }
        Ok(())
    }

    fn next_row(&mut self) -> Written<(&mut Worksheet, u32)> {
        let is_full = self.rows == ROWS_OF_A_SHEET
            || self.rows as usize * self.headings.len() >= MOST_CELLS
            || self.inline_bytes >= MOST_INLINE_BYTES;
        if is_full {
            self.add_sheet()?;
        }
        self.rows += 1;
        Ok((self.workbook.worksheet_from_index(self.count - 1)?, self.rows - 1))
    }

    fn scalar(&mut self, heading: &str, number: &Number) -> Written {
        self.start(vec![heading.into()], false)?;
        self.number(number)
    }

    fn number(&mut self, number: &Number) -> Written {
        let text = number.to_string();
        self.inline_bytes += text.len();
        let (sheet, row) = self.next_row()?;
        write_number(sheet, row, 0, &text)
    }

    fn items(&mut self, items: &Items) -> Written {
        self.start(item_headings(items), true)?;
        let formats = TextFormats::default();
        for item in items.iter() {
            let (sheet, row) = self.next_row()?;
            for (column, cell) in (0..).zip(item.split(CELL_SEPARATOR)) {
                formats.write(sheet, row, column, cell)?;
            }
        }
        Ok(())
    }

    fn tabular(&mut self, tabular: &Tabular<'_>) -> Written {
        self.start(tabular.headings(), true)?;
        let formats = TextFormats::default();
        for cells in tabular.rows() {
            let (sheet, row) = self.next_row()?;
            for (column, cell) in (0..).zip(&cells).filter(|(_, cell)| !cell.is_empty()) {
                match tabular.columns[usize::from(column)].1.is_text() {
                    true => formats.write(sheet, row, column, cell)?,
                    false => write_number(sheet, row, column, cell)?,
                }
            }
        }
        Ok(())
    }
}

/// Writes a number, as text if Excel would lose any of its digits.
fn write_number(sheet: &mut Worksheet, row: u32, column: u16, text: &str) -> Written {
    match held_exactly(text) {
        Some(value) if text.len() > LONGEST_GENERAL && !text.contains(['.', 'e']) => sheet
            .write_number_with_format(row, column, value, &Format::new().set_num_format("0"))?,
        Some(value) => sheet.write_number(row, column, value)?,
        None => sheet.write_string(row, column, text)?,
    };
    Ok(())
}

struct TextFormats {
    /// The format that keeps a cell as text even when someone edits it.
    as_text: Format,
    plain: Format,
}

impl Default for TextFormats {
    fn default() -> Self {
        Self { as_text: Format::new().set_num_format("@"), plain: Format::new() }
    }
}

impl TextFormats {
    fn write(&self, sheet: &mut Worksheet, row: u32, column: u16, cell: &str) -> Written {
        if could_form_an_escape(cell) {
            let runs: Vec<_> = cell.split_inclusive('_').map(|run| (&self.plain, run)).collect();
            sheet.write_rich_string_with_format(row, column, &runs, &self.as_text)?;
        } else {
            sheet.write_string_with_format(row, column, cell, &self.as_text)?;
        }
        Ok(())
    }
}

/// Whether the library would garble this text, which must then be written in separate runs. It
/// stores a control character as, say, `_x0001_`, whose first `_` turns an `_x0041` before it into
/// an escape too.
fn could_form_an_escape(cell: &str) -> bool {
    let is_escaped = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    cell.contains("_x") && cell.contains(is_escaped)
}

/// The value of a decimal, if Excel would give the same digits back.
fn held_exactly(decimal: &str) -> Option<f64> {
    let significant = decimal.split('e').next()?.trim_start_matches(['-', '0', '.']);
    let digits = significant.bytes().filter(u8::is_ascii_digit).count();
    let value: f64 = decimal.parse().ok()?;
    (digits == 0 || digits <= SURVIVING_DIGITS && value.is_normal()).then_some(value)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_fifteen_digits_make_a_number() {
        for held in ["0", "-999999999999999", "0.000123456789012345", "1234567.12345678"] {
            assert_eq!(held_exactly(held).map(|value| value.to_string()).as_deref(), Some(held));
        }
        let tiny = format!("0.{}1", "0".repeat(400));
        for lost in ["1000000000000000", "0.1234567890123456", &tiny] {
            assert_eq!(held_exactly(lost), None, "{lost}");
        }
    }

    #[test]
    fn a_full_sheet_is_followed_by_another() {
        let mut sheets = Sheets::default();
        sheets.start(vec!["product".into()], false).unwrap();
        sheets.rows = ROWS_OF_A_SHEET - 1;
        let mut next = || sheets.next_row().map(|(sheet, row)| (sheet.name(), row)).unwrap();
        assert_eq!(next(), ("result".into(), 1_048_575));
        assert_eq!(next(), ("result 2".into(), 1));
    }
}
