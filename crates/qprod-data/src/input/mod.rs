//! What a job needs from a sender's input, and that input once it is read.

mod collector;
mod counts;
mod groups;
mod identifying;
mod needs;
mod record_rows;
mod records;
mod table_rows;
mod totals;
mod values;

pub use collector::Collector;
pub use counts::KeyCounts;
pub use groups::Grouping;
pub use groups::MOST_SUMS;
pub use identifying::identifying_columns;
pub use needs::SetLimits;
pub use needs::{Input, KeyNeeds, Needs};
pub use records::{MOST_ROWS_OF_A_RECORD, Padding, RecordNeeds, Rule, WIDEST_ROW};
pub use records::{Records, RuleUse};
pub use totals::{KeyLimit, Selection, TotalsNeeds, ValueNeeds, if_amount_repeated};
pub use totals::{Matching, Totals};
pub use values::{RowPart, RowValues};
