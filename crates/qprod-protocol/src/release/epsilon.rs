//! The epsilon of differential privacy, as an exact decimal.

use qprod_base::{Error, Result, invalid, quoted};
use qprod_data::numbers::Number;
use std::fmt;
use std::str::FromStr;

const DECIMALS: u32 = 6;
const MOST_MILLIONTHS: u64 = 1_000_000 * Epsilon::ONE;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Epsilon(u64);

impl Epsilon {
    /// An epsilon of 1, in millionths.
    pub(crate) const ONE: u64 = 10u64.pow(DECIMALS);

    pub(crate) fn millionths(self) -> u64 {
        self.0
    }

    #[must_use]
    pub fn plus(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl FromStr for Epsilon {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = text.trim().parse::<Number>().ok().filter(|own| own.decimals() <= DECIMALS);
        let millionths = number.and_then(|number| u64::try_from(number.scaled(DECIMALS)).ok());
        millionths.filter(|&own| own <= MOST_MILLIONTHS).map(Self).ok_or_else(|| {
            invalid!(
                "{} is not an epsilon; give a number from 0 to a million with at most {DECIMALS} decimals, such as 0.5",
                quoted(text)
            )
        })
    }
}

impl fmt::Display for Epsilon {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Number::big(self.0.into(), DECIMALS as u16).fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn epsilons_add_exactly() {
        let [tenth, fifth] = ["0.1", "2e-1"].map(|text| text.parse::<Epsilon>().unwrap());
        assert_eq!(tenth.plus(fifth).to_string(), "0.3");
        for bad in ["-1", "0.0000001", "1000001", "one", ""] {
            assert!(bad.parse::<Epsilon>().is_err(), "{bad}");
        }
    }
}
