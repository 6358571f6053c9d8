//! Runs every party of a job in one process, over a simulated apparatus.

#[cfg(test)]
mod privacy;

use crate::apparatus::Apparatus;
use qprod_base::{Progress, Result, parallel, require};
use qprod_field::random::{Randomness, Round, Seed};
use qprod_field::{Block, Group};
use qprod_protocol::cost::Cost;
use qprod_protocol::jobs::intersect::tagged;
use qprod_protocol::jobs::intersect::tagged::Records;
use qprod_protocol::keys::Items;
use qprod_protocol::numbers::{Column, Number};
use qprod_protocol::pairs::{Batch, Holders, Labels, Paulis, by_batch, pad};
use qprod_protocol::randomness::{Purpose, RoundRandomness};
use qprod_protocol::rows::{Extent, Input, InputBlocks, Job, Receiver, Report, Sink};
use qprod_protocol::spec::Spec;

pub const MOST_REPEATS: u32 = 1001;
/// A row that would need more goes than this, on average, is refused rather than waited for.
const MOST_ATTEMPTS: f64 = 10_000.0;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub apparatus: Apparatus,
    pub twirl: bool,
    pub repeat: Option<u32>,
    pub seed: Option<u64>,
    pub threads: Option<usize>,
}

/// Takes what Charlie saw as text: a line `x z` for each pair.
pub type Viewer<'a> = &'a mut (dyn FnMut(&[u8]) -> Result<()> + Send);

pub fn simulate(
    spec: &Spec,
    settings: &Settings,
    inputs: Vec<Input<'_>>,
    sink: &mut dyn Sink,
    viewer: Option<Viewer<'_>>,
    progress: &Progress,
) -> Result<Report> {
    spec.check()?;
    let runs = settings.repeat.unwrap_or(1);
    require!((1..=MOST_REPEATS).contains(&runs), "--repeat must be from 1 to {MOST_REPEATS}");
    let seed = Seed::for_simulation(settings.seed)?;
    let threads = parallel::thread_count(settings.threads);
    let viewing = viewer.is_some();
    let simulator =
        Simulator { settings, randomness: &seed, seed: &seed, runs, threads, viewing, progress };
    let (mut columns, mut sets) = (Vec::new(), Vec::new());
    for input in inputs {
        match input {
            Input::Numbers(column) => columns.push(column),
            Input::Items { items, columns } => sets.push((items, columns)),
        }
    }
    if spec.is_tagged() {
        return simulator.run_tagged(spec, sets, viewer);
    }
    progress.begin("checking rows", 0);
    let extent = Extent::of_all(spec, &mut columns, !sink.is_live(), threads, progress)?;
    simulator.run(&Job::new(spec, extent)?, columns, sink, viewer)
}

pub(crate) struct Simulator<'a> {
    pub settings: &'a Settings,
    pub randomness: &'a dyn Randomness,
    /// For noise and measurement outcomes.
    pub seed: &'a Seed,
    pub runs: u32,
    pub threads: usize,
    pub viewing: bool,
    pub progress: &'a Progress,
}

/// What a step leaves behind besides its values.
#[derive(Default)]
struct Trace {
    cost: Cost,
    view: Vec<u8>,
}

/// Charlie's values, and each sender's correction.
struct Delivery {
    values: Block,
    correction: Vec<Option<Block>>,
}

impl Simulator<'_> {
    pub fn run(
        &self,
        job: &Job,
        columns: Vec<Box<dyn Column + '_>>,
        sink: &mut dyn Sink,
        mut viewer: Option<Viewer<'_>>,
    ) -> Result<Report> {
        self.check(&job.protocol.layout(1))?;
        let shufflers = if job.counts() && job.blocks() > 1 { self.threads } else { 1 };
        let mut inputs = parallel::map(shufflers, columns, |column| {
            InputBlocks::new(job, column, self.randomness, self.progress)
        })?;
        self.progress.begin("measuring pairs", job.cost().pairs() * u64::from(self.runs));
        let mut receiver = Receiver::new(job, self.runs as usize, sink)?;
        let mut total_correction = vec![job.zero_correction(self.runs as usize); inputs.len()];
        let mut cost = Cost::default();
        let mut record = |step, values, trace: Trace| {
            cost.absorb(trace.cost);
            viewer.as_mut().map_or(Ok(()), |viewer| viewer(&trace.view))?;
            receiver.take(step, values)
        };
        parallel::ordered(
            self.threads,
            job.blocks(),
            |step| inputs.iter_mut().map(|blocks| blocks.block(step)).collect::<Result<Vec<_>>>(),
            |step, inputs| self.run_block(job, step, &inputs),
            |step, (delivery, trace)| {
                total_correction.iter_mut().zip(delivery.correction).for_each(
                    |(total_correction, correction)| {
                        job.add_correction(total_correction, correction)
                    },
                );
                record(step, delivery.values, trace)
            },
        )?;
        for step in job.blocks()..job.steps() {
            let (mut trace, mut sums) = (Trace::default(), Vec::new());
            for run in 0..self.runs {
                let inputs: Vec<_> = total_correction
                    .iter()
                    .map(|total_correction| total_correction.slice(run as usize, 1))
                    .collect();
                sums.push(
                    self.deliver(job, Round { step, run, attempt: 0 }, &inputs, &mut trace)?.values,
                );
            }
            record(step, job.combine_runs(sums), trace)?;
        }
        Ok(job.report(receiver.finish(), cost))
    }

    fn check(&self, one_row: &[Batch<'_>]) -> Result<()> {
        let apparatus = &self.settings.apparatus;
        one_row.iter().try_for_each(|batch| apparatus.check(batch.group))?;
        let pairs: u64 = one_row.iter().map(Batch::pairs).sum();
        require!(
            apparatus.survival().powi(pairs as i32) * MOST_ATTEMPTS >= 1.0,
            "with this loss, the {pairs} pairs of a row arrive together less than once in {MOST_ATTEMPTS} tries; lower the loss"
        );
        Ok(())
    }

    fn run_block(&self, job: &Job, step: u64, inputs: &[Block]) -> Result<(Delivery, Trace)> {
        let (mut trace, mut values) = (Trace::default(), Vec::new());
        let mut correction = vec![Vec::new(); inputs.len()];
        for run in 0..self.runs {
            let delivery =
                self.deliver(job, Round { step, run, attempt: 0 }, inputs, &mut trace)?;
            values.push(delivery.values);
            correction
                .iter_mut()
                .zip(delivery.correction)
                .for_each(|(runs, correction)| runs.extend(correction));
        }
        let correction =
            correction.into_iter().map(|runs| (!runs.is_empty()).then(|| job.combine_runs(runs)));
        Ok((Delivery { values: job.combine_runs(values), correction: correction.collect() }, trace))
    }

    /// Runs the rows, and runs again, freshly encoded, those of which a qudit was lost.
    fn deliver(
        &self,
        job: &Job,
        mut round: Round,
        inputs: &[Block],
        trace: &mut Trace,
    ) -> Result<Delivery> {
        let (mut delivery, mut lost) = self.attempt(job, round, inputs, trace)?;
        while let Some(mut pending) = lost.take().filter(|lost| lost.count_ones() > 0) {
            round.attempt += 1;
            let again: Vec<_> = inputs.iter().map(|input| input.gather(&pending)).collect();
            let (retry, lost_again) = self.attempt(job, round, &again, trace)?;
            delivery.values.scatter(&pending, &retry.values);
            for (old, new) in
                delivery.correction.iter_mut().flatten().zip(retry.correction.iter().flatten())
            {
                old.scatter(&pending, new);
            }
            lost = lost_again.map(|lost_again| {
                pending.scatter(&pending.clone(), &lost_again);
                pending
            });
        }
        Ok(delivery)
    }

    /// One go at the rows. Under loss, also gives the plane of the rows that did not arrive whole.
    fn attempt(
        &self,
        job: &Job,
        round: Round,
        inputs: &[Block],
        trace: &mut Trace,
    ) -> Result<(Delivery, Option<Block>)> {
        let (protocol, rows) = (job.step(round.step).0, inputs[0].len());
        let (random, layout) =
            (RoundRandomness { randomness: self.randomness, round }, protocol.layout(rows));
        let sent =
            inputs.iter().enumerate().map(|(sender, values)| protocol.send(sender, values, random));
        let (paulis, correction) = sent.map(|sent| (sent.paulis, sent.correction)).unzip();
        let (mut labels, mut lost_rows) = (Vec::new(), None::<Block>);
        for (index, (batch, paulis)) in by_batch(&layout, paulis).enumerate() {
            let (measured, lost) = self.transmit(batch, index, paulis, random, trace)?;
            labels.push(measured);
            if let Some(lost) = lost {
                let lost = if batch.folded { Block::join(&lost, &lost, rows) } else { lost };
                lost_rows = Some(lost_rows.iter().fold(lost, Block::or));
            }
        }
        Ok((Delivery { values: protocol.receive(rows, &labels), correction }, lost_rows))
    }

    /// Sends one batch through the apparatus. Under loss, also gives the plane of lost registers.
    fn transmit(
        &self,
        batch: &Batch<'_>,
        index: usize,
        mut paulis: [Paulis; 2],
        random: RoundRandomness<'_>,
        trace: &mut Trace,
    ) -> Result<(Labels, Option<Block>)> {
        if self.settings.twirl {
            paulis = pad::twirl(batch, index, paulis, random);
        }
        let apparatus = &self.settings.apparatus;
        let stream = |purpose: Purpose| self.seed.keystream(purpose.in_round(random.round, index));
        let labels = apparatus.measure(batch, paulis, || stream(Purpose::Noise), self.progress)?;
        let loss = 1.0 - apparatus.survival().powi(batch.group.digits() as i32);
        let lost = (loss > 0.0).then(|| stream(Purpose::Loss).chances(loss, batch.len));
        trace.cost.add(&[*batch], 1);
        if self.viewing {
            write_view(batch, &labels, lost.as_ref(), &mut trace.view);
        }
        Ok((labels, lost))
    }

    fn run_tagged(
        &self,
        spec: &Spec,
        sets: Vec<(Items, usize)>,
        mut viewer: Option<Viewer<'_>>,
    ) -> Result<Report> {
        require!(
            self.settings.apparatus.is_ideal() && self.runs == 1,
            "noise and --repeat apply to the article's products, and an intersection with no universe has none; add a --universe"
        );
        tagged::check_columns([sets[0].1, sets[1].1])?;
        self.progress.begin("hashing items", 0);
        let senders = parallel::map(
            self.threads,
            sets.into_iter().enumerate().collect(),
            |(sender, set)| {
                Records::new(
                    spec,
                    sender,
                    set.0,
                    self.seed,
                    self.threads.div_ceil(2),
                    self.progress,
                )
            },
        )?;
        let shapes = [senders[0].shape(), senders[1].shape()];
        self.progress.begin("measuring pairs", 4 * (shapes[0].bytes() + shapes[1].bytes()));
        let (qubit, mut trace, mut sent) = (Group::cyclic(2), Trace::default(), [0; 2]);
        let answer = tagged::receive(spec, [("alice", shapes[0]), ("bob", shapes[1])], |sender| {
            let (step, mut bytes) = (sent[sender], senders[sender].chunk(sent[sender]));
            sent[sender] += 1;
            let bits = Block::from_fill(1, 8 * bytes.len(), |out| out.copy_from_slice(&bytes));
            let (x, z) = bits.halves();
            let batch = Batch {
                group: &qubit,
                holders: Holders::Alone(sender),
                len: x.len(),
                folded: true,
            };
            let random = RoundRandomness {
                randomness: self.randomness,
                round: Round { step, ..Default::default() },
            };
            let (labels, _) = self.transmit(
                &batch,
                sender,
                [Paulis::both(x, z), Paulis::default()],
                random,
                &mut trace,
            )?;
            viewer.as_mut().map_or(Ok(()), |viewer| viewer(&std::mem::take(&mut trace.view)))?;
            bytes.copy_from_slice(Block::join(&labels.x, &labels.z, bits.len()).bytes());
            Ok(bytes)
        })?;
        Ok(Report {
            answer,
            cost: trace.cost,
            extent: None,
            disclosure: tagged::disclosure(spec, shapes),
        })
    }
}

/// A line for each pair that arrived. A register's pairs follow each other, lowest digit first.
fn write_view(batch: &Batch<'_>, labels: &Labels, lost: Option<&Block>, view: &mut Vec<u8>) {
    let (xs, zs) = (batch.group.split(&labels.x), batch.group.split(&labels.z));
    for lane in (0..batch.len).filter(|&lane| lost.is_none_or(|lost| lost.word(lane) == 0)) {
        for (digit, end) in xs.iter().zip(&zs).flat_map(|(x, z)| [(x, b' '), (z, b'\n')]) {
            Number::natural(digit.get(lane)).write_to(view);
            view.push(end);
        }
    }
}
