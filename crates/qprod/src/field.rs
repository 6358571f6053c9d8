//! A finite field, without the block operations that the protocol needs.

use qprod_base::{Error, Result};
use std::{fmt, str::FromStr};

/// A finite field: any prime up to 4,096 bits, GF(2^r) up to r = 128, or an odd prime power up to
/// 2^64.
///
/// Elements are the integers below the order. In GF(p^r) their base-p digits are the coefficients
/// of a polynomial, and the default modulus is Conway's up to order 2^16 and the smallest
/// irreducible above that.
///
/// ```
/// use qprod::Field;
///
/// let mersenne: Field = "2^61-1".parse()?;
/// assert_eq!(mersenne.to_string(), "GF(2^61-1)");
/// let aes = Field::with_modulus("2^8", "0x11b")?;
/// assert_ne!(aes, "256".parse()?);
/// assert!("15".parse::<Field>().is_err());
/// # Ok::<(), qprod::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Field(pub(crate) qprod_field::Field);

impl Field {
    /// GF(p^r) with a chosen modulus, written as an integer whose base-p digits are its
    /// coefficients. It must be monic, of degree r and irreducible.
    pub fn with_modulus(order: &str, modulus: &str) -> Result<Self> {
        qprod_field::Field::with_modulus(order, modulus).map(Self)
    }

    /// The order, written so that `parse` reads it: `251`, `2^61-1`, `2^8`.
    pub fn order(&self) -> String {
        self.0.order()
    }

    /// The modulus of GF(p^r) in decimal, or `None` for a prime field.
    pub fn modulus(&self) -> Option<String> {
        self.0.modulus()
    }
}

impl FromStr for Field {
    type Err = Error;

    /// Reads an order such as `5`, `0xfb`, `2^61-1`, `2^8` or `256`.
    fn from_str(order: &str) -> Result<Self> {
        order.parse().map(Self)
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}
