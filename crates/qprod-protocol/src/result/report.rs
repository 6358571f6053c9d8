//! What a job gives Charlie.

use super::statistics::{CrossTable, Regression};
use super::{LinkCounts, Links};
use crate::pairs::Cost;
use qprod_base::{Result, require};
use qprod_data::keys::Items;
use qprod_data::numbers::{Embedding, Number};
use qprod_field::{Block, Field};

pub enum Answer {
    /// They went to the [`Sink`].
    Products,
    Number(Number),
    Count(u64),
    Items(Items),
    Table(CrossTable),
    Regression(Regression),
    Links(Links),
}

/// What a job's result looks like, which decides how it can be written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// Numbers or items.
    Plain,
    /// A table or a fit.
    Statistics,
    LinkedRows,
}

impl Form {
    pub fn check_shared_keys(self, is_wanted: bool) -> Result<()> {
        require!(
            !is_wanted || self == Self::LinkedRows,
            "--shared-keys is for link with --take; leave it out"
        );
        Ok(())
    }
}

impl Answer {
    /// Whether making sense of it can fail, or take a time that depends on it. The senders must have
    /// their receipt first.
    pub fn may_be_refused(&self) -> bool {
        match self {
            Self::Regression(_) => true,
            Self::Links(links) => links.check().is_err(),
            _ => false,
        }
    }
}

/// Where products go, block by block.
pub trait Sink: Send {
    fn start(&mut self, embedding: &Embedding, rows: u64) -> Result<()>;
    fn write(&mut self, embedding: &Embedding, products: &Block) -> Result<()>;
    /// Whether a user sees products before the job has ended, so that inputs must be checked first.
    fn is_live(&self) -> bool {
        false
    }
}

/// What the receiver's half gives.
pub struct Outcome {
    pub answer: Answer,
    pub cost: Cost,
    /// For a job on rows: the field, and the number of rows.
    pub extent: Option<(Field, u64)>,
    /// The number of keys that both senders hold, where it shows beside the answer.
    pub common: Option<u64>,
    pub links: Option<LinkCounts>,
}

impl From<Answer> for Outcome {
    fn from(answer: Answer) -> Self {
        Self { answer, cost: Cost::default(), extent: None, common: None, links: None }
    }
}

impl Outcome {
    /// Each row's share of a total, where the job has rows.
    pub fn per_product(&self, total: f64) -> Option<f64> {
        let (_, rows) = self.extent.as_ref()?;
        (*rows > 0).then(|| total / *rows as f64)
    }
}

/// What each party learns, in plain words that follow "learns" or "learned".
#[derive(Clone, Debug)]
pub struct Disclosure {
    pub receiver: String,
    pub senders: &'static str,
}

impl Disclosure {
    /// For a job whose rows meet by position.
    pub(crate) fn by_position(result: &str) -> Self {
        let receiver = format!("{result} and the number of rows, and nothing else");
        Self { receiver, senders: "only that every sender has the same number of rows" }
    }

    /// For a job whose rows are those of a public universe.
    pub(crate) fn over_universe(result: &str) -> Self {
        Self { receiver: format!("{result}, and nothing else"), senders: "nothing" }
    }
}

/// The outcome of a job, and what the parties learned in all.
pub struct Report {
    pub outcome: Outcome,
    pub disclosure: Disclosure,
}
