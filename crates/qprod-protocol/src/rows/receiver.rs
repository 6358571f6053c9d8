//! Charlie's side of a job: from each step's values to the result.

use super::{Job, Task};
use crate::keys::Items;
use crate::numbers::{Embedding, Number};
use qprod_base::Result;
use qprod_field::Block;

pub enum Answer {
    /// They went to the [`Sink`].
    Products,
    Number(Number),
    Count(u64),
    Items(Items),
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

pub struct Receiver<'a> {
    job: &'a Job,
    sink: &'a mut dyn Sink,
    /// For a dot product, the total of each run.
    totals: Block,
    ones: u64,
    common: Items,
}

impl<'a> Receiver<'a> {
    pub fn new(job: &'a Job, runs: usize, sink: &'a mut dyn Sink) -> Result<Self> {
        if job.spec.task == Task::Product {
            sink.start(&job.embedding, job.rows)?;
        }
        Ok(Self { job, sink, totals: job.zero_correction(runs), ones: 0, common: Items::default() })
    }

    /// Takes the combined values of each step, in order.
    pub fn take(&mut self, step: u64, values: Block) -> Result<()> {
        let (job, group) = (self.job, self.job.embedding.field().group());
        match (job.spec.task, &job.spec.universe) {
            (Task::Product, _) => self.sink.write(&job.embedding, &values)?,
            _ if job.counts() => self.ones += values.count_ones() as u64,
            (Task::Intersect, Some(universe)) => values.for_each_one(|_, lane| {
                let item = universe.items().get(step as usize * job.block_rows + lane);
                self.common.push(item.unwrap_or_default());
            }),
            _ if step < job.blocks() => self.totals = group.add(values, &self.totals),
            _ => self.totals = group.sub(self.totals.clone(), &values),
        }
        Ok(())
    }

    pub fn finish(self) -> Answer {
        match self.job.spec.task {
            Task::Product => Answer::Products,
            _ if self.job.counts() => Answer::Count(self.ones),
            Task::Intersect => Answer::Items(self.common),
            Task::Dot => {
                let runs: Vec<_> =
                    (0..self.totals.len()).map(|run| self.totals.slice(run, 1)).collect();
                Answer::Number(self.job.embedding.decode(&vote(&runs)).next().unwrap_or_default())
            }
        }
    }
}

/// The commonest value in each lane. A tie goes to the earliest run, which favours no value.
pub fn vote(runs: &[Block]) -> Block {
    let mut winners = runs[0].clone();
    let differences = runs.iter().map(|run| run.clone().xor(&runs[0]));
    let disputed = differences.reduce(|a, b| a.or(&b)).expect("at least one run").nonzero();
    let mut ballots = Vec::new();
    disputed.for_each_one(|_, lane| {
        ballots.clear();
        ballots.extend(runs.iter().enumerate().map(|(run, values)| (values.key(lane), run)));
        ballots.sort_unstable();
        let tallies = ballots.chunk_by(|a, b| a.0 == b.0);
        let best = tallies.min_by_key(|same| (std::cmp::Reverse(same.len()), same[0].1));
        winners.copy(lane, &runs[best.map_or(0, |same| same[0].1)], lane, 1);
    });
    winners
}
