//! What a row holds beside its key, wherever the row comes from.

use crate::numbers::Number;
use qprod_base::{Place, Result};
use std::borrow::Cow;

/// Texts, which may be groups, and numbers are each counted in the order in which the job needs them.
#[derive(Clone, Copy)]
pub enum RowPart {
    Key,
    Text(usize),
    Number(usize),
}

/// A value is `None` if it is blank and the sender skips such rows. Errors have their places.
pub trait RowValues {
    /// As it was written, and empty for a blank.
    fn text(&mut self, index: usize) -> Result<&str>;
    fn group(&mut self, index: usize) -> Result<Option<Cow<'_, str>>>;
    fn number(&mut self, index: usize) -> Result<Option<Number>>;
    /// Where a user would find this part of the row.
    fn place(&self, part: RowPart) -> Place;
}
