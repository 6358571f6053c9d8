//! What a workbook may cost. A few bytes of one can stand for millions of cells.

use qprod_base::{Error, Result, invalid, require};

pub const LARGEST_UNPACKED: u64 = 256 << 20;
/// The most bytes in one tag, run of text or binary record.
pub const LARGEST_PIECE: u64 = 16 << 20;
pub const MOST_CELLS: u64 = 1 << 23;
/// The most bytes for texts, styles, merged ranges and the like.
const LARGEST_STORED: u64 = 128 << 20;
/// The most bytes for all the rows, in which each use of a shared text is written out.
pub const LARGEST_EXPANDED: u64 = 512 << 20;
/// About what an entry of a list or map takes, apart from its text.
const ENTRY_BYTES: u64 = 128;

pub fn over(limit: &str) -> Error {
    invalid!("this workbook is over the limit of {limit}; export the sheet as .csv")
}

pub fn unpacks_too_large() -> Error {
    over("256 MiB when unpacked")
}

pub fn out_of_memory(_: std::collections::TryReserveError) -> Error {
    invalid!("this workbook needs more memory than there is; export the sheet as .csv")
}

/// How much of the limits a workbook has used so far.
#[derive(Default)]
pub struct Room {
    cells: u64,
    bytes: u64,
}

impl Room {
    pub fn take_cells(&mut self, count: u64) -> Result<()> {
        self.cells = self.cells.saturating_add(count);
        require!(self.cells <= MOST_CELLS, or = over("2^23 cells"));
        Ok(())
    }

    pub fn take_bytes(&mut self, count: u64) -> Result<()> {
        self.bytes = self.bytes.saturating_add(count);
        require!(self.bytes <= LARGEST_STORED, or = over("128 MiB of text and styles"));
        Ok(())
    }

    pub fn take_entry(&mut self, text_bytes: usize) -> Result<()> {
        self.take_bytes(2 * text_bytes as u64 + ENTRY_BYTES)
    }
}

/// Adds to a list that can be long, without aborting if memory runs out.
pub fn push<T>(list: &mut Vec<T>, item: T) -> Result<()> {
    list.try_reserve(1).map_err(out_of_memory)?;
    list.push(item);
    Ok(())
}
