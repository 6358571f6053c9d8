//! What a job needs from a sender's input, and that input once it is read.

mod collector;
mod counts;
mod groups;
mod needs;
mod table;
mod table_rows;
mod values;

pub use collector::Collector;
pub use counts::KeyCounts;
pub use groups::{Grouping, MOST_CELLS};
pub use needs::{Input, KeyNeeds, Needs, SetLimits};
pub use table::{
    IF_AMOUNT_REPEATED, KeyLimit, KeyedTable, Matching, Selection, TableColumns, TableNeeds,
};
pub use values::{RowPart, RowValues};
