//! Arithmetic on lanes of one byte. Compilers widen these loops to 32-bit lanes, so the vectors are
//! written out: the even and the odd bytes go through 16-bit lanes in turn.

/// Multiplies lane by lane modulo a prime below 256. Inputs are below the prime.
pub fn multiply(prime: u8, a: &[u8], b: &[u8], out: &mut [u8]) {
    let (prime, reciprocal) = (u16::from(prime), u16::MAX / u16::from(prime));
    let done = match super::accelerated() {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: `accelerated` found AVX2.
        true => unsafe { x86::multiply(prime, reciprocal, a, b, out) },
        #[cfg(target_arch = "aarch64")]
        // SAFETY: `accelerated` found NEON.
        true => unsafe { super::neon::multiply(prime, reciprocal, a, b, out) },
        _ => 0,
    };
    for ((out, &a), &b) in out[done..].iter_mut().zip(&a[done..]).zip(&b[done..]) {
        // Barrett reduction. The estimated quotient is at most 1 too small, so the remainder is
        // below 2p.
        let product = u16::from(a) * u16::from(b);
        let rest = product - ((u32::from(product) * u32::from(reciprocal)) >> 16) as u16 * prime;
        *out = rest.min(rest.wrapping_sub(prime)) as u8;
    }
}

/// Lemire's method on random bytes: each becomes one of the `size` values from `low`, or `low - 1`
/// if it must be drawn again.
pub fn scale(size: u8, low: u8, bytes: &mut [u8]) {
    let surplus = size.wrapping_neg() % size;
    let done = match super::accelerated() {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: `accelerated` found AVX2.
        true => unsafe { x86::scale(size, surplus, low, bytes) },
        #[cfg(target_arch = "aarch64")]
        // SAFETY: `accelerated` found NEON.
        true => unsafe { super::neon::scale(size, surplus, low, bytes) },
        _ => 0,
    };
    for byte in &mut bytes[done..] {
        let [fraction, value] = (u16::from(*byte) * u16::from(size)).to_le_bytes();
        *byte = (value | u8::from(fraction < surplus).wrapping_neg()).wrapping_add(low);
    }
}

/// The AVX2 twins. Each handles only whole vectors, and returns how many bytes it did.
#[cfg(target_arch = "x86_64")]
mod x86 {
    use bytemuck::cast;
    use std::arch::x86_64::*;

    #[inline]
    #[target_feature(enable = "avx2")]
    fn even_and_odd(bytes: [u8; 32]) -> [__m256i; 2] {
        [
            _mm256_and_si256(cast(bytes), _mm256_set1_epi16(0xff)),
            _mm256_srli_epi16::<8>(cast(bytes)),
        ]
    }

    /// The same as `_mm256_mulhi_epu16`. In a loop the compiler splits and repacks that intrinsic,
    /// at three times the cost.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn high_halves(mut a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: one AVX2 instruction, on registers only.
        unsafe {
            std::arch::asm!("vpmulhuw {a}, {a}, {b}", a = inout(ymm_reg) a, b = in(ymm_reg) b, options(pure, nomem, nostack, preserves_flags))
        };
        a
    }

    #[target_feature(enable = "avx2")]
    pub fn multiply(prime: u16, reciprocal: u16, a: &[u8], b: &[u8], out: &mut [u8]) -> usize {
        let (prime, reciprocal) =
            (_mm256_set1_epi16(prime as i16), _mm256_set1_epi16(reciprocal as i16));
        let product = |a, b| {
            let product = _mm256_mullo_epi16(a, b);
            let rest = _mm256_sub_epi16(
                product,
                _mm256_mullo_epi16(high_halves(product, reciprocal), prime),
            );
            _mm256_min_epu16(rest, _mm256_sub_epi16(rest, prime))
        };
        let vectors = out.as_chunks_mut::<32>().0;
        for ((out, &a), &b) in vectors.iter_mut().zip(a.as_chunks().0).zip(b.as_chunks().0) {
            let (a, b) = (even_and_odd(a), even_and_odd(b));
            *out = cast(_mm256_or_si256(
                product(a[0], b[0]),
                _mm256_slli_epi16::<8>(product(a[1], b[1])),
            ));
        }
        vectors.len() * 32
    }

    #[target_feature(enable = "avx2")]
    pub fn scale(size: u8, surplus: u8, low: u8, bytes: &mut [u8]) -> usize {
        let (size, even_bytes) = (_mm256_set1_epi16(size.into()), _mm256_set1_epi16(0xff));
        let (surplus, low) = (_mm256_set1_epi8(surplus as i8), _mm256_set1_epi8(low as i8));
        let vectors = bytes.as_chunks_mut::<32>().0;
        for vector in &mut *vectors {
            let [even, odd] = even_and_odd(*vector);
            let (even, odd) = (_mm256_mullo_epi16(even, size), _mm256_mullo_epi16(odd, size));
            let values =
                _mm256_or_si256(_mm256_srli_epi16::<8>(even), _mm256_andnot_si256(even_bytes, odd));
            let fractions =
                _mm256_or_si256(_mm256_and_si256(even, even_bytes), _mm256_slli_epi16::<8>(odd));
            let accepted = _mm256_cmpeq_epi8(_mm256_max_epu8(fractions, surplus), fractions);
            let rejected = _mm256_xor_si256(accepted, _mm256_set1_epi8(-1));
            *vector = cast(_mm256_add_epi8(_mm256_or_si256(values, rejected), low));
        }
        vectors.len() * 32
    }
}
