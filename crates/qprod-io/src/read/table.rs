//! The data rows of a list, table or sheet, as keys and numbers.

use super::Notes;
use super::layout::Layout;
use super::numerals::Readings;
use super::row::CellKind;
use super::rows::{Grid, Rows};
use qprod_base::{Result, invalid, quoted, require};
use qprod_protocol::numbers::{Column, Number, Numbers};

/// Spreadsheets keep this many digits of a number.
const SURVIVING_DIGITS: usize = 15;

pub struct Table {
    pub layout: Layout,
    rows: Rows,
    /// The decimal mark, once an option or the file has settled it.
    mark: Option<char>,
    data_rows: u64,
    pub blank_rows: u64,
}

impl Table {
    pub fn new(layout: Layout, mark: Option<char>) -> Self {
        Self { rows: layout.grid.rows(), layout, mark, data_rows: 0, blank_rows: 0 }
    }

    fn restarted(&self) -> Self {
        Self::new(self.layout.clone(), self.mark)
    }

    pub fn line(&self) -> u64 {
        self.rows.row.line
    }

    /// Moves to the next row with data, and returns false at the end.
    #[inline]
    pub fn advance(&mut self) -> Result<bool> {
        loop {
            let previous = self.rows.last_line;
            if !self.rows.advance()? {
                return Ok(false);
            }
            let (row, layout) = (&self.rows.row, &self.layout);
            if row.line <= layout.header_line {
                continue;
            }
            self.blank_rows += row.line - 1 - previous.max(layout.header_line);
            let span = row.span();
            require!(
                span <= layout.width,
                "{}, line {}: this row has {span} cells and the table {} columns; quote any cell that holds the delimiter, or give --delimiter",
                layout.name,
                row.line,
                layout.width
            );
            // A lone "" is how a table of one column writes a missing value.
            if span > 0
                || matches!(layout.grid, Grid::Records(..))
                || row.len() == 1
                    && row.raw(0).is_empty()
                    && matches!(layout.grid, Grid::Delimited(..))
            {
                self.data_rows += 1;
                return Ok(true);
            }
            self.blank_rows += 1;
        }
    }

    #[inline]
    pub fn key_cell(&self, column: usize) -> Result<&str> {
        let (cell, kind) = (self.rows.row.cell(column), self.rows.row.kind(column));
        require!(kind != CellKind::Error, "{cell}");
        require!(
            !matches!(kind, CellKind::Number | CellKind::ZeroPadded)
                || whole_digits(cell).len() <= SURVIVING_DIGITS,
            "the key {} is stored as a number, of which a workbook keeps only {SURVIVING_DIGITS} digits; enter the column again as text",
            quoted(cell)
        );
        Ok(cell)
    }

    #[inline]
    pub fn number(&mut self) -> Result<Number> {
        let (row, column) = (&self.rows.row, self.layout.value);
        let point = self.mark.map_or(0, |mark| mark as u8);
        let quick = Number::parse_plain(row.raw(column).as_bytes(), point)
            .filter(|_| row.kind(column) == CellKind::Text);
        quick.map_or_else(
            || {
                self.unusual_number()
                    .map_err(|error| error.at(self.layout.place(self.line(), &[column])))
            },
            Ok,
        )
    }

    fn unusual_number(&mut self) -> Result<Number> {
        let (row, column) = (&self.rows.row, self.layout.value);
        let (cell, shown) = (row.cell(column), || quoted(row.cell(column)));
        require!(!cell.is_empty(), "the cell is empty; write 0, or remove the row");
        require!(row.kind(column) != CellKind::Error, "{cell}");
        if row.kind(column) == CellKind::Exact {
            return cell.parse();
        }
        if row.kind(column) != CellKind::Text {
            let whole = whole_digits(cell);
            require!(
                whole.trim_end_matches('0').len() <= SURVIVING_DIGITS
                    || whole.parse().is_ok_and(|n: u64| n < 1 << 53),
                "{} has more digits than a workbook keeps, so it may have been rounded; enter the column again as text",
                shown()
            );
            return cell.parse();
        }
        let readings = Readings::of(cell);
        if readings.point == readings.comma {
            let is_first_line = self.data_rows == 1 && self.layout.columns.is_empty();
            let remedy = if is_first_line {
                "if this line is a header, name it with --column"
            } else {
                "write it like 12, -3.5 or 1e6"
            };
            return readings
                .point
                .ok_or_else(|| invalid!("{} is not a number; {remedy}", shown()))?
                .parse();
        }
        let mark = match self.mark.or(readings.proves()) {
            Some(mark) => mark,
            None => self.mark_shown_elsewhere(cell.contains('.'))?.ok_or_else(|| {
                invalid!("{} could have a decimal mark or a thousands separator; settle it with --decimal-mark . or --decimal-mark ,", shown())
            })?,
        };
        self.mark = Some(mark);
        let plain = readings.under(mark).ok_or_else(|| {
            invalid!("{} does not fit the decimal mark '{mark}' that this file has elsewhere or --decimal-mark gave; use one mark throughout", shown())
        })?;
        plain.parse()
    }

    /// Looks through the file for a cell that settles the mark: first in the column itself, then
    /// among the fractions of the other columns.
    fn mark_shown_elsewhere(&self, lone_point: bool) -> Result<Option<char>> {
        let (mut table, mut points, mut commas) = (self.restarted(), false, false);
        while table.advance().unwrap_or(false) {
            let row = &table.rows.row;
            for (column, cell) in row.cells().enumerate() {
                if row.kind(column) != CellKind::Text || !cell.contains(['.', ',']) {
                    continue;
                }
                match Readings::of(cell).proves() {
                    Some(mark) if column == self.layout.value => return Ok(Some(mark)),
                    // An address such as 192.168.100.200 proves nothing.
                    Some('.') => points |= cell.contains('.'),
                    Some(_) => commas |= cell.contains(','),
                    None => {}
                }
            }
        }
        // Between commas, a quoted "1,2" is as likely a list as a fraction.
        let trusted = !matches!(self.layout.grid, Grid::Delimited(_, Some(b',')));
        Ok(match (points, commas) {
            (_, false) if points || lone_point => Some('.'),
            (true, true) if lone_point => Some('.'),
            (false, true) if trusted => Some(','),
            _ => None,
        })
    }
}

fn whole_digits(number: &str) -> &str {
    number.trim_start_matches('-').split('.').next().unwrap_or_default()
}

/// A table's column of numbers, read in pieces.
pub struct TableColumn {
    table: Table,
    numbers: Vec<Number>,
    lines: Vec<u64>,
    notes: Notes,
}

impl TableColumn {
    pub fn new(table: Table, notes: &Notes) -> Self {
        Self { table, numbers: Vec::new(), lines: Vec::new(), notes: notes.clone() }
    }
}

impl Column for TableColumn {
    fn name(&self) -> String {
        self.table.layout.name.clone()
    }

    fn rows(&self) -> Option<u64> {
        None
    }

    fn rewind(&mut self) -> Result<()> {
        if let blank @ 1.. = self.table.blank_rows {
            self.notes.add(format!("{}: skipped {blank} blank", self.name()));
        }
        self.table = self.table.restarted();
        Ok(())
    }

    fn read(&mut self, rows: usize) -> Result<Numbers<'_>> {
        self.numbers.clear();
        self.lines.clear();
        while self.numbers.len() < rows && self.table.advance()? {
            self.numbers.push(self.table.number()?);
            self.lines.push(self.table.line());
        }
        require!(
            self.table.data_rows > 0,
            "{} is empty: it has no numbers; give at least one",
            self.name()
        );
        Ok((&self.numbers).into())
    }

    fn place(&self, position: usize) -> String {
        self.table.layout.place(self.lines[position], &[self.table.layout.value])
    }
}
