//! The choice of protocol for products.

use super::{Article, ManySenders, Protocol};
use qprod_base::{Error, Result, invalid, quoted};
use qprod_field::Field;

/// How products are encoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// The article's protocol for two senders, and masked factors for more.
    #[default]
    Paper,
    /// Private sums of logarithms: fewer qubits' worth, for fields up to order 2^20.
    Compact,
}

impl std::str::FromStr for Scheme {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "paper" => Ok(Self::Paper),
            "compact" => Ok(Self::Compact),
            _ => Err(invalid!("no scheme is called {}; use paper or compact", quoted(name))),
        }
    }
}

impl Scheme {
    #[doc(hidden)]
    pub fn name(self) -> &'static str {
        match self {
            Self::Paper => "paper",
            Self::Compact => "compact",
        }
    }

    pub(crate) fn protocol(self, field: Field, senders: usize) -> Result<Box<dyn Protocol>> {
        Ok(match self {
            Self::Compact => Box::new(ManySenders::compact(field, senders)?),
            Self::Paper if senders == 2 => Box::new(Article(field)),
            Self::Paper => Box::new(ManySenders::new(field, senders)),
        })
    }
}
