//! Jobs: a protocol applied to whole inputs, in steps that every backend runs alike.
//!
//! A step is one block of rows. A dot product over a field has one more, the closing sum.

mod receiver;
mod sender;

pub use receiver::{Answer, Receiver, Sink, vote};
pub use sender::{Extent, Input, InputBlocks, check_column};

use crate::cost::Cost;
use crate::numbers::{Bounds, Embedding};
use crate::pairs::{Batch, Paulis, pad};
use crate::randomness::{Purpose, RoundRandomness};
use crate::schemes::{Article, ManySenders, MaskedTerms, PrivateSum, Protocol};
use crate::spec::{Scheme, Spec, Task};
use qprod_base::Result;
use qprod_field::random::{Randomness, Round};
use qprod_field::{Block, Field};

/// The size of one coordinate of a block. Part of the wire format.
const BLOCK_BITS: usize = 1 << 17;
const FEWEST_BLOCK_ROWS: usize = 1024;

/// The outcome of a job, and the facts for its summary.
pub struct Report {
    pub answer: Answer,
    pub cost: Cost,
    /// The field and the number of rows, except for an intersection with no universe.
    pub extent: Option<(Field, u64)>,
    /// What Charlie learned.
    pub disclosure: String,
}

impl Report {
    /// Qubits' worth of pairs for each row, where the job has rows.
    pub fn qubits_per_product(&self) -> Option<f64> {
        let rows = self.extent.as_ref().map(|extent| extent.1).filter(|&rows| rows > 0)?;
        Some(self.cost.qubits() / rows as f64)
    }
}

pub struct Job {
    pub spec: Spec,
    pub embedding: Embedding,
    pub protocol: Box<dyn Protocol>,
    closing: Option<PrivateSum>,
    rows: u64,
    block_rows: usize,
}

impl Job {
    /// `extent` covers every sender's input.
    pub fn new(spec: &Spec, extent: Extent) -> Result<Self> {
        let (senders, rows) = (spec.senders, extent.rows);
        let sums_terms = spec.task == Task::Dot && !spec.bits;
        let embedding = match spec.input_field() {
            Some(field) => Embedding::from(field),
            None => {
                let digits = spec.digits.unwrap_or(extent.bounds.digits);
                let decimals = spec.decimals.unwrap_or(extent.bounds.decimals);
                let terms = if sums_terms { rows.max(1) } else { 1 };
                Embedding::for_decimals(Bounds { digits, decimals }, senders, terms)?
            }
        };
        let field = embedding.field().clone();
        let group = field.group().clone();
        let closing =
            sums_terms.then_some(PrivateSum { group, senders, shares: Purpose::ClosingShare });
        let protocol: Box<dyn Protocol> = match spec.scheme {
            _ if sums_terms => Box::new(MaskedTerms(field)),
            Scheme::Compact => Box::new(ManySenders::compact(field, senders)?),
            Scheme::Paper if senders == 2 => Box::new(Article(field)),
            Scheme::Paper => Box::new(ManySenders::new(field, senders)),
        };
        let width = protocol.layout(1).iter().map(|batch| batch.group.width()).max().unwrap_or(1);
        let block_rows = (BLOCK_BITS / width).max(FEWEST_BLOCK_ROWS);
        Ok(Self { spec: spec.clone(), embedding, protocol, closing, rows, block_rows })
    }

    pub fn rows(&self) -> u64 {
        self.rows
    }

    pub fn blocks(&self) -> u64 {
        self.rows.div_ceil(self.block_rows as u64)
    }

    pub fn steps(&self) -> u64 {
        self.blocks() + u64::from(self.closing.is_some())
    }

    /// Whether only the number of ones may show, so that rows go in a secret order.
    pub fn counts(&self) -> bool {
        self.spec.bits || self.spec.count
    }

    /// The protocol and the number of rows of a step.
    pub fn step(&self, step: u64) -> (&dyn Protocol, usize) {
        match &self.closing {
            Some(closing) if step == self.blocks() => (closing, 1),
            _ => {
                let rest = self.rows - step * self.block_rows as u64;
                (&*self.protocol, rest.min(self.block_rows as u64) as usize)
            }
        }
    }

    pub fn layout(&self, step: u64) -> Vec<Batch<'_>> {
        let (protocol, rows) = self.step(step);
        protocol.layout(rows)
    }

    /// The cost of one run with no loss.
    pub fn cost(&self) -> Cost {
        let (mut cost, whole) = (Cost::default(), self.rows / self.block_rows as u64);
        cost.add(&self.protocol.layout(self.block_rows), whole);
        (whole..self.steps()).for_each(|step| cost.add(&self.layout(step), 1));
        cost
    }

    /// Reduces a step's values from each run: a sum for each run of a dot product, or else a vote.
    pub fn combine_runs(&self, mut runs: Vec<Block>) -> Block {
        let group = self.embedding.field().group();
        if self.closing.is_some() {
            let mut sums = group.zeros(runs.len());
            runs.iter()
                .enumerate()
                .for_each(|(run, terms)| sums.copy(run, &group.sum(terms), 0, 1));
            return sums;
        }
        if runs.len() == 1 { runs.swap_remove(0) } else { vote(&runs) }
    }

    /// A sender's input to the closing step before any block has run: zero for each run.
    pub fn zero_correction(&self, runs: usize) -> Block {
        self.embedding.field().group().zeros(runs)
    }

    /// Adds a block's combined correction to what a sender puts into the closing step.
    pub fn add_correction(&self, total_correction: &mut Block, correction: Option<Block>) {
        if let Some(correction) = correction {
            *total_correction = self.embedding.field().group().add(correction, total_correction);
        }
    }

    /// A sender's padded message for a step, and his correction for [`Self::add_correction`].
    pub fn padded_message(
        &self,
        sender: usize,
        step: u64,
        values: &Block,
        randomness: &dyn Randomness,
    ) -> (Vec<Block>, Option<Block>) {
        let random = RoundRandomness { randomness, round: Round { step, ..Default::default() } };
        let sent = self.step(step).0.send(sender, values, random);
        let message = pad::message(&self.layout(step), sender, sent.paulis, random);
        (message, sent.correction.map(|correction| self.combine_runs(vec![correction])))
    }

    /// Reads what [`Self::padded_message`] made, or `None` if it cannot be that.
    pub fn parse_message(&self, sender: usize, step: u64, bytes: &[u8]) -> Option<Vec<Paulis>> {
        pad::parse(&self.layout(step), sender, bytes)
    }

    /// Charlie's values for a step, from every sender's message.
    pub fn open_messages(&self, step: u64, messages: Vec<Vec<Paulis>>) -> Block {
        let (protocol, rows) = self.step(step);
        self.combine_runs(vec![protocol.receive(rows, &pad::labels(&self.layout(step), messages))])
    }

    /// What Charlie learns, for the summary.
    pub fn disclosure(&self) -> &'static str {
        match (self.spec.task, self.counts()) {
            (Task::Product, _) => "the products and how many there are, and nothing else",
            (Task::Dot, false) => "the dot product and the number of rows, and nothing else",
            (Task::Dot, true) => {
                "the count of common ones and the number of rows, and nothing else"
            }
            (Task::Intersect, false) => "the common items, and nothing else",
            (Task::Intersect, true) => "the number of common items, and nothing else",
        }
    }

    pub fn report(&self, answer: Answer, cost: Cost) -> Report {
        let extent = Some((self.embedding.field().clone(), self.rows));
        Report { answer, cost, extent, disclosure: self.disclosure().into() }
    }
}
