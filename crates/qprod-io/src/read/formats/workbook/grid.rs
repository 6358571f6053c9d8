//! Where one sheet's cells lie in the spool, and what its merged ranges, tables and hidden rows do
//! to them.

use super::area::Area;
use super::book::Book;
use super::bytes::Bytes;
use super::cell::Cell;
use super::limits::Room;
use super::spool::{Cache, Spool};
use super::{ROWS_TO_JUDGE_BY, damaged};
use crate::read::formats::row::MOST_COLUMNS;
use qprod_base::Result;

/// The rows that are read of a sheet that may not be the wanted one. Some may have only empty texts.
const ROWS_OF_A_START: usize = 2 * ROWS_TO_JUDGE_BY;

/// Cells of one row that lie together in the spool. Most files give each row a single run.
#[derive(Clone, Copy)]
struct Run {
    row: u32,
    start: u32,
    len: u32,
}

/// A merged range, cut to where the data ends, and the cell that fills it.
#[derive(Clone, Copy)]
pub struct Merge {
    pub area: Area,
    pub first: Cell,
}

/// What a file says of a run of rows.
#[derive(Clone, Copy, Default)]
pub struct RowState {
    pub first: u32,
    pub last: u32,
    pub is_hidden: bool,
    /// How many groups of rows enclose these rows.
    pub level: u8,
    /// Whether this is the summary row of a collapsed group.
    pub closes_group: bool,
}

#[derive(Default)]
pub struct Grid {
    pub name: String,
    /// Whether the first rows are all that is asked for.
    pub wants_start_only: bool,
    /// Whether the reader stopped after the first rows.
    pub is_cut: bool,
    /// Whether rows that the file does not list are hidden.
    pub hides_by_default: bool,
    /// Whether a group's summary row is above the group, not below it.
    pub has_summaries_above: bool,
    pub notes: Vec<String>,
    /// The merged ranges that hold a value, from the top down. [`Self::settle`] finds them.
    pub merges: Vec<Merge>,
    runs: Vec<Run>,
    /// The packed cells of the run that is being gathered, and their row.
    open_run: Vec<u8>,
    open_row: u32,
    last_column: u16,
    states: Vec<RowState>,
    merged: Vec<Area>,
    totals: Vec<Area>,
}

impl Grid {
    pub fn named(name: String) -> Self {
        Self { name, ..Self::default() }
    }

    /// Whether the reader should stop here. If so, the sheet counts as cut from now on.
    pub fn stops(&mut self) -> bool {
        self.is_cut = self.wants_start_only && self.runs.len() >= ROWS_OF_A_START;
        self.is_cut
    }

    pub fn add_cell(&mut self, cell: Cell, book: &mut Book) -> Result<()> {
        if cell.row != self.open_row {
            self.end_run(1, book)?;
        }
        if self.open_run.len() == MOST_COLUMNS * Cell::PACKED {
            return Err(same_address());
        }
        (self.open_row, self.last_column) = (cell.row, self.last_column.max(cell.column));
        cell.pack(&mut self.open_run);
        Ok(())
    }

    /// Stores the cells that were added since the last run ended, as so many `rows` alike.
    pub fn end_run(&mut self, rows: u32, book: &mut Book) -> Result<()> {
        if self.open_run.is_empty() {
            return Ok(());
        }
        let (start, len) = (book.spool.append(&self.open_run)?, self.open_run.len() as u32);
        self.open_run.clear();
        book.room.repeated_rows += u64::from(rows - 1);
        for row in self.open_row..=self.open_row + (rows - 1) {
            book.room.push(&mut self.runs, Run { row, start, len })?;
        }
        Ok(())
    }

    pub fn add_state(&mut self, state: RowState, room: &mut Room) -> Result<()> {
        room.push(&mut self.states, state)
    }

    pub fn add_merged(&mut self, area: Area, room: &mut Room) -> Result<()> {
        room.push(&mut self.merged, area)
    }

    pub fn add_table(&mut self, area: Area, totals_rows: u32, room: &mut Room) -> Result<()> {
        if totals_rows == 0 {
            return Ok(());
        }
        // No spreadsheet writes more, and a false count would drop data.
        if totals_rows > 1 {
            return Err(damaged("a table has several totals rows"));
        }
        room.take_entry(area.width() as usize)?;
        self.totals.push(Area { top: area.bottom, ..area });
        Ok(())
    }

    /// Puts the rows in order, and applies what was gathered about them.
    pub fn settle(&mut self, book: &mut Book) -> Result<()> {
        self.end_run(1, book)?;
        self.runs.sort_unstable_by_key(|run| run.row);
        self.settle_totals(&book.spool)?;
        self.settle_merged(book)?;
        // Of two states of one row, the hidden one is last and so decides.
        self.states.sort_unstable_by_key(|state| (state.first, state.is_hidden));
        self.hide_collapsed_groups();
        Ok(())
    }

    /// The first row at or below `row` that has stored cells.
    pub fn stored_row_from(&self, row: u32) -> Option<u32> {
        self.runs.get(self.runs.partition_point(|run| run.row < row)).map(|run| run.row)
    }

    /// The cells of a row from left to right, without any totals or copies.
    pub fn cells(&self, row: u32, spool: &Spool, cache: &mut Cache) -> Result<Vec<Cell>> {
        let mut cells = self.stored_cells(row, spool, cache)?;
        let totals = &self.totals[self.totals.partition_point(|area| area.top < row)..];
        for area in totals.iter().take_while(|area| area.top == row) {
            // Cells beside a table stay, since they may belong to another.
            cells.drain(within(&cells, area));
        }
        Ok(cells)
    }

    fn stored_cells(&self, row: u32, spool: &Spool, cache: &mut Cache) -> Result<Vec<Cell>> {
        let runs = &self.runs[self.runs.partition_point(|run| run.row < row)..];
        let mut cells = Vec::new();
        for run in runs.iter().take_while(|run| run.row == row) {
            let mut packed = vec![0; run.len as usize];
            spool.read(run.start, &mut packed, cache)?;
            let mut bytes = Bytes(&packed);
            cells.reserve(packed.len() / Cell::PACKED);
            while !bytes.0.is_empty() {
                cells.push(Cell::unpack(row, &mut bytes)?);
            }
            if cells.len() > MOST_COLUMNS {
                return Err(same_address());
            }
        }
        cells.sort_unstable_by_key(|cell| cell.column);
        if cells.windows(2).any(|pair| pair[0].column == pair[1].column) {
            return Err(same_address());
        }
        Ok(cells)
    }

    pub fn is_hidden(&self, row: u32) -> bool {
        let after = self.states.partition_point(|state| state.first <= row);
        match self.states[..after].last() {
            Some(state) if row <= state.last => state.is_hidden,
            _ => self.hides_by_default,
        }
    }

    /// Notes each totals row that has cells, and forgets any row that has no others.
    fn settle_totals(&mut self, spool: &Spool) -> Result<()> {
        self.totals.sort_unstable_by_key(|area| area.top);
        let (mut cache, mut emptied) = (Cache::default(), Vec::new());
        for areas in self.totals.chunk_by(|a, b| a.top == b.top) {
            let row = areas[0].top;
            let stored = self.stored_cells(row, spool, &mut cache)?.len();
            let kept = self.cells(row, spool, &mut cache)?.len();
            if kept < stored {
                let line = u64::from(row) + 1;
                self.notes.push(format!("row {line} is a table's totals row, so it was left out"));
            }
            emptied.extend((kept == 0).then_some(row));
        }
        self.runs.retain(|run| emptied.binary_search(&run.row).is_err());
        Ok(())
    }

    fn settle_merged(&mut self, book: &mut Book) -> Result<()> {
        let last_row = self.runs.last().map_or(0, |run| run.row);
        let (mut merged, mut cache) = (std::mem::take(&mut self.merged), Cache::default());
        merged.sort_unstable_by_key(|area| area.top);
        for areas in merged.chunk_by(|a, b| a.top == b.top) {
            let cells = self.cells(areas[0].top, &book.spool, &mut cache)?;
            for &(mut area) in areas {
                let Ok(index) = cells.binary_search_by_key(&area.left, |cell| cell.column.into())
                else {
                    continue;
                };
                area.bottom = area.bottom.clamp(area.top, last_row);
                area.right = area.right.clamp(area.left, self.last_column.into());
                book.room.take_copies(area.width() * area.height() - 1)?;
                book.room.push(&mut self.merges, Merge { area, first: cells[index] })?;
            }
        }
        Ok(())
    }

    /// Excel also marks each row of a collapsed group as hidden, but libraries may not.
    fn hide_collapsed_groups(&mut self) {
        let count = self.states.len();
        // The level of the row that collapses the rows now being passed.
        let mut closed_at = None;
        let mut previous_row = 0u32;
        for step in 0..count {
            let index = if self.has_summaries_above { step } else { count - 1 - step };
            let state = &mut self.states[index];
            let is_adjacent = previous_row.abs_diff(state.first) <= 1;
            previous_row = state.first;
            if is_adjacent && closed_at.is_some_and(|level| state.level > level) {
                state.is_hidden = true;
            } else {
                closed_at = state.closes_group.then_some(state.level);
            }
        }
    }
}

/// Which of a row's cells lie in the columns of `area`.
fn within(cells: &[Cell], area: &Area) -> std::ops::Range<usize> {
    let start = cells.partition_point(|cell| u32::from(cell.column) < area.left);
    start..cells.partition_point(|cell| u32::from(cell.column) <= area.right).max(start)
}

fn same_address() -> qprod_base::Error {
    damaged("two cells have the same address")
}
