//! Parquet files, read a page at a time.
//!
//! The `parquet` crate decodes the footer and the pages. It trusts the sizes that a file states, so
//! `thrift`, `pages` and `delta` check those first. `column` steps through one column of a row
//! group, and `values` writes each value as a cell. `original_types` finds what bare integers
//! stand for, in an Arrow schema that `flatbuffer` reads.

mod column;
mod delta;
mod flatbuffer;
mod original_types;
mod pages;
mod thrift;
mod values;

use super::dataset::{Dataset, DatasetRows};
use super::row::{CellKind, MOST_COLUMNS, Row};
use crate::panics::without_panic;
use crate::read::bytes::source::Source;
use column::Cells;
use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader};
use qprod_base::{Error, Result, invalid, quoted, require};
use std::io::Read;
use std::sync::Arc;
use values::Meaning;

const LARGEST_FOOTER: u64 = 32 << 20;
const DEEPEST_SCHEMA: usize = 100;
const NESTED: &str =
    "the value is a nested list, map or struct; give the part that is needed a column of its own";

const ENCRYPTED: &str = "this Parquet column is encrypted; save the file without encryption";
const UNREAD_PACKING: &str = "this Parquet column is compressed with Brotli or LZO, which qprod does not read; save it with snappy, zstd, gzip or LZ4";

#[derive(Clone, Copy)]
enum Column {
    /// `leaf` is the column's place among the stored ones.
    Stored { leaf: usize, meaning: Meaning },
    /// The text gives the cause and the remedy.
    Unusable(&'static str),
}

#[derive(Clone)]
pub struct Parquet {
    source: Source,
    metadata: Arc<ParquetMetaData>,
    names: Vec<String>,
    columns: Vec<Column>,
}

impl Parquet {
    pub fn open(source: Source) -> Result<Self> {
        let name = &source.name;
        let footer = read_footer(&source)?;
        let depth = thrift::schema_depth(&footer);
        require!(
            depth.ok_or_else(|| damaged(name, "its schema is malformed"))? <= DEEPEST_SCHEMA,
            "{name} nests its columns over the limit of {DEEPEST_SCHEMA} levels; save only the columns that the job needs"
        );
        let encrypted = thrift::encrypted_leaves(&footer).unwrap_or_default();
        let metadata = guarded(name, || ParquetMetaDataReader::decode_metadata(&footer));
        require!(
            metadata.is_ok() || encrypted.is_empty(),
            "{name} is Parquet with encrypted columns; save it without encryption"
        );
        let metadata = metadata?;
        let schema = metadata.file_metadata().schema_descr();
        let fields = schema.root_schema().get_fields();
        require!(!fields.is_empty(), "{name} is empty: it has no columns; give a table");
        require!(
            fields.len() <= MOST_COLUMNS,
            "{name} is over the limit of {MOST_COLUMNS} columns; save only those that the job needs"
        );
        let names = fields.iter().map(|field| field.name().into()).collect();
        let originals = original_types::of(metadata.file_metadata());
        let mut columns = vec![Column::Unusable(NESTED); fields.len()];
        for (leaf, column) in schema.columns().iter().enumerate() {
            let root = schema.get_column_root_idx(leaf);
            if encrypted.contains(&leaf) {
                columns[root] = Column::Unusable(ENCRYPTED);
            } else if column.path().parts().len() == 1 && column.max_rep_level() == 0 {
                columns[root] =
                    Column::Stored { leaf, meaning: Meaning::of(column, originals[root]) };
            }
        }
        Ok(Self { source, metadata: Arc::new(metadata), names, columns })
    }

    fn open_column(&self, group: usize, column: usize) -> Result<Reading> {
        let (leaf, meaning) = match self.columns[column] {
            Column::Stored { leaf, meaning } => (leaf, meaning),
            Column::Unusable(why) => return Ok(Reading::Unusable(why)),
        };
        let place = format!("{}, column {}", self.source.name, quoted(&self.names[column]));
        let chunk = self.metadata.row_group(group).columns().get(leaf);
        let chunk = chunk.ok_or_else(|| damaged(&place, "a row group lacks this column"))?;
        if matches!(chunk.compression(), Compression::BROTLI(_) | Compression::LZO) {
            return Ok(Reading::Unusable(UNREAD_PACKING));
        }
        let cells = guarded(&place, || column::open(&self.source, chunk, meaning))?;
        Ok(Reading::Cells { cells, place })
    }
}

/// Reads the metadata, which only its length and the signature follow.
fn read_footer(source: &Source) -> Result<Vec<u8>> {
    let name = &source.name;
    let cut_short = || damaged(name, "its footer is missing");
    let tail_start = source.len.checked_sub(8).ok_or_else(cut_short)?;
    let mut tail = [0; 8];
    source.from(tail_start).read_exact(&mut tail).map_err(|cause| source.failure(cause))?;
    let [a, b, c, d, b'P', b'A', b'R', b'1'] = tail else { return Err(cut_short()) };
    let len = u64::from(u32::from_le_bytes([a, b, c, d]));
    let start = tail_start.checked_sub(len).ok_or_else(cut_short)?;
    require!(
        len <= LARGEST_FOOTER,
        "{name} has a Parquet footer over the limit of 32 MiB; save it with fewer columns or larger row groups"
    );
    let mut footer = vec![0; len as usize];
    source.from(start).read_exact(&mut footer).map_err(|cause| source.failure(cause))?;
    Ok(footer)
}

fn damaged(place: &str, cause: &str) -> Error {
    invalid!(
        "this Parquet file is damaged or cut short ({cause}); copy it again, or save it again",
        at = place
    )
}

/// Runs a step of the library, which panics on some damaged files.
fn guarded<T>(place: &str, step: impl FnOnce() -> parquet::errors::Result<T>) -> Result<T> {
    match without_panic(step, || damaged(place, "its parts do not fit together"))? {
        Ok(value) => Ok(value),
        Err(ParquetError::External(cause)) => match cause.downcast::<Error>() {
            Ok(ours) => Err(ours.at(place)),
            Err(cause) => Err(damaged(place, &quoted(&cause.to_string()))),
        },
        Err(ParquetError::General(cause)) => Err(damaged(place, &quoted(&cause))),
        Err(cause) => Err(damaged(place, &quoted(&cause.to_string()))),
    }
}

impl Dataset for Parquet {
    fn columns(&self) -> &[String] {
        &self.names
    }

    fn is_in_utc(&self, column: usize) -> bool {
        matches!(
            self.columns[column],
            Column::Stored { meaning: Meaning::Timestamp { is_utc: true, .. }, .. }
        )
    }

    fn rows(&self, wanted: &[usize]) -> Box<dyn DatasetRows> {
        Box::new(Rows {
            file: self.clone(),
            wanted: wanted.to_vec(),
            readings: Vec::new(),
            next_group: 0,
            left_in_group: 0,
            read: 0,
        })
    }
}

/// How a column of the current row group is read.
enum Reading {
    Unwanted,
    Unusable(&'static str),
    Cells { cells: Box<dyn Cells>, place: String },
}

struct Rows {
    file: Parquet,
    wanted: Vec<usize>,
    readings: Vec<Reading>,
    next_group: usize,
    left_in_group: u64,
    read: u64,
}

impl Rows {
    fn open_next_group(&mut self) -> Result<()> {
        let (file, group) = (&self.file, self.next_group);
        let rows = u64::try_from(file.metadata.row_group(group).num_rows());
        let rows = rows.map_err(|_| damaged(&file.source.name, "a count of rows is negative"))?;
        self.readings.clear();
        self.readings.resize_with(file.columns.len(), || Reading::Unwanted);
        for &column in &self.wanted {
            self.readings[column] = file.open_column(group, column)?;
        }
        (self.next_group, self.left_in_group) = (group + 1, rows);
        Ok(())
    }
}

impl DatasetRows for Rows {
    fn advance(&mut self, row: &mut Row) -> Result<bool> {
        while self.left_in_group == 0 {
            if self.next_group == self.file.metadata.num_row_groups() {
                let stated = self.file.metadata.file_metadata().num_rows();
                if i128::from(stated) > self.read.into() {
                    return Err(damaged(&self.file.source.name, "it has fewer rows than it says"));
                }
                return Ok(false);
            }
            self.open_next_group()?;
        }
        self.left_in_group -= 1;
        self.read += 1;
        row.reset(self.read);
        for reading in &mut self.readings {
            match reading {
                Reading::Unwanted => row.push("", CellKind::Text),
                Reading::Unusable(why) => row.push(why, CellKind::Error),
                Reading::Cells { cells, place } => guarded(place, || cells.push_next(row))?,
            }
        }
        Ok(true)
    }
}
