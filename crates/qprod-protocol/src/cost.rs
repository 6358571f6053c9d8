//! What a job uses up.

use crate::pairs::Batch;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use std::collections::BTreeMap;

/// The number of pairs of each dimension.
#[derive(Clone, Debug, Default)]
pub struct Cost(BTreeMap<BigUint, u64>);

impl Cost {
    pub fn add(&mut self, layout: &[Batch<'_>], times: u64) {
        for batch in layout.iter().filter(|batch| batch.len > 0 && times > 0) {
            *self.0.entry(batch.group.dimension().clone()).or_default() += batch.pairs() * times;
        }
    }

    pub fn absorb(&mut self, other: Self) {
        other
            .0
            .into_iter()
            .for_each(|(dimension, pairs)| *self.0.entry(dimension).or_default() += pairs);
    }

    pub fn pairs(&self) -> u64 {
        self.0.values().sum()
    }

    pub fn by_dimension(&self) -> impl Iterator<Item = (&BigUint, u64)> {
        self.0.iter().map(|(dimension, &pairs)| (dimension, pairs))
    }

    /// A pair of dimension d is worth 2·log2(d) qubits.
    pub fn qubits(&self) -> f64 {
        let log2 = |d: &BigUint| {
            let dropped = d.bits().saturating_sub(64);
            (d >> dropped).to_f64().unwrap_or(1.0).log2() + dropped as f64
        };
        self.by_dimension().map(|(dimension, pairs)| 2.0 * log2(dimension) * pairs as f64).sum()
    }
}
