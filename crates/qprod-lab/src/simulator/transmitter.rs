//! Sends batches of pairs through the apparatus, and keeps count of them.

use super::settings::{Settings, Viewer};
use qprod_base::{Progress, Result};
use qprod_field::Block;
use qprod_field::random::Seed;
use qprod_protocol::cost::Cost;
use qprod_protocol::numbers::Number;
use qprod_protocol::pairs::{Batch, Labels, Paulis, pad};
use qprod_protocol::randomness::{Purpose, RoundRandomness};

pub struct Transmitter<'a> {
    pub settings: &'a Settings,
    /// For noise, loss and measurement outcomes.
    pub seed: &'a Seed,
    pub viewing: bool,
    pub progress: &'a Progress,
}

/// What transmissions leave behind besides their labels.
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
