//! Addition in a register of qudits. This is all the arithmetic that a backend needs to know.

use crate::block::limbs_of;
use crate::kernel::limbs;
use crate::random::Range;
use crate::{Block, Word, by_word, vectorized};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// Integers of `digits` digits in base `dimension`, added digit by digit with no carry.
#[derive(Clone, Debug)]
pub struct Group {
    dimension: BigUint,
    /// The dimension as a word, or 0 if it does not fit 128 bits.
    base: u128,
    /// The dimension as limbs. It is empty unless lanes are wider than 128 bits.
    limbs: Vec<u64>,
    digits: u32,
    elements: Range,
}

/// `a - b` modulo `modulus`, for `a < modulus` and `b <= modulus`.
#[inline(always)]
fn difference<W: Word>(a: W, b: W, modulus: W) -> W {
    a.wrapping_sub(&b).wrapping_add(&(modulus & W::mask(a < b)))
}

impl Group {
    pub fn new(dimension: BigUint, digits: u32) -> Self {
        let largest = dimension.pow(digits) - 1u8;
        let base = dimension.to_u128().unwrap_or(0);
        // A lane must also hold the modulus, unless addition is XOR.
        let width = Block::width_for(if base == 2 || digits > 1 { &largest } else { &dimension });
        let limbs = limbs_of(&dimension, width);
        Self { dimension, base, limbs, digits, elements: Range::new(width, 0, largest) }
    }

    pub fn cyclic(dimension: usize) -> Self {
        Self::new(dimension.into(), 1)
    }

    pub fn dimension(&self) -> &BigUint {
        &self.dimension
    }

    pub fn digits(&self) -> u32 {
        self.digits
    }

    pub fn width(&self) -> usize {
        self.elements.width()
    }

    pub fn elements(&self) -> &Range {
        &self.elements
    }

    pub fn zeros(&self, len: usize) -> Block {
        Block::zeros(self.width(), len)
    }

    pub fn add(&self, a: Block, b: &Block) -> Block {
        self.combine::<true>(a, b)
    }

    pub fn sub(&self, a: Block, b: &Block) -> Block {
        self.combine::<false>(a, b)
    }

    pub fn neg(&self, a: Block) -> Block {
        if self.base == 2 { a } else { self.sub(self.zeros(a.len()), &a) }
    }

    fn combine<const ADD: bool>(&self, mut a: Block, b: &Block) -> Block {
        if self.base == 2 {
            return a.xor(b);
        }
        if self.digits > 1 {
            let digit = self.digit();
            let pairs = self.split(&a).into_iter().zip(self.split(b));
            return self.merge(pairs.map(|(a, b)| digit.combine::<ADD>(a, &b)).collect());
        }
        by_word!(self.width(), W => {
                let (modulus, a, b) = (W::narrow(self.base), a.lanes_mut::<W>(), b.lanes::<W>());
                vectorized!(for (a, &b) in a.iter_mut().zip(b) {
                    *a = difference(*a, if ADD { modulus.wrapping_sub(b) } else { b }, modulus);
                });
            },
            _ => limbs::combine::<ADD>(a.raw_mut(), b.raw(), &self.limbs),
        );
        a
    }

    /// Adds each lane of `terms` to the lane of `totals` at its place. The places may repeat, and are
    /// no secret.
    pub fn add_at(&self, totals: &mut Block, places: impl Iterator<Item = usize>, terms: &Block) {
        if self.base != 2 && self.digits == 1 {
            return by_word!(self.width(), W => {
                    let (modulus, totals) = (W::narrow(self.base), totals.lanes_mut::<W>());
                    for (place, &term) in places.zip(terms.lanes::<W>()) {
                        totals[place] = difference(totals[place], modulus.wrapping_sub(term), modulus);
                    }
                },
                _ => for (place, term) in places.zip(terms.raw().chunks(self.limbs.len())) {
                    let total = &mut totals.raw_mut()[place * term.len()..][..term.len()];
                    limbs::combine::<true>(total, term, &self.limbs);
                },
            );
        }
        for (lane, place) in places.enumerate() {
            totals.copy(place, &self.add(totals.slice(place, 1), &terms.slice(lane, 1)), 0, 1);
        }
    }

    /// The sum of all lanes, as a block of one.
    pub fn sum(&self, values: &Block) -> Block {
        match self.width() {
            128 if self.base > 2 && self.digits == 1 => return self.sum_of_limbs::<2>(values),
            256 => return self.sum_of_limbs::<4>(values),
            _ => {}
        }
        if self.base > 2 && self.digits == 1 {
            by_word!(self.width(), W => return self.sum_of_words::<W>(values), _ => {});
        }
        if values.len() <= 1 {
            return values.slice(0, 1);
        }
        let (first, second) = values.halves();
        self.sum(&self.add(first, &second))
    }

    /// Adds up word lanes in several running totals, so that the loop vectorises. It also reads the
    /// spare lanes after the last, which are zero.
    fn sum_of_words<W: Word>(&self, values: &Block) -> Block {
        const TOTALS: usize = 16;
        let (modulus, words) = (W::narrow(self.base), values.raw::<W>());
        let add = move |a, b: &W| difference(a, modulus.wrapping_sub(b), modulus);
        let total = vectorized!({
            let mut totals = [W::zero(); TOTALS];
            for words in words.as_chunks::<TOTALS>().0 {
                totals.iter_mut().zip(words).for_each(|(total, word)| *total = add(*total, word));
            }
            totals.iter().fold(W::zero(), add)
        });
        Block::from_words(self.width(), [total.wide()].into_iter())
    }

    /// Adds up wide lanes as plain integers, and reduces only once, at the end.
    fn sum_of_limbs<const N: usize>(&self, values: &Block) -> Block {
        let [lows, highs] = limbs::half_totals::<N>(values.raw());
        let halves = lows.into_iter().zip(highs).rev();
        let total = halves.fold(BigUint::ZERO, |above, (low, high)| {
            (above << 64u8) + (low.wide() + (high.wide() << 32))
        });
        Block::filled(self.width(), 1, &(total % &self.dimension))
    }

    /// Turns signed integers, as 128-bit lanes in two's complement, into elements. Each magnitude
    /// must be an element already, and a group of several digits takes no negative value.
    pub fn residues(&self, signed: &Block) -> Block {
        let (signed, mut elements) = (signed.lanes::<u128>(), self.zeros(signed.len()));
        let sign = |value: u128| u128::mask(value >> 127 == 1);
        let in_a_word = |value: u128| value.wrapping_add(self.base & sign(value));
        by_word!(self.width(),
            W => for (element, &value) in elements.lanes_mut::<W>().iter_mut().zip(signed) {
                *element = W::narrow(in_a_word(value));
            },
            1 => return Block::from_words(1, signed.iter().map(|&value| in_a_word(value))),
            width => {
                let pairs = self.limbs.as_chunks::<2>().0.iter();
                let modulus = Vec::from_iter(pairs.map(|&pair| bytemuck::cast::<_, u128>(pair)));
                for (element, &value) in elements.raw_mut().chunks_exact_mut(width / 128).zip(signed) {
                    // The value, with its sign extended, plus the modulus if it is negative.
                    let (mut term, mut carry) = (value, false);
                    for (word, modulus) in element.iter_mut().zip(&modulus) {
                        let (sum, first) = term.overflowing_add(modulus & sign(value));
                        let (sum, second) = sum.overflowing_add(carry.into());
                        (*word, term, carry) = (sum, sign(value), first | second);
                    }
                }
            }
        );
        elements
    }

    /// The group of a single qudit.
    pub fn digit(&self) -> Self {
        Self::new(self.dimension.clone(), 1)
    }

    /// One block for each qudit of the register, the least significant first.
    pub fn split(&self, values: &Block) -> Vec<Block> {
        if self.digits == 1 {
            return vec![values.clone()];
        }
        let width = Block::width_for(&if self.base == 2 { 1 } else { self.base }.into());
        let mut rest: Vec<u128> = values.words().collect();
        let next_digit = |value: &mut u128| {
            let quotient = *value / self.base;
            std::mem::replace(value, quotient) - quotient * self.base
        };
        (0..self.digits)
            .map(|_| Block::from_words(width, rest.iter_mut().map(next_digit)))
            .collect()
    }

    /// Undoes [`Self::split`].
    pub fn merge(&self, mut digits: Vec<Block>) -> Block {
        if self.digits == 1 {
            return digits.swap_remove(0);
        }
        let value = |lane| digits.iter().rev().fold(0, |high, d| high * self.base + d.word(lane));
        Block::from_words(self.width(), (0..digits[0].len()).map(value))
    }
}
