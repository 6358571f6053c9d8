//! `.npy` arrays of Unicode text: a list of items, or a row of cells for each key.

use super::array::Array;
use super::dataset::{Dataset, DatasetRows};
use super::numbered_columns;
use super::row::{CellKind, LARGEST_ROW, MOST_COLUMNS, Row};
use super::typed::Typed;
use crate::read::bytes::source::Source;
use qprod_base::{Result, invalid, require};
use std::io::{BufReader, Read};

const BUFFER: usize = 1 << 16;

pub struct TextArray {
    array: Array,
    rows: u64,
    columns: Vec<String>,
}

impl TextArray {
    pub fn new(array: Array) -> Result<Self> {
        let name = array.bytes_from(0).name;
        let (rows, columns) = match array.shape[..] {
            [rows] => (rows, 1),
            [rows, columns] if columns > 0 => (rows, columns),
            _ => {
                return Err(invalid!(
                    "{name} has the shape {:?}; save a list of items, or a row of cells for each key",
                    array.shape
                ));
            }
        };
        require!(
            columns <= MOST_COLUMNS as u64
                && columns.saturating_mul(array.size as u64) <= LARGEST_ROW as u64,
            "{name} is over the limit of 8 MiB and {MOST_COLUMNS} cells for a row; save a narrower array"
        );
        Ok(Self { array, rows, columns: numbered_columns(columns as usize) })
    }
}

impl Dataset for TextArray {
    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn is_bare(&self) -> bool {
        true
    }

    fn rows(&self, _wanted: &[usize]) -> Box<dyn DatasetRows> {
        let width = self.columns.len();
        let runs = if self.array.fortran_order { width } else { 1 };
        let mut readers = Vec::new();
        for run in 0..runs {
            let bytes = self.array.bytes_from(run as u64 * self.rows);
            readers.push(BufReader::with_capacity(BUFFER / runs, bytes));
        }
        Box::new(Rows {
            readers,
            width,
            rows: self.rows,
            read: 0,
            big_endian: self.array.big_endian,
            element: vec![0; self.array.size],
        })
    }
}

struct Rows {
    /// One reader for all the cells, or in Fortran order one for each column.
    readers: Vec<BufReader<Source>>,
    width: usize,
    rows: u64,
    read: u64,
    big_endian: bool,
    element: Vec<u8>,
}

impl Rows {
    /// An element is UTF-32, padded with zeros.
    fn decode_element(&self) -> Option<String> {
        let mut text = String::new();
        for &unit in self.element.as_chunks().0 {
            let code =
                if self.big_endian { u32::from_be_bytes(unit) } else { u32::from_le_bytes(unit) };
            text.push(char::from_u32(code)?);
        }
        text.truncate(text.trim_end_matches('\0').len());
        Some(text)
    }
}

impl DatasetRows for Rows {
    fn advance(&mut self, row: &mut Row) -> Result<bool> {
        if self.read == self.rows {
            return Ok(false);
        }
        self.read += 1;
        row.reset(self.read);
        for column in 0..self.width {
            let run = column % self.readers.len();
            let reader = &mut self.readers[run];
            reader
                .read_exact(&mut self.element)
                .map_err(|cause| reader.get_ref().failure(cause))?;
            match self.decode_element() {
                Some(text) => Typed::Text(&text).push_to(row),
                None => {
                    row.push("this is not valid Unicode; save the array again", CellKind::Error)
                }
            }
        }
        Ok(true)
    }
}
