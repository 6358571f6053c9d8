//! Simulates a job on rows: the senders' Paulis go on pairs, with repeats, and again after a loss.

use super::settings::Viewer;
use super::transmitter::{Trace, Transmitter};
use qprod_base::{Result, parallel};
use qprod_data::numbers::Column;
use qprod_field::Block;
use qprod_field::random::{Randomness, Round};
use qprod_protocol::message::Work;
use qprod_protocol::pairs::{Cost, by_batch};
use qprod_protocol::paulis::steps::{InputBlocks, Plan, Tally};
use qprod_protocol::randomness::RoundRandomness;
use qprod_protocol::result::{Outcome, Sink};

pub struct PauliSimulator<'a> {
    pub plan: &'a Plan,
    pub transmitter: Transmitter<'a>,
    /// The randomness that the senders share. Tests enumerate it, apart from the seed of the noise.
    pub randomness: &'a dyn Randomness,
    pub runs: u32,
    pub work: Work<'a>,
}

/// Charlie's values, and each sender's correction.
struct Delivery {
    values: Block,
    corrections: Vec<Option<Block>>,
}

impl Delivery {
    /// Puts a retry's values in the places of the `rows` that it ran again.
    fn patch(&mut self, rows: &Block, retry: &Self) {
        self.values.scatter(rows, &retry.values);
        let corrections = self.corrections.iter_mut().flatten();
        for (old, new) in corrections.zip(retry.corrections.iter().flatten()) {
            old.scatter(rows, new);
        }
    }
}

impl PauliSimulator<'_> {
    pub fn run(
        &self,
        columns: Vec<Box<dyn Column + '_>>,
        sink: &mut dyn Sink,
        mut viewer: Option<Viewer<'_>>,
    ) -> Result<Outcome> {
        let (plan, Work { threads, progress }) = (self.plan, self.work);
        let (protocol, apparatus) = (plan.protocol(), &self.transmitter.settings.apparatus);
        apparatus.check_row(&protocol.layout(1), protocol.reads_only_products())?;
        let shufflers = if plan.is_shuffled() && plan.blocks() > 1 { threads } else { 1 };
        let mut inputs = parallel::map(shufflers, columns, |column| {
            InputBlocks::new(plan, column, self.randomness, progress)
        })?;

        progress.begin("measuring pairs", plan.cost().pairs() * u64::from(self.runs));
        let mut tally = Tally::new(plan, self.runs as usize, sink)?;
        let mut cost = Cost::default();
        let mut record = |step, values, mut trace: Trace| {
            trace.show(&mut viewer)?;
            cost.absorb(trace.cost);
            tally.take(step, values)
        };

        let mut totals = vec![plan.zero_correction(self.runs as usize); inputs.len()];
        parallel::ordered(
            threads,
            0..plan.blocks(),
            |step| inputs.iter_mut().map(|input| input.block(plan, step)).collect(),
            |step, blocks: Vec<Block>| self.run_block(step, &blocks),
            |step, (delivery, trace)| {
                for (total, correction) in totals.iter_mut().zip(delivery.corrections) {
                    plan.add_correction(total, correction);
                }
                record(step, delivery.values, trace)
            },
        )?;

        for step in plan.blocks()..plan.steps() {
            let (sums, trace) = self.run_closing(step, &totals)?;
            record(step, sums, trace)?;
        }
        Ok(plan.outcome(tally.finish(), cost))
    }

    fn run_block(&self, step: u64, inputs: &[Block]) -> Result<(Delivery, Trace)> {
        if let Some(threshold) = self.transmitter.settings.apparatus.measurement.threshold() {
            return self.count_coincidences(step, inputs, threshold);
        }
        let (mut trace, mut values) = (Trace::default(), Vec::new());
        let mut corrections = vec![Vec::new(); inputs.len()];
        for run in 0..self.runs {
            let delivery = self.deliver(Round { step, run, attempt: 0 }, inputs, &mut trace)?;
            values.push(delivery.values);
            for (runs, correction) in corrections.iter_mut().zip(delivery.corrections) {
                runs.extend(correction);
            }
        }

        let combined = |runs: Vec<Block>| (!runs.is_empty()).then(|| self.plan.combine_runs(runs));
        let corrections = corrections.into_iter().map(combined).collect();
        Ok((Delivery { values: self.plan.combine_runs(values), corrections }, trace))
    }

    /// Runs products of bits, and reads 1 where at least `threshold` runs give a coincidence.
    fn count_coincidences(
        &self,
        step: u64,
        inputs: &[Block],
        threshold: u32,
    ) -> Result<(Delivery, Trace)> {
        let (mut trace, mut counts) = (Trace::default(), vec![0; inputs[0].len()]);
        for run in 0..self.runs {
            let delivery = self.deliver(Round { step, run, attempt: 0 }, inputs, &mut trace)?;
            delivery.values.for_each_one(|_, row| counts[row] += 1);
        }
        let values = Block::from_words(1, counts.iter().map(|&count| (count >= threshold).into()));
        Ok((Delivery { values, corrections: vec![None; inputs.len()] }, trace))
    }

    /// Runs a dot product's closing step. `totals` has each sender's total of corrections, with a
    /// lane for each run.
    fn run_closing(&self, step: u64, totals: &[Block]) -> Result<(Block, Trace)> {
        let (mut trace, mut sums) = (Trace::default(), Vec::new());
        for run in 0..self.runs {
            let inputs: Vec<_> = totals.iter().map(|total| total.slice(run as usize, 1)).collect();
            let delivery = self.deliver(Round { step, run, attempt: 0 }, &inputs, &mut trace)?;
            sums.push(delivery.values);
        }
        Ok((self.plan.combine_runs(sums), trace))
    }

    /// Runs the rows, and runs again, freshly encoded, those of which a qudit was lost.
    fn deliver(&self, mut round: Round, inputs: &[Block], trace: &mut Trace) -> Result<Delivery> {
        let (mut delivery, lost) = self.attempt(round, inputs, trace)?;
        let Some(mut pending) = lost else { return Ok(delivery) };
        while pending.count_ones() > 0 {
            round.attempt += 1;
            let again: Vec<_> = inputs.iter().map(|input| input.gather(&pending)).collect();
            let (retry, lost_again) = self.attempt(round, &again, trace)?;
            delivery.patch(&pending, &retry);
            let Some(lost_again) = lost_again else { break };
            pending.scatter(&pending.clone(), &lost_again);
        }
        Ok(delivery)
    }

    /// Makes one try at the rows. Under loss, it also gives the plane of the rows that did not
    /// arrive whole.
    fn attempt(
        &self,
        round: Round,
        inputs: &[Block],
        trace: &mut Trace,
    ) -> Result<(Delivery, Option<Block>)> {
        let ((protocol, _), rows) = (self.plan.step(round.step), inputs[0].len());
        let random = RoundRandomness { randomness: self.randomness, round };
        let (mut paulis, mut corrections) = (Vec::new(), Vec::new());
        for (sender, values) in inputs.iter().enumerate() {
            let sent = protocol.send(sender, values, random);
            paulis.push(sent.paulis);
            corrections.push(sent.correction);
        }

        let layout = protocol.layout(rows);
        let (mut labels, mut lost_rows) = (Vec::new(), None::<Block>);
        for (index, (batch, paulis)) in by_batch(&layout, paulis).enumerate() {
            let (measured, lost) =
                self.transmitter.transmit(batch, index, paulis, random, trace)?;
            labels.push(measured);
            if let Some(lost) = lost {
                let lost = if batch.folded { Block::join(&lost, &lost, rows) } else { lost };
                lost_rows = Some(lost_rows.iter().fold(lost, Block::or));
            }
        }
        Ok((Delivery { values: protocol.receive(rows, &labels), corrections }, lost_rows))
    }
}
