//! What a key's rows come to beside the totals of their columns, and the bounds on any total.

use crate::numbers::Number;

/// A number that a key has in a group, and that no cell holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tally {
    /// The number of its rows. In a table that is a count, to which `--digits` does not apply.
    Rows { is_count: bool },
    /// 1, since it has any row.
    One,
    /// 1 if its row has the value at this position in this column of labels, and otherwise 0.
    Has { grouping: usize, position: u32 },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clamp {
    pub low: Number,
    pub high: Number,
}

impl Clamp {
    pub fn apply(&self, total: Number) -> Number {
        match (total.is_below(&self.low), self.high.is_below(&total)) {
            (true, _) => self.low.clone(),
            (_, true) => self.high.clone(),
            _ => total,
        }
    }
}
