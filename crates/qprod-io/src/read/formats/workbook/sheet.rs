//! A sheet that has been read, whose rows are made one at a time and as often as they are asked for.

use super::book::Book;
use super::cell::Cell;
use super::grid::{Grid, Merge};
use super::spool::Cache;
use super::{limits, render};
use crate::read::formats::dataset::DatasetRows;
use crate::read::formats::row::Row;
use qprod_base::Result;
use std::sync::Arc;

pub struct Sheet {
    grid: Grid,
    book: Arc<Book>,
    /// The cells of the widest row, up to the last that has text.
    pub width: usize,
    /// How many rows have text.
    pub(super) filled_rows: usize,
}

impl Sheet {
    /// Makes every row once and keeps none, so that any fault is found before a row is used.
    pub(super) fn all_of(mut book: Book, file_len: u64) -> Result<Vec<Arc<Self>>> {
        let mut grids = std::mem::take(&mut book.grids);
        for grid in &mut grids {
            grid.settle(&mut book)?;
        }
        let (book, limit) = (Arc::new(book), limits::largest_expanded(file_len));
        let (mut sheets, mut row, mut bytes) = (Vec::new(), Row::default(), 0);
        for grid in grids {
            let (mut sheet, mut cursor) =
                (Self { grid, book: book.clone(), width: 0, filled_rows: 0 }, Cursor::default());
            while let Some(row_bytes) = cursor.advance(&sheet, &mut row)? {
                bytes += row_bytes as u64;
                if bytes > limit {
                    let limit = format!("{} MiB when its rows are written out", limit >> 20);
                    return Err(limits::over(&limit));
                }
                sheet.width = sheet.width.max(row.span());
                sheet.filled_rows += usize::from(!row.is_blank());
            }
            sheets.push(Arc::new(sheet));
        }
        book.room.try_memory_for_repeats()?;
        Ok(sheets)
    }

    pub fn name(&self) -> &str {
        &self.grid.name
    }

    /// What the user should hear if this sheet is the one that is read.
    pub fn notes(&self) -> &[String] {
        &self.grid.notes
    }

    pub fn is_empty(&self) -> bool {
        self.grid.stored_row_from(0).is_none()
    }

    /// Whether only the first rows were read.
    pub(super) fn is_cut(&self) -> bool {
        self.grid.is_cut
    }

    /// Reads from the top. Rows with no cells are passed over.
    pub fn rows(self: &Arc<Self>) -> Box<dyn DatasetRows> {
        Box::new(Rows { sheet: self.clone(), cursor: Cursor::default() })
    }
}

struct Rows {
    sheet: Arc<Sheet>,
    cursor: Cursor,
}

impl DatasetRows for Rows {
    fn advance(&mut self, row: &mut Row) -> Result<bool> {
        Ok(self.cursor.advance(&self.sheet, row)?.is_some())
    }
}

#[derive(Default)]
struct Cursor {
    /// The rows above this one have been made.
    next_row: u64,
    /// How many of the grid's merged ranges have begun, and those of them that have not ended.
    begun_merges: usize,
    open_merges: Vec<Merge>,
    cache: Cache,
}

impl Cursor {
    /// Makes the next row and returns the memory that it takes, or `None` at the end.
    fn advance(&mut self, sheet: &Sheet, row: &mut Row) -> Result<Option<usize>> {
        let (grid, book) = (&sheet.grid, &*sheet.book);
        let Ok(next) = u32::try_from(self.next_row) else { return Ok(None) };
        self.open_merges.retain(|merge| merge.area.bottom >= next);
        let number =
            if self.open_merges.is_empty() { grid.stored_row_from(next) } else { Some(next) };
        let Some(number) = number else { return Ok(None) };
        self.next_row = u64::from(number) + 1;

        let mut cells = grid.cells(number, &book.spool, &mut self.cache)?;
        self.add_copies(grid, number, &mut cells);
        row.reset(self.next_row);
        row.hidden = grid.is_hidden(number);
        render::fill(row, &cells, book, &grid.name, &mut self.cache).map(Some)
    }

    /// Fills this row's part of each merged range. A copy comes after any cell that it covers.
    fn add_copies(&mut self, grid: &Grid, row: u32, cells: &mut Vec<Cell>) {
        while let Some(&merge) = grid.merges.get(self.begun_merges)
            && merge.area.top <= row
        {
            self.open_merges.push(merge);
            self.begun_merges += 1;
        }
        for &Merge { area, first } in &self.open_merges {
            let columns = (first.column..=area.right as u16).skip(usize::from(row == area.top));
            cells.extend(columns.map(|column| Cell { row, column, is_copy: true, ..first }));
        }
        cells.sort_unstable_by_key(|cell| (cell.column, cell.is_copy));
    }
}
