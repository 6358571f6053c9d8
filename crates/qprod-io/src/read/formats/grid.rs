//! Rows of cells, from lists, delimited text and sheets.

use super::dataset::{Dataset, DatasetRows};
use super::row::{LARGEST_ROW, MOST_COLUMNS, Row};
use super::typed::Typed;
use super::workbook::Sheet;
use crate::read::bytes::text::{Chunks, Text};
use qprod_base::{Error, Place, Result, invalid, require};
use std::sync::Arc;

/// Where rows come from. It can be read again from the start.
#[derive(Clone)]
pub enum Grid {
    List(Text),
    /// With no delimiter each row is one cell, which may be quoted.
    Delimited(Text, Option<u8>),
    Sheet(Arc<Sheet>),
    /// A dataset, and the columns of it that are wanted.
    Dataset(Arc<dyn Dataset>, Vec<usize>),
}

/// Text that is read but not yet split into rows.
struct Pending {
    chunks: Chunks,
    text: String,
    at: usize,
    name: String,
    /// Whether decoding has failed, so that no other way of splitting the text can help.
    is_unreadable: bool,
}

impl Pending {
    fn new(text: &Text) -> Self {
        Self {
            chunks: text.chunks(),
            text: String::new(),
            at: 0,
            name: text.source.name.clone(),
            is_unreadable: false,
        }
    }
}

enum State {
    List(Pending),
    /// Text never holds NUL, so that serves as no delimiter at all.
    Delimited(Pending, u8),
    Dataset(Box<dyn DatasetRows>),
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
            Self::Dataset(records, wanted) => State::Dataset(records.rows(wanted)),
            Self::Sheet(sheet) => State::Dataset(sheet.rows()),
            Self::Delimited(text, delimiter) => {
                State::Delimited(Pending::new(text), delimiter.unwrap_or(0))
            }
        };
        Rows { state, row: Row::default(), last_line: 0 }
    }

    /// The refusal of a row with too many cells, if there is one where a header could be.
    pub fn too_wide(&self) -> Option<Error> {
        const ROWS_ABOVE_A_HEADER: usize = 100;
        let mut rows = self.rows();
        let refusal = (0..ROWS_ABOVE_A_HEADER).find_map(|_| rows.advance().err());
        refusal.filter(|_| rows.row.len() > MOST_COLUMNS)
    }
}

impl Rows {
    /// Text that follows the current row. No line in it is over a limit.
    pub fn text_ahead(&self) -> &[u8] {
        let (State::List(pending) | State::Delimited(pending, _)) = &self.state else { return &[] };
        let rest = &pending.text.as_bytes()[pending.at..];
        &rest[..rest.len().min(MOST_COLUMNS)]
    }

    /// Moves past so many `lines` and `bytes` of [`Self::text_ahead`], and returns them.
    pub fn pass(&mut self, lines: u64, bytes: usize) -> &str {
        let (State::List(pending) | State::Delimited(pending, _)) = &mut self.state else {
            return "";
        };
        pending.at += bytes;
        self.last_line += lines;
        &pending.text[pending.at - bytes..pending.at]
    }

    /// Calls [`DatasetRows::take_run`] on a dataset. Other grids have no such runs.
    #[inline]
    pub fn take_typed_run(
        &mut self,
        column: usize,
        most: usize,
        take: &mut dyn FnMut(Typed<'_>) -> bool,
    ) -> u64 {
        let State::Dataset(records) = &mut self.state else { return 0 };
        let taken = records.take_run(column, most, take) as u64;
        self.last_line += taken;
        taken
    }

    /// Moves to the next row, and returns false at the end. Empty lines are passed over.
    #[inline]
    pub fn advance(&mut self) -> Result<bool> {
        let row = &mut self.row;
        match &mut self.state {
            State::List(pending) => pending.next_row(row, &mut self.last_line, split_line),
            State::Delimited(pending, delimiter) => {
                pending.next_record(row, &mut self.last_line, *delimiter)
            }
            State::Dataset(records) => {
                let has_row = records.advance(row)?;
                self.last_line = if has_row { row.line } else { self.last_line };
                Ok(has_row)
            }
        }
    }
}

/// What the start of some text turned out to be.
enum Split {
    /// A row of this many bytes, with this many line breaks inside its cells.
    Row(usize, u64),
    Incomplete,
    TextAfterQuote,
}

impl Pending {
    /// Some programs write `\"` for a quote inside a cell. That reading is tried only on a row
    /// that the standard one refuses.
    #[inline]
    fn next_record(&mut self, row: &mut Row, last_line: &mut u64, delimiter: u8) -> Result<bool> {
        let standard =
            self.next_row(row, last_line, |text, row| split_record::<false>(text, delimiter, row));
        if standard.is_ok() || self.is_unreadable || !self.text[self.at..].contains("\\\"") {
            return standard;
        }
        self.next_row(row, last_line, |text, row| split_record::<true>(text, delimiter, row))
            .or(standard)
    }

    #[inline]
    fn next_row(
        &mut self,
        row: &mut Row,
        last_line: &mut u64,
        split: impl Fn(&str, &mut Row) -> Split,
    ) -> Result<bool> {
        let mut ended = false;
        loop {
            let rest = &self.text[self.at..];
            row.line = *last_line + 1;
            if rest.starts_with('\n') {
                (self.at, *last_line) = (self.at + 1, row.line);
                continue;
            }
            row.text.clear();
            row.ends.clear();
            let split = split(rest, row);
            require!(row.fits(), or = too_large(row).at(Place::line(&self.name, row.line)));
            let fault = match split {
                Split::Row(bytes, breaks) => {
                    (self.at, *last_line) = (self.at + bytes, row.line + breaks);
                    return Ok(true);
                }
                Split::TextAfterQuote => {
                    "text follows the closing quote of a cell that starts here"
                }
                Split::Incomplete if ended => "a quote opens here and never closes",
                Split::Incomplete => {
                    ended = !self.refill().inspect_err(|_| self.is_unreadable = true)?;
                    if ended && self.text.is_empty() {
                        return Ok(false);
                    }
                    self.text.extend(ended.then_some('\n'));
                    continue;
                }
            };
            return Err(invalid!(
                "{fault}; quote the whole cell, and write any quote inside it twice",
                at = Place::line(&self.name, row.line)
            ));
        }
    }

    /// At least doubles what is waiting, so that a long row is not split over and over.
    fn refill(&mut self) -> Result<bool> {
        self.text.drain(..std::mem::take(&mut self.at));
        let before = self.text.len();
        while self.text.len() <= 2 * before && self.chunks.append_to(&mut self.text)? {}
        require!(
            before <= 2 * LARGEST_ROW,
            "{} has a row over the limit of 8 MiB; check for missing line ends",
            self.name
        );
        Ok(self.text.len() > before)
    }
}

#[cold]
fn too_large(row: &Row) -> Error {
    if row.len() > MOST_COLUMNS {
        return invalid!(
            "this row is over the limit of {MOST_COLUMNS} columns; save only those that the job needs, or check for missing line ends"
        );
    }
    invalid!(
        "this is over the limit of 1 MiB for a cell, or 8 MiB for a row; check for an unclosed quote or missing line ends"
    )
}

#[inline]
fn split_line(text: &str, row: &mut Row) -> Split {
    let end = memchr::memchr(b'\n', text.as_bytes());
    row.text.push_str(&text[..end.unwrap_or(text.len())]);
    row.end_cell();
    end.map_or(Split::Incomplete, |end| Split::Row(end + 1, 0))
}

/// Splits a row by RFC 4180, with spaces allowed round a quoted cell.
///
/// This is not left to a CSV library, because those forgive a stray or unclosed quote
/// by joining rows, and split `a, "b,c"` in three; here either would be a silent misread.
#[inline]
fn split_record<const BACKSLASHES: bool>(text: &str, delimiter: u8, row: &mut Row) -> Split {
    let (bytes, mut at, mut breaks) = (text.as_bytes(), 0, 0);
    if let Some(end) =
        memchr::memchr2(b'\n', b'"', bytes).filter(|&end| bytes[end] == b'\n' && end < MOST_COLUMNS)
    {
        split_plain(&text[..end], delimiter, row);
        return Split::Row(end + 1, 0);
    }
    let after_spaces = |at: usize| {
        at + bytes[at..].iter().take_while(|&&byte| byte == b' ' && byte != delimiter).count()
    };
    while row.len() <= MOST_COLUMNS {
        if let start = after_spaces(at)
            && bytes.get(start) == Some(&b'"')
        {
            let Some(end) = take_quoted::<BACKSLASHES>(text, start, row) else {
                return Split::Incomplete;
            };
            breaks += memchr::memchr_iter(b'\n', &bytes[start..end]).count() as u64;
            at = end;
            at = after_spaces(at);
        } else {
            let len = memchr::memchr2(delimiter, b'\n', &bytes[at..]).unwrap_or(bytes.len() - at);
            row.text.push_str(&text[at..][..len]);
            at += len;
        }
        row.end_cell();
        match bytes.get(at) {
            None => break,
            Some(b'\n') => return Split::Row(at + 1, breaks),
            Some(&byte) if byte == delimiter => at += 1,
            Some(_) => return Split::TextAfterQuote,
        }
    }
    Split::Incomplete
}

/// Splits a line with no quote, as most are, by seeking the delimiter in eight bytes at a time.
#[inline]
fn split_plain(line: &str, delimiter: u8, row: &mut Row) {
    const LOW_BITS: u64 = u64::from_le_bytes([0x7f; 8]);
    let (words, rest) = line.as_bytes().as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let differences = u64::from_le_bytes(*word) ^ u64::from_le_bytes([delimiter; 8]);
        // Only a byte of zeros is left without its top bit, and no sum carries into the next byte.
        let mut found = !(((differences & LOW_BITS) + LOW_BITS) | differences | LOW_BITS);
        while found != 0 {
            row.ends.push(8 * index + found.trailing_zeros() as usize / 8);
            found &= found - 1;
        }
    }
    for (index, &byte) in rest.iter().enumerate() {
        if byte == delimiter {
            row.ends.push(8 * words.len() + index);
        }
    }
    row.text.push_str(line);
    row.end_cell();
}

/// Appends the cell whose quote opens at `start`, and returns where it ends, if it does.
#[inline]
fn take_quoted<const BACKSLASHES: bool>(text: &str, start: usize, row: &mut Row) -> Option<usize> {
    let mut at = start + 1;
    loop {
        let Some(len) = memchr::memchr(b'"', &text.as_bytes()[at..]) else {
            row.text.push_str(&text[at..]);
            return None;
        };
        let piece = &text[at..at + len];
        at += len + 1;
        let is_escaped = BACKSLASHES && (len - piece.trim_end_matches('\\').len()) % 2 == 1;
        if is_escaped {
            row.text.push_str(&piece[..len - 1]);
        } else {
            row.text.push_str(piece);
            if text.as_bytes().get(at) != Some(&b'"') {
                return Some(at);
            }
            at += 1;
        }
        row.text.push('"');
    }
}
