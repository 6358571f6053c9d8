//! One row of cells, from any kind of file.

use super::plain::is_trimmed;
use qprod_base::{Error, invalid};

pub const LARGEST_CELL: usize = 1 << 20;
pub const LARGEST_ROW: usize = 8 << 20;
pub const MOST_COLUMNS: usize = 1 << 16;

/// What a file says that a cell is. Cells of text files are all `Text`. Numbers are written with a
/// point and no grouping, whatever the locale.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum CellKind {
    #[default]
    Text,
    /// A number that was stored in floating point, which may have cost it digits.
    Number,
    /// A `Number` whose format shows it with leading zeros, which its text lacks.
    ZeroPadded,
    /// A number that was stored exactly.
    Exact,
    /// A cell that cannot be used. Its text is the cause and the remedy, which are reported only if
    /// the job reads the cell.
    Error,
}

/// A rare fact about a cell. Marks are kept apart so that ordinary cells do not pay for them.
#[derive(Clone, Debug, PartialEq)]
pub enum Mark {
    /// The cell repeats the first cell of a merged range.
    Merged,
    /// The currency sign or code that the cell's format shows.
    Currency(String),
    /// The cell is a float of under 64 bits, and so large that an integer may have been rounded.
    Coarse,
    /// The cell is a time in a zone that is this many seconds east of UTC. Its text leaves that out.
    Zone(i32),
    /// The cell's text as a key of a version 1 job, where that differs.
    Version1(String),
}

#[derive(Clone, Debug, Default)]
pub struct Row {
    pub line: u64,
    /// Whether a workbook hides the row, by hand or by a filter.
    pub hidden: bool,
    /// The cells, with one byte after each so that a plain line can be copied whole.
    pub(crate) text: String,
    /// Where each cell ends in `text`.
    pub(crate) ends: Vec<usize>,
    kinds: Vec<CellKind>,
    marks: Vec<(usize, Mark)>,
}

impl Row {
    pub fn at(line: u64) -> Self {
        Self { line, ..Self::default() }
    }

    pub fn push(&mut self, cell: &str, kind: CellKind) {
        self.text.push_str(cell);
        self.end_cell();
        self.kinds.push(kind);
    }

    #[inline]
    pub fn push_parts(&mut self, parts: &[&str], kind: CellKind) {
        parts.iter().filter(|part| !part.is_empty()).for_each(|part| self.text.push_str(part));
        self.push("", kind);
    }

    /// Ends the cell whose text was appended last.
    #[inline]
    pub(crate) fn end_cell(&mut self) {
        self.ends.push(self.text.len());
        self.text.push('\0');
    }

    /// Whether the row is within the limits, counting any cell that has not ended.
    #[inline]
    pub(crate) fn fits(&self) -> bool {
        let bytes = self.text.len() - self.len();
        let cells_fit = || {
            let open_cell = self.text.len() - self.ends.last().map_or(0, |end| end + 1);
            open_cell <= LARGEST_CELL
                && (0..self.len()).all(|column| self.raw(column).len() <= LARGEST_CELL)
        };
        self.len() <= MOST_COLUMNS && (bytes <= LARGEST_CELL || bytes <= LARGEST_ROW && cells_fit())
    }

    #[inline]
    pub fn is_blank(&self) -> bool {
        let starts_with_text =
            self.ends.first() > Some(&0) && self.text.as_bytes()[0].is_ascii_graphic();
        !starts_with_text && self.span() == 0
    }

    /// Marks the cell that was pushed last.
    pub fn mark(&mut self, mark: Mark) {
        self.marks.push((self.len() - 1, mark));
    }

    pub fn marks(&self, column: usize) -> impl Iterator<Item = &Mark> {
        let first = self.marks.partition_point(|(marked, _)| *marked < column);
        self.marks[first..]
            .iter()
            .take_while(move |(marked, _)| *marked == column)
            .map(|(_, mark)| mark)
    }

    /// Whether any cell of the row is a time that was stored with a zone.
    #[inline]
    pub fn has_zones(&self) -> bool {
        self.marks.iter().any(|(_, mark)| matches!(mark, Mark::Zone(_)))
    }

    /// A time that was stored with a zone, written with it as in `2024-06-01T00:00:00+09:00`.
    pub fn with_zone(&self, column: usize) -> Option<String> {
        let offset = self.marks(column).find_map(|mark| match *mark {
            Mark::Zone(offset) => Some(offset),
            _ => None,
        })?;
        let cell = self.cell(column);
        let (day, time) = cell.split_once(' ').unwrap_or((cell, "00:00:00"));
        let (sign, seconds) = (if offset < 0 { '-' } else { '+' }, offset.unsigned_abs());
        let zone = match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
            (0, 0, 0) => "Z".into(),
            (hours, minutes, 0) => format!("{sign}{hours:02}:{minutes:02}"),
            (hours, minutes, seconds) => format!("{sign}{hours:02}:{minutes:02}:{seconds:02}"),
        };
        Some(format!("{day}T{time}{zone}"))
    }

    pub fn is_merged(&self, column: usize) -> bool {
        self.marks(column).any(|mark| *mark == Mark::Merged)
    }

    /// Whether this cell is merged with the one to its left.
    pub fn continues_left(&self, column: usize) -> bool {
        column > 0 && self.is_merged(column) && self.raw(column) == self.raw(column - 1)
    }

    /// Empties the row, and keeps its memory.
    pub fn reset(&mut self, line: u64) {
        (self.line, self.hidden) = (line, false);
        self.text.clear();
        self.ends.clear();
        self.kinds.clear();
        self.marks.clear();
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn raw(&self, column: usize) -> &str {
        let Some(&end) = self.ends.get(column) else { return "" };
        &self.text[column.checked_sub(1).map_or(0, |before| self.ends[before] + 1)..end]
    }

    /// A cell without the spaces round it, or a byte-order mark left by joining files. A missing
    /// cell is empty.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        let raw = self.raw(column);
        if is_trimmed(raw.as_bytes()) { raw } else { trimmed(raw) }
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.span()).map(|column| self.cell(column))
    }

    /// What is wrong with a cell whose kind is [`CellKind::Error`].
    pub fn fault(&self, column: usize) -> Error {
        match self.cell(column).rsplit_once("; ") {
            Some((cause, remedy)) => invalid!("{cause}; {remedy}"),
            None => invalid!("{}", self.cell(column)),
        }
    }

    pub fn kind(&self, column: usize) -> CellKind {
        self.kinds.get(column).copied().unwrap_or_default()
    }

    /// The number of cells up to the last that has text.
    #[inline]
    pub fn span(&self) -> usize {
        (0..self.len()).rfind(|&column| !self.cell(column).is_empty()).map_or(0, |last| last + 1)
    }
}

#[inline(never)]
fn trimmed(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}')
}

const HOLDS: &str = "the cell holds ";

/// The text of a faulty cell, which says `what` it holds. [`shown_error`] reads that back.
pub fn fault_text(what: &str, remedy: &str) -> String {
    format!("{HOLDS}{what}; {remedy}")
}

/// The error that a faulty cell holds, as a spreadsheet shows it, such as `#N/A`.
pub fn shown_error(fault: &str) -> Option<&str> {
    let (what, _) = fault.strip_prefix(HOLDS)?.split_once("; ")?;
    (what.starts_with('#') || what.starts_with("Err:")).then_some(what)
}
