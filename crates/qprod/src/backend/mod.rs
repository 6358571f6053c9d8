//! Backends turn the senders' Paulis into Charlie's labels. They know dimensions and addition, and
//! nothing of fields or jobs.

pub mod frame;
pub mod pad;
pub mod statevector;
#[cfg(test)]
mod tests;

use crate::block::Block;
use crate::field::Group;
use crate::noise::{Model, Noise};
use crate::progress::Progress;
use crate::random::Keystream;
use crate::{Error, Result, invalid, require};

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
                crate::error::quoted(name)
            )),
        }
    }
}

/// One sender's operators X(x)Z(z) on a batch. An absent part is the identity by the job's public
/// shape, whatever the inputs.
#[derive(Clone, Default)]
pub struct Paulis {
    pub x: Option<Block>,
    pub z: Option<Block>,
}

impl Paulis {
    pub fn both(x: Block, z: Block) -> Self {
        Self { x: Some(x), z: Some(z) }
    }

    /// Both parts, with zeros for an absent one.
    pub fn complete(self, batch: &Batch<'_>) -> (Block, Block) {
        let whole = |part: Option<Block>| part.unwrap_or_else(|| batch.group.zeros(batch.len));
        (whole(self.x), whole(self.z))
    }
}

/// What Charlie measures: (xA - xB, zA + zB) for each pair.
pub struct Labels {
    pub x: Block,
    pub z: Block,
}

/// Who holds the halves of a batch's pairs, and which coordinates they drive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holders {
    /// Both senders drive both coordinates.
    Shared(usize, usize),
    /// The first drives x and the second z.
    Split(usize, usize),
    /// One sender holds both halves: superdense coding.
    Alone(usize),
}

impl Holders {
    pub fn senders(self) -> (usize, Option<usize>) {
        match self {
            Self::Shared(left, right) | Self::Split(left, right) => (left, Some(right)),
            Self::Alone(only) => (only, None),
        }
    }

    /// Whether `sender` drives x, and whether z.
    pub fn driven_by(self, sender: usize) -> (bool, bool) {
        match self {
            Self::Shared(left, right) => {
                (sender == left || sender == right).then_some((true, true))
            }
            Self::Split(left, right) => Some((sender == left, sender == right)),
            Self::Alone(only) => (sender == only).then_some((true, true)),
        }
        .unwrap_or_default()
    }
}

/// Like registers of pairs. A register is `group.digits()` pairs of `group.dimension()`.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub group: &'a Group,
    pub holders: Holders,
    pub len: usize,
    /// Whether x serves the first half of the rows and z the second, rather than both one row.
    pub folded: bool,
}

impl Batch<'_> {
    pub fn pairs(&self) -> u64 {
        self.len as u64 * u64::from(self.group.digits())
    }
}

/// Hands out each sender's Paulis, which are in the order of the batches that he holds.
pub fn by_batch<'a>(
    layout: &'a [Batch<'a>],
    sent: Vec<Vec<Paulis>>,
) -> impl Iterator<Item = (&'a Batch<'a>, [Paulis; 2])> {
    let mut queues: Vec<_> = sent.into_iter().map(Vec::into_iter).collect();
    layout.iter().map(move |batch| {
        let (left, right) = batch.holders.senders();
        let next =
            |sender: Option<usize>| sender.and_then(|s| queues[s].next()).unwrap_or_default();
        (batch, [Some(left), right].map(next))
    })
}

/// A simulated source, channels and measurement.
#[derive(Clone, Debug, Default)]
pub struct Apparatus {
    pub backend: Backend,
    pub source_noise: Noise,
    pub channel_noise: Noise,
}

impl Apparatus {
    pub(crate) fn models(&self) -> impl Iterator<Item = &Model> {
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

    pub(crate) fn measure(
        &self,
        batch: &Batch<'_>,
        paulis: [Paulis; 2],
        stream: impl FnOnce() -> Keystream,
        progress: &Progress,
    ) -> Result<Labels> {
        if self.backend == Backend::StateVector {
            return statevector::measure(self, batch, paulis, &mut stream(), progress);
        }
        progress.advance(batch.pairs() as usize)?;
        let labels = frame::labels(batch, paulis);
        Ok(if self.is_ideal() {
            labels
        } else {
            frame::disturb(self, batch, labels, &mut stream())
        })
    }
}
