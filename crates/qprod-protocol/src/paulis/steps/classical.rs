//! The two halves of a job on rows between ordinary computers: a frame for each step, with a pad in
//! place of each pair.

use super::blocks::InputBlocks;
use super::extent::{Extent, check_equal_lengths};
use super::plan::{PauliJob, Plan};
use super::tally::Tally;
use crate::message::{Announcement, Inbox, Message, Outbox, Receiver, Sender, Shape, Work};
use crate::pairs::{Batch, Cost, Labels, one_time_pad};
use crate::randomness::RoundRandomness;
use crate::result::{Outcome, Sink};
use qprod_base::{Progress, Result, parallel};
use qprod_data::input::Input;
use qprod_data::keys::Universe;
use qprod_data::numbers::Column;
use qprod_field::Block;
use qprod_field::random::{Randomness, Seed};
use std::ops::Range;
use std::sync::Arc;

pub fn classical_sender<'a>(
    job: &dyn PauliJob,
    index: usize,
    input: Input<'a>,
    progress: &Progress,
) -> Result<Box<dyn Sender + 'a>> {
    let mut column = input.into_column()?;
    let extent = Extent::of(&mut *column, &job.arithmetic(), progress)?;
    Ok(Box::new(ClassicalSender { plan: job.plan(extent)?, index, column }))
}

pub fn classical_receiver(
    job: &dyn PauliJob,
    universe: Option<&Universe>,
    announced: &[Announcement],
) -> Result<Box<dyn Receiver>> {
    let first = &announced[0];
    for other in announced {
        let rows = other.shape.rows;
        if let Some(universe) = universe {
            other.check_universe_rows(universe.items().len() as u64)?;
        }
        check_equal_lengths((&first.sender, first.shape.rows), (&other.sender, rows))?;
    }
    let plan = job.plan(Extent::of_rows(first.shape.rows))?;
    Ok(Box::new(ClassicalReceiver { plan: plan.into(), announced: announced.to_vec() }))
}

pub(crate) fn message_bytes(plan: &Plan, sender: usize) -> u64 {
    let layouts = plan.layouts();
    let bytes =
        layouts.iter().map(|(layout, times)| (one_time_pad::bytes(layout, sender) as u64, *times));
    bytes.fold(0, |sum, (bytes, times)| sum.saturating_add(bytes.saturating_mul(times)))
}

struct ClassicalSender<'a> {
    plan: Plan,
    index: usize,
    column: Box<dyn Column + 'a>,
}

impl Sender for ClassicalSender<'_> {
    fn shape(&self) -> Shape {
        Shape { rows: self.plan.rows(), ..Shape::default() }
    }

    fn bytes(&self) -> u64 {
        message_bytes(&self.plan, self.index)
    }

    fn start<'a>(self: Box<Self>, seed: &'a Seed, work: Work<'_>) -> Result<Box<dyn Message + 'a>>
    where
        Self: 'a,
    {
        let Self { plan, index, column } = *self;
        Ok(Box::new(ClassicalMessage::new(plan.into(), index, column, seed, work.progress)?))
    }
}

pub struct ClassicalMessage<'a> {
    plan: Arc<Plan>,
    sender: usize,
    blocks: InputBlocks<'a>,
    randomness: &'a dyn Randomness,
    /// The total of the corrections so far, which is the sender's input to the closing step.
    correction: Block,
}

impl<'a> ClassicalMessage<'a> {
    pub fn new(
        plan: Arc<Plan>,
        sender: usize,
        column: Box<dyn Column + 'a>,
        randomness: &'a dyn Randomness,
        progress: &Progress,
    ) -> Result<Self> {
        let blocks = InputBlocks::new(&plan, column, randomness, progress)?;
        Ok(Self { correction: plan.zero_correction(1), plan, sender, blocks, randomness })
    }
}

impl Message for ClassicalMessage<'_> {
    fn frames(&self) -> u64 {
        self.plan.steps()
    }

    fn write(&mut self, frames: Range<u64>, work: Work<'_>, out: &mut Outbox<'_>) -> Result<()> {
        let Self { plan, sender, blocks, randomness, correction: total } = self;
        let mut send = |parts: Vec<Block>| out(&parts.iter().map(Block::bytes).collect::<Vec<_>>());

        let closing = frames.end.min(plan.blocks()).max(frames.start);
        parallel::ordered(
            work.threads,
            frames.start..closing,
            |step| blocks.block(plan, step),
            |step, values| Ok(classical_step(plan, *sender, step, &values, *randomness)),
            |_, (parts, correction)| {
                plan.add_correction(total, correction);
                send(parts)
            },
        )?;
        for step in closing..frames.end {
            let (parts, _) = classical_step(plan, *sender, step, total, *randomness);
            send(parts)?;
        }
        Ok(())
    }

    fn cost(&self) -> Cost {
        self.plan.cost()
    }
}

/// The parts of a sender's frame for a step, and the step's correction.
fn classical_step(
    plan: &Plan,
    sender: usize,
    step: u64,
    values: &Block,
    randomness: &dyn Randomness,
) -> (Vec<Block>, Option<Block>) {
    let random = RoundRandomness::for_step(randomness, step);
    let (protocol, _) = plan.step(step);
    let sent = protocol.send(sender, values, random);
    let parts = one_time_pad::message(&plan.layout(step), sender, sent.paulis, random);
    (parts, sent.correction.map(|correction| plan.combine_runs(vec![correction])))
}

/// The labels of one step, from each sender's frame.
pub fn read_labels(
    layout: &[Batch<'_>],
    frames: Vec<Vec<u8>>,
    senders: &[Announcement],
    inbox: &dyn Inbox,
) -> Result<Vec<Labels>> {
    const MALFORMED: &str = "a block of the wrong length, or with a value out of range";
    let mut paulis = Vec::new();
    for (sender, frame) in frames.into_iter().enumerate() {
        paulis.push(
            one_time_pad::parse(layout, sender, &frame)
                .ok_or_else(|| senders[sender].malformed(MALFORMED))?,
        );
        inbox.recycle(frame);
    }
    Ok(one_time_pad::labels(layout, paulis))
}

pub struct ClassicalReceiver {
    pub plan: Arc<Plan>,
    pub announced: Vec<Announcement>,
}

impl ClassicalReceiver {
    /// Charlie's values for a step, from every sender's frame.
    fn open(&self, step: u64, frames: Vec<Vec<u8>>, inbox: &dyn Inbox) -> Result<Block> {
        let labels = read_labels(&self.plan.layout(step), frames, &self.announced, inbox)?;
        let (protocol, rows) = self.plan.step(step);
        let values = protocol.receive(rows, &labels);
        Ok(self.plan.combine_runs(vec![values]))
    }
}

impl Receiver for ClassicalReceiver {
    fn bytes(&self) -> u64 {
        let each = (0..self.announced.len()).map(|sender| message_bytes(&self.plan, sender));
        each.fold(0, u64::saturating_add)
    }

    fn receive(
        self: Box<Self>,
        inbox: &dyn Inbox,
        sink: &mut dyn Sink,
        work: Work<'_>,
    ) -> Result<Outcome> {
        let mut tally = Tally::new(&self.plan, 1, sink)?;
        parallel::ordered(
            work.threads,
            0..self.plan.steps(),
            |_| (0..self.announced.len()).map(|sender| inbox.next(sender)).collect(),
            |step, frames| self.open(step, frames, inbox),
            |step, values| tally.take(step, values),
        )?;
        Ok(self.plan.outcome(tally.finish(), self.plan.cost()))
    }
}
