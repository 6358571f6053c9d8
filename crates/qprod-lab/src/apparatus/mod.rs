//! A simulated source, channels and measurement, which turn the senders' Paulis into labels.
//!
//! An [`Apparatus`] holds the user's model: any measured [`SourceState`], the noise at each place,
//! and Charlie's [`Measurement`], which may be a `beam_splitter`. One of two [`Backend`]s runs it.
//! `pauli_frame` tracks only each pair's label, and `statevector` takes the amplitudes of each
//! `pair` through the circuit. Loss is not applied here: the simulator draws it from the chance
//! that the apparatus gives. With teleportation no try is lost, and `heralding` counts the pairs that
//! are sent again.

mod beam_splitter;
mod heralding;
pub(crate) mod measurement;
pub(crate) mod pair;
mod pauli_frame;
mod source;
mod statevector;
#[cfg(test)]
mod tests;

pub use measurement::Measurement;
pub use source::SourceState;

use crate::noise::{Arm, Model, Noise};
use qprod_base::{Error, Progress, Result, invalid, require};
use qprod_field::random::Keystream;
use qprod_field::{Group, short_form};
use qprod_protocol::pairs::{Batch, Labels, Paulis};
use std::sync::Arc;

/// The most tries that a row may need on average. A lossier apparatus is refused rather than waited
/// for.
const MOST_ATTEMPTS: f64 = 10_000.0;
/// The most pairs that heralding may take on average for one pair of a job. The limit keeps counts of
/// pairs within 64 bits.
const MOST_HERALDED: f64 = 1e6;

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

/// A simulated source, gates, channels and measurement.
#[derive(Clone, Debug, Default)]
pub struct Apparatus {
    pub backend: Backend,
    /// The state that the source emits in place of the ideal pair.
    pub source_state: Option<Arc<SourceState>>,
    pub source_noise: Noise,
    /// The noise on a qudit after a sender's operator, unless that operator is the identity.
    pub gate_noise: Noise,
    pub channel_noise: Noise,
    /// Whether each sender teleports its qudit, over one more pair from the same source.
    pub teleport: bool,
    pub measurement: Measurement,
}

/// What Charlie gets from a batch.
pub(crate) struct Observed {
    pub labels: Labels,
    /// With teleportation, the outcome that each sender reports.
    pub outcomes: Option<[Labels; 2]>,
}

impl Apparatus {
    pub(crate) fn models(&self) -> impl Iterator<Item = &Model> + Clone {
        let places = [&self.source_noise, &self.gate_noise, &self.channel_noise];
        places.into_iter().flat_map(Noise::models)
    }

    pub fn is_ideal(&self) -> bool {
        self.models().next().is_none() && self.source_state.is_none() && self.measurement.is_ideal()
    }

    /// How many pairs must arrive for each pair of a job. That is also the number of qudits that each
    /// arm gets from the source.
    fn pairs_per_pair(&self) -> usize {
        if self.teleport { 3 } else { 1 }
    }

    /// The source's and the channels' models, each once for every qudit that it acts on.
    pub(crate) fn exposures(&self) -> impl Iterator<Item = &Model> + Clone {
        let at_source = std::iter::repeat_n(self.source_noise.by_arm(), self.pairs_per_pair());
        at_source.flatten().chain(self.channel_noise.by_arm()).map(|(_, model)| model)
    }

    /// For each arm, the chance that Charlie gets the qudit to which its sender applied an operator.
    pub(crate) fn survival(&self) -> [f64; 2] {
        if self.teleport {
            return [1.0; 2];
        }
        Arm::BOTH.map(|arm| self.source_noise.survival(arm) * self.channel_noise.survival(arm))
    }

    /// The chance that Charlie takes a label from a pair, rather than call it lost.
    pub(crate) fn acceptance(&self) -> f64 {
        self.measurement.acceptance(self.survival())
    }

    /// Checks that the apparatus's parts fit each other, and qudits of this group.
    pub(crate) fn check_parts(&self, group: &Group) -> Result<()> {
        self.models().try_for_each(|model| model.check(group))?;
        self.measurement.check(group)?;
        require!(
            !self.gate_noise.models().any(|model| matches!(model, Model::Loss(_))),
            "gate noise cannot lose a qudit; give loss with --channel-noise"
        );
        if let Some(splitter) = self.measurement.beam_splitter() {
            require!(
                !self.teleport,
                "teleportation needs full Bell measurements, which a beam splitter cannot make; leave out --teleport, or use another --measurement"
            );
            require!(
                self.acceptance() > 0.0,
                "with {splitter} Charlie never accepts a try; raise the efficiency, or lower the dark counts"
            );
        }
        Ok(())
    }

    pub(crate) fn check(&self, group: &Group) -> Result<()> {
        self.check_parts(group)?;
        if let Some(source) = &self.source_state {
            require!(
                *group.dimension() == source.register.order.into(),
                "this is a state of two qudits of dimension {}, but the job's have dimension {}; give the state of one such pair",
                source.register.order,
                short_form(group.dimension()),
                at = &source.given.name
            );
        }
        match self.backend {
            Backend::Frame => pauli_frame::check(self),
            Backend::StateVector => statevector::dimension_of(self, group).map(drop),
        }
    }

    /// Checks that the apparatus can deliver one row's pairs, which must arrive together.
    /// `only_products` says that Charlie needs nothing of each label but x·z.
    pub(crate) fn check_row(&self, row: &[Batch<'_>], only_products: bool) -> Result<()> {
        row.iter().try_for_each(|batch| self.check(batch.group))?;
        require!(
            only_products || self.measurement.beam_splitter().is_none(),
            "a beam splitter tells only whether a product of two bits is 1, and this job needs whole labels; use another --measurement"
        );
        require!(
            self.mean_emitted() <= MOST_HERALDED,
            "with this loss, teleporting one pair takes over {MOST_HERALDED} more; lower the loss, or work out the cost with an audit"
        );
        let pairs: u64 = row.iter().map(Batch::pairs).sum();
        require!(
            self.acceptance().powi(pairs as i32) * MOST_ATTEMPTS >= 1.0,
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
    ) -> Result<Observed> {
        if self.backend == Backend::Frame {
            progress.advance(batch.pairs() as usize)?;
            if self.is_ideal() && !self.teleport {
                return Ok(pauli_frame::ideal(batch, paulis));
            }
        }

        let stream = &mut stream();
        let mut observed = match self.backend {
            Backend::Frame => pauli_frame::measure(self, batch, paulis, stream),
            Backend::StateVector => statevector::measure(self, batch, paulis, stream, progress)?,
        };
        if !self.measurement.is_ideal() {
            let digit = &batch.group.digit();
            observed.labels = each_digit(batch.group, &observed.labels, |_, labels| {
                self.measurement.misread(digit, self.survival(), labels, stream)
            });
        }
        Ok(observed)
    }
}

/// Changes the labels of each of a register's pairs in turn.
fn each_digit(
    group: &Group,
    labels: &Labels,
    mut change: impl FnMut(usize, Labels) -> Labels,
) -> Labels {
    let (mut xs, mut zs) = (Vec::new(), Vec::new());
    let digits = group.split(&labels.x).into_iter().zip(group.split(&labels.z));
    for (digit, (x, z)) in digits.enumerate() {
        let Labels { x, z } = change(digit, Labels { x, z });
        xs.push(x);
        zs.push(z);
    }
    Labels { x: group.merge(xs), z: group.merge(zs) }
}

/// An index drawn in proportion to its weight. The weights need not sum to 1, so states are never
/// normalised again after noise or a measurement.
fn sample(weights: &[f64], stream: &mut Keystream) -> usize {
    let mut rest = stream.fraction() * weights.iter().sum::<f64>();
    let hit = weights.iter().position(|weight| {
        rest -= weight;
        rest < 0.0
    });
    hit.or_else(|| weights.iter().rposition(|&weight| weight > 0.0)).unwrap_or(0)
}
