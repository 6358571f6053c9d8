//! What a front, such as the command or Python, supplies to a party.

use crate::budget::Account;
use qprod_base::{Notes, Progress, Result};
use qprod_data::input::{Input, Needs};
use qprod_io::{InputFacts, Inspection, Origin, ReadOptions, inspect_input};
use std::sync::Arc;

/// Gives the seconds since 1970.
pub type Clock<'a> = &'a (dyn Fn() -> i64 + Sync);

pub struct Front<'a> {
    pub notes: &'a Notes,
    pub progress: &'a Arc<Progress>,
    /// The most threads to use, or `None` for one on each core.
    pub threads: Option<usize>,
    pub clock: Clock<'a>,
    /// Stores the text of a receipt, if the user wants one.
    pub keep_receipt: Option<Box<dyn FnOnce(String) -> Result<()> + Send + 'a>>,
    /// A sender's record of spent epsilon, and its budget.
    pub account: Account<'a>,
}

/// A sender's private data, which is read once the job has said what it needs.
pub trait Readable {
    fn read(
        &self,
        needs: &Needs,
        inspection: Inspection,
        notes: &Notes,
        progress: &Progress,
    ) -> Result<(Input<'_>, InputFacts)>;
}

/// A file or a data frame, and how its owner reads it.
pub struct OwnInput {
    pub origin: Origin,
    pub options: ReadOptions,
}

impl Readable for OwnInput {
    fn read(
        &self,
        needs: &Needs,
        inspection: Inspection,
        notes: &Notes,
        progress: &Progress,
    ) -> Result<(Input<'_>, InputFacts)> {
        inspect_input(self.origin.clone(), &self.options, needs, inspection, notes, progress)
    }
}
