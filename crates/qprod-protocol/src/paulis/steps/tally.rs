//! Charlie's side of a job on rows: from each step's values to the answer.

use super::plan::{Plan, Reduction};
use super::vote::vote;
use crate::result::{Answer, Sink};
use qprod_base::Result;
use qprod_data::keys::Items;
use qprod_field::Block;

pub struct Tally<'a> {
    plan: &'a Plan,
    sink: &'a mut dyn Sink,
    /// In a dot product, the total so far of each repeat.
    totals: Block,
    ones: u64,
    members: Items,
}

impl<'a> Tally<'a> {
    pub fn new(plan: &'a Plan, runs: usize, sink: &'a mut dyn Sink) -> Result<Self> {
        if let Reduction::Products = plan.reduction() {
            sink.start(plan.embedding(), plan.rows())?;
        }
        let totals = plan.group().zeros(runs);
        Ok(Self { plan, sink, totals, ones: 0, members: Items::default() })
    }

    /// Takes the values of one step, as `Plan::combine_runs` gave them. Steps must come in order.
    pub fn take(&mut self, step: u64, values: Block) -> Result<()> {
        let (plan, group) = (self.plan, self.plan.group());
        match plan.reduction() {
            Reduction::Products => self.sink.write(plan.embedding(), &values)?,
            Reduction::Count => self.ones += values.count_ones() as u64,
            Reduction::Members(universe) => values.for_each_one(|_, lane| {
                let item = universe.items().get(plan.first_row(step) + lane);
                self.members.push(item.unwrap_or_default());
            }),
            Reduction::Sum(_) if step < plan.blocks() => {
                self.totals = group.add(values, &self.totals);
            }
            Reduction::Sum(_) => self.totals = group.sub(self.totals.clone(), &values),
        }
        Ok(())
    }

    pub fn finish(self) -> Answer {
        match self.plan.reduction() {
            Reduction::Products => Answer::Products,
            Reduction::Count => Answer::Count(self.ones),
            Reduction::Members(_) => Answer::Items(self.members),
            Reduction::Sum(_) => {
                let runs: Vec<_> =
                    (0..self.totals.len()).map(|run| self.totals.slice(run, 1)).collect();
                let total = vote(&runs);
                Answer::Number(self.plan.embedding().decode(&total).next().unwrap_or_default())
            }
        }
    }
}
