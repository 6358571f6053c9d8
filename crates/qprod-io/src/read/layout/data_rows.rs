//! The data rows of a list, table or sheet: those under the header that are not left out.

use super::Layout;
use super::margins::{Margins, ROWS_KEPT};
use super::names::check_missing_in;
use super::query_output::{self, QueryEnd};
use super::sighting::Sighting;
use crate::read::formats::grid::{Grid, Rows};
use crate::read::formats::plain::PlainLines;
use crate::read::formats::row::Row;
use crate::read::formats::typed::Typed;
use crate::read::options::{HiddenRows, ReadOptions};
use qprod_base::words::Idiom;
use qprod_base::{Notes, Result, Warning, counted, invalid, phrase, require};
use qprod_data::cell::tidy;
use std::ops::Range;
use std::sync::Arc;

/// A total or a fault within this many rows of the end may be part of a footer.
pub const LONGEST_FOOTER: usize = 4;
/// The rows that pass after a failed search for plain lines, so that a file with a quote on every
/// line does not pay for a search on each.
const ROWS_BETWEEN_TRIES: u64 = 64;

pub struct DataRows {
    pub layout: Arc<Layout>,
    pub options: Arc<ReadOptions>,
    rows: Rows,
    /// The data rows before the current one, each at its number modulo their count.
    earlier: [Row; LONGEST_FOOTER],
    is_at_data: bool,
    /// The data row before which no run of plain lines is sought.
    next_run: u64,
    /// The number of data rows that `--skip-last` leaves.
    limit: u64,
    pub margins: Arc<Margins>,
    /// How a query's output ends, once a row has given cause to look.
    query_end: Option<Option<QueryEnd>>,
    pub data_rows: u64,
    pub blank_rows: u64,
    /// The line of the first blank row since the last data row.
    first_blank: Option<u64>,
    /// Runs of blank rows between data rows.
    pub gaps: Sighting,
    short_rows: Sighting<usize>,
    pub hidden_rows: u64,
    repeated_headers: u64,
}

impl DataRows {
    pub fn open(layout: Layout, options: &ReadOptions) -> Result<Self> {
        check_missing_in(&layout, options)?;
        let margins = Margins::at_the_top(&layout, options)?;
        let mut data = Self::new(layout.into(), options.clone().into(), margins.into(), u64::MAX);
        if let Some(skipped @ 1..) = options.skip_last {
            let (mut counter, mut rows) = (data.restarted(), 0u64);
            let mut last_rows = vec![Row::default(); skipped.min(ROWS_KEPT as u64) as usize];
            while counter.next_row()? {
                let slot = rows as usize % last_rows.len();
                std::mem::swap(&mut last_rows[slot], &mut counter.rows.row);
                rows += 1;
            }
            last_rows.truncate(rows as usize);
            data.limit = rows.saturating_sub(skipped);
            Arc::make_mut(&mut data.margins).last_rows = last_rows;
        }
        Ok(data)
    }

    fn new(
        layout: Arc<Layout>,
        options: Arc<ReadOptions>,
        margins: Arc<Margins>,
        limit: u64,
    ) -> Self {
        Self {
            rows: layout.grid.rows(),
            layout,
            options,
            earlier: Default::default(),
            is_at_data: false,
            next_run: 0,
            limit,
            margins,
            query_end: None,
            data_rows: 0,
            blank_rows: 0,
            first_blank: None,
            gaps: Sighting::default(),
            short_rows: Sighting::default(),
            hidden_rows: 0,
            repeated_headers: 0,
        }
    }

    fn reopened(&self, layout: Arc<Layout>, options: Arc<ReadOptions>, limit: u64) -> Self {
        Self {
            query_end: self.query_end,
            ..Self::new(layout, options, self.margins.clone(), limit)
        }
    }

    pub fn restarted(&self) -> Self {
        self.reopened(self.layout.clone(), self.options.clone(), self.limit)
    }

    /// A new reader from the first row, which also reads these columns. A dataset would otherwise
    /// leave them empty.
    pub fn restarted_with(&self, columns: impl IntoIterator<Item = usize>) -> Self {
        let mut layout = (*self.layout).clone();
        if let Grid::Dataset(_, wanted) = &mut layout.grid {
            wanted.extend(columns);
            wanted.sort_unstable();
            wanted.dedup();
        }
        self.reopened(layout.into(), self.options.clone(), self.limit)
    }

    /// A new reader from the first row to the very last, hidden rows included.
    pub fn restarted_with_hidden(&self) -> Self {
        let options =
            ReadOptions { hidden_rows: Some(HiddenRows::Keep), ..(*self.options).clone() };
        self.reopened(self.layout.clone(), options.into(), u64::MAX)
    }

    /// The columns of numbers that a fit takes as they are.
    pub fn fitted_columns(&self) -> impl Iterator<Item = usize> {
        self.options.job_fitted.iter().map(|&place| self.layout.values[place])
    }

    pub fn row(&self) -> &Row {
        &self.rows.row
    }

    pub fn line(&self) -> u64 {
        self.rows.row.line
    }

    /// The last few data rows, from the last upwards. Call it once every row has been read.
    pub fn last_rows(&self) -> impl Iterator<Item = &Row> {
        let numbers = (1..=self.data_rows as usize).rev().take(LONGEST_FOOTER);
        numbers.map(|number| &self.earlier[number % LONGEST_FOOTER])
    }

    /// Moves to the next row with data, and returns false at the end.
    #[inline]
    pub fn advance(&mut self) -> Result<bool> {
        if std::mem::take(&mut self.is_at_data) {
            std::mem::swap(
                &mut self.earlier[self.data_rows as usize % LONGEST_FOOTER],
                &mut self.rows.row,
            );
        }
        if self.data_rows == self.limit || !self.next_row()? {
            return Ok(false);
        }
        let row = &self.rows.row;
        if (row.len() < self.layout.fewest_cells || row.text.starts_with('(')) && self.ends_query()
        {
            self.limit = self.data_rows;
            return Ok(false);
        }
        self.check_width()?;
        if let Some(line) = self.first_blank.take().filter(|_| self.data_rows > 0) {
            self.gaps.record(line, || ());
        }
        (self.data_rows, self.is_at_data) = (self.data_rows + 1, true);
        Ok(true)
    }

    /// Whether the current row starts the lines that close a query's output.
    #[cold]
    fn ends_query(&mut self) -> bool {
        if !self.margins.seeks_query_end || !query_output::may_start_the_end(self.row()) {
            return false;
        }
        let end = *self.query_end.get_or_insert_with(|| query_output::find_end(&self.layout));
        end.is_some_and(|end| end.line == self.line())
    }

    /// The rows under the data that any `--skip-last` would have to count too.
    pub fn rows_left_at_the_end(&self) -> u64 {
        let of_query = self.query_end.flatten().map_or(0, |end| end.rows);
        of_query.max(self.options.skip_last.unwrap_or(0))
    }

    /// The byte between the cells of a plain line, or NUL if a line is one cell.
    pub fn plain_delimiter(&self) -> u8 {
        match self.layout.grid {
            Grid::Delimited(_, Some(delimiter)) => delimiter,
            _ => 0,
        }
    }

    /// Moves past up to `most` plain lines, as long as `read` makes something of their cell in this
    /// `column`, which it must not of a blank. Those values are appended to `values`. Returns the lines
    /// and their text. The current row is then out of date.
    #[inline]
    pub fn take_plain_run<T>(
        &mut self,
        column: usize,
        most: usize,
        values: &mut Vec<T>,
        read: impl Fn(&[u8], Range<usize>) -> Option<T>,
    ) -> (Range<u64>, &str) {
        let (layout, first_line, before) = (&self.layout, self.rows.last_line + 1, values.len());
        if !self.is_at_data || self.data_rows < self.next_run {
            return (0..0, "");
        }
        let cells = layout.fewest_cells..=layout.most_cells;
        let heading =
            layout.repeatable_header_end.map(|last| (last, layout.columns[last].as_bytes()));
        let lines = PlainLines { delimiter: self.plain_delimiter(), cells, column, heading };

        let most = (self.limit - self.data_rows).min(most as u64) as usize;
        let (text, mut found, mut starts) = (self.rows.text_ahead(), 0, [0; LONGEST_FOOTER]);
        lines.scan(text, |start, cell| {
            let Some(value) = read(text, cell).filter(|_| found < most) else { return false };
            values.push(value);
            starts[found % LONGEST_FOOTER] = start;
            found += 1;
            true
        });

        // The last few lines may end the table, so they are left to be read as rows.
        let taken = found.saturating_sub(LONGEST_FOOTER);
        values.truncate(before + taken);
        self.data_rows += taken as u64;
        self.next_run = self.data_rows
            + if taken == 0 { ROWS_BETWEEN_TRIES } else { LONGEST_FOOTER as u64 + 1 };
        let passed = self.rows.pass(taken as u64, starts[taken % LONGEST_FOOTER]);
        (first_line..first_line + taken as u64, passed)
    }

    /// Like [`Self::take_plain_run`], for a data frame. `take` gets each value, and says whether it
    /// was plain.
    #[inline]
    pub fn take_typed_run(
        &mut self,
        column: usize,
        most: usize,
        mut take: impl FnMut(Typed<'_>) -> bool,
    ) -> Range<u64> {
        let first_line = self.rows.last_line + 1;
        let most =
            (self.limit - self.data_rows).saturating_sub(LONGEST_FOOTER as u64).min(most as u64);
        let taken = self.rows.take_typed_run(column, most as usize, &mut take);
        self.data_rows += taken;
        first_line..first_line + taken
    }

    /// Passes over the header and whatever else is no data.
    #[inline]
    fn next_row(&mut self) -> Result<bool> {
        loop {
            let expected = self.rows.last_line.max(self.margins.above_data) + 1;
            if !self.rows.advance()? {
                return Ok(false);
            }
            let line = self.line();
            if line <= self.margins.above_data {
                continue;
            }
            let is_blank = self.is_blank();
            if line > expected || is_blank {
                self.blank_rows += line - expected + u64::from(is_blank);
                self.first_blank.get_or_insert(expected);
            }
            if is_blank || self.row().hidden && self.skips_hidden()? {
                continue;
            }
            if !self.is_header_again() {
                return Ok(true);
            }
            self.repeated_headers += 1;
        }
    }

    #[inline]
    fn is_blank(&self) -> bool {
        let row = self.row();
        if !row.is_blank() {
            return false;
        }
        match self.layout.grid {
            // A lone "" is how a table of one column writes a missing value.
            Grid::Delimited(..) => row.len() != 1 || !row.raw(0).is_empty(),
            Grid::Dataset(..) => false,
            Grid::List(_) | Grid::Sheet(_) => true,
        }
    }

    #[cold]
    fn skips_hidden(&mut self) -> Result<bool> {
        let Some(choice) = self.options.hidden_rows else {
            return Err(invalid!(
                "this row is hidden or filtered out, yet it is in the file; give --hidden-rows=skip to use only the rows that show, or --hidden-rows=keep to use them all",
                at = self.layout.row_place(self.line())
            ));
        };
        self.hidden_rows += 1;
        Ok(choice == HiddenRows::Skip)
    }

    /// Whether this row repeats the header, as happens where exports were joined. In a table of one
    /// column it could as well be an item, so it stays.
    #[inline]
    fn is_header_again(&self) -> bool {
        let Some(last) = self.layout.repeatable_header_end else { return false };
        let (row, names) = (self.row(), &self.layout.columns);
        row.cell(last).as_bytes().first() == names[last].as_bytes().first()
            && row.cell(last) == names[last]
            && row.cells().map(tidy).eq(names.iter().map(|name| tidy(name)))
    }

    #[inline]
    fn check_width(&mut self) -> Result<()> {
        let (row, layout) = (&self.rows.row, &self.layout);
        require!(
            row.len() <= layout.most_cells || row.span() <= layout.most_cells,
            "this row has {} cells and the table {} columns; quote any cell that holds the delimiter, or give --delimiter",
            row.span(),
            layout.most_cells,
            at = layout.row_place(row.line)
        );
        if row.len() < layout.fewest_cells {
            self.short_rows.record(row.line, || row.len());
        }
        Ok(())
    }

    /// Call once every row has been read: notes what was left out, and gives any warning.
    pub fn finish(&self, notes: &Notes) -> Vec<Warning> {
        let (layout, name) = (&self.layout, &self.layout.name);
        if self.hidden_rows > 0 {
            let verb =
                if self.options.hidden_rows == Some(HiddenRows::Keep) { "kept" } else { "skipped" };
            notes.add(format!("{name}: {verb} {}", counted(self.hidden_rows, "hidden row")));
        }
        if let Some(skipped @ 1..) = self.options.skip_last {
            notes.add(format!("{name}: left out {} at the end", counted(skipped, "row")));
        }
        if self.query_end.flatten().is_some_and(|end| end.line == self.line()) {
            notes.add(format!("{name}: left out the query's count of rows at the end"));
        }
        self.margins.note(name, notes);
        if self.repeated_headers > 0 {
            notes.add(format!(
                "{name}: skipped {} of the header",
                counted(self.repeated_headers, "repeat")
            ));
        }

        let Some((line, cells)) = self.short_rows.first else { return Vec::new() };
        let cause = format!(
            "this row has {} and the table {} columns, so its cells may stand under the wrong names",
            counted(cells as u64, "cell"),
            layout.fewest_cells
        );
        let remedy = phrase!(
            "complete it, or if it is a footer give --skip-last with the number of such rows {}",
            Idiom::ForEachInput
        );
        vec![Warning::new(
            "short-row",
            layout.row_place(line),
            self.short_rows.count,
            cause,
            remedy,
        )]
    }
}
