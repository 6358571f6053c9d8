//! Further rows of a header, as surveys export them: each column's question, its unit or its id.

use super::body::{Body, Form, first_rows};
use crate::read::formats::row::Row;
use crate::read::layout::data_rows::DataRows;
use crate::read::layout::margins::rows_down_to;
use qprod_base::words::Idiom;
use qprod_base::{Phrase, Warning, phrase, quoted};
use qprod_data::cell::folded;

const MOST_ROWS: usize = 4;
/// Fewer rows of data say too little of what the columns hold.
const FEWEST_DATA_ROWS: usize = 3;
/// A question with a number in it may pass for a code, so one such cell is forgiven among this many.
const UNLIKE_FOR_ONE_LIKE: usize = 4;

pub struct FurtherHeader {
    rows: Vec<Row>,
    /// The value of `--skip-first` that leaves them out.
    skipped: u64,
}

/// Qualtrics ends its header with a row of these.
pub fn has_import_ids(row: &Row) -> bool {
    row.cells().any(|cell| cell.starts_with("{\"ImportId\""))
}

fn has_code(row: &Row) -> bool {
    row.cells().map(Form::of).any(|form| form.has_digit || form.has_at_sign)
}

/// Whether a row has words where the body has numbers, codes or addresses.
fn is_heading(row: &Row, body: &Body, data: &DataRows) -> bool {
    let (layout, likeness) = (&data.layout, body.likeness(row));
    let is_read = |column: &usize| {
        layout.keys.contains(column) || data.options.has_values() && layout.values.contains(column)
    };
    // One odd cell could be an odd id, unless it is a phrase, or its column is plainly of another sort.
    let is_telling = |&column: &usize| {
        let (cell, own) = (row.cell(column), Form::of(row.cell(column)));
        let is_plain = body.form(column).is_some_and(|form| form.has_no_letter || form.has_at_sign);
        let has_name = layout
            .columns
            .get(column)
            .is_some_and(|name| name.len() > 1 && folded(cell).contains(&folded(name)));
        own.words > 1 || is_read(&column) && !own.has_digit && (is_plain || has_name)
    };
    let mut texts = Vec::from_iter(likeness.unlike.iter().map(|&column| row.cell(column)));
    texts.dedup();
    !likeness.like.iter().any(is_read)
        && UNLIKE_FOR_ONE_LIKE * likeness.like.len() <= likeness.unlike.len()
        && (texts.len() > 1 || likeness.unlike.iter().any(is_telling))
}

impl FurtherHeader {
    pub fn find(data: &DataRows) -> Option<Self> {
        if !data.layout.has_header || data.options.skip_first == Some(0) {
            return None;
        }
        // A blank row may part the data from the rest of its header, which has only words.
        let mut rows = first_rows(data, has_code);
        let ends_header = |count: usize| {
            let (top, below) = rows.split_at(count);
            if has_import_ids(&top[count - 1]) {
                return true;
            }
            let body = (below.len() >= FEWEST_DATA_ROWS).then(|| Body::of(below, data));
            body.is_some_and(|body| {
                is_heading(&top[count - 1], &body, data)
                    && top.iter().all(|row| {
                        is_heading(row, &body, data) || body.likeness(row).like.is_empty()
                    })
            })
        };
        let count = (1..=rows.len().min(MOST_ROWS)).rfind(|&count| ends_header(count))?;
        rows.truncate(count);
        let skipped = rows_down_to(&data.layout, rows[count - 1].line).ok()?;
        Some(Self { rows, skipped })
    }

    pub fn includes(&self, line: u64) -> bool {
        self.rows.iter().any(|row| row.line == line)
    }

    pub fn remedy(&self) -> Phrase {
        phrase!("give --skip-first={} {}", self.skipped, Idiom::ForEachInput)
    }

    /// A row with no key is skipped anyway, and earns no warning.
    pub fn warning(&self, data: &DataRows) -> Option<Warning> {
        let mut keyed =
            self.rows.iter().filter_map(|row| Some((row.line, super::key_of(row, data)?)));
        let (line, key) = keyed.next()?;
        let cause = format!(
            "this row was read as data, with the key {}, but looks like more of the header",
            quoted(key)
        );
        let remedy = phrase!("to leave it out {}, or if it is data --skip-first=0", self.remedy());
        let (place, rows) = (data.layout.row_place(line), 1 + keyed.count() as u64);
        Some(Warning::new("further-header", place, rows, cause, remedy))
    }
}
