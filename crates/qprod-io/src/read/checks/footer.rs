//! Notes under a table, such as its source, which would otherwise count as rows of it.

use super::body::{Body, Form};
use crate::read::formats::row::Row;
use crate::read::layout::data_rows::DataRows;
use crate::read::layout::query_output::lone_cell;
use qprod_base::words::Idiom;
use qprod_base::{Phrase, Warning, phrase, quoted};

/// The notes are sought among this many rows at the end.
pub const MOST_ROWS: u64 = 100;

pub struct Footer {
    rows: Vec<Row>,
    /// The value of `--skip-last` that leaves them out.
    skipped: u64,
}

/// Whether a row is like the body in no column, and shows that it is prose. A blank row above it
/// lowers the bar, which `is_apart` says.
pub fn is_note(row: &Row, body: &Body, is_apart: bool) -> bool {
    let likeness = body.likeness(row);
    if !likeness.like.is_empty() {
        return false;
    }
    let Some(text) = lone_cell(row) else {
        return !likeness.unlike.is_empty() && (is_apart || row.cell(0).ends_with(':'));
    };
    let column = row.cells().take_while(|cell| cell.is_empty()).count();
    let (words, is_labelled) = (Form::of(text).words, text.contains(": ") || text.ends_with(':'));
    let is_wordier = body.form(column).is_some_and(|form| words > 2 * form.words);
    // Alone in its row, a phrase stands out only where every other row has more.
    let is_phrase = words > 1 && !body.has_lone_cells;
    let is_unlike = !likeness.unlike.is_empty();
    match is_apart {
        true => is_unlike || is_wordier || is_phrase || is_labelled,
        false => is_wordier && is_unlike || is_phrase && (is_unlike || is_wordier || is_labelled),
    }
}

/// The last rows, each with whether a blank row stands above it.
fn last_rows(data: &DataRows) -> Vec<(Row, bool)> {
    let (mut reader, mut rows, mut gaps, mut was_blank) = (data.restarted(), Vec::new(), 0, false);
    while reader.advance().unwrap_or(false) {
        let follows_gap = std::mem::replace(&mut gaps, reader.gaps.count) < gaps;
        if reader.data_rows + MOST_ROWS > data.data_rows {
            // A dataset's blank rows are rows like any other, and belong to what follows them.
            let is_blank = reader.row().is_blank();
            rows.push((reader.row().clone(), follows_gap || is_blank && !was_blank));
            was_blank = is_blank;
        }
    }
    rows
}

impl Footer {
    /// Call once every row has been read. Only a suspect row costs a second reading.
    pub fn find(data: &DataRows) -> Option<Self> {
        if data.layout.columns.is_empty() || data.options.skip_last == Some(0) {
            return None;
        }
        let body = Body::at_the_top(data);
        if !data.last_rows().any(|row| is_note(row, &body, true)) {
            return None;
        }

        let (rows, mut count) = (last_rows(data), 0);
        let may_be_note = |row: &Row| {
            row.is_blank()
                || is_note(row, &body, true)
                || lone_cell(row).is_some() && !body.has_lone_cells
        };
        for block in rows.chunk_by(|_, (_, follows_gap)| !follows_gap).rev() {
            let mut own = block.iter().map(|(row, _)| row);
            let has_note =
                own.clone().any(|row| is_note(row, &body, true)) || own.clone().all(Row::is_blank);
            if block[0].1 && has_note && own.all(may_be_note) {
                count += block.len();
            } else {
                count +=
                    block.iter().rev().take_while(|(row, _)| is_note(row, &body, false)).count();
                break;
            }
        }
        let rows = Vec::from_iter(rows[rows.len() - count..].iter().map(|(row, _)| row.clone()));
        let skipped = data.rows_left_at_the_end() + count as u64;
        (count > 0 && (count as u64) < data.data_rows).then_some(Self { rows, skipped })
    }

    pub fn includes(&self, line: u64) -> bool {
        self.rows.iter().any(|row| row.line == line)
    }

    pub fn remedy(&self) -> Phrase {
        phrase!("give --skip-last={} {}", self.skipped, Idiom::ForEachInput)
    }

    /// A row with no key is skipped anyway, and earns no warning.
    pub fn warning(&self, data: &DataRows) -> Option<Warning> {
        let mut keyed =
            self.rows.iter().filter_map(|row| Some((row.line, super::key_of(row, data)?)));
        let (line, key) = keyed.next()?;
        let cause = format!(
            "this row was read as data, with the key {}, but looks like a note under the table",
            quoted(key)
        );
        let remedy = phrase!("to leave it out {}, or if it is data --skip-last=0", self.remedy());
        let (place, rows) = (data.layout.row_place(line), 1 + keyed.count() as u64);
        Some(Warning::new("notes-under-table", place, rows, cause, remedy))
    }
}
