//! One sheet's cells, and what its merged ranges, tables and hidden rows do to them.

use super::limits::{Room, out_of_memory};
use super::value::Value;
use super::{damaged, limits};
use qprod_base::Result;

/// A cell that has a value. Rows and columns count from 0.
#[derive(Clone, Copy)]
pub struct Cell {
    pub row: u32,
    pub column: u16,
    pub style: u32,
    pub value: Value,
    /// Whether the cell repeats the first cell of a merged range.
    pub is_copy: bool,
}

impl Cell {
    pub fn new(row: u32, column: u32, style: u32, value: Value) -> Result<Self> {
        let column = u16::try_from(column).map_err(|_| limits::over("65,536 columns"))?;
        Ok(Self { row, column, style, value, is_copy: false })
    }

    fn place(&self) -> (u32, u32) {
        (self.row, self.column.into())
    }
}

/// A rectangle of cells, edges included.
#[derive(Clone, Copy)]
pub struct Area {
    pub top: u32,
    pub bottom: u32,
    pub left: u32,
    pub right: u32,
}

impl Area {
    /// Reads `B2:D9`, or `B2`.
    pub fn parse(text: &str) -> Result<Self> {
        let (first, last) = text.split_once(':').unwrap_or((text, text));
        let ((top, left), (bottom, right)) = (parse_place(first)?, parse_place(last)?);
        Ok(Self { top, bottom, left, right })
    }

    pub fn width(&self) -> u64 {
        (u64::from(self.right) + 1).saturating_sub(self.left.into())
    }

    fn height(&self) -> u64 {
        (u64::from(self.bottom) + 1).saturating_sub(self.top.into())
    }
}

/// The row and column of `B2` or `$B$2`. A part that is left out, as in `B:D`, is the first.
pub fn parse_place(text: &str) -> Result<(u32, u32)> {
    let (mut row, mut column) = (0u32, 0u32);
    for byte in text.bytes() {
        let (number, base, digit) = match byte.to_ascii_uppercase() {
            b'$' => continue,
            letter @ b'A'..=b'Z' if row == 0 => (&mut column, 26, letter - b'A' + 1),
            digit @ b'0'..=b'9' => (&mut row, 10, digit - b'0'),
            _ => return Err(damaged("a cell's address is malformed")),
        };
        let next = u64::from(*number) * base + u64::from(digit);
        *number = next.try_into().map_err(|_| damaged("a cell's address is too large"))?;
    }
    Ok((row.saturating_sub(1), column.saturating_sub(1)))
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
    pub cells: Vec<Cell>,
    /// Whether rows that the file does not list are hidden.
    pub hides_by_default: bool,
    /// Whether a group's summary row is above the group, not below it.
    pub has_summaries_above: bool,
    pub notes: Vec<String>,
    states: Vec<RowState>,
    merged: Vec<Area>,
    totals: Vec<Area>,
}

impl Grid {
    pub fn named(name: String) -> Self {
        Self { name, ..Self::default() }
    }

    pub fn add_state(&mut self, state: RowState, room: &mut Room) -> Result<()> {
        room.take_bytes(size_of::<RowState>() as u64)?;
        limits::push(&mut self.states, state)
    }

    pub fn add_merged(&mut self, area: Area, room: &mut Room) -> Result<()> {
        room.take_bytes(size_of::<Area>() as u64)?;
        limits::push(&mut self.merged, area)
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

    /// Puts the cells in order, and applies what was gathered about them.
    pub fn settle(&mut self, room: &mut Room) -> Result<()> {
        self.cells.sort_unstable_by_key(Cell::place);
        if self.cells.windows(2).any(|pair| pair[0].place() == pair[1].place()) {
            return Err(damaged("two cells have the same address"));
        }
        self.drop_totals();
        self.fill_merged(room)?;
        // Of two states of one row, the hidden one is last and so decides.
        self.states.sort_unstable_by_key(|state| (state.first, state.is_hidden));
        self.hide_collapsed_groups();
        Ok(())
    }

    pub fn is_hidden(&self, row: u32) -> bool {
        let after = self.states.partition_point(|state| state.first <= row);
        match self.states[..after].last() {
            Some(state) if row <= state.last => state.is_hidden,
            _ => self.hides_by_default,
        }
    }

    /// Drops the totals rows of tables. Cells beside a table stay, since they may belong to another.
    fn drop_totals(&mut self) {
        let mut is_total = vec![false; self.cells.len()];
        for area in &self.totals {
            let start = self.cells.partition_point(|cell| cell.place() < (area.top, area.left));
            let end = self.cells.partition_point(|cell| cell.place() <= (area.top, area.right));
            if start < end {
                is_total[start..end].fill(true);
                let line = u64::from(area.top) + 1;
                self.notes.push(format!("row {line} is a table's totals row, so it was left out"));
            }
        }
        let mut is_total = is_total.into_iter();
        self.cells.retain(|_| is_total.next() == Some(false));
    }

    /// Copies the first cell of each merged range over the rest, as far as the data goes. A copy is
    /// sorted after any stored cell that it covers.
    fn fill_merged(&mut self, room: &mut Room) -> Result<()> {
        let stored = self.cells.len();
        let last_row = self.cells.last().map_or(0, |cell| cell.row);
        let last_column = self.cells.iter().map(|cell| cell.column).max().unwrap_or(0);
        for mut area in std::mem::take(&mut self.merged) {
            let corner = (area.top, area.left);
            let Ok(index) = self.cells[..stored].binary_search_by_key(&corner, Cell::place) else {
                continue;
            };
            area.bottom = area.bottom.clamp(area.top, last_row);
            area.right = area.right.clamp(area.left, last_column.into());
            let copies = area.width() * area.height() - 1;
            room.take_cells(copies)?;
            self.cells.try_reserve(copies as usize).map_err(out_of_memory)?;
            let first = self.cells[index];
            for row in area.top..=area.bottom {
                for column in first.column..=area.right as u16 {
                    if (row, column.into()) != corner {
                        self.cells.push(Cell { row, column, is_copy: true, ..first });
                    }
                }
            }
        }
        self.cells.sort_unstable_by_key(|cell| (cell.place(), cell.is_copy));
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
