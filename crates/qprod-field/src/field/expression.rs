//! Reads integers written as `251`, `0xfb` or `2^64-2^32+1`.

use num_bigint::{BigInt, BigUint};
use num_traits::ToPrimitive;
use qprod_base::{Error, Result, invalid, quoted, require};

/// The most bits in one term. This leaves room above the largest field, so that `2^4096-2549` can
/// be worked out.
const MOST_BITS: u64 = 8200;
const MOST_CHARACTERS: usize = 2600;

pub fn evaluate(text: &str) -> Result<BigUint> {
    require!(text.len() <= MOST_CHARACTERS, or = too_large(text));
    let plain = text.replace("**", "^").replace('\u{2212}', "-").to_ascii_lowercase();
    let mut sum = BigInt::ZERO;
    for run in plain.split('+') {
        for (position, term) in run.split('-').enumerate() {
            let value = BigInt::from(product(term, text)?);
            sum += if position == 0 { value } else { -value };
        }
    }
    sum.to_biguint()
        .ok_or_else(|| invalid!("{} is negative; give a positive integer", quoted(text)))
}

fn product(term: &str, text: &str) -> Result<BigUint> {
    let mut product = BigUint::from(1u8);
    for factor in term.split('*') {
        let (base, exponent) = factor.split_once('^').unwrap_or((factor, "1"));
        let (base, exponent) = (literal(base, text)?, literal(exponent, text)?);
        let exponent = exponent.to_u16().ok_or_else(|| too_large(text))?;
        let least_bits = product.bits() + base.bits().saturating_sub(1) * u64::from(exponent);
        require!(least_bits <= MOST_BITS, or = too_large(text));
        product *= base.pow(exponent.into());
    }
    Ok(product)
}

fn literal(word: &str, text: &str) -> Result<BigUint> {
    let word = word.trim();
    let (digits, radix) = word.strip_prefix("0x").map_or((word, 10), |digits| (digits, 16));
    BigUint::parse_bytes(digits.as_bytes(), radix).ok_or_else(|| {
        invalid!("{} is not an integer; write it like 251, 0xfb, 2^8 or 2^61-1", quoted(text))
    })
}

fn too_large(text: &str) -> Error {
    invalid!("{} is too large; the limit is {} bits", quoted(text), super::MOST_PRIME_BITS)
}
