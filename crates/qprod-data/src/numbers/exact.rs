//! The arithmetic of expressions. It is exact but for quotients, and numbers of up to 19 digits need
//! no allocation.

use super::number::{MOST_DIGITS, Number, Repr};
use num_bigint::BigInt;
use num_traits::Signed;
use qprod_base::{Result, require};
use std::cmp::Ordering;

/// The significant digits of a quotient.
const QUOTIENT_DIGITS: u32 = 15;

fn power_of_ten(exponent: u32) -> BigInt {
    BigInt::from(10u8).pow(exponent)
}

impl Number {
    /// The value as an integer and the power of ten that divides it, if that integer has 64 bits.
    #[inline]
    fn small_parts(&self) -> Option<(i128, u32)> {
        let Repr::Small { magnitude, scale, negative } = self.0 else { return None };
        Some((if negative { -i128::from(magnitude) } else { magnitude.into() }, scale.into()))
    }

    /// An integer times 10^`exponent`.
    #[inline]
    fn scientific(integer: i128, exponent: i64) -> Self {
        let small = usize::try_from(-exponent).ok();
        small.and_then(|scale| Self::from_unscaled(integer, scale)).unwrap_or_else(|| {
            Self::big(integer * power_of_ten(exponent.max(0) as u32), (-exponent).max(0) as u16)
        })
    }

    /// Refuses a result that no job could use, so that a chain of products cannot grow without end.
    #[inline]
    pub(crate) fn within_limits(self) -> Result<Self> {
        let is_short = matches!(self.0, Repr::Small { .. }) || self.digits() <= MOST_DIGITS as u32;
        require!(
            is_short && self.decimals() <= MOST_DIGITS as u32,
            "a result has over {MOST_DIGITS} digits before or after the point, which is the limit; use round"
        );
        Ok(self)
    }

    #[inline]
    pub(crate) fn compared(&self, other: &Self) -> Ordering {
        let decimals = self.decimals().max(other.decimals());
        let quickly = |number: &Self| {
            let (integer, scale) = number.small_parts()?;
            Some(integer * i128::from(10i64.checked_pow(decimals - scale)?))
        };
        match quickly(self).zip(quickly(other)) {
            Some((a, b)) => a.cmp(&b),
            None => self.scaled(decimals).cmp(&other.scaled(decimals)),
        }
    }

    #[inline]
    pub(crate) fn negated(&self) -> Self {
        match self.0 {
            Repr::Small { magnitude, scale, negative } => Self::small(!negative, magnitude, scale),
            Repr::Big { scale, .. } => Self::big(-self.unscaled(), scale),
        }
    }

    pub(crate) fn absolute(&self) -> Self {
        if self.compared(&Self::default()).is_lt() { self.negated() } else { self.clone() }
    }

    #[inline]
    pub(crate) fn times(&self, other: &Self) -> Self {
        let scale = self.decimals() + other.decimals();
        let factors = self.small_parts().zip(other.small_parts());
        let product = factors.and_then(|((a, _), (b, _))| a.checked_mul(b));
        product
            .and_then(|product| Self::from_unscaled(product, scale as usize))
            .unwrap_or_else(|| Self::big(self.unscaled() * other.unscaled(), scale as u16))
    }

    /// The quotient to 15 significant digits, with a half going away from zero. `None` if `other` is 0.
    pub(crate) fn over(&self, other: &Self) -> Option<Self> {
        if *other == Self::default() {
            return None;
        }
        // The shift gives a quotient that is not zero 16 or 17 digits, which are cut off and not rounded.
        let length = |number: &Self| match number.small_parts() {
            Some((integer, _)) => integer.unsigned_abs().checked_ilog10().unwrap_or(0) as i64,
            None => number.unscaled().magnitude().to_string().len() as i64 - 1,
        };
        let shift = i64::from(QUOTIENT_DIGITS) + 1 + length(other) - length(self);
        let (up, down) = (shift.max(0) as u32, (-shift).max(0) as u32);
        let leading = match self.small_parts().zip(other.small_parts()) {
            Some(((a, _), (b, _))) => a * 10i128.pow(up) / (b * 10i128.pow(down)),
            None => (self.unscaled() * power_of_ten(up) / (other.unscaled() * power_of_ten(down)))
                .try_into()
                .expect("17 digits fit"),
        };
        let Some(log) = leading.unsigned_abs().checked_ilog10() else {
            return Some(Self::default());
        };
        let lost = log + 1 - QUOTIENT_DIGITS;
        let kept = (leading / 10i128.pow(lost - 1) + 5 * leading.signum()) / 10;
        let scales = i64::from(other.decimals()) - i64::from(self.decimals());
        Some(Self::scientific(kept, i64::from(lost) - shift + scales))
    }

    /// The greatest whole number that is no greater.
    pub(crate) fn floor(&self) -> Self {
        if let Some((integer, scale @ ..=38)) = self.small_parts() {
            return integer.div_euclid(10i128.pow(scale)).into();
        }
        let (integer, unit) = (self.unscaled(), power_of_ten(self.decimals()));
        let is_lower = integer.is_negative() && self.decimals() > 0;
        Self::big(integer / unit - u8::from(is_lower), 0)
    }

    /// The nearest multiple of 10^-`places`. As in SQL, a half goes away from zero.
    pub(crate) fn nearest(&self, places: i64) -> Self {
        // With fewer places than this, every number within the limits rounds to 0.
        let places = places.max(-(MOST_DIGITS as i64) - 1);
        let Ok(lost @ 1..) = u32::try_from(i64::from(self.decimals()) - places) else {
            return self.clone();
        };
        if let (Some((integer, _)), ..=38) = (self.small_parts(), lost) {
            let kept = (integer / 10i128.pow(lost - 1) + 5 * integer.signum()) / 10;
            return match places {
                -18..0 => (kept * 10i128.pow(-places as u32)).into(),
                _ => Self::scientific(kept, -places),
            };
        }
        let integer = self.unscaled();
        let kept = (&integer / power_of_ten(lost - 1) + 5 * integer.signum()) / 10;
        Self::big(kept * power_of_ten((-places).max(0) as u32), places.max(0) as u16)
    }
}
