//! Exact decimal numbers.

use super::embedding::POWERS_OF_TEN;
use num_bigint::{BigInt, BigUint, Sign};
use num_traits::{ToPrimitive, Zero};
use qprod_base::{Error, Result, invalid, quoted, require};
use std::{fmt, str::FromStr};

/// The most digits on either side of the point. The largest prime has 1,234.
pub const MOST_DIGITS: usize = 1234;

/// An exact integer or decimal of any size that a job can use.
///
/// It is read from text without floating point, and printed with no exponent and no trailing zeros.
///
/// ```
/// # extern crate qprod_base as qprod;
/// # use qprod_data::numbers::Number;
///
/// assert_eq!("-1.250e1".parse::<Number>()?.to_string(), "-12.5");
/// assert_eq!("0x10".parse::<Number>()?, Number::from(16));
/// assert_eq!(Number::from(7u8).to_i128(), Some(7));
/// # Ok::<(), qprod::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Number(pub(crate) Repr);

/// The value is an integer over 10^scale. Each value has one form: the scale is as small as it can
/// be, zero is not negative, and what fits `Small` is `Small`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Repr {
    Small { magnitude: u64, scale: u16, negative: bool },
    Big { unscaled: Box<BigInt>, scale: u16 },
}

impl Number {
    #[inline]
    pub(crate) fn small(negative: bool, mut magnitude: u64, mut scale: u16) -> Self {
        while scale > 0 && magnitude.is_multiple_of(10) {
            (magnitude, scale) = (magnitude / 10, scale - 1);
        }
        Self(Repr::Small { magnitude, scale, negative: negative && magnitude != 0 })
    }

    #[doc(hidden)]
    pub fn big(mut unscaled: BigInt, mut scale: u16) -> Self {
        while scale > 0 && unscaled.bits() > 64 && (&unscaled % 10u8).is_zero() {
            (unscaled, scale) = (unscaled / 10u8, scale - 1);
        }
        match unscaled.magnitude().to_u64() {
            Some(magnitude) => Self::small(unscaled.sign() == Sign::Minus, magnitude, scale),
            None => Self(Repr::Big { unscaled: Box::new(unscaled), scale }),
        }
    }

    #[doc(hidden)]
    pub fn natural(value: BigUint) -> Self {
        Self::big(value.into(), 0)
    }

    pub(crate) fn unscaled(&self) -> BigInt {
        match &self.0 {
            Repr::Small { magnitude, negative: true, .. } => -BigInt::from(*magnitude),
            Repr::Small { magnitude, .. } => (*magnitude).into(),
            Repr::Big { unscaled, .. } => (**unscaled).clone(),
        }
    }

    /// The value times 10^`decimals`, which are no fewer than its own.
    #[doc(hidden)]
    pub fn scaled(&self, decimals: u32) -> BigInt {
        self.unscaled() * BigInt::from(10u8).pow(decimals - self.decimals())
    }

    pub(crate) fn plus(&self, other: &Self) -> Self {
        let decimals = self.decimals().max(other.decimals());
        let quickly = |number: &Self| number.small_scaled(decimals);
        match quickly(self).zip(quickly(other)).and_then(|(a, b)| a.checked_add(b)) {
            Some(sum) => Self::small(sum < 0, sum.unsigned_abs(), decimals as u16),
            None => Self::big(self.scaled(decimals) + other.scaled(decimals), decimals as u16),
        }
    }

    #[doc(hidden)]
    pub fn is_below(&self, other: &Self) -> bool {
        let decimals = self.decimals().max(other.decimals());
        match self.small_scaled(decimals).zip(other.small_scaled(decimals)) {
            Some((own, theirs)) => own < theirs,
            None => self.scaled(decimals) < other.scaled(decimals),
        }
    }

    /// Like [`Self::scaled`], if that needs no big integer.
    #[inline]
    fn small_scaled(&self, decimals: u32) -> Option<i64> {
        let Repr::Small { magnitude, scale, negative } = self.0 else { return None };
        let power = 10i64.checked_pow(decimals - u32::from(scale))?;
        i64::try_from(magnitude).ok()?.checked_mul(if negative { -power } else { power })
    }

    /// How many digits stand after the point.
    #[inline]
    #[doc(hidden)]
    pub fn decimals(&self) -> u32 {
        let (Repr::Small { scale, .. } | Repr::Big { scale, .. }) = self.0;
        scale.into()
    }

    /// How many digits stand before the point, not counting a lone 0.
    #[inline]
    pub(crate) fn digits(&self) -> u32 {
        let all = match &self.0 {
            Repr::Small { magnitude, .. } => magnitude.checked_ilog10().map_or(0, |log| log + 1),
            Repr::Big { unscaled, .. } => unscaled.magnitude().to_string().len() as u32,
        };
        all.saturating_sub(self.decimals())
    }

    #[doc(hidden)]
    pub fn to_natural(&self) -> Option<BigUint> {
        self.unscaled().to_biguint().filter(|_| self.decimals() == 0)
    }

    /// The value as a float, for judging a column and never for a result.
    #[inline]
    pub(crate) fn approximately(&self) -> f64 {
        match self.0 {
            Repr::Small { magnitude, scale: scale @ ..20, negative } => {
                let size = magnitude as f64 / POWERS_OF_TEN[usize::from(scale)] as f64;
                if negative { -size } else { size }
            }
            _ => self.to_string().parse().unwrap_or_default(),
        }
    }

    #[inline]
    pub(crate) fn ends_in_nine(&self) -> bool {
        match &self.0 {
            Repr::Small { magnitude, .. } => magnitude % 10 == 9,
            Repr::Big { unscaled, .. } => unscaled.magnitude() % 10u8 == BigUint::from(9u8),
        }
    }

    /// The value, if it is an integer that fits.
    pub fn to_i128(&self) -> Option<i128> {
        match self.0 {
            Repr::Small { magnitude, scale: 0, negative } => {
                Some(if negative { -i128::from(magnitude) } else { magnitude.into() })
            }
            Repr::Big { ref unscaled, scale: 0 } => unscaled.to_i128(),
            _ => None,
        }
    }

    /// Reads up to 19 bytes of digits with an optional minus and point: nearly every cell.
    #[doc(hidden)]
    #[inline]
    pub fn parse_plain(text: &[u8], point: u8) -> Option<Self> {
        let (negative, digits) = text.strip_prefix(b"-").map_or((false, text), |rest| (true, rest));
        if digits.len() > 19 || !digits.last()?.is_ascii_digit() {
            return None;
        }
        let (mut magnitude, mut scale) = (0, None);
        for (position, &byte) in digits.iter().enumerate() {
            match byte {
                b'0'..=b'9' => magnitude = magnitude * 10 + u64::from(byte - b'0'),
                _ if byte == point && scale.is_none() => scale = Some(digits.len() - position - 1),
                _ => return None,
            }
        }
        Some(Self::small(negative, magnitude, scale.unwrap_or(0) as u16))
    }

    /// The shortest decimal that gives this float, if it is below 10^9 and has at most six places.
    #[doc(hidden)]
    #[inline]
    pub fn from_short_float(float: f64) -> Option<Self> {
        // No two decimals of up to 15 digits give the same float, so one that fits is the shortest.
        let millionths = (float.abs() * 1e6 + 0.5) as u64;
        let fits = millionths < 10u64.pow(15) && millionths as f64 / 1e6 == float.abs();
        fits.then(|| Self::small(float < 0.0, millionths, 6))
    }

    /// This number rounded to so many places, half to even. `None` if it has no more than that.
    #[doc(hidden)]
    #[inline]
    pub fn rounded(&self, decimals: u32) -> Option<Self> {
        let lost = self.decimals().checked_sub(decimals).filter(|&lost| lost > 0)?;
        let (unit, (sign, magnitude)) =
            (BigUint::from(10u8).pow(lost), self.unscaled().into_parts());
        let (kept, twice_the_rest) = (&magnitude / &unit, magnitude % &unit * 2u8);
        let goes_up = twice_the_rest > unit || twice_the_rest == unit && kept.bit(0);
        Some(Self::big(BigInt::from_biguint(sign, kept + u8::from(goes_up)), decimals as u16))
    }

    /// An integer over 10^`scale`, if both are small.
    #[doc(hidden)]
    #[inline]
    pub fn from_unscaled(unscaled: i128, scale: usize) -> Option<Self> {
        let (magnitude, scale) =
            (unscaled.unsigned_abs().try_into().ok()?, u8::try_from(scale).ok()?);
        Some(Self::small(unscaled < 0, magnitude, scale.into()))
    }

    /// Gives `take` the same text as `Display`, in parts, without the cost of a formatter.
    #[doc(hidden)]
    #[inline]
    pub fn with_text<T>(&self, take: impl FnOnce([&str; 5]) -> T) -> T {
        let scale = self.decimals() as usize;
        match &self.0 {
            Repr::Small { magnitude, negative, .. } => {
                take(decimal_parts(*negative, itoa::Buffer::new().format(*magnitude), scale))
            }
            Repr::Big { unscaled, .. } => {
                let digits = unscaled.magnitude().to_string();
                take(decimal_parts(unscaled.sign() == Sign::Minus, &digits, scale))
            }
        }
    }

    /// Appends the same text as `Display`.
    #[doc(hidden)]
    pub fn write_to(&self, out: &mut Vec<u8>) {
        self.with_text(|parts| {
            for part in parts.into_iter().filter(|part| !part.is_empty()) {
                out.extend_from_slice(part.as_bytes());
            }
        });
    }
}

/// The sign, the whole part, the point, and the fraction's zeros and digits, for `digits` over 10^`scale`.
#[inline]
pub fn decimal_parts(is_negative: bool, digits: &str, scale: usize) -> [&str; 5] {
    /// No product has more places than a number may have digits.
    const ZEROS: &str = match str::from_utf8(&[b'0'; 2 * MOST_DIGITS]) {
        Ok(zeros) => zeros,
        Err(_) => unreachable!(),
    };
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(scale));
    [
        if is_negative { "-" } else { "" },
        if whole.is_empty() { "0" } else { whole },
        if scale > 0 { "." } else { "" },
        &ZEROS[..scale - fraction.len()],
        fraction,
    ]
}

impl FromStr for Number {
    type Err = Error;

    /// Reads `-12.5`, `1e-3` or `0xfb`.
    fn from_str(text: &str) -> Result<Self> {
        if let Some(number) = Self::parse_plain(text.as_bytes(), b'.') {
            return Ok(number);
        }
        let malformed =
            || invalid!("{} is not a number; write it like 12, -3.5 or 1e6", quoted(text));
        let too_long = || {
            invalid!(
                "{} has over {MOST_DIGITS} digits before or after the point, which is the limit",
                quoted(text)
            )
        };
        let sign = if text.starts_with('-') { Sign::Minus } else { Sign::Plus };
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        if let Some(hex) = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X")) {
            require!(hex.bytes().all(|byte| byte.is_ascii_hexdigit()), or = malformed());
            require!(hex.len() <= 1024, or = too_long());
            let magnitude = BigUint::parse_bytes(hex.as_bytes(), 16).ok_or_else(malformed)?;
            return Ok(Self::big(BigInt::from_biguint(sign, magnitude), 0));
        }
        let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let exponent: i32 = exponent.parse().map_err(|_| malformed())?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all = [whole, fraction].concat();
        let is_numeral = !all.is_empty() && all.bytes().all(|byte| byte.is_ascii_digit());
        require!(is_numeral, or = malformed());
        let significant = all.trim_end_matches('0');
        let power = i64::from(exponent) + whole.len() as i64 - significant.len() as i64;
        let significant = significant.trim_start_matches('0');
        if significant.is_empty() {
            return Ok(0.into());
        }
        let longest_side = (significant.len() as i64 + power).max(-power);
        require!(longest_side <= MOST_DIGITS as i64, or = too_long());
        let magnitude = BigUint::parse_bytes(significant.as_bytes(), 10).ok_or_else(malformed)?;
        let magnitude = magnitude * BigUint::from(10u8).pow(power.max(0) as u32);
        Ok(Self::big(BigInt::from_biguint(sign, magnitude), (-power).max(0) as u16))
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        self.write_to(&mut text);
        f.pad(&String::from_utf8_lossy(&text))
    }
}

impl fmt::Debug for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Default for Number {
    fn default() -> Self {
        0.into()
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Number {
            #[inline]
            fn from(value: $integer) -> Self {
                match u64::try_from(value.abs_diff(0)) {
                    Ok(magnitude) => Self::small(value < <$integer>::default(), magnitude, 0),
                    Err(_) => Self::big(value.into(), 0),
                }
            }
        }
    )*};
}
from_integers!(u8, u16, u32, u64, u128, i8, i16, i32, i64, i128);

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn text_is_read_exactly_and_printed_plainly() {
        for (text, plain) in [
            ("-0.0", "0"),
            ("+.50", "0.5"),
            ("5.", "5"),
            ("007", "7"),
            ("1E3", "1000"),
            ("-12.5e-4", "-0.00125"),
            ("0e999999", "0"),
            ("0xFF", "255"),
            ("18446744073709551616.10", "18446744073709551616.1"),
        ] {
            assert_eq!(text.parse::<Number>().unwrap().to_string(), plain);
        }
        for text in
            ["", "-", ".", "1e", "e5", "1.2.3", "1_0", "0x", "NaN", "1e1234", "1e-1235", "--1"]
        {
            assert!(text.parse::<Number>().is_err(), "{text}");
        }
    }

    #[test]
    fn halves_are_rounded_to_even() {
        let rounded = |text: &str| Some(text.parse::<Number>().unwrap().rounded(2)?.to_string());
        for (text, expected) in [
            ("2.675", "2.68"),
            ("-2.665", "-2.66"),
            ("0.0051", "0.01"),
            ("-0.004", "0"),
            ("9.999", "10"),
        ] {
            assert_eq!(rounded(text).unwrap(), expected);
        }
        assert_eq!(rounded("2.67"), None);
    }

    fn seeded() -> ProptestConfig {
        let rng_seed = proptest::test_runner::RngSeed::Fixed(1);
        ProptestConfig { rng_seed, failure_persistence: None, ..Default::default() }
    }

    proptest! {
        #![proptest_config(seeded())]
        #[test]
        fn every_spelling_of_a_value_is_equal(value: i128, shift in 0..128u32, scale in 0..50u16) {
            let value = value >> shift;
            let number = Number::big(value.into(), scale);
            prop_assert_eq!(&number.to_string().parse::<Number>().unwrap(), &number);
            prop_assert_eq!(&format!("{value}00e-{}", scale + 2).parse::<Number>().unwrap(), &number);
        }

        #[test]
        fn a_short_float_is_what_rust_prints(value: i64, shift in 0..64u32, scale in 0..9i32, step in 0..2u64) {
            let near = (value >> shift) as f64 / 10f64.powi(scale);
            let float = f64::from_bits(near.to_bits() + step);
            let printed: Number = float.to_string().parse().unwrap();
            let is_short = printed.digits() <= 9 && printed.decimals() <= 6;
            prop_assert_eq!(Number::from_short_float(float), is_short.then_some(printed));
        }

        #[test]
        fn sums_are_exact(a: i64, b: i64, shifts in [0..64u32, 0..64], scales in [0..19u16, 0..19]) {
            let (a, b) = (a >> shifts[0], b >> shifts[1]);
            let scaled = |value: i64, scale: u16| i128::from(value) * 10i128.pow(18 - u32::from(scale));
            let sum = Number::big(a.into(), scales[0]).plus(&Number::big(b.into(), scales[1]));
            prop_assert_eq!(sum, Number::big((scaled(a, scales[0]) + scaled(b, scales[1])).into(), 18));
        }
    }
}
