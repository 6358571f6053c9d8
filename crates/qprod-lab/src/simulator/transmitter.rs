//! Sends batches of pairs through the apparatus, and keeps count of them.

use super::settings::{Settings, Viewer};
use crate::apparatus::Observed;
use qprod_base::{Progress, Result};
use qprod_data::numbers::Number;
use qprod_field::Block;
use qprod_field::random::Seed;
use qprod_protocol::pairs::{Batch, Cost, Labels, Paulis, one_time_pad};
use qprod_protocol::randomness::{Purpose, RoundRandomness};

pub struct Transmitter<'a> {
    pub settings: &'a Settings,
    /// The seed from which noise, loss and measurement outcomes are drawn.
    pub seed: &'a Seed,
    pub viewing: bool,
    pub progress: &'a Progress,
}

/// What transmissions give besides their labels: their cost, and the text of Charlie's view.
#[derive(Default)]
pub struct Trace {
    pub cost: Cost,
    view: Vec<u8>,
}

impl Trace {
    /// Hands over what Charlie has seen since the last call.
    pub fn show(&mut self, viewer: &mut Option<Viewer<'_>>) -> Result<()> {
        match viewer {
            Some(viewer) => viewer(&std::mem::take(&mut self.view)),
            None => Ok(()),
        }
    }
}

impl Transmitter<'_> {
    /// What one sender keeps to itself. It follows from the seed only where a run must be reproducible.
    pub fn private_seed(&self, sender: usize) -> Result<Seed> {
        match self.settings.seed {
            Some(_) => Ok(Seed::from_bytes(&self.seed.key(Purpose::PrivateSeed.once(sender)))),
            None => Seed::fresh(),
        }
    }

    /// Sends batch number `index`. Under loss, also gives the plane of the lost registers.
    pub fn transmit(
        &self,
        batch: &Batch<'_>,
        index: usize,
        mut paulis: [Paulis; 2],
        random: RoundRandomness<'_>,
        trace: &mut Trace,
    ) -> Result<(Labels, Option<Block>)> {
        if self.settings.twirl {
            paulis = one_time_pad::twirl(batch, index, paulis, random);
        }

        let apparatus = &self.settings.apparatus;
        let stream = |purpose: Purpose| self.seed.keystream(purpose.in_round(random.round, index));
        let observed =
            apparatus.measure(batch, paulis, || stream(Purpose::Noise), self.progress)?;
        let loss = 1.0 - apparatus.acceptance().powi(batch.group.digits() as i32);
        let lost = (loss > 0.0).then(|| stream(Purpose::Loss).chances(loss, batch.len));

        let first = u64::from(random.round.run == 0 && random.round.attempt == 0);
        trace.cost.add(&[*batch], first);
        let emitted = apparatus.draw_emitted(batch.pairs(), || stream(Purpose::Loss));
        trace.cost.add_pairs(batch.group, emitted - first * batch.pairs());
        if self.viewing {
            write_view(batch, &observed, lost.as_ref(), &mut trace.view);
        }
        Ok((observed.labels, lost))
    }
}

/// A line for each pair that arrived: its label, and then any outcomes of teleporting it. A register's
/// pairs follow each other, lowest digit first.
fn write_view(batch: &Batch<'_>, observed: &Observed, lost: Option<&Block>, view: &mut Vec<u8>) {
    let seen = std::iter::once(&observed.labels).chain(observed.outcomes.iter().flatten());
    let parts = seen.flat_map(|labels| [&labels.x, &labels.z]);
    let columns: Vec<_> = parts.map(|part| batch.group.split(part)).collect();
    for lane in (0..batch.len).filter(|&lane| lost.is_none_or(|lost| lost.word(lane) == 0)) {
        for digit in 0..batch.group.digits() as usize {
            for (count, column) in (1..).zip(&columns) {
                Number::natural(column[digit].get(lane)).write_to(view);
                view.push(if count == columns.len() { b'\n' } else { b' ' });
            }
        }
    }
}
