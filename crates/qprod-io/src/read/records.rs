//! Files that name their own columns, so that no header need be found.

use super::row::Row;
use qprod_base::Result;

/// It can be read any number of times, each in bounded memory.
pub trait Records: Send + Sync {
    fn columns(&self) -> &[String];

    /// Whether the names are only placeholders, and the columns together are the items.
    fn is_bare(&self) -> bool {
        false
    }

    /// Whether this column has times with a zone, which can only be given in UTC.
    fn is_in_utc(&self, _column: usize) -> bool {
        false
    }

    /// The word for what [`Row::line`] counts, from 1.
    fn unit(&self) -> &'static str {
        "row"
    }

    /// Each row has a cell for every column, but only the `wanted` ones need have their text.
    fn rows(&self, wanted: &[usize]) -> Box<dyn RecordRows>;
}

pub trait RecordRows: Send {
    /// Puts the next record in `row`, and returns false at the end. A null is an empty cell.
    fn advance(&mut self, row: &mut Row) -> Result<bool>;
}
