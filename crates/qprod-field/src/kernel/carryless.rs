//! Products in GF(2^r), for r up to 128.

use super::polynomial::{Carryless, LOW_TERMS, MOST_LANES};
use crate::Word;
use bytemuck::{cast_slice, cast_slice_mut};

/// The polynomial x^degree + `low`.
#[derive(Clone, Copy)]
pub struct Modulus {
    degree: u32,
    low: u128,
    /// x^(2·degree) divided by the modulus, less its leading term, for Barrett reduction.
    #[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), allow(dead_code))]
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
        let mut done = 0;
        if let Some(kernel) = Carryless::detect().filter(|_| self.is(128, LOW_TERMS)) {
            done = out.len() - out.len() % MOST_LANES;
            kernel.multiply(cast_slice(a), cast_slice(b), cast_slice_mut(&mut out[..done]));
        }
        #[cfg(target_arch = "x86_64")]
        if W::BITS == 64 && super::supports(super::InstructionSet::Vpclmul) {
            // SAFETY: `supports` found VPCLMULQDQ and AVX2.
            done = unsafe { system::multiply_fours(self, a, b, out) };
        }
        let (a, b, out) = (&a[done..], &b[done..], &mut out[done..]);
        // For lanes of one byte, a vector of shifts and adds is faster than three carry-less
        // multiplications for each lane.
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        if W::BITS > 8 && super::accelerated() {
            // SAFETY: `accelerated` found PCLMULQDQ and AVX2, or PMULL.
            return unsafe { system::multiply(self, a, b, out) };
        }
        if self.is(128, LOW_TERMS) {
            let products =
                a.iter().zip(b).map(|(a, b)| super::windowed::product(a.wide(), b.wide()));
            return out.iter_mut().zip(products).for_each(|(out, own)| *out = W::narrow(own));
        }
        crate::vectorized!(for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
            *out = (0..W::BITS).rev().fold(W::zero(), |sum, bit| {
                self.times_x(sum) ^ (a & W::mask(b & (W::one() << bit) != W::zero()))
            });
        });
    }
}

/// Barrett reduction. Operands are shifted to the top of the word, so that dividing by x^degree is
/// taking the high half. `widening` gives the high and low halves of a carry-less product.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[inline(always)]
fn barrett<W: Word>(modulus: Modulus, a: W, b: W, widening: impl Fn(W, W) -> (W, W)) -> W {
    let shift = W::BITS - modulus.degree as usize;
    let (high, low) = widening(a << shift, b);
    let quotient = high ^ widening(high, W::narrow(modulus.reciprocal) << shift).0;
    (low ^ widening(quotient, W::narrow(modulus.low) << shift).1) >> shift
}

#[cfg(target_arch = "aarch64")]
mod system {
    use super::{Modulus, Word, barrett};
    use std::arch::aarch64::vmull_p64;

    #[target_feature(enable = "neon,aes")]
    pub fn multiply<W: Word>(modulus: Modulus, a: &[W], b: &[W], out: &mut [W]) {
        let narrow = |a: u64, b: u64| {
            let product = vmull_p64(a, b);
            ((product >> 64) as u64, product as u64)
        };
        let wide = |a: u128, b: u128| {
            let [(a0, a1), (b0, b1)] = [a, b].map(|word| (word as u64, (word >> 64) as u64));
            let middle = vmull_p64(a0, b1) ^ vmull_p64(a1, b0);
            (vmull_p64(a1, b1) ^ (middle >> 64), vmull_p64(a0, b0) ^ (middle << 64))
        };
        for ((out, a), b) in out.iter_mut().zip(a).zip(b) {
            *out = W::narrow(match W::BITS {
                128 => barrett(modulus, a.wide(), b.wide(), wide),
                _ => barrett(modulus, a.wide() as u64, b.wide() as u64, narrow).into(),
            });
        }
    }
}

/// The x86 kernels. They reduce as `barrett` does, but keep lanes of up to 64 bits in vector
/// registers.
#[cfg(target_arch = "x86_64")]
mod system {
    use super::{Modulus, Word, barrett};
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
            for ((out, a), b) in lanes {
                *out = W::narrow(barrett(modulus, a.wide(), b.wide(), |a, b| widening(a, b)));
            }
        }
    }

    /// Multiplies 64-bit lanes four at a time, and returns how many lanes it did.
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
