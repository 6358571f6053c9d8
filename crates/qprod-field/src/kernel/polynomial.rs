//! Polynomials over GF(2^128) modulo x^128 + x^7 + x^2 + x + 1, lowest coefficient first. A sum of
//! products is reduced only once. The portable twins are in `field/polynomial.rs`.

/// The modulus, less its leading term.
pub const LOW_TERMS: u128 = 0x87;

/// Proof that this processor has the instructions.
#[derive(Clone, Copy)]
pub struct Carryless(());

impl Carryless {
    pub fn detect() -> Option<Self> {
        super::accelerated().then_some(Self(()))
    }
}

#[cfg(not(target_arch = "x86_64"))]
impl Carryless {
    pub fn evaluate(self, _: &[u128], _: &[u128], _: &mut [u128]) {
        unreachable!("only x86-64 is accelerated")
    }

    pub fn convolve(self, _: &[u128], _: &[u128], _: &mut [u128]) {
        unreachable!("only x86-64 is accelerated")
    }

    pub fn vanishing(self, _: &[u128], _: &mut [u128]) {
        unreachable!("only x86-64 is accelerated")
    }
}

#[cfg(target_arch = "x86_64")]
impl Carryless {
    pub fn evaluate(self, coefficients: &[u128], points: &[u128], values: &mut [u128]) {
        // SAFETY: `detect` found PCLMULQDQ and AVX2.
        unsafe { x86::evaluate(coefficients, points, values) }
    }

    pub fn convolve(self, a: &[u128], b: &[u128], product: &mut [u128]) {
        // SAFETY: as above.
        unsafe { x86::convolve(a, b, product) }
    }

    /// `product` starts as zeros, one more than there are roots.
    pub fn vanishing(self, roots: &[u128], product: &mut [u128]) {
        // SAFETY: as above.
        unsafe { x86::vanishing(roots, product) }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use bytemuck::cast;
    use std::arch::x86_64::*;

    /// Horner's rule takes this many coefficients in a step.
    const STRIDE: usize = 16;

    /// A sum of products: its parts at x^0, x^64 and x^128.
    #[derive(Clone, Copy)]
    struct Unreduced([__m128i; 3]);

    impl Unreduced {
        #[inline]
        fn from(value: u128) -> Self {
            Self(cast([value, 0, 0]))
        }

        #[inline]
        #[target_feature(enable = "pclmulqdq,avx2")]
        fn plus(self, a: u128, b: u128) -> Self {
            let ([low, middle, high], a, b) = (self.0, cast(a), cast(b));
            let crossed = _mm_xor_si128(
                _mm_clmulepi64_si128::<0x01>(a, b),
                _mm_clmulepi64_si128::<0x10>(a, b),
            );
            Self([
                _mm_xor_si128(low, _mm_clmulepi64_si128::<0x00>(a, b)),
                _mm_xor_si128(middle, crossed),
                _mm_xor_si128(high, _mm_clmulepi64_si128::<0x11>(a, b)),
            ])
        }

        #[inline]
        #[target_feature(enable = "pclmulqdq,avx2")]
        fn reduced(self) -> u128 {
            // Moves `upper`, which stands 64 bits higher, into `lower`.
            let fold = |lower, upper| {
                let wrapped = _mm_clmulepi64_si128::<0x01>(upper, cast(super::LOW_TERMS));
                _mm_xor_si128(_mm_xor_si128(lower, _mm_slli_si128::<8>(upper)), wrapped)
            };
            let [low, middle, high] = self.0;
            cast(fold(low, fold(middle, high)))
        }
    }

    #[target_feature(enable = "pclmulqdq,avx2")]
    pub fn evaluate(coefficients: &[u128], points: &[u128], values: &mut [u128]) {
        for (value, &point) in values.iter_mut().zip(points) {
            let mut powers = [1; STRIDE + 1];
            powers[1] = point;
            for n in 2..=STRIDE {
                powers[n] = Unreduced::from(0).plus(powers[n / 2], powers[n - n / 2]).reduced();
            }

            *value = 0;
            for step in coefficients.chunks(STRIDE).rev() {
                let mut sum = Unreduced::from(step[0]);
                for (&coefficient, &power) in step.iter().zip(&powers).skip(1) {
                    sum = sum.plus(coefficient, power);
                }
                *value = sum.plus(*value, powers[STRIDE]).reduced();
            }
        }
    }

    #[target_feature(enable = "pclmulqdq,avx2")]
    pub fn convolve(a: &[u128], b: &[u128], product: &mut [u128]) {
        for (power, coefficient) in product.iter_mut().enumerate() {
            let first = (power + 1).saturating_sub(b.len());
            let mut sum = Unreduced::from(0);
            for (&a, &b) in a[first..].iter().zip(b[..=power - first].iter().rev()) {
                sum = sum.plus(a, b);
            }
            *coefficient = sum.reduced();
        }
    }

    #[target_feature(enable = "pclmulqdq,avx2")]
    pub fn vanishing(roots: &[u128], product: &mut [u128]) {
        product[0] = 1;
        for (degree, &root) in roots.iter().enumerate() {
            let mut below = 0;
            for coefficient in &mut product[..degree + 2] {
                let next = Unreduced::from(below).plus(*coefficient, root).reduced();
                below = std::mem::replace(coefficient, next);
            }
        }
    }
}
