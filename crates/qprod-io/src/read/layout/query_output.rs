//! What database clients print round a table: a rule under its header, and a count of rows at its end.

use super::Layout;
use crate::read::formats::row::Row;

/// How psql, sqlcmd, SQL*Plus, Db2 and MySQL go on after the number of rows.
const AFTER_THE_NUMBER: [&str; 5] = ["", "affected", "affected.", "selected.", "returned."];

/// The rows that close a query's output.
#[derive(Clone, Copy)]
pub struct QueryEnd {
    pub line: u64,
    pub rows: u64,
}

/// Whether a row is a rule, such as `---,--`, `----+----` or `|:--|---|`. A lone `-` is a missing value.
pub fn is_rule(row: &Row) -> bool {
    let is_drawn = |cell: &str| cell.chars().all(|c| "-=+|:─┼ \t".contains(c));
    let strokes: usize = row.cells().map(|cell| cell.matches(['-', '=', '─']).count()).sum();
    strokes > 1 && row.cells().all(is_drawn)
}

/// The one cell of a row that has text, if no other has any.
pub fn lone_cell(row: &Row) -> Option<&str> {
    let columns = (0..row.len()).filter(|&column| !row.continues_left(column));
    let mut filled = columns.map(|column| row.cell(column)).filter(|cell| !cell.is_empty());
    filled.next().filter(|_| filled.next().is_none())
}

/// Whether a text is like `(3 rows)`, `(1 row(s) affected)` or `3 rows in set (0.00 sec)`.
fn is_count_of_rows(text: &str) -> bool {
    let in_brackets = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let mut words = in_brackets.unwrap_or(text).splitn(3, ' ');
    let [number, noun, rest] = [(); 3].map(|()| words.next().unwrap_or_default());
    matches!(noun, "row" | "rows" | "row(s)" | "record(s)")
        && number.parse::<u64>().is_ok()
        && (in_brackets.is_some() || !rest.is_empty())
        && (AFTER_THE_NUMBER.contains(&rest) || rest.starts_with("in set"))
}

/// Whether a row could be the first of a [`QueryEnd`].
pub fn may_start_the_end(row: &Row) -> bool {
    lone_cell(row)
        .is_some_and(|text| is_count_of_rows(text) || text.starts_with("+-") && is_rule(row))
}

/// Reads to the end of the file. A fault on the way is reported by the real reading.
pub fn find_end(layout: &Layout) -> Option<QueryEnd> {
    let (mut rows, mut end) = (layout.grid.rows(), None::<QueryEnd>);
    while rows.advance().ok()? {
        let row = &rows.row;
        let is_timing = || {
            lone_cell(row).is_some_and(|text| {
                text.starts_with("Completion time:") || text.starts_with("Time: ")
            })
        };
        if may_start_the_end(row) || end.is_some() && is_timing() {
            end.get_or_insert(QueryEnd { line: row.line, rows: 0 }).rows += 1;
        } else if !row.is_blank() {
            end = None;
        }
    }
    end
}
