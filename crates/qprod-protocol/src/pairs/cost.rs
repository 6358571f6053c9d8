//! What a job uses up.

use super::{Batch, Holders};
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use qprod_field::Group;
use std::collections::BTreeMap;

/// A count for each dimension.
#[derive(Clone, Debug, Default)]
struct Counts(BTreeMap<BigUint, u64>);

impl Counts {
    fn add(&mut self, dimension: &BigUint, count: u64) {
        if count > 0 {
            *self.0.entry(dimension.clone()).or_default() += count;
        }
    }

    fn absorb(&mut self, other: &Self) {
        other.0.iter().for_each(|(dimension, &count)| self.add(dimension, count));
    }

    /// The sum of log2(d) over all that was counted.
    fn bits(&self) -> f64 {
        let log2 = |d: &BigUint| {
            let dropped = d.bits().saturating_sub(64);
            (d >> dropped).to_f64().unwrap_or(1.0).log2() + dropped as f64
        };
        self.0.iter().fold(0.0, |sum, (dimension, &count)| sum + log2(dimension) * count as f64)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Cost {
    pairs: Counts,
    /// The numbers below each dimension that the senders would send with pads in place of the pairs.
    padded: Counts,
}

impl Cost {
    pub fn add(&mut self, layout: &[Batch<'_>], times: u64) {
        for batch in layout {
            let pairs = batch.pairs() * times;
            // A coordinate that one sender drives alone needs no second message.
            let numbers = if matches!(batch.holders, Holders::Shared(..)) { 4 } else { 2 };
            self.add_pairs(batch.group, pairs);
            self.padded.add(batch.group.dimension(), numbers * pairs);
        }
    }

    /// Pairs that pads have no need of: those of teleportation, repeats and lost tries.
    pub fn add_pairs(&mut self, group: &Group, pairs: u64) {
        self.pairs.add(group.dimension(), pairs);
    }

    pub fn absorb(&mut self, other: Self) {
        self.pairs.absorb(&other.pairs);
        self.padded.absorb(&other.padded);
    }

    pub fn pairs(&self) -> u64 {
        self.pairs.0.values().sum()
    }

    pub fn by_dimension(&self) -> impl Iterator<Item = (&BigUint, u64)> {
        self.pairs.0.iter().map(|(dimension, &pairs)| (dimension, pairs))
    }

    /// A pair of dimension d is worth 2·log2(d) qubits.
    pub fn qubits(&self) -> f64 {
        2.0 * self.pairs.bits()
    }

    /// What the senders would send Charlie with pads, before any rounding up to whole bytes.
    pub fn pad_bits(&self) -> f64 {
        self.padded.bits()
    }
}
