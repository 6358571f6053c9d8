//! What a job needs from a sender's input, and that input once it is read.
//!
//! `needs` lists the forms of both. A table or a fit takes `totals`, whose rows are put in
//! `groups`, and may have `tallies` and `terms`. A linkage takes `records`, and `identifying` looks at the columns
//! that it shows. Any job with keys may also have a `preparation`, which derives columns and drops rows.

pub(crate) mod groups;
mod identifying;
mod needs;
mod preparation;
pub(crate) mod records;
mod strata;
mod tallies;
pub(crate) mod terms;
pub(crate) mod totals;

pub use groups::{Grouping, MOST_GROUPS};
pub use identifying::identifying_columns;
pub use needs::{Dummies, Input, KeyNeeds, Needs, SetLimits};
pub use preparation::{Choice, Preparation};
pub use records::{
    MOST_ROWS_OF_A_RECORD, Padding, RecordNeeds, Records, Rule, RuleUse, WIDEST_ROW,
};
pub use strata::StrataNeeds;
pub use tallies::{Clamp, Tally};
pub use terms::{MOST_RULES_OF_A_TABLE, terms_of_a_record};
pub use totals::{
    Day, KeyLimit, Matching, Selection, Totals, TotalsNeeds, ValueNeeds, if_amount_repeated,
};
