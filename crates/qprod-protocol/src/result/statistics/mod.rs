//! What Charlie makes of the sums of a table or a fit.
//!
//! A [`CrossTable`] sets the sums beside their groups. A [`Regression`] holds them as moments, and
//! solves them exactly for a [`Fit`], whose statistics are each [`Rounded`] once.

mod cross_table;
mod regression;
mod rounded;

pub use cross_table::{BOTH, CrossTable, Dimension, Measure, MeasureKind, TableRow};
pub use regression::{Coefficient, Fit, Regression};
pub use rounded::Rounded;

/// What the counts of a table or a fit are of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counted {
    /// The keys that both senders have, whose number an output may state.
    CommonKeys,
    /// Keys that may be others than those, or whose number in common no output may state.
    Keys,
    /// Pairs of records that match.
    Pairs,
}

impl Counted {
    pub fn noun(self) -> &'static str {
        if self == Self::Pairs { "matching pair" } else { "key" }
    }

    /// What a table counts, with no article.
    pub fn in_words(self) -> &'static str {
        if self == Self::Pairs { "matching pairs" } else { "common keys" }
    }

    /// A sentence on when the count is not one of people.
    pub fn caution(self) -> Option<&'static str> {
        (self == Self::Pairs).then_some(
            "Counts are of matching pairs of records. They differ from people where a record matches two others by different rules, or one person has several records.",
        )
    }
}
