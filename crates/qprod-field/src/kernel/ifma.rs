//! Products modulo 2^256 - gap, eight at a time, in limbs of 52 bits. The portable twin is in `limbs`.

use bytemuck::cast;
use std::arch::x86_64::*;

/// Eight lanes as they lie in a block.
type Lanes = [[u64; 4]; 8];
/// Eight lanes with a vector for each 52-bit limb.
type Limbs = [__m512i; 5];

/// The shuffles that take limbs 0 and 1, or 2 and 3, of the four lanes in two vectors. Applied
/// twice, they restore the lanes.
const BY_LIMB: [[u64; 8]; 2] = [[0, 4, 8, 12, 1, 5, 9, 13], [2, 6, 10, 14, 3, 7, 11, 15]];
/// The shuffles that take the lower halves of two vectors, or their upper halves.
const BY_HALF: [[u64; 8]; 2] = [[0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]];

/// Multiplies whole groups of eight lanes, and returns how many lanes it did. The `gap` must be
/// below 2^31.
#[target_feature(enable = "avx512f,avx512ifma")]
pub fn multiply_256(a: &[[u64; 4]], b: &[[u64; 4]], gap: u64, out: &mut [[u64; 4]]) -> usize {
    let groups = out.as_chunks_mut::<8>().0;
    for ((out, &a), &b) in groups.iter_mut().zip(a.as_chunks().0).zip(b.as_chunks().0) {
        let (a, b, mut product) = (split(a), split(b), [_mm512_setzero_si512(); 10]);
        for i in 0..5 {
            for j in 0..5 {
                product[i + j] = _mm512_madd52lo_epu64(product[i + j], a[i], b[j]);
                product[i + j + 1] = _mm512_madd52hi_epu64(product[i + j + 1], a[i], b[j]);
            }
        }
        *out = join(reduced(product, gap));
    }
    8 * groups.len()
}

#[inline]
#[target_feature(enable = "avx512f")]
fn shuffled(a: __m512i, b: __m512i, orders: [[u64; 8]; 2]) -> [__m512i; 2] {
    [
        _mm512_permutex2var_epi64(a, cast(orders[0]), b),
        _mm512_permutex2var_epi64(a, cast(orders[1]), b),
    ]
}

/// The bits of `low` from `DOWN` up, and above them those of `high`, moved `UP`.
#[inline]
#[target_feature(enable = "avx512f")]
fn across<const DOWN: u32, const UP: u32>(low: __m512i, high: __m512i) -> __m512i {
    _mm512_or_si512(_mm512_srli_epi64::<DOWN>(low), _mm512_slli_epi64::<UP>(high))
}

/// Cuts lanes into 52-bit limbs. It leaves the bits above a limb's 52 uncleared, since the
/// multiplications ignore them.
#[inline]
#[target_feature(enable = "avx512f")]
fn split(lanes: Lanes) -> Limbs {
    let [a, b, c, d] = cast(lanes);
    let (first, second) = (shuffled(a, b, BY_LIMB), shuffled(c, d, BY_LIMB));
    let [w0, w1] = shuffled(first[0], second[0], BY_HALF);
    let [w2, w3] = shuffled(first[1], second[1], BY_HALF);
    let top = _mm512_srli_epi64::<16>(w3);
    [w0, across::<52, 12>(w0, w1), across::<40, 24>(w1, w2), across::<28, 36>(w2, w3), top]
}

/// Undoes `split`, and keeps only the low 256 bits of each lane.
#[inline]
#[target_feature(enable = "avx512f")]
fn join([l0, l1, l2, l3, l4]: Limbs) -> Lanes {
    let low = shuffled(across::<0, 52>(l0, l1), across::<12, 40>(l1, l2), BY_HALF);
    let high = shuffled(across::<24, 28>(l2, l3), across::<36, 16>(l3, l4), BY_HALF);
    cast([shuffled(low[0], high[0], BY_LIMB), shuffled(low[1], high[1], BY_LIMB)])
}

/// Propagates the carries, which leaves 52 bits in each limb but the last.
#[inline]
#[target_feature(enable = "avx512f")]
fn carried(mut limbs: Limbs) -> Limbs {
    for i in 0..4 {
        limbs[i + 1] = _mm512_add_epi64(limbs[i + 1], _mm512_srli_epi64::<52>(limbs[i]));
        limbs[i] = _mm512_and_si512(limbs[i], _mm512_set1_epi64((1 << 52) - 1));
    }
    limbs
}

/// Reduces `product` modulo 2^256 - `gap`. Each of its limbs must be below 2^56, and the whole
/// below 2^512.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn reduced(product: [__m512i; 10], gap: u64) -> Limbs {
    let [low, high]: [Limbs; 2] = cast(product);
    let (gap, high) = (_mm512_set1_epi64(gap as i64), carried(high));

    // With 2^260 = 16·gap, the high half folds into the low one. Its last limb has at most 44 bits, so
    // what lands in a sixth limb has at most 27.
    let mut sum = [low[0], low[1], low[2], low[3], low[4], _mm512_setzero_si512()];
    for i in 0..5 {
        sum[i] = _mm512_madd52lo_epu64(sum[i], high[i], _mm512_slli_epi64::<4>(gap));
        sum[i + 1] = _mm512_madd52hi_epu64(sum[i + 1], high[i], _mm512_slli_epi64::<4>(gap));
    }

    // The part from 2^256 upwards is below 2^32. Folding it in leaves less than 2^256 + 2^213,
    // which is under twice the modulus.
    let over = _mm512_add_epi64(_mm512_srli_epi64::<48>(sum[4]), _mm512_slli_epi64::<4>(sum[5]));
    let first = _mm512_add_epi64(sum[0], _mm512_mul_epu32(over, gap));
    let last = _mm512_and_si512(sum[4], _mm512_set1_epi64((1 << 48) - 1));

    // Subtracting the modulus is adding the gap, and dropping 2^256.
    let mut value = carried([first, sum[1], sum[2], sum[3], last]);
    let lessened = carried([_mm512_add_epi64(first, gap), sum[1], sum[2], sum[3], last]);
    let is_too_large = _mm512_cmpge_epu64_mask(lessened[4], _mm512_set1_epi64(1 << 48));
    for i in 0..5 {
        value[i] = _mm512_mask_blend_epi64(is_too_large, value[i], lessened[i]);
    }
    value
}
