//! Cover keys, which blur the number of common keys that Charlie sees.
//!
//! Both senders add the same d keys, and dummies up to 2h, so that no size shows d.

use super::{Epsilon, Laplace, ResultKey};
use crate::randomness::Purpose;
use num_bigint::BigInt;
use qprod_field::random::Randomness;

/// 30·ln 2, rounded up, in billionths. So many scales from the centre, d is cut off with a chance
/// under 2^-30.
const SCALES_TO_THE_EDGE: u128 = 20_794_415_417;
const BILLION: u128 = 1_000_000_000;
/// This scale hides one key at an epsilon of 1/4.
const SCALE_OF_A_BLUR: u64 = 4;
/// Cover keys take one part in this many of a job's epsilon.
pub const PARTS_OF_EPSILON: u64 = 10;

/// The distribution of d. Its scale is a fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cover {
    numerator: u64,
    denominator: u64,
}

impl Cover {
    /// For a job in which one record can have this many common `terms`.
    pub fn blur(terms: u64) -> Self {
        Self { numerator: SCALE_OF_A_BLUR * terms, denominator: 1 }
    }

    pub fn for_epsilon(epsilon: Epsilon) -> Self {
        Self { numerator: PARTS_OF_EPSILON * Epsilon::ONE, denominator: epsilon.millionths() }
    }

    /// The centre h.
    fn centre(self) -> u64 {
        let billionths = u128::from(self.numerator) * SCALES_TO_THE_EDGE;
        billionths.div_ceil(u128::from(self.denominator) * BILLION) as u64
    }

    /// The entries that each sender adds: the cover keys, and dummies for the rest.
    pub fn entries(self) -> u64 {
        2 * self.centre()
    }

    /// The number d of cover keys in one run that has no strata.
    pub fn draw(self, key: &ResultKey) -> u64 {
        self.keys(key, 1).counts[0]
    }

    /// The cover keys of one run, which each of its `strata` has for itself.
    pub fn keys(self, key: &ResultKey, strata: usize) -> CoverKeys {
        let law =
            Laplace { numerator: self.numerator.into(), denominator: self.denominator.into() };
        let mut stream = key.0.stream(Purpose::CoverCount.once(0));
        let sample = || u64::try_from(law.sample(&mut *stream) + BigInt::from(self.centre())).ok();
        let counts =
            std::iter::repeat_with(sample).flatten().filter(|&keys| keys <= self.entries());
        CoverKeys { room: self.entries(), counts: counts.take(strata).collect() }
    }
}

/// Which of a message's last entries are cover keys. They are counted from the end, and each stratum in
/// turn has the same room.
#[derive(Default)]
pub struct CoverKeys {
    room: u64,
    counts: Vec<u64>,
}

impl CoverKeys {
    /// The stratum whose room has this entry.
    pub fn stratum(&self, from_the_end: u64) -> Option<usize> {
        let stratum = from_the_end.checked_div(self.room)? as usize;
        (stratum < self.counts.len()).then_some(stratum)
    }

    pub fn includes(&self, from_the_end: u64) -> bool {
        self.stratum(from_the_end).is_some_and(|own| from_the_end % self.room < self.counts[own])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use qprod_field::random::Seed;

    #[test]
    fn the_number_of_cover_keys_has_its_stated_centre_and_spread() {
        let cover = Cover::blur(1);
        assert_eq!(cover.entries(), 168);
        assert_eq!(Cover::for_epsilon("1".parse().unwrap()).entries(), 416);

        let draw = |run| cover.draw(&ResultKey::of(&Seed::for_simulation(Some(run)).unwrap()));
        let offsets: Vec<_> = (0..4000).map(|run| draw(run) as f64 - 84.0).collect();
        let moment = |power| offsets.iter().map(|offset| offset.powi(power)).sum::<f64>() / 4000.0;
        // The variance at scale 4 is 31.8.
        assert!(moment(1).abs() < 0.3 && (28.0..36.0).contains(&moment(2)));
    }
}
