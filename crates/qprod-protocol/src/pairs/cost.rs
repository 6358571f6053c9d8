//! The cost of a job, in pairs and in the bits that pads would send in their place.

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

    /// The sum of log2(d) over all that was counted, where d is its dimension.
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
    /// How many numbers of each dimension the senders would send, with pads in place of the pairs.
    padded: Counts,
}

impl Cost {
    pub fn add(&mut self, layout: &[Batch<'_>], times: u64) {
        for batch in layout {
            let pairs = batch.pairs() * times;
            // With pads, a coordinate is sent once by each sender who drives it.
            let numbers = if matches!(batch.holders, Holders::Shared(..)) { 4 } else { 2 };
            self.add_pairs(batch.group, pairs);
            self.padded.add(batch.group.dimension(), numbers * pairs);
        }
    }

    /// Counts pairs for which pads would send nothing: those of teleportation, repeats and lost
    /// attempts.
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

    /// The pairs' worth in qubits, which is 2·log2(d) for a pair of dimension d.
    pub fn qubits(&self) -> f64 {
        2.0 * self.pairs.bits()
    }

    /// The bits that the senders would send Charlie with pads, before any rounding up to whole
    /// bytes.
    pub fn pad_bits(&self) -> f64 {
        self.padded.bits()
    }
}
