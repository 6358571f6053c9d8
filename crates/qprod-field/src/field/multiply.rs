//! Multiplication, lane by lane, for each kind of field. Inputs and outputs are fully reduced.

use crate::block::write_wide;
use crate::kernel::{bytes, carryless, limbs};
use crate::{Word, by_word, vectorized};
use bytemuck::{cast_slice, cast_slice_mut};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

const MERSENNE_61: u64 = (1 << 61) - 1;
const MERSENNE_127: u128 = (1 << 127) - 1;
/// The most digits in an element of an odd prime power. No order below 2^64 has more than 3^40.
const MOST_ODD_DIGITS: usize = 40;

/// The method of multiplication that suits one field.
pub enum Multiplier {
    Bits,
    /// A prime below 2^64.
    Word(u64),
    Mersenne127,
    /// The prime that is this far below 2^256.
    Below256Bits(u64),
    BigPrime(BigUint),
    Binary(carryless::Modulus),
    /// GF(p^r) for odd p. `wrap` holds the coefficients of x^r.
    Odd {
        prime: u64,
        wrap: Vec<u64>,
    },
}

#[inline(always)]
fn lanewise<W: Word>(a: &[u8], b: &[u8], out: &mut [u8], product: impl Fn(W, W) -> W) {
    let (a, b, out): (&[W], &[W], &mut [W]) = (cast_slice(a), cast_slice(b), cast_slice_mut(out));
    vectorized!(out.iter_mut().zip(a).zip(b).for_each(|((out, &a), &b)| *out = product(a, b)));
}

/// Reduces a value below twice the modulus.
#[inline(always)]
fn reduce_once<W: Word>(value: W, modulus: W) -> W {
    value.min(value.wrapping_sub(&modulus))
}

fn gap_below_256_bits(prime: &BigUint) -> Option<u64> {
    let gap = (prime.bits() == 256).then(|| (BigUint::from(1u8) << 256u32) - prime)?;
    gap.to_u64().filter(|gap| gap >> 31 == 0)
}

impl Multiplier {
    pub fn prime(prime: &BigUint) -> Self {
        match prime.to_u128() {
            Some(2) => Self::Bits,
            Some(MERSENNE_127) => Self::Mersenne127,
            Some(word) if word >> 64 == 0 => Self::Word(word as u64),
            _ => gap_below_256_bits(prime)
                .map_or_else(|| Self::BigPrime(prime.clone()), Self::Below256Bits),
        }
    }

    /// The ring of polynomials modulo x^degree + `low`, whose digits are its coefficients.
    pub fn polynomial(prime: u64, degree: u32, low: u128) -> Self {
        if prime == 2 {
            return Self::Binary(carryless::Modulus::new(degree, low));
        }
        let negated = digits(low as u64, prime).map(|digit| (prime - digit) % prime);
        Self::Odd { prime, wrap: negated.take(degree as usize).collect() }
    }

    /// Multiplies lanes of `width` bits, given as aligned bytes.
    pub fn multiply(&self, width: usize, a: &[u8], b: &[u8], out: &mut [u8]) {
        /// Barrett reduction. The estimated quotient is at most 1 too small, so the remainder is
        /// below 2p.
        macro_rules! barrett {
            ($prime:expr, $lane:ty, $double:ty, $quadruple:ty) => {{
                let prime = $prime as $double;
                let reciprocal = (<$double>::MAX / prime) as $quadruple;
                lanewise(a, b, out, move |a: $lane, b: $lane| {
                    let product = (a as $double).wrapping_mul(b as $double);
                    let quotient =
                        (product as $quadruple).wrapping_mul(reciprocal) >> <$double>::BITS;
                    let rest = product.wrapping_sub((quotient as $double).wrapping_mul(prime));
                    reduce_once(rest, prime) as $lane
                })
            }};
        }
        match *self {
            Self::Bits => lanewise(a, b, out, |a: u8, b: u8| a & b),
            Self::Word(prime) if width == 8 => bytes::multiply(prime as u8, a, b, out),
            Self::Word(prime) if width == 16 => barrett!(prime, u16, u32, u64),
            Self::Word(prime) if width == 32 => barrett!(prime, u32, u64, u128),
            Self::Word(MERSENNE_61) => lanewise(a, b, out, mersenne_61),
            Self::Word(prime) => lanewise(a, b, out, word_product(prime)),
            Self::Mersenne127 => lanewise(a, b, out, mersenne_127),
            Self::Below256Bits(gap) => {
                limbs::multiply_256(cast_slice(a), cast_slice(b), gap, cast_slice_mut(out))
            }
            Self::BigPrime(ref prime) => {
                let lanes = a.chunks(width / 8).zip(b.chunks(width / 8));
                for ((a, b), out) in lanes.zip(out.chunks_mut(width / 8)) {
                    write_wide(
                        &(BigUint::from_bytes_le(a) * BigUint::from_bytes_le(b) % prime),
                        out,
                    );
                }
            }
            Self::Binary(modulus) => by_word!(width,
                W => modulus.multiply::<W>(cast_slice(a), cast_slice(b), cast_slice_mut(out)),
                _ => unreachable!("binary extensions have word lanes"),
            ),
            Self::Odd { prime, ref wrap } => by_word!(width,
                W => lanewise(a, b, out, |a: W, b: W| {
                    W::narrow(polynomial_product(prime, wrap, a.wide() as u64, b.wide() as u64).into())
                }),
                _ => unreachable!("odd extensions have word lanes"),
            ),
        }
    }
}

/// Multiplies modulo 2^61 - 1 in 32-bit halves, which vectorise. With 2^61 = 1, the terms sum to
/// less than 2^63 + 2^34.
#[inline(always)]
fn mersenne_61(a: u64, b: u64) -> u64 {
    let times = |x: u64, y: u64| u64::from(x as u32).wrapping_mul(u64::from(y as u32));
    let low = times(a, b);
    let middle = times(a >> 32, b).wrapping_add(times(a, b >> 32));
    let high = times(a >> 32, b >> 32);
    let terms =
        [high << 3, middle >> 29, (middle << 32) & MERSENNE_61, low >> 61, low & MERSENNE_61];
    let sum = terms.into_iter().fold(0, u64::wrapping_add);
    let folded = (sum & MERSENNE_61).wrapping_add(sum >> 61);
    folded.wrapping_add(folded.wrapping_add(1) >> 61) & MERSENNE_61
}

/// Multiplies modulo 2^127 - 1, in which 2^127 = 1. The product is below 2^254, so its two parts
/// sum to less than 2^128.
#[inline(always)]
fn mersenne_127(a: u128, b: u128) -> u128 {
    let half = |x: u128| x & u128::from(u64::MAX);
    let middle = (a >> 64) * half(b) + half(a) * (b >> 64);
    let (low, carry) = (half(a) * half(b)).overflowing_add(middle << 64);
    let high = (a >> 64) * (b >> 64) + (middle >> 64) + u128::from(carry);
    let sum = (low & MERSENNE_127) + (high << 1 | low >> 127);
    let folded = (sum & MERSENNE_127) + (sum >> 127);
    (folded + ((folded + 1) >> 127)) & MERSENNE_127
}

/// Multiplies modulo any prime below 2^64, with Möller and Granlund's division by a precomputed
/// reciprocal.
#[inline(always)]
fn word_product(prime: u64) -> impl Fn(u64, u64) -> u64 {
    let shift = prime.leading_zeros();
    let divisor = prime << shift;
    let reciprocal = (u128::MAX / u128::from(divisor)) as u64;
    move |a, b| {
        let product = u128::from(a << shift) * u128::from(b);
        let estimate = ((product >> 64) * u128::from(reciprocal)).wrapping_add(product);
        let quotient = ((estimate >> 64) as u64).wrapping_add(1);
        let rest = (product as u64).wrapping_sub(quotient.wrapping_mul(divisor));
        let rest = rest.wrapping_add(divisor & u64::mask(rest > estimate as u64));
        (rest - (divisor & u64::mask(rest >= divisor))) >> shift
    }
}

fn digits(mut value: u64, base: u64) -> impl Iterator<Item = u64> {
    std::iter::repeat_with(move || {
        let digit = value % base;
        value /= base;
        digit
    })
}

/// Multiplies two elements of an odd GF(p^r) by the schoolbook method. A coefficient gathers fewer
/// than 2r terms below p^2, which fit 128 bits.
fn polynomial_product(prime: u64, wrap: &[u64], a: u64, b: u64) -> u64 {
    let degree = wrap.len();
    let mut right = [0; MOST_ODD_DIGITS];
    right[..degree].iter_mut().zip(digits(b, prime)).for_each(|(slot, digit)| *slot = digit);
    let mut product = [0u128; 2 * MOST_ODD_DIGITS];
    let add_multiple = |sums: &mut [u128], factor: u64, terms: &[u64]| {
        sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += u128::from(factor * term));
    };
    for (power, digit) in digits(a, prime).take(degree).enumerate() {
        add_multiple(&mut product[power..], digit, &right[..degree]);
    }
    let reduced = |sum: u128| (sum % u128::from(prime)) as u64;
    for power in (degree..2 * degree - 1).rev() {
        let top = reduced(product[power]);
        add_multiple(&mut product[power - degree..], top, wrap);
    }
    product[..degree].iter().rev().fold(0, |high, &sum| high * prime + reduced(sum))
}
