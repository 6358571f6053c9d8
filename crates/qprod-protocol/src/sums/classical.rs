//! The two halves of a question over a universe between ordinary computers: a frame for each step,
//! with a pad in place of each pair.

use super::halves::{KeyReceiver, KeySender, Totalled};
use super::plan::Sums;
use super::universe::UniversePlan;
use crate::message::{Announcement, Inbox, Message, Outbox, Shape, Work};
use crate::pairs::{Cost, Paulis, one_time_pad};
use crate::paulis::steps::read_labels;
use crate::randomness::RoundRandomness;

use qprod_base::{Result, parallel};
use qprod_data::input::Totals;
use qprod_field::Block;
use qprod_field::random::Seed;
use std::ops::Range;

pub fn classical_sender(plan: UniversePlan, index: usize, totals: Totals) -> Box<dyn KeySender> {
    Box::new(ClassicalSender { plan, index, totals })
}

pub fn classical_receiver(
    plan: UniversePlan,
    announced: &[Announcement],
) -> Result<Box<dyn KeyReceiver>> {
    announced.iter().try_for_each(|sender| sender.check_universe_rows(plan.rows()))?;
    Ok(Box::new(ClassicalReceiver { plan, announced: announced.to_vec() }))
}

pub fn message_bytes(plan: &UniversePlan, sender: usize) -> u64 {
    (0..=plan.blocks()).map(|step| one_time_pad::bytes(&plan.layout(step), sender) as u64).sum()
}

struct ClassicalSender {
    plan: UniversePlan,
    index: usize,
    totals: Totals,
}

impl KeySender for ClassicalSender {
    fn shape(&self) -> Shape {
        Shape { rows: self.plan.rows(), ..Shape::default() }
    }

    fn bytes(&self) -> u64 {
        message_bytes(&self.plan, self.index)
    }

    fn totals(&mut self) -> &mut Totals {
        &mut self.totals
    }

    fn start<'a>(
        self: Box<Self>,
        seed: &'a Seed,
        closing: Sums,
        _: Work<'_>,
    ) -> Result<Box<dyn Message + 'a>> {
        Ok(Box::new(ClassicalMessage { corrections: closing, sender: *self, seed }))
    }
}

struct ClassicalMessage<'a> {
    sender: ClassicalSender,
    seed: &'a Seed,
    /// The total of the corrections so far, which is the sender's input to the closing step.
    corrections: Sums,
}

impl Message for ClassicalMessage<'_> {
    fn frames(&self) -> u64 {
        self.sender.plan.blocks() + 1
    }

    fn write(&mut self, frames: Range<u64>, work: Work<'_>, out: &mut Outbox<'_>) -> Result<()> {
        let Self { sender: ClassicalSender { plan, index, totals }, seed, corrections } = self;
        let random = |step| RoundRandomness::for_step(*seed, step);
        let mut send = |step, paulis: Vec<Paulis>| {
            let parts = one_time_pad::message(&plan.layout(step), *index, paulis, random(step));
            out(&parts.iter().map(Block::bytes).collect::<Vec<_>>())
        };

        let closing = frames.end.min(plan.blocks()).max(frames.start);
        parallel::ordered(
            work.threads,
            frames.start..closing,
            Ok,
            |_, step| plan.send(*index, totals, random(step)),
            |step, (paulis, correction)| {
                plan.sum_plan.add(corrections, correction);
                send(step, paulis)
            },
        )?;
        (closing..frames.end)
            .try_for_each(|step| send(step, plan.close(*index, corrections, random(step))))
    }

    fn cost(&self) -> Cost {
        self.sender.plan.cost()
    }
}

struct ClassicalReceiver {
    plan: UniversePlan,
    announced: Vec<Announcement>,
}

impl KeyReceiver for ClassicalReceiver {
    fn bytes(&self) -> u64 {
        message_bytes(&self.plan, 0) + message_bytes(&self.plan, 1)
    }

    fn add_up(&self, inbox: &dyn Inbox, work: Work<'_>) -> Result<Totalled> {
        let Self { plan, announced } = self;
        let mut sums = plan.sum_plan.zeros();
        parallel::ordered(
            work.threads,
            0..plan.blocks() + 1,
            |_| (0..announced.len()).map(|sender| inbox.next(sender)).collect(),
            |step, frames| {
                let labels = read_labels(&plan.layout(step), frames, announced, inbox)?;
                Ok(plan.receive(step, &labels))
            },
            |_, terms| {
                plan.sum_plan.add(&mut sums, terms);
                Ok(())
            },
        )?;
        Ok(Totalled { sums, common: None, cost: plan.cost() })
    }
}
