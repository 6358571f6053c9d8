//! The steps of one run of a job on rows, which every party works out alike.

use super::extent::Extent;
use super::vote::vote;
use crate::pairs::{Batch, Cost};
use crate::paulis::schemes::{PrivateSum, Protocol};
use crate::result::{Answer, Outcome};
use qprod_base::Result;
use qprod_data::keys::Universe;
use qprod_data::numbers::{Arithmetic, Embedding};
use qprod_field::{Block, Group};
use std::sync::Arc;

/// The bits in one coordinate of a full block. This is part of the wire format.
const BLOCK_BITS: usize = 1 << 17;
const FEWEST_BLOCK_ROWS: usize = 1024;

/// A job whose messages are made of Paulis, so that it runs on pairs as well as on pads.
pub trait PauliJob {
    /// What each sender's column must fit.
    fn arithmetic(&self) -> Arithmetic;

    /// The plan for a run, where `extent` covers every sender's column.
    fn plan(&self, extent: Extent) -> Result<Plan>;
}

/// What Charlie makes of the rows' values.
pub enum Reduction {
    /// The values are the result.
    Products,
    /// Charlie adds the values, and subtracts this private sum of the senders' corrections.
    Sum(PrivateSum),
    /// Charlie counts the ones. Only their number may show, so the rows go in a secret order.
    Count,
    /// Charlie lists the items whose rows hold a one.
    Members(Arc<Universe>),
}

pub struct Plan {
    embedding: Embedding,
    protocol: Box<dyn Protocol>,
    reduction: Reduction,
    rows: u64,
    block_rows: usize,
}

impl Plan {
    pub fn new(
        embedding: Embedding,
        protocol: Box<dyn Protocol>,
        reduction: Reduction,
        rows: u64,
    ) -> Self {
        let width = protocol.layout(1).iter().map(|batch| batch.group.width()).max().unwrap_or(1);
        let block_rows = (BLOCK_BITS / width).max(FEWEST_BLOCK_ROWS);
        Self { embedding, protocol, reduction, rows, block_rows }
    }

    pub fn embedding(&self) -> &Embedding {
        &self.embedding
    }

    pub(super) fn group(&self) -> &Group {
        self.embedding.field().group()
    }

    /// The protocol of every step but the closing one.
    pub fn protocol(&self) -> &dyn Protocol {
        &*self.protocol
    }

    pub fn reduction(&self) -> &Reduction {
        &self.reduction
    }

    pub fn rows(&self) -> u64 {
        self.rows
    }

    pub fn blocks(&self) -> u64 {
        self.rows.div_ceil(self.block_rows as u64)
    }

    pub fn steps(&self) -> u64 {
        self.blocks() + u64::from(matches!(self.reduction, Reduction::Sum(_)))
    }

    pub fn is_shuffled(&self) -> bool {
        matches!(self.reduction, Reduction::Count)
    }

    pub(super) fn first_row(&self, step: u64) -> usize {
        step as usize * self.block_rows
    }

    /// The protocol and the number of rows of a step.
    pub fn step(&self, step: u64) -> (&dyn Protocol, usize) {
        match &self.reduction {
            Reduction::Sum(closing) if step == self.blocks() => (closing, 1),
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

    /// Each layout that the steps have, and how many have it.
    pub(super) fn layouts(&self) -> Vec<(Vec<Batch<'_>>, u64)> {
        let whole = self.rows / self.block_rows as u64;
        let mut layouts = vec![(self.protocol.layout(self.block_rows), whole)];
        layouts.extend((whole..self.steps()).map(|step| (self.layout(step), 1)));
        layouts
    }

    /// The cost of one run with no loss.
    pub fn cost(&self) -> Cost {
        let mut cost = Cost::default();
        for (layout, times) in self.layouts() {
            cost.add(&layout, times);
        }
        cost
    }

    /// Combines a step's values from each repeat. A dot product keeps a sum for each repeat, to
    /// vote on at the end, and any other job votes now.
    pub fn combine_runs(&self, mut runs: Vec<Block>) -> Block {
        if let Reduction::Sum(_) = self.reduction {
            let mut sums = self.group().zeros(runs.len());
            for (run, terms) in runs.iter().enumerate() {
                sums.copy(run, &self.group().sum(terms), 0, 1);
            }
            return sums;
        }
        if runs.len() == 1 { runs.swap_remove(0) } else { vote(&runs) }
    }

    /// A sender's total of corrections before the first step, which is zero for each repeat.
    pub fn zero_correction(&self, runs: usize) -> Block {
        self.group().zeros(runs)
    }

    /// Adds one step's correction, as `combine_runs` gave it, to a sender's total.
    pub fn add_correction(&self, total: &mut Block, correction: Option<Block>) {
        if let Some(correction) = correction {
            *total = self.group().add(correction, total);
        }
    }

    pub fn outcome(&self, answer: Answer, cost: Cost) -> Outcome {
        Outcome { cost, extent: Some((self.embedding.field().clone(), self.rows)), ..answer.into() }
    }
}
