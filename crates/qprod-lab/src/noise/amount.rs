//! The strength of a noise model as it is written: a probability, or a physical quantity.

use qprod_base::{Result, invalid, require};
use std::fmt;

/// The attenuation of telecom fibre at 1550 nm, in dB/km.
const FIBRE_ATTENUATION: f64 = 0.2;
/// The most loss that one model may have. Beyond it a float keeps too few digits of the chance that
/// a qudit arrives.
const MOST_DECIBELS: f64 = 100.0;
const SECONDS: [(&str, f64); 7] = [
    ("s", 1.0),
    ("ms", 1e-3),
    ("us", 1e-6),
    ("\u{b5}s", 1e-6),
    ("\u{3bc}s", 1e-6),
    ("ns", 1e-9),
    ("ps", 1e-12),
];

/// What an amount measures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Probability,
    Attenuation,
    Length,
    Wait,
}

/// A number and all that follows it, such as `10` and `km@0.35`.
#[derive(Clone, Debug)]
pub struct Amount {
    pub number: f64,
    pub unit: String,
}

impl Amount {
    /// Splits off the number, which must be finite and not negative.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let numeric = text.find(|c: char| !"0123456789.eE+-".contains(c)).unwrap_or(text.len());
        let (number, unit) = text.split_at(numeric);
        let number = number.parse().ok().filter(|number| (0.0..=f64::MAX).contains(number))?;
        Some(Self { number: f64::abs(number), unit: unit.trim().into() })
    }

    pub fn measure(&self) -> Measure {
        match self.own_unit().to_ascii_lowercase().as_str() {
            "" => Measure::Probability,
            "db" => Measure::Attenuation,
            "km" => Measure::Length,
            _ => Measure::Wait,
        }
    }

    /// The unit of the number itself: `km` of `km@0.35`, and `us` of `us/1ms`.
    pub fn own_unit(&self) -> &str {
        self.unit.split(['@', '/']).next().unwrap_or_default().trim()
    }

    /// What follows the number's own unit and this mark.
    fn after(&self, mark: char) -> Option<Self> {
        Self::parse(self.unit[self.own_unit().len()..].trim().strip_prefix(mark)?)
    }

    /// A fibre's attenuation, in dB/km.
    pub fn attenuation(&self) -> Option<f64> {
        if self.unit == self.own_unit() {
            return Some(FIBRE_ATTENUATION);
        }
        let is_per_km = |unit: &str| unit.is_empty() || unit.eq_ignore_ascii_case("dB/km");
        self.after('@').filter(|given| is_per_km(&given.unit)).map(|given| given.number)
    }

    /// A wait's T₁ or T₂.
    pub fn lifetime(&self) -> Option<Self> {
        self.after('/').filter(|time| time.unit == time.own_unit() && time.number > 0.0)
    }

    fn seconds(&self) -> Option<f64> {
        let (_, scale) = SECONDS.iter().find(|(unit, _)| *unit == self.own_unit())?;
        Some(self.number * scale)
    }

    /// The probability that this amount gives the model called `model`, or `None` if the model takes
    /// no such amount.
    pub fn probability(&self, model: &str) -> Result<Option<f64>> {
        let decibels = match (self.measure(), model) {
            (Measure::Probability, _) => {
                return Ok((self.unit.is_empty() && self.number <= 1.0).then_some(self.number));
            }
            (Measure::Wait, "dephasing" | "damping") => {
                let lifetime = self.lifetime().and_then(|time| time.seconds());
                let lifetimes = self.seconds().zip(lifetime).map(|(wait, life)| wait / life);
                return Ok(lifetimes.filter(|x| !x.is_nan()).map(|x| -(-x).exp_m1()));
            }
            (Measure::Attenuation, "loss") if self.unit == self.own_unit() => Some(self.number),
            (Measure::Length, "loss") => self.attenuation().map(|each| each * self.number),
            _ => None,
        };
        let Some(decibels) = decibels else { return Ok(None) };
        require!(
            decibels <= MOST_DECIBELS,
            "loss:{self} is over the limit of {MOST_DECIBELS} dB; give less loss"
        );
        Ok(Some(-(-decibels / 10.0 * std::f64::consts::LN_10).exp_m1()))
    }

    /// The error for an amount that the model called `model` does not take. `shown` is what was
    /// written.
    pub fn refusal(shown: &str, model: &str) -> qprod_base::Error {
        let others = match model {
            "loss" => {
                ", or decibels or a fibre's length, as in loss:3dB, loss:10km (at 0.2 dB/km) or loss:10km@0.35"
            }
            "dephasing" => ", or a wait and T₂ in s, ms, us, ns or ps, as in dephasing:49us/1ms",
            "damping" => ", or a wait and T₁ in s, ms, us, ns or ps, as in damping:49us/1ms",
            _ => "",
        };
        invalid!("{shown} needs a probability from 0 to 1, as in {model}:0.05{others}")
    }
}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.number, self.unit)
    }
}
