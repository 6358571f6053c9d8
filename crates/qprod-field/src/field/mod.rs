//! Finite fields. An element is an integer below the order; in GF(p^r) its base-p digits are the
//! coefficients of a polynomial.
//!
//! A [`Field`] adds through its [`Group`], and multiplies by the method that `multiply` chooses for
//! its order. `expression` reads an order such as `2^61-1`, and `modulus` finds and checks the
//! polynomial that defines GF(p^r). `polynomial` works on polynomials whose coefficients are
//! elements, which the lock of a keyed job needs.

mod expression;
mod group;
mod modulus;
mod multiply;
mod polynomial;
#[cfg(test)]
mod tests;

pub use group::Group;

use crate::Block;
use crate::random::Range;
use multiply::Multiplier;
use num_bigint::BigUint;
use num_prime::PrimalityTestConfig;
use num_traits::{One, ToPrimitive};
use qprod_base::{Error, Result, invalid, phrase, quoted, require};
use std::{fmt, str::FromStr, sync::Arc};

pub const MOST_PRIME_BITS: u64 = 4096;

/// A prime field, GF(2^r) or an odd prime power. Clones share their tables.
#[derive(Clone)]
pub struct Field(Arc<Parts>);

struct Parts {
    group: Group,
    units: Range,
    /// The polynomial that defines GF(p^r). A prime field has none.
    modulus: Option<BigUint>,
    multiplier: Multiplier,
}

/// Tests by Baillie-PSW, and one more round of Miller-Rabin with a random base.
fn is_prime(number: &BigUint) -> bool {
    num_prime::nt_funcs::is_prime(number, Some(PrimalityTestConfig::strict())).probably()
}

/// Reads an order, and returns p and r such that it is p^r. An order beyond the limits is refused.
fn prime_power(text: &str) -> Result<(BigUint, u32)> {
    let order = expression::evaluate(text)?;
    let shown = quoted(text);
    let bits = order.bits();
    require!(bits <= MOST_PRIME_BITS, "{shown} has {bits} bits; the limit is {MOST_PRIME_BITS}");
    if is_prime(&order) {
        return Ok((order, 1));
    }
    if order.count_ones() == 1 && bits > 1 {
        require!(bits <= 129, "{shown} is too large a binary field; the limit is 2^128");
        return Ok((2u8.into(), bits as u32 - 1));
    }
    require!(
        bits <= 64,
        "{shown} is not a prime; above 2^64 a field's order must be a prime or a power of 2"
    );
    let roots = (2..bits as u32).map(|degree| (order.nth_root(degree), degree));
    let mut exact = roots.filter(|(root, degree)| root.pow(*degree) == order && is_prime(root));
    exact.next().ok_or_else(|| {
        let next = num_prime::nt_funcs::next_prime(&order, None).unwrap_or_default();
        invalid!("{shown} is neither a prime nor a prime power, so no field has that order; the next prime is {next}")
    })
}

impl Field {
    /// GF(p^r) with a chosen modulus, written as an integer whose base-p digits are its
    /// coefficients. It must be monic, of degree r and irreducible.
    pub fn with_modulus(order: &str, modulus: &str) -> Result<Self> {
        let (prime, degree) = prime_power(order)?;
        let (Some(word), 2..) = (prime.to_u64(), degree) else {
            return Err(invalid!("a prime field has no modulus; leave out --modulus"));
        };
        let (value, leading) = (expression::evaluate(modulus)?, prime.pow(degree));
        let shown = quoted(modulus);
        require!(
            (&value / &leading).is_one(),
            "the modulus {shown} is not monic of degree {degree} over GF({prime}); give an integer from {leading} to {}",
            &leading * 2u8 - 1u8
        );
        let field = Self::ring(word, degree, (value - leading).to_u128().unwrap_or_default());
        require!(
            field.is_irreducible(),
            "the modulus {shown} is reducible over GF({prime}), so it gives no field; choose another, or leave out --modulus"
        );
        Ok(field)
    }

    fn assemble(group: Group, modulus: Option<BigUint>, multiplier: Multiplier) -> Self {
        let units = Range::new(group.width(), 1, group.elements().largest().clone());
        Self(Arc::new(Parts { group, units, modulus, multiplier }))
    }

    /// The field of this order. The caller must know that the order is prime, since it is not
    /// tested.
    pub fn from_prime(prime: BigUint) -> Self {
        let multiplier = Multiplier::prime(&prime);
        Self::assemble(Group::new(prime, 1), None, multiplier)
    }

    pub fn binary() -> Self {
        Self::from_prime(2u8.into())
    }

    /// The ring of polynomials modulo x^degree + `low`, which is a field only if that is
    /// irreducible.
    fn ring(prime: u64, degree: u32, low: u128) -> Self {
        let modulus = BigUint::from(prime).pow(degree) + low;
        let multiplier = Multiplier::polynomial(prime, degree, low);
        Self::assemble(Group::new(prime.into(), degree), Some(modulus), multiplier)
    }

    /// The order, written so that `parse` reads it: `251`, `2^61-1`, `2^8`.
    pub fn order(&self) -> String {
        match self.group().digits() {
            1 => short_form(self.group().dimension()),
            degree => format!("{}^{degree}", self.group().dimension()),
        }
    }

    /// The modulus of GF(p^r) in decimal, or `None` for a prime field.
    pub fn modulus(&self) -> Option<String> {
        self.0.modulus.as_ref().map(BigUint::to_string)
    }

    pub fn group(&self) -> &Group {
        &self.0.group
    }

    pub fn width(&self) -> usize {
        self.group().width()
    }

    pub fn units(&self) -> &Range {
        &self.0.units
    }

    /// The largest element, which is the order less 1.
    pub fn largest(&self) -> &BigUint {
        self.0.units.largest()
    }

    /// The largest element, if it fits 128 bits.
    pub fn largest_word(&self) -> Option<u128> {
        self.largest().to_u128()
    }

    /// The order, if it is at most `limit`.
    pub fn order_within(&self, limit: usize) -> Option<usize> {
        self.largest().to_usize().filter(|&largest| largest < limit).map(|largest| largest + 1)
    }

    pub fn is_binary(&self) -> bool {
        self.width() == 1
    }

    /// A block of one element.
    pub fn element(&self, value: &BigUint) -> Block {
        Block::filled(self.width(), 1, value)
    }

    fn mul_bytes(&self, a: &[u8], b: &[u8], out: &mut [u8]) {
        self.0.multiplier.multiply(self.width(), a, b, out);
    }

    pub fn mul(&self, a: &Block, b: &Block) -> Block {
        debug_assert_eq!(a.len(), b.len());
        Block::from_fill(self.width(), a.len(), |out| self.mul_bytes(a.bytes(), b.bytes(), out))
    }

    pub fn pow(&self, base: &Block, exponent: &BigUint) -> Block {
        let mut power = Block::filled(self.width(), base.len(), &BigUint::one());
        let mut square = power.clone();
        for bit in (0..exponent.bits()).rev() {
            self.mul_bytes(power.bytes(), power.bytes(), square.bytes_mut());
            if exponent.bit(bit) {
                self.mul_bytes(square.bytes(), base.bytes(), power.bytes_mut());
            } else {
                std::mem::swap(&mut power, &mut square);
            }
        }
        power
    }

    /// Inverts units with three multiplications each: Montgomery's trick as a tree, so that every
    /// level is one long vector operation.
    pub fn invert(&self, units: &Block) -> Block {
        if self.is_binary() || units.is_empty() {
            return units.clone();
        }
        if units.len() == 1 {
            return match &self.0.multiplier {
                Multiplier::BigPrime(p) => {
                    self.element(&units.get(0).modinv(p).unwrap_or_default())
                }
                _ => self.pow(units, &(self.largest() - 1u8)),
            };
        }
        // The halves are multiplied together and inverted once. With an odd length they share the
        // middle lane.
        let (half, lane) = (units.len().div_ceil(2), self.width() / 8);
        let (size, second_start) = (half * lane, (units.len() - half) * lane);
        let (first, second) = (&units.bytes()[..size], &units.bytes()[second_start..]);
        let products =
            Block::from_fill(self.width(), half, |out| self.mul_bytes(first, second, out));
        let inverses = self.invert(&products);
        Block::from_fill(self.width(), units.len(), |out| {
            self.mul_bytes(inverses.bytes(), second, &mut out[..size]);
            self.mul_bytes(inverses.bytes(), first, &mut out[second_start..]);
        })
    }
}

/// Writes a large number just under a power of two as `2^k-c`, and any other in decimal.
pub fn short_form(number: &BigUint) -> String {
    let gap = (BigUint::one() << number.bits()) - number;
    match number.bits() {
        bits @ 31.. if gap.bits() <= 16 => format!("2^{bits}-{gap}"),
        _ => number.to_string(),
    }
}

impl FromStr for Field {
    type Err = Error;

    /// Reads an order such as `5`, `0xfb`, `2^61-1`, `2^8` or `256`.
    fn from_str(order: &str) -> Result<Self> {
        let (prime, degree) = prime_power(order)?;
        Ok(match (prime.to_u64(), degree) {
            (Some(word), 2..) => Self::ring(word, degree, modulus::default(word, degree)),
            _ => Self::from_prime(prime),
        })
    }
}

impl PartialEq for Field {
    fn eq(&self, other: &Self) -> bool {
        (self.largest(), &self.0.modulus) == (other.largest(), &other.0.modulus)
    }
}

impl Eq for Field {}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GF({})", self.order())
    }
}

impl fmt::Debug for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")?;
        self.modulus().map_or(Ok(()), |modulus| write!(f, " modulo {modulus}"))
    }
}

/// The field that `--field` and `--modulus` name.
pub fn named_field(order: Option<&str>, modulus: Option<&str>) -> Result<Option<Field>> {
    match (order, modulus) {
        (None, None) => return Ok(None),
        (None, Some(_)) => return Err(invalid!("--modulus needs --field")),
        (Some(order), None) => order.parse(),
        (Some(order), Some(modulus)) => Field::with_modulus(order, modulus),
    }
    .map(Some)
    .map_err(|error| error.at(phrase!("--field")))
}
