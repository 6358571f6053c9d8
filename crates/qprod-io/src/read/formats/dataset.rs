//! Files that name their own columns, so that no header need be found.

use super::row::Row;
use super::typed::Typed;
use qprod_base::{Result, words};

/// Records with named columns. They can be read any number of times, each in bounded memory.
pub trait Dataset: Send + Sync {
    fn columns(&self) -> &[String];

    /// Whether the names are only placeholders, and the columns together are the items.
    fn is_bare(&self) -> bool {
        false
    }

    /// Whether this column has times with a zone, which can only be given in UTC.
    fn is_in_utc(&self, _column: usize) -> bool {
        false
    }

    /// Whether this column is marked as holding categories, though they may look like numbers.
    fn is_categorical(&self, _column: usize) -> bool {
        false
    }

    /// What messages call the record with this [`Row::line`], which counts from 1.
    fn numbering(&self, line: u64) -> words::Row {
        words::Row::Numbered(line)
    }

    /// Reads from the start. Each row has a cell for every column, but those that are not `wanted`
    /// may be empty.
    fn rows(&self, wanted: &[usize]) -> Box<dyn DatasetRows>;
}

pub trait DatasetRows: Send {
    /// Puts the next record in `row`, and returns false at the end. A null is an empty cell.
    fn advance(&mut self, row: &mut Row) -> Result<bool>;

    /// Moves past up to `most` records, as long as `take` accepts their value in this `column`, and
    /// returns their number. It leaves the last few, which may be a footer.
    fn take_run(
        &mut self,
        _column: usize,
        _most: usize,
        _take: &mut dyn FnMut(Typed<'_>) -> bool,
    ) -> usize {
        0
    }
}
