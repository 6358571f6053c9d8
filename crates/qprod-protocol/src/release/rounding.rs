//! Rounds a masked count, so that the reader learns nothing finer and Charlie nothing at all.
//!
//! The count plus its mask M is one of two integers that Charlie can name, and M says which. He
//! divides both by the step, from every offset, and encrypts each quotient under a pad of its own.
//! The keeper gives the reader the one pad that belongs to M.

use super::below;
use super::numbers::minus;
use crate::randomness::Purpose;
use num_bigint::BigUint;
use qprod_field::random::Randomness;

/// The rounding of one count. The modulus must exceed twice the largest count, plus the step.
pub struct Rounding<'a> {
    pub step: u64,
    pub modulus: &'a BigUint,
}

impl Rounding<'_> {
    /// The number of quotients that stand for one count.
    pub fn choices(&self) -> usize {
        2 * self.step as usize
    }

    fn is_low(&self, value: &BigUint) -> bool {
        value * 2u8 < *self.modulus
    }

    /// M less half a step, raised by one step so that it is not negative.
    fn shifted(&self, mask: &BigUint) -> BigUint {
        mask + (self.step - self.step / 2)
    }

    /// The position of the one quotient that the reader may open.
    pub fn choice(&self, mask: &BigUint) -> usize {
        let offset = (self.shifted(mask) % self.step).iter_u64_digits().next().unwrap_or(0);
        usize::from(!self.is_low(mask)) * self.step as usize + offset as usize
    }

    /// A pad for each quotient of the count with this `index` among all the sums.
    pub fn pads(&self, secret: &dyn Randomness, index: usize) -> Vec<BigUint> {
        let mut stream = secret.stream(Purpose::RoundingPad.once(index));
        (0..self.choices()).map(|_| below(&mut *stream, self.modulus)).collect()
    }

    /// Charlie's part. Each quotient is raised by 1, as `shifted` is by a step.
    pub fn quotients(&self, masked: &BigUint, pads: Vec<BigUint>) -> Vec<BigUint> {
        let wrapped = if self.is_low(masked) { masked + self.modulus } else { masked.clone() };
        let each = [masked, &wrapped].into_iter().flat_map(|total| {
            (0..self.step).map(move |offset| (total + (self.step - offset)) / self.step)
        });
        each.zip(pads).map(|(quotient, pad)| (quotient + pad) % self.modulus).collect()
    }

    /// The reader's part: the rounded count, from the chosen `quotient` and its `pad`.
    pub fn open(&self, quotient: BigUint, pad: &BigUint, mask: &BigUint) -> BigUint {
        let steps_in_mask = self.shifted(mask) / self.step % self.modulus;
        let steps = minus(minus(quotient, pad, self.modulus), &steps_in_mask, self.modulus);
        steps * self.step % self.modulus
    }
}
