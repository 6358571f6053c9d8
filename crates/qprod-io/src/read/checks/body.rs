//! What a table's first rows have in common, against which a doubtful row can be held.

use crate::read::formats::row::{CellKind, Row};
use crate::read::layout::data_rows::DataRows;
use crate::read::layout::query_output::lone_cell;
use crate::read::numerals::is_numeral;
use qprod_data::cell::{Missing, is_placeholder};

const SAMPLE_ROWS: usize = 50;
const SAMPLE_BYTES: usize = 1 << 20;
/// One cell says nothing of its column.
const FEWEST_CELLS: usize = 2;

/// The first data rows. They end at a blank row, once that has two rows above it that are `is_data`.
/// A fault among them is reported by the real reading.
pub fn first_rows(data: &DataRows, is_data: fn(&Row) -> bool) -> Vec<Row> {
    let (mut reader, mut rows, mut bytes) = (data.restarted(), Vec::new(), 0);
    let mut gaps = 0;
    while rows.len() < SAMPLE_ROWS && bytes < SAMPLE_BYTES && reader.advance().unwrap_or(false) {
        let row = reader.row();
        let follows_gap = std::mem::replace(&mut gaps, reader.gaps.count) < gaps || row.is_blank();
        if follows_gap && rows.iter().filter(|row| is_data(row)).count() >= FEWEST_CELLS {
            break;
        }
        bytes += row.text.len();
        rows.push(row.clone());
    }
    rows
}

/// What is true of one cell, or of every cell in a column.
#[derive(Clone, Copy)]
pub struct Form {
    pub has_digit: bool,
    pub has_at_sign: bool,
    pub has_no_letter: bool,
    /// In a column, the most that any cell has.
    pub words: usize,
}

impl Form {
    pub fn of(cell: &str) -> Self {
        Self {
            has_digit: cell.contains(char::is_numeric),
            has_at_sign: cell.contains('@'),
            has_no_letter: !cell.contains(char::is_alphabetic),
            words: cell.split_whitespace().count(),
        }
    }

    fn shared_with(self, other: Self) -> Self {
        Self {
            has_digit: self.has_digit && other.has_digit,
            has_at_sign: self.has_at_sign && other.has_at_sign,
            has_no_letter: self.has_no_letter && other.has_no_letter,
            words: self.words.max(other.words),
        }
    }
}

pub struct Body {
    /// Each column's form, and the number of cells that show it.
    columns: Vec<Option<(Form, usize)>>,
    /// Whether any row has text in one cell alone.
    pub has_lone_cells: bool,
    missing: Missing,
}

/// The columns of numbers, codes or addresses in which a row is like the body, and in which it is not.
#[derive(Default)]
pub struct Likeness {
    pub like: Vec<usize>,
    pub unlike: Vec<usize>,
}

impl Body {
    pub fn of(rows: &[Row], data: &DataRows) -> Self {
        let texts = data.options.missing_in.iter().map(|(_, text)| text);
        let mut body = Self {
            columns: vec![None; rows.iter().map(Row::len).max().unwrap_or(0)],
            has_lone_cells: rows.iter().any(|row| lone_cell(row).is_some()),
            missing: data.options.keys.missing.clone().and(texts),
        };
        for row in rows {
            for column in 0..row.len() {
                let Some(own) = body.value(row, column).map(Form::of) else { continue };
                let (form, cells) = body.columns[column].get_or_insert((own, 0));
                (*form, *cells) = (form.shared_with(own), *cells + 1);
            }
        }
        body
    }

    /// The body of the table's first rows, without any notes that follow them closely.
    pub fn at_the_top(data: &DataRows) -> Self {
        let rows = first_rows(data, |_| true);
        let last_full = rows.iter().rposition(|row| !row.is_blank() && lone_cell(row).is_none());
        Self::of(&rows[..last_full.map_or(rows.len(), |last| last + 1)], data)
    }

    fn value<'a>(&self, row: &'a Row, column: usize) -> Option<&'a str> {
        let cell = row.cell(column);
        let is_gap = self.missing.is_blank(cell) || is_placeholder(cell);
        (!is_gap && row.kind(column) != CellKind::Error).then_some(cell)
    }

    pub fn form(&self, column: usize) -> Option<Form> {
        let (form, cells) = (*self.columns.get(column)?)?;
        (cells >= FEWEST_CELLS).then_some(form)
    }

    /// A column of plain words says nothing, since a heading or a note is words too.
    pub fn likeness(&self, row: &Row) -> Likeness {
        let mut likeness = Likeness::default();
        for column in 0..row.len() {
            let form = self.form(column).filter(|form| form.has_digit || form.has_at_sign);
            let (Some(form), Some(cell)) = (form, self.value(row, column)) else { continue };
            let own = Form::of(cell);
            let is_like = (if form.has_at_sign { own.has_at_sign } else { own.has_digit })
                && (own.has_no_letter || !form.has_no_letter && own.words <= form.words);
            match is_like || form.has_digit && is_numeral(cell) {
                true => likeness.like.push(column),
                false => likeness.unlike.push(column),
            }
        }
        likeness
    }
}
