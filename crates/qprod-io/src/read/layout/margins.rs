//! The rows that are left out at the top and the bottom of a table.

use super::Layout;
use super::query_output::is_rule;
use crate::read::formats::grid::Grid;
use crate::read::formats::row::Row;
use crate::read::options::ReadOptions;
use qprod_base::{Notes, Result, counted, require};

/// This many of the rows that are left out at either end are kept, to see whether they are data.
pub const ROWS_KEPT: usize = 20;

#[derive(Clone, Default)]
pub struct Margins {
    /// The data lies after this line.
    pub above_data: u64,
    /// Whether a query's rule under the header is left out.
    has_rule: bool,
    /// Whether a query's count of rows at the end is to be left out.
    pub seeks_query_end: bool,
    /// Some of the rows that `--skip-first` leaves out, and of those that `--skip-last` does.
    pub first_rows: Vec<Row>,
    pub last_rows: Vec<Row>,
    skipped_first: u64,
}

/// Shows `visit` each row under the header that `--skip-first` counts, until it returns false.
fn each_counted_row(layout: &Layout, mut visit: impl FnMut(&Row) -> bool) -> Result<()> {
    let (mut rows, is_dataset) = (layout.grid.rows(), matches!(layout.grid, Grid::Dataset(..)));
    while rows.advance()? {
        let is_counted = rows.row.line > layout.header_line && (is_dataset || !rows.row.is_blank());
        if is_counted && !visit(&rows.row) {
            break;
        }
    }
    Ok(())
}

/// The number for `--skip-first` that leaves out the row on this `line` and all above it.
pub fn rows_down_to(layout: &Layout, line: u64) -> Result<u64> {
    let mut rows = 0;
    each_counted_row(layout, |row| {
        rows += 1;
        row.line < line
    })?;
    Ok(rows)
}

impl Margins {
    /// Finds the top margin. The bottom one is known only once the rows have been counted.
    pub fn at_the_top(layout: &Layout, options: &ReadOptions) -> Result<Self> {
        // In one column any text may be an item, so a user's word that it is data holds.
        let may_be_query =
            |skipped| !(options.is_list || skipped == Some(0) && layout.has_one_column());
        let mut margins = Self {
            above_data: layout.header_line,
            seeks_query_end: may_be_query(options.skip_last),
            ..Self::default()
        };

        if let Some(wanted @ 1..) = options.skip_first {
            require!(
                options.names_columns() || layout.title_rows == 0,
                "with no column named, the header is the row above the first number, so --skip-first would drop numbers; name the column with --column, or leave out --skip-first",
                at = &layout.name
            );
            each_counted_row(layout, |row| {
                if margins.first_rows.len() < ROWS_KEPT {
                    margins.first_rows.push(row.clone());
                }
                (margins.above_data, margins.skipped_first) = (row.line, margins.skipped_first + 1);
                margins.skipped_first < wanted
            })?;
        } else if layout.has_header && may_be_query(options.skip_first) {
            each_counted_row(layout, |row| {
                if is_rule(row) {
                    (margins.above_data, margins.has_rule) = (row.line, true);
                }
                false
            })?;
        }
        Ok(margins)
    }

    pub fn note(&self, name: &str, notes: &Notes) {
        if self.has_rule {
            notes.add(format!("{name}: left out the rule of dashes under the header"));
        }
        if self.skipped_first > 0 {
            notes.add(format!(
                "{name}: left out {} at the start",
                counted(self.skipped_first, "row")
            ));
        }
    }
}
