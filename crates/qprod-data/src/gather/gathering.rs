//! The last stage: what is kept of the rows, which differs with the kind of input that a job needs.

use super::along_universe::{MemberGathering, NumberGathering};
use super::dropped::Dropped;
use super::people::People;
use super::records::RecordGathering;
use super::set::SetGathering;
use super::totals::TotalGathering;
use super::values::Values;
use super::{KeyCounts, Source};
use crate::input::groups::Labels;
use crate::input::{Input, KeyNeeds};
use qprod_base::{Result, Warning};

/// A row that no stage has dropped.
pub struct CleanRow<'a> {
    pub line: u64,
    /// What the rows of one key or record have in common.
    pub key: &'a str,

    /// The key's place in the universe, if the job has one.
    pub slot: Option<usize>,
    pub values: &'a Values,
}

/// What is known once every row is in.
pub struct Ending<'a> {
    pub source: &'a dyn Source,
    pub key_columns: usize,
    /// The values that were found in each column that groups rows.
    pub labels: Vec<Labels>,
    pub dropped: Dropped,
    pub people: People,
    pub counts: &'a mut KeyCounts,
    pub warnings: &'a mut Vec<Warning>,
}

pub trait Gathering {
    /// Keeps one row. The caller gives any error the place of the row's key.
    fn push(&mut self, row: CleanRow<'_>) -> Result<()>;

    /// Makes the input of the rows that were kept. Errors have their places.
    fn finish(self: Box<Self>, ending: Ending<'_>) -> Result<Input<'static>>;
}

pub fn for_needs(needs: &KeyNeeds) -> Box<dyn Gathering> {
    match needs {
        KeyNeeds::Set(_, limits) => Box::new(SetGathering::new(*limits)),
        KeyNeeds::Members(lookup) => Box::new(MemberGathering::new(&lookup.universe)),
        KeyNeeds::Numbers(lookup, _) => Box::new(NumberGathering::new(&lookup.universe)),
        KeyNeeds::Totals(needs) => Box::new(TotalGathering::new(needs.clone())),
        KeyNeeds::Records(needs) => Box::new(RecordGathering::new(needs.clone())),
    }
}
