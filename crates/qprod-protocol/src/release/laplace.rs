//! The discrete Laplace distribution, sampled exactly in integers.
//!
//! The method is that of Canonne, Kamath and Steinke, "The Discrete Gaussian for Differential
//! Privacy" (arXiv 2004.00010), Algorithms 1 and 2.

use super::below;
use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{FromPrimitive, ToPrimitive};
use qprod_field::random::RandomStream;

/// The chance that an error lies beyond its margin.
const BEYOND_MARGIN: f64 = 0.05;
/// A sample exceeds this many scales with a chance under 2^-64.
const SCALES_OF_REACH: u8 = 45;
/// Above this scale, a margin is worked out for a smaller one and then multiplied.
const LARGEST_FLOAT_SCALE: u64 = 1 << 40;

/// Each integer x has a chance proportional to exp(-|x| / scale). The scale is a positive fraction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Laplace {
    pub numerator: BigUint,
    pub denominator: BigUint,
}

/// True with the chance exp(-`numerator` / `denominator`), for a fraction of at most 1.
fn survives(stream: &mut dyn RandomStream, numerator: &BigUint, denominator: &BigUint) -> bool {
    let mut trials = 1u64;
    while below(stream, &(denominator * trials)) < *numerator {
        trials += 1;
    }
    trials % 2 == 1
}

impl Laplace {
    pub fn sample(&self, stream: &mut dyn RandomStream) -> BigInt {
        let one = BigUint::from(1u8);
        loop {
            let remainder = below(stream, &self.numerator);
            if !survives(stream, &remainder, &self.numerator) {
                continue;
            }
            let mut whole_scales = 0u64;
            while survives(stream, &one, &one) {
                whole_scales += 1;
            }
            let size = (remainder + &self.numerator * whole_scales) / &self.denominator;
            let sign = if stream.index(2) == 0 { Sign::Plus } else { Sign::Minus };
            // Zero has both signs, and would otherwise come twice as often as it should.
            if sign == Sign::Plus || size != BigUint::ZERO {
                return BigInt::from_biguint(sign, size);
            }
        }
    }

    /// A size that two samples together all but never exceed.
    pub fn reach_of_two(&self) -> BigUint {
        (&self.numerator * SCALES_OF_REACH / &self.denominator + 1u8) * 2u8
    }

    /// The least half-width that holds 95% of the totals of two samples.
    pub fn margin_of_two(&self) -> BigUint {
        let factor = &self.numerator / &self.denominator / LARGEST_FLOAT_SCALE + 1u8;
        let scaled = (&self.numerator << 40u8) / (&self.denominator * &factor);
        let scale = scaled.to_f64().unwrap_or_default() / 2f64.powi(40);

        let (mut too_narrow, mut wide_enough) = (-1.0, (8.0 * scale).ceil());
        while wide_enough - too_narrow > 1.0 {
            let middle = f64::midpoint(too_narrow, wide_enough).floor();
            match chance_beyond(middle, scale) > BEYOND_MARGIN {
                true => too_narrow = middle,
                false => wide_enough = middle,
            }
        }
        BigUint::from_f64(wide_enough).unwrap_or_default() * factor
    }
}

/// The chance that two samples add up to more than `margin` in size. With q = exp(-1 / scale), their
/// total is k with the chance q^|k| · (|k| + (1 + q²) / (1 - q²)) · ((1 - q) / (1 + q))².
fn chance_beyond(margin: f64, scale: f64) -> f64 {
    let (q, gap) = ((-1.0 / scale).exp(), -(-1.0 / scale).exp_m1());
    let series = (margin + 1.0) * gap + (1.0 + q * q) / (1.0 + q) + q;
    2.0 * (-(margin + 1.0) / scale).exp() * series / (1.0 + q).powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;
    use qprod_field::random::Keystream;
    use statrs::distribution::{ChiSquared, ContinuousCDF};

    fn of_scale(numerator: u128, denominator: u128) -> Laplace {
        Laplace { numerator: numerator.into(), denominator: denominator.into() }
    }

    fn chance(value: i64, scale: f64) -> f64 {
        (0.5 / scale).tanh() * (-(value.abs() as f64) / scale).exp()
    }

    /// The p-value of 40,000 samples against the exact distribution of this `scale`.
    fn fit(law: &Laplace, scale: f64) -> f64 {
        const SAMPLES: usize = 40_000;
        let (mut stream, edge) = (Keystream::for_test(24), (5.0 * scale).ceil() as i64);
        let mut seen = vec![0.0; 2 * edge as usize + 1];
        for _ in 0..SAMPLES {
            let value = i64::try_from(law.sample(&mut stream)).unwrap();
            seen[(value.clamp(-edge, edge) + edge) as usize] += 1.0;
        }
        let deviation = |(seen, value): (&f64, i64)| {
            let tail = if value.abs() == edge { 1.0 - (-1.0 / scale).exp() } else { 1.0 };
            let expected = SAMPLES as f64 * chance(value, scale) / tail;
            (seen - expected).powi(2) / expected
        };
        ChiSquared::new(2.0 * edge as f64).unwrap().sf(seen
            .iter()
            .zip(-edge..)
            .map(deviation)
            .sum())
    }

    #[test]
    fn samples_follow_the_exact_distribution_and_no_other() {
        for (numerator, denominator) in [(1, 1), (10, 9), (1, 3), (23, 2), (7 << 90, 3 << 90)] {
            let (law, scale) =
                (of_scale(numerator, denominator), numerator as f64 / denominator as f64);
            assert!(fit(&law, scale) > 0.001, "{scale}");
            assert!(fit(&law, 1.06 * scale) < 0.001, "{scale}");
        }
    }

    #[test]
    fn a_margin_is_the_least_that_holds_95_percent() {
        for (numerator, denominator) in [(1, 100), (1, 3), (10, 9), (100, 9)] {
            let scale = numerator as f64 / denominator as f64;
            let of_total = |total: i64| -> f64 {
                (-400..=400).map(|one| chance(one, scale) * chance(total - one, scale)).sum()
            };
            let holds = |margin: &i64| (-margin..=*margin).map(of_total).sum::<f64>() >= 0.95;
            let least = (0..).find(holds).unwrap() as u64;
            assert_eq!(of_scale(numerator, denominator).margin_of_two(), least.into());
        }
        // Two continuous samples lie within 4.1130 scales.
        let margin = of_scale(10u128.pow(30), 1).margin_of_two().to_string();
        assert!(margin.starts_with("41130") && margin.len() == 31, "{margin}");
    }
}
