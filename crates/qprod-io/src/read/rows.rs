//! Rows of cells, from lists, delimited text and sheets.

use super::text::{Chunks, Text};
use csv_core::ReadRecordResult;
use qprod::{Result, invalid, require};
use std::sync::Arc;

pub const LARGEST_CELL: usize = 1 << 20;
const LARGEST_ROW: usize = 8 << 20;
const MOST_COLUMNS: usize = 1 << 16;

/// What a workbook says that a cell is. Cells of text files are all `Text`.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum CellKind {
    #[default]
    Text,
    /// Written with a point and no grouping, whatever the locale.
    Number,
    Error,
}

#[derive(Clone, Default)]
pub struct Row {
    pub line: u64,
    text: String,
    ends: Vec<usize>,
    kinds: Vec<CellKind>,
}

impl Row {
    pub fn at(line: u64) -> Self {
        Self { line, ..Self::default() }
    }

    pub fn push(&mut self, cell: &str, kind: CellKind) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
        self.kinds.push(kind);
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn raw(&self, column: usize) -> &str {
        let Some(&end) = self.ends.get(column) else { return "" };
        &self.text[column.checked_sub(1).map_or(0, |before| self.ends[before])..end]
    }

    /// Trimmed, also of a byte-order mark left by joining files. A missing cell is empty.
    #[inline]
    pub fn cell(&self, column: usize) -> &str {
        let raw = self.raw(column);
        match raw.as_bytes() {
            [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] => raw,
            _ => raw.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}'),
        }
    }

    pub fn cells(&self) -> impl Iterator<Item = &str> {
        (0..self.span()).map(|column| self.cell(column))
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

/// Where rows come from. It can be read again from the start.
#[derive(Clone)]
pub enum Grid {
    List(Text),
    /// With no delimiter each row is one cell, which may be quoted.
    Delimited(Text, Option<u8>),
    Sheet(Arc<Vec<Row>>),
}

/// Text that is read but not yet split into rows.
struct Pending {
    chunks: Chunks,
    text: String,
    at: usize,
    name: String,
}

impl Pending {
    fn new(text: &Text) -> Self {
        Self { chunks: text.chunks(), text: String::new(), at: 0, name: text.source.name.clone() }
    }

    fn refill(&mut self) -> Result<bool> {
        self.text.drain(..std::mem::take(&mut self.at));
        self.chunks.append_to(&mut self.text)
    }

    fn too_large(&self, line: u64) -> qprod::Error {
        invalid!(
            "{}, line {line}: this is over the limit of 1 MiB for a cell, or 8 MiB and {MOST_COLUMNS} cells for a row; check for an unclosed quote or missing line ends",
            self.name
        )
    }
}

struct Csv {
    parser: csv_core::Reader,
    delimiter: u8,
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

enum State {
    List(Pending),
    Delimited(Pending, Box<Csv>),
    Sheet(Arc<Vec<Row>>, usize),
}

pub struct Rows {
    state: State,
    pub row: Row,
    /// The line on which the row ends.
    pub last_line: u64,
}

impl Grid {
    pub fn rows(&self) -> Rows {
        let state = match self {
            Self::List(text) => State::List(Pending::new(text)),
            Self::Sheet(rows) => State::Sheet(rows.clone(), 0),
            Self::Delimited(text, delimiter) => {
                // Text never holds NUL, so it serves as no delimiter at all.
                let delimiter = delimiter.unwrap_or(0);
                let parser = csv_core::ReaderBuilder::new().delimiter(delimiter).build();
                State::Delimited(
                    Pending::new(text),
                    Box::new(Csv { parser, delimiter, bytes: vec![0; 1024], ends: vec![0; 16] }),
                )
            }
        };
        Rows { state, row: Row::default(), last_line: 0 }
    }
}

impl Rows {
    /// Moves to the next row, and returns false at the end. Empty lines are passed over.
    #[inline]
    pub fn advance(&mut self) -> Result<bool> {
        let row = &mut self.row;
        row.text.clear();
        row.ends.clear();
        match &mut self.state {
            State::List(pending) => {
                let found = next_line(pending, row)?;
                self.last_line = row.line;
                Ok(found)
            }
            State::Delimited(pending, csv) => {
                let found = csv.next_plain_line(pending, row) || csv.next_record(pending, row)?;
                self.last_line = csv.parser.line() - 1;
                Ok(found)
            }
            State::Sheet(rows, next) => {
                let Some(stored) = rows.get(*next) else { return Ok(false) };
                row.clone_from(stored);
                (*next, self.last_line) = (*next + 1, row.line);
                Ok(true)
            }
        }
    }
}

#[inline]
fn next_line(pending: &mut Pending, row: &mut Row) -> Result<bool> {
    loop {
        let rest = &pending.text[pending.at..];
        let end = memchr::memchr(b'\n', rest.as_bytes());
        require!(end.unwrap_or(rest.len()) <= LARGEST_CELL, "{}", pending.too_large(row.line + 1));
        if let Some(end) = end {
            row.text.push_str(&rest[..end]);
            (row.line, pending.at) = (row.line + 1, pending.at + end + 1);
            if end > 0 {
                row.ends.push(end);
                return Ok(true);
            }
        } else if !pending.refill()? {
            if pending.text.is_empty() {
                return Ok(false);
            }
            pending.text.push('\n');
        }
    }
}

impl Csv {
    /// Splits the next line, if it is whole and has no quote and so needs no parser.
    #[inline]
    fn next_plain_line(&mut self, pending: &mut Pending, row: &mut Row) -> bool {
        let (rest, mut start) = (&pending.text[pending.at..], 0);
        for end in
            memchr::memchr3_iter(self.delimiter, b'\n', b'"', rest.as_bytes()).take(MOST_COLUMNS)
        {
            let byte = rest.as_bytes()[end];
            if byte == b'"' || byte == b'\n' && end == 0 {
                break;
            }
            row.text.push_str(&rest[start..end]);
            row.ends.push(row.text.len());
            start = end + 1;
            if byte == b'\n' {
                (row.line, pending.at) = (self.parser.line(), pending.at + start);
                self.parser.set_line(row.line + 1);
                return true;
            }
        }
        row.text.clear();
        row.ends.clear();
        false
    }

    fn next_record(&mut self, pending: &mut Pending, row: &mut Row) -> Result<bool> {
        let (mut written, mut cells, mut closed) = (0, 0, false);
        let first_line = |parser: &csv_core::Reader, bytes: &[u8]| {
            parser.line() - bytes.iter().filter(|&&byte| byte == b'\n').count() as u64
        };
        loop {
            if pending.at == pending.text.len() {
                if pending.refill()? {
                    continue;
                }
                if closed {
                    require!(
                        written == 0,
                        "{}, line {}: a quote opens here and never closes; close it, or write it twice inside a quoted cell",
                        pending.name,
                        first_line(&self.parser, &self.bytes[..written])
                    );
                    return Ok(false);
                }
                // The parser would accept an open quote at the end. A line end shows it up.
                pending.text.push('\n');
                closed = true;
            }
            let input = &pending.text.as_bytes()[pending.at..];
            let (result, read, wrote, ended) =
                self.parser.read_record(input, &mut self.bytes[written..], &mut self.ends[cells..]);
            (pending.at, written, cells) = (pending.at + read, written + wrote, cells + ended);
            match result {
                ReadRecordResult::Record => break,
                ReadRecordResult::InputEmpty | ReadRecordResult::End => {}
                ReadRecordResult::OutputFull if written < LARGEST_ROW => {
                    self.bytes.resize(2 * written, 0)
                }
                ReadRecordResult::OutputEndsFull if cells < MOST_COLUMNS => {
                    self.ends.resize(2 * cells, 0)
                }
                _ => {
                    return Err(pending.too_large(first_line(&self.parser, &self.bytes[..written])));
                }
            }
        }
        row.line = first_line(&self.parser, &self.bytes[..written]) - 1;
        // Only ASCII delimiters and quotes were taken out of valid UTF-8.
        row.text.push_str(str::from_utf8(&self.bytes[..written]).unwrap_or_default());
        row.ends.extend_from_slice(&self.ends[..cells]);
        let fits = written <= LARGEST_CELL
            || (0..cells).all(|column| row.raw(column).len() <= LARGEST_CELL);
        require!(fits, "{}", pending.too_large(row.line));
        if row.text.contains('"') {
            unquote_padded_cells(row);
        }
        Ok(true)
    }
}

/// In `a, "b"` the parser takes the quotes for text, because a space comes first.
fn unquote_padded_cells(row: &mut Row) {
    let mut plain = Row::at(row.line);
    for raw in (0..row.len()).map(|column| row.raw(column)) {
        let quoted =
            raw.strip_prefix(' ').and_then(|cell| cell.trim().strip_prefix('"')?.strip_suffix('"'));
        plain.push(&quoted.map_or(raw.into(), |inner| inner.replace("\"\"", "\"")), CellKind::Text);
    }
    *row = plain;
}
