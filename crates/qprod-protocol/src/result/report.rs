//! What a job gives the receiver.

use super::statistics::{CrossTable, Regression};
use super::{Disclosure, LinkColumns, LinkCounts, Links};
use crate::pairs::Cost;
use qprod_base::{Result, Warning};
use qprod_data::keys::Items;
use qprod_data::numbers::{Embedding, Number};
use qprod_field::{Block, Field};

pub enum Answer {
    /// The products, which went to the [`Sink`] as they came.
    Products,
    Number(Number),
    Count(u64),
    Items(Items),
    Table(CrossTable),
    Regression(Regression),
    Links(Links),
    /// All that Charlie has where senders read the result: a parcel for each of them, in their order.
    Parcels(Vec<Vec<u8>>),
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

impl Answer {
    /// Any warning about how the answer reads with these `columns`.
    pub fn warning(&self, columns: LinkColumns) -> Option<Warning> {
        if let Self::Links(links) = self { links.repeated_rows(columns) } else { None }
    }

    /// Whether writing out the answer can fail, or take a time that depends on it. A live run must then
    /// release the senders first, or they would learn something of the answer.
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
    /// Sentences on what a table or a fit counts, and what was hidden in it or added to it.
    pub fn remarks(&self) -> Vec<String> {
        match &self.answer {
            Answer::Table(table) => table.remarks(),
            Answer::Regression(fit) => Vec::from_iter(fit.counted().caution().map(String::from)),
            _ => Vec::new(),
        }
    }

    /// Each row's share of a total, where the job has rows.
    pub fn per_product(&self, total: f64) -> Option<f64> {
        let (_, rows) = self.extent.as_ref()?;
        (*rows > 0).then(|| total / *rows as f64)
    }
}

/// The outcome of a job, and what the parties learned in all.
pub struct Report {
    pub outcome: Outcome,
    pub disclosure: Disclosure,
}
