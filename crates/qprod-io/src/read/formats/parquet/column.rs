//! The cells of one column in one row group.

use super::pages::Pages;
use super::values::{Meaning, Stored};
use crate::read::bytes::source::Source;
use crate::read::formats::row::{CellKind, Row};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;

const BATCH: usize = 1024;

pub trait Cells: Send {
    fn push_next(&mut self, row: &mut Row) -> Result<()>;
}

pub fn open(
    source: &Source,
    chunk: &ColumnChunkMetaData,
    meaning: Meaning,
) -> Result<Box<dyn Cells>> {
    let pages = Box::new(Pages::new(source, chunk)?);
    let is_optional = chunk.column_descr().max_def_level() > 0;
    let form = Form { meaning, is_optional, batch: BATCH };
    // A value of bytes keeps its whole page in memory, so a batch of them would have no bound.
    let singly = Form { batch: 1, ..form };
    Ok(match get_column_reader(chunk.column_descr_ptr(), pages) {
        ColumnReader::BoolColumnReader(reader) => Batches::boxed(reader, form),
        ColumnReader::Int32ColumnReader(reader) => Batches::boxed(reader, form),
        ColumnReader::Int64ColumnReader(reader) => Batches::boxed(reader, form),
        ColumnReader::Int96ColumnReader(reader) => Batches::boxed(reader, form),
        ColumnReader::FloatColumnReader(reader) => Batches::boxed(reader, form),
        ColumnReader::DoubleColumnReader(reader) => Batches::boxed(reader, form),
        ColumnReader::ByteArrayColumnReader(reader) => Batches::boxed(reader, singly),
        ColumnReader::FixedLenByteArrayColumnReader(reader) => Batches::boxed(reader, singly),
    })
}

#[derive(Clone, Copy)]
struct Form {
    meaning: Meaning,
    is_optional: bool,
    /// How many rows are decoded at once.
    batch: usize,
}

struct Batches<T: DataType> {
    reader: ColumnReaderImpl<T>,
    form: Form,
    /// For each row of an optional column, 0 if it is null. A null has no place in `values`.
    levels: Vec<i16>,
    values: Vec<T::T>,
    rows: usize,
    next_row: usize,
    next_value: usize,
}

impl<T: DataType<T: Stored>> Batches<T> {
    fn boxed(reader: ColumnReaderImpl<T>, form: Form) -> Box<dyn Cells> {
        let (levels, values) = (Vec::new(), Vec::new());
        Box::new(Self { reader, form, levels, values, rows: 0, next_row: 0, next_value: 0 })
    }

    fn refill(&mut self) -> Result<()> {
        self.levels.clear();
        self.values.clear();
        let levels = self.form.is_optional.then_some(&mut self.levels);
        let (rows, _, _) =
            self.reader.read_records(self.form.batch, levels, None, &mut self.values)?;
        (self.rows, self.next_row, self.next_value) = (rows, 0, 0);
        if rows == 0 {
            return Err(ParquetError::General("the column ends before the table does".into()));
        }
        Ok(())
    }
}

impl<T: DataType<T: Stored>> Cells for Batches<T> {
    fn push_next(&mut self, row: &mut Row) -> Result<()> {
        if self.next_row == self.rows {
            self.refill()?;
        }
        if self.form.is_optional && self.levels[self.next_row] == 0 {
            row.push("", CellKind::Text);
        } else {
            self.values[self.next_value].push_to(row, self.form.meaning);
            self.next_value += 1;
        }
        self.next_row += 1;
        Ok(())
    }
}
