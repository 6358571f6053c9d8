//! What a workbook may cost. A few bytes of one can stand for millions of cells.

use qprod_base::{Error, Result, invalid, require};

/// The most bytes of an `.xls`, which is read into memory.
pub const LARGEST_XLS: u64 = 256 << 20;
/// The most bytes in one tag, run of text or binary record.
pub const LARGEST_PIECE: u64 = 16 << 20;
pub const MOST_SHARED_TEXTS: u32 = 1 << 26;
/// The most cells that merged ranges and an `.ods`'s repeats may add.
const MOST_COPIES: u64 = 1 << 23;
/// The most bytes of memory for styles, merged ranges, the index of rows and the like.
const LARGEST_HELD: u64 = 128 << 20;
/// About what an entry of a list or map takes, apart from its text.
const ENTRY_BYTES: u64 = 128;
/// A large workbook may grow to this many times its file's size, up to [`LARGEST_GROWN`].
const MOST_GROWTH: u64 = 300;
const LARGEST_GROWN: u64 = 4 << 30;

/// The most bytes that may be unpacked from a file of `len` bytes.
pub fn largest_unpacked(len: u64) -> u64 {
    len.saturating_mul(MOST_GROWTH).clamp(256 << 20, LARGEST_GROWN)
}

/// The most bytes for all the rows of a file of `len` bytes. Each use of a shared text counts.
pub fn largest_expanded(len: u64) -> u64 {
    largest_unpacked(len).max(512 << 20)
}

pub fn over(limit: &str) -> Error {
    invalid!("this workbook is over the limit of {limit}; export the sheet as .csv")
}

pub fn out_of_memory(_: std::collections::TryReserveError) -> Error {
    invalid!("this workbook needs more memory than there is; export the sheet as .csv")
}

/// How much of the limits a workbook has used so far.
#[derive(Default)]
pub struct Room {
    copies: u64,
    bytes: u64,
    /// The rows that an `.ods`'s repeats have added.
    pub repeated_rows: u64,
}

impl Room {
    pub fn take_copies(&mut self, count: u64) -> Result<()> {
        self.copies = self.copies.saturating_add(count);
        require!(self.copies <= MOST_COPIES, or = over("2^23 cells that repeat another"));
        Ok(())
    }

    pub fn take_bytes(&mut self, count: u64) -> Result<()> {
        self.bytes = self.bytes.saturating_add(count);
        require!(self.bytes <= LARGEST_HELD, or = over("128 MiB of styles and layout"));
        Ok(())
    }

    pub fn take_entry(&mut self, text_bytes: usize) -> Result<()> {
        self.take_bytes(2 * text_bytes as u64 + ENTRY_BYTES)
    }

    /// Adds to a list that can be long, without aborting if memory runs out.
    pub fn push<T>(&mut self, list: &mut Vec<T>, item: T) -> Result<()> {
        self.take_bytes(size_of::<T>() as u64)?;
        list.try_reserve(1).map_err(out_of_memory)?;
        list.push(item);
        Ok(())
    }

    /// Repeats let a tiny file give a job millions of rows. The job may keep each in small
    /// allocations, whose failure would abort, so one large allocation is tried here first.
    pub fn try_memory_for_repeats(&self) -> Result<()> {
        const JOB_BYTES_FOR_A_ROW: u64 = 300;
        let bytes = usize::try_from(self.repeated_rows * JOB_BYTES_FOR_A_ROW);
        let mut trial = Vec::<u8>::new();
        trial.try_reserve_exact(bytes.unwrap_or(usize::MAX)).map_err(out_of_memory)?;
        std::hint::black_box(&trial);
        Ok(())
    }
}
