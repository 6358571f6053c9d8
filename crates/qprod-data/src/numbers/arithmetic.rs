//! The arithmetic that a job is in, and so the numbers that it takes.

use super::embedding::{Bounds, Embedding};
use super::number::{MOST_DIGITS, Number};
use qprod_base::{Result, require};
use qprod_field::Field;

#[derive(Clone, Debug)]
pub enum Arithmetic {
    Field(Field),
    Decimals(StatedBounds),
}

/// The digits allowed before and after the point. What is not stated follows from the inputs.
#[derive(Clone, Copy, Debug, Default)]
pub struct StatedBounds {
    digits: Option<u32>,
    decimals: Option<u32>,
}

impl StatedBounds {
    pub const ONE_DIGIT: Self = Self { digits: Some(1), decimals: Some(0) };

    /// Bounds under which some prime holds a product of `factors` numbers.
    pub fn new(digits: Option<u32>, decimals: Option<u32>, factors: usize) -> Result<Self> {
        let stated = Self { digits, decimals };
        let least = stated.or(Bounds::default());
        require!(
            least.digits.max(least.decimals) as usize <= MOST_DIGITS,
            "--digits and --decimals have a limit of {MOST_DIGITS}"
        );
        Embedding::for_decimals(least, factors, 1)?;
        Ok(stated)
    }

    pub fn digits(self) -> Option<u32> {
        self.digits
    }

    pub fn decimals(self) -> Option<u32> {
        self.decimals
    }

    pub(crate) fn with_any_digits(self) -> Self {
        Self { digits: None, ..self }
    }

    pub fn or(self, inferred: Bounds) -> Bounds {
        Bounds {
            digits: self.digits.unwrap_or(inferred.digits),
            decimals: self.decimals.unwrap_or(inferred.decimals),
        }
    }

    /// What an input is checked against.
    pub fn limits(self) -> Bounds {
        self.or(Bounds { digits: u32::MAX, decimals: u32::MAX })
    }
}

impl Arithmetic {
    pub fn binary() -> Self {
        Self::Field(Field::binary())
    }

    pub fn field(&self) -> Option<&Field> {
        match self {
            Self::Field(field) => Some(field),
            Self::Decimals(_) => None,
        }
    }

    pub fn bounds(&self) -> Option<StatedBounds> {
        match self {
            Self::Field(_) => None,
            Self::Decimals(stated) => Some(*stated),
        }
    }

    pub fn admit(&self, number: &Number) -> Result<()> {
        match self {
            Self::Field(field) => Embedding::from(field.clone()).element(number).map(drop),
            Self::Decimals(stated) if stated.limits().hold(number) => Ok(()),
            Self::Decimals(stated) => stated.limits().admit(number).map(drop),
        }
    }

    /// The embedding for sums of `terms` products of `factors` inputs, which were found to lie
    /// within `inferred`.
    pub fn embedding(&self, inferred: Bounds, factors: usize, terms: u64) -> Result<Embedding> {
        match self {
            Self::Field(field) => Ok(field.clone().into()),
            Self::Decimals(stated) => Embedding::for_decimals(stated.or(inferred), factors, terms),
        }
    }
}
