//! The first rows of a file under one reading, and which of them is the header.

use super::names::{matches, wanted};
use crate::read::formats::grid::Grid;
use crate::read::formats::row::Row;
use crate::read::numerals::{is_credit_or_debit, is_numeral};
use crate::read::options::ReadOptions;
use qprod_base::Result;
use qprod_data::cell::is_placeholder;

const SAMPLE_ROWS: usize = 100;
const SAMPLE_BYTES: usize = 1 << 20;

/// How reports begin the lines that they put above a table.
const LABELS: [&str; 24] = [
    "author",
    "company",
    "created",
    "currency",
    "date",
    "description",
    "export",
    "exported",
    "filter",
    "filters",
    "from",
    "generated",
    "period",
    "prepared",
    "printed",
    "produced",
    "report",
    "run",
    "source",
    "subject",
    "title",
    "to",
    "updated",
    "version",
];

pub struct Sample {
    pub name: String,
    pub grid: Grid,
    /// The first rows that have text.
    pub rows: Vec<Row>,
    /// The commonest number of cells, and how many rows have it.
    pub width: usize,
    agreeing: usize,
}

impl Sample {
    pub fn new(name: &str, grid: Grid, skipped_lines: u64) -> Result<Self> {
        let (mut reader, mut rows, mut bytes) = (grid.rows(), Vec::new(), 0);
        while rows.len() < SAMPLE_ROWS && bytes < SAMPLE_BYTES {
            match reader.advance() {
                Ok(true) if reader.row.span() == 0 || reader.row.line <= skipped_lines => {}
                Ok(true) => {
                    bytes += reader.row.cells().map(|cell| cell.len() + 8).sum::<usize>();
                    rows.push(reader.row.clone());
                }
                Err(error) if rows.is_empty() => return Err(error),
                // If this reading is chosen, the fault is reported when its row is read.
                Ok(false) | Err(_) => break,
            }
        }
        let count = |width| rows.iter().filter(|row| row.span() == width).count();
        let (agreeing, width) =
            rows.iter().map(|row| (count(row.span()), row.span())).max().unwrap_or_default();
        Ok(Self { name: name.into(), grid, rows, width, agreeing })
    }

    /// How much this looks like a table of several columns, or else one with a trailing delimiter.
    pub fn score(&self) -> (usize, bool) {
        (if self.width > 1 { self.agreeing } else { 0 }, self.rows.iter().all(|row| row.len() > 1))
    }

    pub fn likely_header(&self) -> Option<&Row> {
        self.rows.iter().find(|row| row.span() >= self.width)
    }

    /// Whether this reading finds `line` inside a quoted cell that began on an earlier one.
    pub fn has_inside_a_cell(&self, line: u64) -> bool {
        let last_line = |row: &Row| row.line + row.text.matches('\n').count() as u64;
        self.rows.iter().any(|row| row.line < line && line <= last_line(row))
    }

    /// The first row that has every name and only titles above it. A title may repeat a name, and so
    /// may a row of data.
    pub fn named_header(&self, options: &ReadOptions) -> Option<usize> {
        let mut first = None;
        for (index, row) in self.rows.iter().enumerate() {
            let has_names =
                wanted(options, Some(row)).iter().all(|name| !matches(row, name).is_empty());
            // Under a false header a column of numbers soon fails, but a column of keys would not.
            if !has_names || options.key.is_some() && !self.is_under_titles(index) {
                continue;
            }
            if row.span() >= self.width && !is_banner(row) {
                return Some(index);
            }
            first.get_or_insert(index);
        }
        first
    }

    /// Whether the rows above this one, as far as a blank line, are all titles.
    fn is_under_titles(&self, index: usize) -> bool {
        let header = &self.rows[index];
        let unbroken = self.rows[..=index]
            .windows(2)
            .rev()
            .take_while(|pair| pair[0].line + 1 == pair[1].line);
        let above: Vec<&Row> = unbroken.map(|pair| &pair[0]).collect();
        above.iter().all(|row| is_title(row, header)) || self.starts_a_column(index, &above)
    }

    /// Whether some column changes here from words to numbers, codes or addresses, as under a header.
    fn starts_a_column(&self, index: usize, above: &[&Row]) -> bool {
        let is_wordy = |cell: &str| !cell.contains(|c: char| c.is_numeric() || c == '@');
        let (header, below) = (&self.rows[index], &self.rows[index + 1..]);
        let changes = |column: usize| {
            above.iter().all(|row| is_wordy(row.cell(column)))
                && below.iter().all(|row| !is_wordy(row.cell(column)))
        };
        !below.is_empty() && header.cells().all(is_wordy) && (0..header.span()).any(changes)
    }

    /// The last line of a header whose wanted cells are merged with those under them.
    pub fn end_of_header(&self, index: usize, columns: &[usize]) -> u64 {
        let header = &self.rows[index];
        let continues = |row: &&Row| {
            columns
                .iter()
                .all(|&column| row.is_merged(column) && row.raw(column) == header.raw(column))
        };
        self.rows[index + 1..].iter().take_while(continues).last().unwrap_or(header).line
    }

    /// Whether every row after this one is a single value followed by the delimiter.
    pub fn has_trailing_delimiter(&self, header: usize) -> bool {
        self.rows.len() > header + 1
            && self.rows[header + 1..].iter().all(|row| row.len() > 1 && row.span() == 1)
    }

    /// If every row holds one number, after an optional header and titles: that header, and the column.
    pub fn single_column(&self, no_header: bool) -> Option<(Option<usize>, usize)> {
        let column = self.rows.last()?.span() - 1;
        let is_alone = |row: &Row| row.cells().filter(|cell| !cell.is_empty()).count() == 1;
        let mut first = self
            .rows
            .iter()
            .position(|row| no_header || is_alone(row) && is_numeral(row.cell(column)))?;
        while first > 0 && self.is_bad_value(first - 1, column) {
            first -= 1;
        }
        let header = first.checked_sub(1);
        let fits = |row: &Row| is_alone(row) && row.span() == column + 1;
        self.rows[header.unwrap_or(0)..].iter().all(fits).then_some((header, column))
    }

    /// Whether this cell is a faulty value. A faulty first value must not pass for a header, with
    /// or without the real one above it.
    fn is_bad_value(&self, index: usize, column: usize) -> bool {
        let cell = self.rows[index].cell(column).to_lowercase();
        let is_gap = is_placeholder(&cell)
            || matches!(&*cell, "inf" | "-inf")
            || cell.starts_with('#') && cell.contains(['/', '!', '?']);
        let follows_text = index > 0 && self.rows[index - 1].line + 1 == self.rows[index].line;
        let is_wordy =
            cell.starts_with(char::is_alphabetic) || cell.matches(char::is_alphabetic).count() > 1;
        is_gap
            || is_credit_or_debit(&cell)
            || cell.contains(char::is_numeric) && (follows_text || !is_wordy)
    }
}

/// Whether the row is one text, merged across several columns.
fn is_banner(row: &Row) -> bool {
    row.span() > 1 && (1..row.span()).all(|column| row.continues_left(column))
}

fn is_title(row: &Row, header: &Row) -> bool {
    let first = row.cell(0);
    let is_short = row.span() < header.span().max(2);
    let is_prose = row.raw(1).starts_with(' ') && !header.raw(1).starts_with(' ');
    let first_word = first.split([' ', '_']).next().unwrap_or_default().to_lowercase();
    let is_labelled = first.starts_with('#')
        || first.ends_with(':')
        || row.span() == 2 && LABELS.contains(&&*first_word);
    // Group headings leave gaps over the header's names, or are merged or repeated across them.
    let is_part_of_group = |column: usize| {
        row.cell(column).is_empty() && !header.cell(column).is_empty()
            || column > 0 && row.cell(column) == row.cell(column - 1)
    };
    is_short || is_prose || is_labelled || (0..row.span()).any(is_part_of_group)
}
