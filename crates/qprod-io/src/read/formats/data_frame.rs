//! A data frame that the caller holds in memory, as a dataset.

use super::dataset::{Dataset, DatasetRows};
use super::row::Row;
use super::typed::Typed;
use crate::read::layout::data_rows::LONGEST_FOOTER;
use qprod_base::words;
use std::sync::Arc;

pub trait DataFrame: Send + Sync {
    /// What messages call the data frame.
    fn name(&self) -> &str;

    /// The data frame's own columns, then those of any index, which are read only by name.
    fn columns(&self) -> &[String];

    fn own_columns(&self) -> usize;

    fn rows(&self) -> usize;

    /// A column's values. Converting them may be slow, so only columns that are read are asked for.
    fn column(&self, column: usize) -> Arc<dyn DataFrameColumn>;
}

pub trait DataFrameColumn: Send + Sync {
    fn value(&self, row: usize) -> Typed<'_>;

    fn is_categorical(&self) -> bool {
        false
    }
}

pub struct DataFrameRows {
    pub frame: Arc<dyn DataFrame>,
    pub has_named_columns: bool,
    /// Whether the job takes keys, so that with no column named each whole row is one.
    pub gives_keys: bool,
}

impl Dataset for DataFrameRows {
    fn columns(&self) -> &[String] {
        let all = self.frame.columns();
        if self.has_named_columns { all } else { &all[..self.frame.own_columns()] }
    }

    fn is_bare(&self) -> bool {
        self.gives_keys && !self.has_named_columns
    }

    fn is_categorical(&self, column: usize) -> bool {
        self.frame.column(column).is_categorical()
    }

    /// Rows count from 0, as in pandas and polars.
    fn numbering(&self, line: u64) -> words::Row {
        words::Row::Position(line - 1)
    }

    fn rows(&self, wanted: &[usize]) -> Box<dyn DatasetRows> {
        let column = |column| wanted.contains(&column).then(|| self.frame.column(column));
        let columns = (0..self.columns().len()).map(column).collect();
        Box::new(Rows { columns, next: 0, rows: self.frame.rows() })
    }
}

struct Rows {
    columns: Vec<Option<Arc<dyn DataFrameColumn>>>,
    next: usize,
    rows: usize,
}

impl DatasetRows for Rows {
    fn advance(&mut self, row: &mut Row) -> qprod_base::Result<bool> {
        if self.next == self.rows {
            return Ok(false);
        }
        row.reset(self.next as u64 + 1);
        for column in &self.columns {
            column.as_ref().map_or(Typed::Null, |column| column.value(self.next)).push_to(row);
        }
        self.next += 1;
        Ok(true)
    }

    fn take_run(
        &mut self,
        column: usize,
        most: usize,
        take: &mut dyn FnMut(Typed<'_>) -> bool,
    ) -> usize {
        let Some(column) = &self.columns[column] else { return 0 };
        let rows = (self.next..self.rows.saturating_sub(LONGEST_FOOTER)).take(most);
        let taken = rows.take_while(|&row| take(column.value(row))).count();
        self.next += taken;
        taken
    }
}
