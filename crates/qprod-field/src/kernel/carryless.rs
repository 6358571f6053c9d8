//! Products in GF(2^r), for r up to 128.

use crate::Word;

/// The polynomial x^degree + `low`.
#[derive(Clone, Copy)]
pub struct Modulus {
    degree: u32,
    low: u128,
    /// Barrett's x^(2·degree) / modulus, less its leading term.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    reciprocal: u128,
}

impl Modulus {
    pub fn new(degree: u32, low: u128) -> Self {
        let mut modulus = Self { degree, low, reciprocal: 0 };
        let mut remainder = low;
        for _ in 0..degree {
            modulus.reciprocal = modulus.reciprocal << 1 | remainder >> (degree - 1);
            remainder = modulus.times_x(remainder);
        }
        modulus
    }

    pub fn is(self, degree: u32, low: u128) -> bool {
        (self.degree, self.low) == (degree, low)
    }

    #[inline(always)]
    fn times_x<W: Word>(&self, value: W) -> W {
        let top = W::narrow(1 << (self.degree - 1));
        ((value & !top) << 1) ^ (W::narrow(self.low) & W::mask(value & top != W::zero()))
    }

    /// Multiplies lane by lane. Inputs are below 2^degree.
    pub fn multiply<W: Word>(self, a: &[W], b: &[W], out: &mut [W]) {
        // In bytes, 32 lanes of shift-and-add beat three carry-less multiplications for each.
        #[cfg(target_arch = "x86_64")]
        if W::BITS > 8 && super::accelerated() {
            let mut done = 0;
            if W::BITS == 64 && std::arch::is_x86_feature_detected!("vpclmulqdq") {
                // SAFETY: this is VPCLMULQDQ, and `accelerated` found AVX2.
                done = unsafe { x86::multiply_fours(self, a, b, out) };
            }
            // SAFETY: `accelerated` found PCLMULQDQ and AVX2.
            return unsafe { x86::multiply(self, &a[done..], &b[done..], &mut out[done..]) };
        }
        crate::vectorized!(for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
            *out = (0..W::BITS).rev().fold(W::zero(), |sum, bit| {
                self.times_x(sum) ^ (a & W::mask(b & (W::one() << bit) != W::zero()))
            });
        });
    }
}

/// Barrett reduction. Operands are shifted to the top of the word, so that dividing by x^degree is
/// taking the high half.
#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::{Modulus, Word};
    use bytemuck::cast;
    use std::arch::x86_64::*;

    #[target_feature(enable = "pclmulqdq,avx2,bmi2")]
    pub fn multiply<W: Word>(modulus: Modulus, a: &[W], b: &[W], out: &mut [W]) {
        let lanes = out.iter_mut().zip(a).zip(b);
        if W::BITS <= 64 {
            let shift = 64 - modulus.degree;
            let constants = cast([modulus.reciprocal, modulus.low].map(|c| (c as u64) << shift));
            for ((out, a), b) in lanes {
                let a = _mm_cvtsi64_si128((a.wide() as i64) << shift);
                let product = _mm_clmulepi64_si128::<0x00>(a, _mm_cvtsi64_si128(b.wide() as i64));
                let estimate = _mm_clmulepi64_si128::<0x01>(product, constants);
                let quotient = _mm_xor_si128(product, estimate);
                let multiple = _mm_clmulepi64_si128::<0x11>(quotient, constants);
                let remainder = _mm_cvtsi128_si64(_mm_xor_si128(product, multiple)) as u64;
                *out = W::narrow(u128::from(remainder >> shift));
            }
        } else {
            let shift = 128 - modulus.degree;
            for ((out, a), b) in lanes {
                let (high, low) = widening(a.wide() << shift, b.wide());
                let quotient = high ^ widening(high, modulus.reciprocal << shift).0;
                *out = W::narrow((low ^ widening(quotient, modulus.low << shift).1) >> shift);
            }
        }
    }

    /// The same for 64-bit lanes, four at a time. Returns how many lanes it did.
    #[target_feature(enable = "vpclmulqdq,avx2")]
    pub fn multiply_fours<W: Word>(modulus: Modulus, a: &[W], b: &[W], out: &mut [W]) -> usize {
        let [reciprocal, low] =
            [modulus.reciprocal, modulus.low].map(|c| (c as u64) << (64 - modulus.degree));
        let (constants, shift) = (
            cast([reciprocal, low, reciprocal, low]),
            _mm_cvtsi32_si128(64 - modulus.degree as i32),
        );
        let reduce = |product| {
            let quotient =
                _mm256_xor_si256(product, _mm256_clmulepi64_epi128::<0x01>(product, constants));
            _mm256_xor_si256(product, _mm256_clmulepi64_epi128::<0x11>(quotient, constants))
        };
        let [a, b] = [a, b].map(|lanes| bytemuck::cast_slice::<_, u64>(lanes).as_chunks::<4>().0);
        for ((out, &a), &b) in
            bytemuck::cast_slice_mut::<_, u64>(out).as_chunks_mut::<4>().0.iter_mut().zip(a).zip(b)
        {
            let (a, b) = (_mm256_sll_epi64(cast(a), shift), cast(b));
            let (even, odd) =
                (_mm256_clmulepi64_epi128::<0x00>(a, b), _mm256_clmulepi64_epi128::<0x11>(a, b));
            *out = cast(_mm256_srl_epi64(_mm256_unpacklo_epi64(reduce(even), reduce(odd)), shift));
        }
        4 * a.len()
    }

    /// The high and low halves of a carry-less product.
    #[inline]
    #[target_feature(enable = "pclmulqdq")]
    fn widening(a: u128, b: u128) -> (u128, u128) {
        let (a, b): (__m128i, __m128i) = (cast(a), cast(b));
        let low: u128 = cast(_mm_clmulepi64_si128::<0x00>(a, b));
        let high: u128 = cast(_mm_clmulepi64_si128::<0x11>(a, b));
        let crossed = (_mm_clmulepi64_si128::<0x01>(a, b), _mm_clmulepi64_si128::<0x10>(a, b));
        let middle: u128 = cast(_mm_xor_si128(crossed.0, crossed.1));
        (high ^ (middle >> 64), low ^ (middle << 64))
    }
}
