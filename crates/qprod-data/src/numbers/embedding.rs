//! How users' numbers become field elements, and results become numbers again.
//!
//! Exact decimals are scaled to integers and put in a prime field too large for any result to wrap,
//! whose upper half reads as negative.

use super::column::{Numbers, Slice};
use super::number::{Number, Repr};
use num_bigint::{BigInt, BigUint, Sign};
use num_traits::ToPrimitive;
use qprod_base::{Error, Result, invalid, quoted, require};
use qprod_field::kernel::bits;
use qprod_field::{Block, Field, Word, by_word, vectorized};

/// The primes for exact decimals, as (k, c) for 2^k - c. Part of the wire format.
#[rustfmt::skip]
const PRIMES: [(u32, u32); 13] = [
    (8, 5), (16, 15), (31, 1), (61, 1), (127, 1), (256, 189), (384, 317), (512, 569), (1024, 105),
    (1536, 3453), (2048, 1557), (3072, 47), (4096, 2549),
];

pub(super) const POWERS_OF_TEN: [u64; 20] = {
    let (mut powers, mut exponent) = ([1; 20], 1);
    while exponent < powers.len() {
        powers[exponent] = 10 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};

/// A fault, and the position of the number that has it.
pub type BadValue = (usize, Error);

/// How many digits may stand before and after the point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    pub digits: u32,
    pub decimals: u32,
}

impl Bounds {
    #[inline]
    pub fn of(number: &Number) -> Self {
        Self { digits: number.digits(), decimals: number.decimals() }
    }

    /// Whether a number is within these. Quicker than finding its own.
    #[inline]
    pub fn hold(self, number: &Number) -> bool {
        let Repr::Small { magnitude, scale, .. } = number.0 else {
            return self.covering(Self::of(number)) == self;
        };
        let limit = POWERS_OF_TEN.get(self.digits.saturating_add(scale.into()) as usize);
        u32::from(scale) <= self.decimals && limit.is_none_or(|&limit| magnitude < limit)
    }

    pub fn covering(self, other: Self) -> Self {
        Self { digits: self.digits.max(other.digits), decimals: self.decimals.max(other.decimals) }
    }

    /// At least the distance between any two sums of `terms` products of `factors` scaled numbers.
    /// With no factors the sum is a count, which has no sign.
    pub fn span(self, factors: usize, terms: u64) -> BigUint {
        let signs = if factors == 0 { 1u8 } else { 2 };
        BigUint::from(10u8).pow((self.digits + self.decimals) * factors as u32) * terms * signs
    }

    /// The smallest field in which no such sum wraps.
    pub fn field(self, factors: usize, terms: u64) -> Result<Field> {
        let span = self.span(factors, terms);
        let mut primes = PRIMES.iter().map(|&(k, c)| (BigUint::from(1u8) << k) - c);
        primes.find(|prime| *prime > span).map(Field::from_prime).ok_or_else(|| {
            invalid!(
                "{factors} factors of {} digits and {} decimals need a prime above the limit of 4096 bits; scale or round the inputs, and give a --digits and --decimals no larger than they need",
                self.digits,
                self.decimals
            )
        })
    }

    /// Checks a number against the bounds, and returns its own.
    #[inline]
    pub fn admit(self, number: &Number) -> Result<Self> {
        let own @ Self { digits, decimals } = Self::of(number);
        require!(
            digits <= self.digits,
            "{} has {digits} digits before the point, and the job allows {}; raise --digits (digits in a job file)",
            quoted(&number.to_string()),
            self.digits
        );
        require!(
            decimals <= self.decimals,
            "{} has {decimals} digits after the point, and the job allows {}; raise --decimals (decimals in a job file), or round it if those digits mean nothing",
            quoted(&number.to_string()),
            self.decimals
        );
        Ok(own)
    }
}

#[derive(Clone, Debug)]
pub struct Embedding {
    field: Field,
    /// For exact decimals: the bounds on inputs, and the digits after a result's point.
    decimals: Option<(Bounds, u16)>,
}

impl From<Field> for Embedding {
    fn from(field: Field) -> Self {
        Self { field, decimals: None }
    }
}

impl Embedding {
    /// The embedding for sums of `terms` products of `factors` decimals each.
    pub fn for_decimals(bounds: Bounds, factors: usize, terms: u64) -> Result<Self> {
        let field = bounds.field(factors, terms)?;
        let scale = bounds.decimals as u16 * factors as u16;
        Ok(Self { field, decimals: Some((bounds, scale)) })
    }

    /// Takes numbers within `bounds` to their residues in a field that may be too small to give
    /// them back.
    pub fn for_residues(field: Field, bounds: Bounds) -> Self {
        Self { field, decimals: Some((bounds, 0)) }
    }

    pub fn field(&self) -> &Field {
        &self.field
    }

    /// The digits after a result's point, or `None` if results are field elements.
    pub fn scale(&self) -> Option<u16> {
        self.decimals.map(|(_, scale)| scale)
    }

    /// The bits in the narrowest word that holds any element.
    pub fn width(&self) -> usize {
        self.field.width().max(8)
    }

    pub fn encode(&self, numbers: Numbers<'_>) -> std::result::Result<Block, BadValue> {
        if let Some(block) = self.decimals.is_none().then(|| self.copy_words(numbers)).flatten() {
            return Ok(block);
        }
        let largest = self.field.largest_word().unwrap_or(u128::MAX).min(i128::MAX as u128);
        let (mut signed, mut others) = (Block::zeros(128, numbers.rows()), Vec::new());
        let words = signed.lanes_mut::<u128>();
        numbers.try_each(
            #[inline(always)]
            |lane, number| {
                match self.quick_magnitude(number).filter(|&(_, word)| word <= largest) {
                    Some((negative, word)) => {
                        words[lane] = (word ^ u128::mask(negative)).wrapping_add(negative.into())
                    }
                    None => {
                        others.push((lane, self.element(number).map_err(|error| (lane, error))?))
                    }
                }
                Ok(())
            },
        )?;
        let mut block = self.field.group().residues(&signed);
        others.iter().for_each(|(lane, element)| block.set(*lane, element));
        Ok(block)
    }

    /// The fast way for arrays of integers. `None` leaves it to the slow way to name the fault.
    fn copy_words(&self, numbers: Numbers<'_>) -> Option<Block> {
        /// Turns words into elements. `signed` is 1 if the top bit is a sign.
        fn convert<W: Word>(field: &Field, words: &[W], signed: usize) -> Option<Block> {
            let mut block = Block::zeros(field.width().max(8), words.len());
            let largest = field.largest_word()?.min((W::max_value() >> signed).wide());
            let largest = W::narrow(largest);
            let faults = by_word!(block.width(), Lane => {
                    let lanes = block.lanes_mut::<Lane>();
                    vectorized!(lanes.iter_mut().zip(words).fold(W::zero(), |faults, (lane, &word)| {
                        *lane = Lane::narrow(word.wide());
                        faults | W::mask(word > largest)
                    }))
                },
                _ => return None,
            );
            faults.is_zero().then(|| if field.is_binary() { block.nonzero() } else { block })
        }
        let field = &self.field;
        match numbers.0 {
            Slice::U8(bytes) if field.is_binary() => {
                let mut plane = Block::zeros(1, bytes.len());
                (bits::pack(bytes, plane.raw_mut()) <= 1).then_some(plane)
            }
            Slice::U8(words) => convert(field, words, 0),
            Slice::U16(words) => convert(field, words, 0),
            Slice::U32(words) => convert(field, words, 0),
            Slice::U64(words) => convert(field, words, 0),
            Slice::U128(words) => convert(field, words, 0),
            Slice::I8(words) => convert::<u8>(field, bytemuck::cast_slice(words), 1),
            Slice::I16(words) => convert::<u16>(field, bytemuck::cast_slice(words), 1),
            Slice::I32(words) => convert::<u32>(field, bytemuck::cast_slice(words), 1),
            Slice::I64(words) => convert::<u64>(field, bytemuck::cast_slice(words), 1),
            Slice::I128(words) => convert::<u128>(field, bytemuck::cast_slice(words), 1),
            Slice::Exact(_) => None,
        }
    }

    /// Whether a number is negative, and its scaled magnitude, if that needs no big integer.
    #[inline]
    fn quick_magnitude(&self, number: &Number) -> Option<(bool, u128)> {
        let Repr::Small { magnitude, scale, negative } = number.0 else { return None };
        let Some((bounds, _)) = self.decimals else {
            return (scale == 0 && !negative).then_some((false, magnitude.into()));
        };
        let power = POWERS_OF_TEN.get(bounds.decimals.checked_sub(scale.into())? as usize)?;
        bounds.hold(number).then(|| (negative, magnitude.wide() * power.wide()))
    }

    pub fn element(&self, number: &Number) -> Result<BigUint> {
        let largest = self.field.largest();
        let Some((bounds, _)) = self.decimals else {
            return number.to_natural().filter(|value| value <= largest).ok_or_else(|| {
                invalid!(
                    "{} is outside {}, whose elements are the integers 0 to {}; correct it, or choose another --field (none for exact decimals)",
                    quoted(&number.to_string()),
                    self.field,
                    qprod_field::short_form(largest)
                )
            });
        };
        bounds.admit(number)?;
        let (sign, magnitude) = number.scaled(bounds.decimals).into_parts();
        let prime = self.field.group().dimension();
        let residue = magnitude % prime;
        Ok(if sign == Sign::Minus { (prime - residue) % prime } else { residue })
    }

    /// The numbers that a block of results stands for.
    pub fn decode<'a>(&'a self, results: &'a Block) -> impl Iterator<Item = Number> + 'a {
        let largest = self.field.largest();
        let largest_word = largest.to_u128();
        (0..results.len()).map(move |lane| match (self.scale(), largest_word) {
            (None, Some(_)) => results.word(lane).into(),
            (None, None) => Number::natural(results.get(lane)),
            (Some(scale), Some(largest)) => {
                let word = results.word(lane);
                let negative = word > largest / 2;
                let magnitude = if negative { largest - word + 1 } else { word };
                match u64::try_from(magnitude) {
                    Ok(small) => Number::small(negative, small, scale),
                    Err(_) if negative => Number::big(-BigInt::from(magnitude), scale),
                    Err(_) => Number::big(magnitude.into(), scale),
                }
            }
            (Some(scale), None) => {
                let value = results.get(lane);
                let wrap = if value > largest >> 1 { largest + 1u8 } else { BigUint::ZERO };
                Number::big(BigInt::from(value) - BigInt::from(wrap), scale)
            }
        })
    }

    /// Writes field elements as little-endian words of [`Self::width`] bits.
    pub fn write_words(&self, results: &Block, out: &mut [u8]) {
        match results.width() {
            1 => bits::unpack(results.raw(), 1, out),
            _ => out.copy_from_slice(results.bytes()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_primes_for_decimals_are_prime() {
        for (k, c) in PRIMES {
            let field: Field = format!("2^{k}-{c}").parse().unwrap();
            assert_eq!(field.group().digits(), 1);
        }
    }

    #[test]
    fn a_negative_word_is_never_taken_for_a_large_one() {
        for order in ["2", "251", "2^8", "2^64", "2^128", "2^255-19"] {
            let embedding = Embedding::from(qprod_field::testing::field(order));
            assert_eq!(embedding.encode((&[1i8, -6]).into()).unwrap_err().0, 1);
            assert_eq!(embedding.encode((&[0i64, 1, -1]).into()).unwrap_err().0, 2);
        }
    }
}
