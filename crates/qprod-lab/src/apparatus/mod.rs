//! A simulated source, channels and measurement, which turn the senders' Paulis into labels.

mod frame;
mod statevector;
#[cfg(test)]
mod tests;

use crate::noise::{Model, Noise};
use qprod_base::{Error, Progress, Result, invalid, require};
use qprod_field::Group;
use qprod_field::random::Keystream;
use qprod_protocol::pairs::{Batch, Labels, Paulis, ideal_labels};

/// A row that would need more goes than this, on average, is refused rather than waited for.
const MOST_ATTEMPTS: f64 = 10_000.0;

/// How a simulation represents the pairs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// Tracks the Pauli operators. Exact and fast, at any dimension.
    #[default]
    Frame,
    /// Evolves amplitudes and samples the Bell measurement, up to dimension 2,048.
    StateVector,
}

impl std::str::FromStr for Backend {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "frame" => Ok(Self::Frame),
            "statevector" => Ok(Self::StateVector),
            _ => Err(invalid!(
                "no backend is called {}; use frame or statevector",
                qprod_base::quoted(name)
            )),
        }
    }
}

/// A simulated source, channels and measurement.
#[derive(Clone, Debug, Default)]
pub struct Apparatus {
    pub backend: Backend,
    pub source_noise: Noise,
    pub channel_noise: Noise,
}

impl Apparatus {
    pub(crate) fn models(&self) -> impl Iterator<Item = &Model> + Clone {
        self.source_noise.models().iter().chain(self.channel_noise.models())
    }

    pub fn is_ideal(&self) -> bool {
        self.models().next().is_none()
    }

    /// The chance that both qudits of a pair arrive.
    pub(crate) fn survival(&self) -> f64 {
        self.models().map(|model| (1.0 - model.loss()).powi(2)).product()
    }

    pub(crate) fn check(&self, group: &Group) -> Result<()> {
        if self.backend == Backend::StateVector {
            statevector::dimension_of(group)?;
        }
        for model in self.models() {
            model.check(group)?;
            require!(
                self.backend == Backend::StateVector || model.is_pauli(),
                "the frame backend takes only Pauli noise and loss, and {model} is neither; add --backend statevector"
            );
        }
        Ok(())
    }

    /// Whether it can deliver these pairs, which must arrive together.
    pub(crate) fn check_row(&self, row: &[Batch<'_>]) -> Result<()> {
        row.iter().try_for_each(|batch| self.check(batch.group))?;
        let pairs: u64 = row.iter().map(Batch::pairs).sum();
        require!(
            self.survival().powi(pairs as i32) * MOST_ATTEMPTS >= 1.0,
            "with this loss, the {pairs} pairs of a row arrive together less than once in {MOST_ATTEMPTS} tries; lower the loss"
        );
        Ok(())
    }

    pub(crate) fn measure(
        &self,
        batch: &Batch<'_>,
        paulis: [Paulis; 2],
        stream: impl FnOnce() -> Keystream,
        progress: &Progress,
    ) -> Result<Labels> {
        if self.backend == Backend::StateVector {
            let noise = [&self.source_noise, &self.channel_noise];
            return statevector::measure(noise, batch, paulis, &mut stream(), progress);
        }
        progress.advance(batch.pairs() as usize)?;
        let labels = ideal_labels(batch, paulis);
        Ok(if self.is_ideal() {
            labels
        } else {
            frame::disturb(self.models(), batch, labels, &mut stream())
        })
    }
}
