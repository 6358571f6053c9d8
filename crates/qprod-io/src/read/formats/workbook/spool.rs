//! Where a workbook's cells and texts wait to be read: in memory while they are few, and otherwise
//! in an unnamed temporary file.

use super::limits::{out_of_memory, over};
use crate::io_failure;
use crate::read::bytes::scratch::{Scratch, scratch};
use qprod_base::parallel::lock;
use qprod_base::{Error, Result};

use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::Mutex;

const HELD_IN_MEMORY: usize = 32 << 20;
/// The file is read in pages. They are small because a sorted sheet uses its texts in any order.
const PAGE: usize = 1 << 10;
const CACHED_PAGES: usize = 1 << 14;

#[derive(Default)]
pub struct Spool {
    file: Option<Mutex<Scratch>>,
    /// How many bytes are in the file, which is always a whole number of pages.
    filed: usize,
    /// The bytes after those.
    tail: Vec<u8>,
    /// Whether no file could be made. Everything then stays in memory.
    lacks_file: bool,
}

/// The pages that one reader has used lately, each in the slot that its number gives.
#[derive(Default)]
pub struct Cache(Vec<Option<(usize, Box<[u8; PAGE]>)>>);

fn failed(cause: io::Error) -> Error {
    io_failure("keep a temporary copy of", "a sheet", &cause)
}

impl Spool {
    /// Returns where the bytes start.
    pub fn append(&mut self, bytes: &[u8]) -> Result<u32> {
        let start = (self.filed + self.tail.len()) as u64;
        if start + bytes.len() as u64 > u32::MAX.into() {
            return Err(over("4 GiB of cells and text"));
        }
        if self.tail.len() + bytes.len() > HELD_IN_MEMORY && !self.lacks_file {
            self.move_to_file().map_err(failed)?;
        }
        self.tail.try_reserve(bytes.len()).map_err(out_of_memory)?;
        self.tail.extend_from_slice(bytes);
        Ok(start as u32)
    }

    fn move_to_file(&mut self) -> io::Result<()> {
        self.file = self.file.take().or_else(|| scratch().ok().map(Mutex::new));
        self.lacks_file = self.file.is_none();
        let Some(file) = &self.file else { return Ok(()) };
        let (mut file, moved) = (lock(file), self.tail.len() / PAGE * PAGE);
        file.seek(SeekFrom::End(0))?;
        file.write_all(&self.tail[..moved])?;
        self.tail.drain(..moved);
        self.filed += moved;
        Ok(())
    }

    /// Fills `out` with bytes that were appended earlier.
    pub fn read(&self, start: u32, mut out: &mut [u8], cache: &mut Cache) -> Result<()> {
        let mut at = start as usize;
        while let Some(file) = self.file.as_ref().filter(|_| at < self.filed && !out.is_empty()) {
            let page = cache.page(file, at / PAGE).map_err(failed)?;
            at += out.write(&page[at % PAGE..]).map_err(failed)?;
        }
        out.copy_from_slice(&self.tail[at.saturating_sub(self.filed)..][..out.len()]);
        Ok(())
    }
}

impl Cache {
    fn page(&mut self, file: &Mutex<Scratch>, number: usize) -> io::Result<&[u8; PAGE]> {
        self.0.resize(CACHED_PAGES, None);
        let slot = &mut self.0[number % CACHED_PAGES];
        let page = match slot.take() {
            Some((held, page)) if held == number => page,
            other => {
                let mut page = other.map_or_else(|| Box::new([0; PAGE]), |(_, page)| page);
                let mut file = lock(file);
                file.seek(SeekFrom::Start((number * PAGE) as u64))?;
                file.read_exact(&mut page[..])?;
                page
            }
        };
        Ok(&slot.insert((number, page)).1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_come_back_from_the_file_the_tail_and_across_both() {
        let pattern: Vec<u8> = (0..100_003u32).map(|n| (n.wrapping_pow(3) % 251) as u8).collect();
        for lacks_file in [false, true] {
            let (mut spool, mut cache) =
                (Spool { lacks_file, ..Spool::default() }, Cache::default());
            let mut pieces = Vec::new();
            for round in 0..800 {
                let piece = &pattern[round..];
                pieces.push((spool.append(piece).unwrap(), piece));
                // Reading moves the file's position between appends.
                spool.read(0, &mut [0], &mut Cache::default()).unwrap();
            }
            assert_eq!(spool.tail.len() > HELD_IN_MEMORY, lacks_file);
            for &(start, piece) in pieces.iter().rev().chain(&pieces) {
                let mut found = vec![0; piece.len()];
                spool.read(start, &mut found, &mut cache).unwrap();
                assert!(found == piece, "{start}");
            }
        }
    }
}
