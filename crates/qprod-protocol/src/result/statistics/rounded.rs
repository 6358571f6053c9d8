//! A statistic, rounded once from its exact value.

use num_bigint::{BigInt, BigUint, Sign};
use qprod_data::numbers::Number;
use std::fmt;

const SIGNIFICANT_DIGITS: usize = 15;

/// A number to 15 significant digits, as text that has an exponent only if it is very large or
/// small.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rounded(String);

/// A power of ten that gives the `degree`-th root of a ratio a few more digits than are kept.
fn scale_for(numerator: &BigUint, denominator: &BigUint, degree: u64) -> u32 {
    let lacking_bits = (denominator.bits() + 1).saturating_sub(numerator.bits());
    (lacking_bits / degree / 3) as u32 + SIGNIFICANT_DIGITS as u32 + 2
}

impl Rounded {
    /// Rounds a ratio, whose denominator must be positive.
    pub(super) fn ratio(numerator: &BigInt, denominator: &BigInt) -> Self {
        let (sign, numerator, denominator) =
            (numerator.sign(), numerator.magnitude(), denominator.magnitude());
        let scale = scale_for(numerator, denominator, 1);
        Self::truncated(
            sign,
            numerator * BigUint::from(10u8).pow(scale) / denominator,
            -i64::from(scale),
        )
    }

    /// A sum divided by its number of rows, if that is positive.
    pub(crate) fn mean(sum: &Number, rows: &Number) -> Option<Number> {
        let [sum, rows] = [sum, rows].map(|own| own.scaled(sum.decimals().max(rows.decimals())));
        (rows.sign() == Sign::Plus).then(|| Self::ratio(&sum, &rows).0.parse().ok())?
    }

    /// The square root of a ratio that is not negative, with this sign.
    pub(super) fn root(sign: Sign, numerator: &BigInt, denominator: &BigInt) -> Self {
        let (numerator, denominator) = (numerator.magnitude(), denominator.magnitude());
        let scale = scale_for(numerator, denominator, 2);
        let square = numerator * BigUint::from(10u8).pow(2 * scale) / denominator;
        Self::truncated(sign, square.sqrt(), -i64::from(scale))
    }

    /// Rounds a probability, which unlike the other statistics is computed in floating point.
    pub(super) fn chance(value: f64) -> Option<Self> {
        let text = format!("{value:.20e}").replace('.', "");
        let (digits, exponent) = text.split_once('e')?;
        Some(Self::truncated(Sign::Plus, digits.parse().ok()?, exponent.parse::<i64>().ok()? - 20))
    }

    /// Rounds `leading` times 10^`power`, where `leading` has more digits than are kept, or is
    /// zero. A half goes away from zero.
    fn truncated(sign: Sign, leading: BigUint, power: i64) -> Self {
        if leading == BigUint::ZERO {
            return Self("0".into());
        }
        let dropped = leading.to_string().len() - SIGNIFICANT_DIGITS;
        let kept =
            ((leading / BigUint::from(10u8).pow(dropped as u32 - 1) + 5u8) / 10u8).to_string();
        let exponent = power + (dropped + kept.len()) as i64 - 1;
        let digits = kept.trim_end_matches('0');

        let pointed = |whole: usize| match digits.split_at_checked(whole) {
            Some((whole, fraction)) if !fraction.is_empty() => format!("{whole}.{fraction}"),
            _ => format!("{digits:0<whole$}"),
        };
        let text = match exponent {
            -4..0 => format!("0.{}{digits}", "0".repeat((-exponent - 1) as usize)),
            0..15 => pointed(exponent as usize + 1),
            _ => format!("{}e{exponent}", pointed(1)),
        };
        Self(if sign == Sign::Minus { format!("-{text}") } else { text })
    }

    pub fn value(&self) -> f64 {
        self.0.parse().unwrap_or(f64::NAN)
    }
}

impl fmt::Display for Rounded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ratios_and_roots_have_fifteen_true_digits() {
        let big = |text: &str| text.parse::<BigInt>().unwrap();
        for (numerator, denominator, text) in [
            ("0", "7", "0"),
            ("-2", "3", "-0.666666666666667"),
            ("1200", "1", "1200"),
            ("1", "8000", "0.000125"),
            ("1", "80000", "1.25e-5"),
            ("9999999999999995", "10", "1e15"),
            ("9999999999999994", "10", "999999999999999"),
            ("1", "3000000000000000000000000000000000000000", "3.33333333333333e-40"),
        ] {
            assert_eq!(Rounded::ratio(&big(numerator), &big(denominator)).to_string(), text);
        }
        assert_eq!(
            Rounded::root(Sign::Minus, &big("2"), &big("1")).to_string(),
            "-1.4142135623731"
        );
        assert_eq!(
            Rounded::root(Sign::Plus, &big("1"), &big("10").pow(61)).to_string(),
            "3.16227766016838e-31"
        );
        assert_eq!(
            [0.0, 0.05, 1.0].map(|p| Rounded::chance(p).unwrap().to_string()),
            ["0", "0.05", "1"]
        );
    }
}
