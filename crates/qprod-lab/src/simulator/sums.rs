//! Simulates a table or fit over a universe: the senders' masked components go on pairs, with
//! repeats, and again after a loss.

use super::settings::Viewer;
use super::transmitter::{Trace, Transmitter};
use qprod_base::{Result, parallel};
use qprod_data::input::Totals;
use qprod_field::Block;
use qprod_field::random::Round;
use qprod_protocol::pairs::{Batch, Cost, Labels, Paulis, by_batch};
use qprod_protocol::paulis::steps::vote;
use qprod_protocol::randomness::RoundRandomness;
use qprod_protocol::result::{Answer, Outcome};
use qprod_protocol::sums::{Closing, Sums, UniversePlan};

pub struct SumsSimulator<'a> {
    pub plan: &'a UniversePlan,
    pub totals: &'a [Totals],
    pub transmitter: Transmitter<'a>,
    pub runs: u32,
    pub threads: usize,
}

impl SumsSimulator<'_> {
    pub fn run(&self, mut viewer: Option<Viewer<'_>>) -> Result<Outcome> {
        let plan = self.plan;
        for batch in plan.layout(0) {
            self.transmitter.settings.apparatus.check_row(&[Batch { len: 1, ..batch }], false)?;
        }
        self.transmitter
            .progress
            .begin("measuring pairs", plan.cost().pairs() * u64::from(self.runs));

        let (sum_plan, Transmitter { seed, progress, .. }) = (&plan.sum_plan, &self.transmitter);
        let closing = |sender| {
            sum_plan.closing(
                sender,
                &self.totals[sender],
                seed,
                &self.transmitter.private_seed(sender)?,
            )
        };
        let closings = [closing(0)?, closing(1)?];
        let (mut cost, mut ballots) =
            (Cost::default(), vec![Vec::new(); plan.sum_plan.zeros().len()]);
        for run in 0..self.runs {
            let sums = self.run_once(run, &closings, &mut |mut trace| {
                trace.show(&mut viewer)?;
                cost.absorb(trace.cost);
                Ok(())
            })?;
            ballots.iter_mut().zip(sums).for_each(|(runs, sums)| runs.push(sums));
        }
        let sums = ballots.iter().map(|runs| vote(runs)).collect();
        let secrets = closings.each_ref().map(|closing| closing.secret.as_ref());
        let mut answer = sum_plan.conclude(&sums, secrets, progress)?;
        if let Answer::Parcels(parcels) = &answer {
            // The first reader's step gives the result. That is Alice, if Bob is a keeper.
            let keeper = &closings[usize::from(secrets[1].is_some())];
            let note = sum_plan.note(keeper, progress)?.unwrap_or_default();
            answer = sum_plan.open(&note, &parcels[0], progress)?;
        }
        Ok(Outcome { cost, ..answer.into() })
    }

    fn run_once(
        &self,
        run: u32,
        closings: &[Closing; 2],
        record: &mut (dyn FnMut(Trace) -> Result<()> + Send),
    ) -> Result<Sums> {
        let (plan, sum_plan) = (self.plan, &self.plan.sum_plan);
        let random = |step| RoundRandomness {
            randomness: self.transmitter.seed,
            round: Round { step, run, attempt: 0 },
        };
        let mut sums = sum_plan.zeros();
        let mut totals = closings.each_ref().map(|closing| closing.start.clone());
        parallel::ordered(
            self.threads,
            0..plan.blocks(),
            Ok,
            |_, step| {
                let sent = self
                    .totals
                    .iter()
                    .enumerate()
                    .map(|(sender, table)| plan.send(sender, table, random(step)));
                let (paulis, corrections): (_, Vec<_>) = sent.collect::<Result<_>>()?;
                Ok((self.deliver(paulis, random(step))?, corrections))
            },
            |_, ((terms, trace), corrections)| {
                sum_plan.add(&mut sums, terms);
                totals
                    .iter_mut()
                    .zip(corrections)
                    .for_each(|(total, own)| sum_plan.add(total, own));
                record(trace)
            },
        )?;

        let closing = random(plan.blocks());
        let paulis =
            totals.iter().enumerate().map(|(sender, total)| plan.close(sender, total, closing));
        let (terms, trace) = self.deliver(paulis.collect(), closing)?;
        sum_plan.add(&mut sums, terms);
        record(trace).map(|()| sums)
    }

    /// What Charlie adds to each sum for one step.
    fn deliver(
        &self,
        paulis: Vec<Vec<Paulis>>,
        random: RoundRandomness<'_>,
    ) -> Result<(Sums, Trace)> {
        let (layout, mut trace, mut labels) =
            (self.plan.layout(random.round.step), Trace::default(), Vec::new());
        for (index, (batch, paulis)) in by_batch(&layout, paulis).enumerate() {
            labels.push(self.transmit_all(batch, index, paulis, random, &mut trace)?);
        }
        Ok((self.plan.receive(random.round.step, &labels), trace))
    }

    /// Sends a batch until every pair has arrived. A lost pair goes again with the same operators.
    /// Its label is masked, and Charlie is meant to have it, so a second sight of it tells him
    /// nothing.
    fn transmit_all(
        &self,
        batch: &Batch<'_>,
        index: usize,
        paulis: [Paulis; 2],
        mut random: RoundRandomness<'_>,
        trace: &mut Trace,
    ) -> Result<Labels> {
        let (mut labels, lost) =
            self.transmitter.transmit(batch, index, paulis.clone(), random, trace)?;
        let Some(mut pending) = lost else { return Ok(labels) };
        while let len @ 1.. = pending.count_ones() {
            random.round.attempt += 1;
            let picked = |part: &Option<Block>| part.as_ref().map(|part| part.gather(&pending));
            let again =
                paulis.each_ref().map(|own| Paulis { x: picked(&own.x), z: picked(&own.z) });
            let (retry, lost) =
                self.transmitter.transmit(&Batch { len, ..*batch }, index, again, random, trace)?;
            labels.x.scatter(&pending, &retry.x);
            labels.z.scatter(&pending, &retry.z);
            pending.scatter(&pending.clone(), &lost.unwrap_or_else(|| Block::zeros(1, len)));
        }
        Ok(labels)
    }
}
