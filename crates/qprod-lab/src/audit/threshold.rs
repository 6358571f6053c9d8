//! Counting coincidences, for a beam splitter whose detectors only click.
//!
//! A lost photon reads as 0, so under loss most runs read 0 whatever the product, and a vote fails.
//! But a coincidence is still far likelier for the product 1. So Charlie reads 1 if at least some
//! number of a product's pairs give one. Coincidences in independent runs are binomial.

use super::Reading;
use crate::repeat::{MOST_COUNTED_RUNS, MOST_REPEATS};
use crate::statistics::binomial;

/// The chance that one pair gives a coincidence.
#[derive(Clone, Copy)]
pub struct Coincidences {
    /// The greatest, among inputs whose product is 0.
    pub if_zero: f64,
    pub if_one: f64,
}

impl Reading {
    fn coincidence(&self) -> f64 {
        if self.is_zero { self.error } else { 1.0 - self.error }
    }

    /// The error if Charlie reads 1 at `threshold` or more coincidences in this many runs.
    pub(super) fn counted(&self, runs: u32, threshold: u32) -> f64 {
        let tail = if self.is_zero { at_least } else { fewer_than };
        tail(threshold, runs, self.coincidence())
    }
}

fn fewer_than(successes: u32, runs: u32, chance: f64) -> f64 {
    binomial(runs as usize, chance).take(successes as usize).sum::<f64>().min(1.0)
}

fn at_least(successes: u32, runs: u32, chance: f64) -> f64 {
    if f64::from(successes) <= f64::from(runs) * chance {
        return 1.0 - fewer_than(successes, runs, chance);
    }
    // A small tail is summed itself, which keeps its digits. Its terms fall, so the sum can stop early.
    let mut sum = 0.0;
    for term in binomial(runs as usize, chance).skip(successes as usize) {
        if term <= sum * f64::EPSILON {
            break;
        }
        sum += term;
    }
    sum.min(1.0)
}

/// The least number from `low` to `high` that is enough, where more is never worse.
fn least(mut low: u32, mut high: u32, is_enough: impl Fn(u32) -> bool) -> Option<u32> {
    if low > high || !is_enough(high) {
        return None;
    }
    while low < high {
        let middle = low.midpoint(high);
        if is_enough(middle) { high = middle } else { low = middle + 1 }
    }
    Some(low)
}

impl Coincidences {
    /// Takes the readings of one run in which every pair counts.
    pub fn of(readings: &[Reading]) -> Self {
        let chances = |is_zero| {
            readings
                .iter()
                .filter(move |reading| reading.is_zero == is_zero)
                .map(Reading::coincidence)
        };
        Self {
            if_zero: chances(true).fold(0.0, f64::max),
            if_one: chances(false).fold(1.0, f64::min),
        }
    }

    /// The fewest runs in which the product 1 reaches this threshold often enough.
    fn runs_to_see(&self, threshold: u32, target: f64) -> Option<u32> {
        least(threshold, MOST_COUNTED_RUNS, |runs| {
            fewer_than(threshold, runs, self.if_one) <= target
        })
    }

    /// The fewest runs that bring the worst error within `target` with this threshold.
    pub fn runs_for(&self, threshold: u32, target: f64) -> Option<u32> {
        let runs = self.runs_to_see(threshold, target)?;
        (at_least(threshold, runs, self.if_zero) <= target).then_some(runs)
    }

    /// The fewest runs that bring the worst error within `target`, and their threshold.
    ///
    /// A higher threshold needs more runs for the product 1, and more runs need a higher threshold for
    /// the product 0. Raising each in turn to what the other needs stops at the least that serves both.
    pub fn best(&self, target: f64) -> Option<(u32, u32)> {
        let mut threshold = 1;
        loop {
            let runs = self.runs_to_see(threshold, target)?;
            let needed =
                least(threshold, MOST_REPEATS, |k| at_least(k, runs, self.if_zero) <= target)?;
            if needed == threshold {
                return Some((runs, threshold));
            }
            threshold = needed;
        }
    }
}
