//! Tests and choices on groups of 64 word lanes, with one word of a plane for each group.

use crate::{Word, vectorized};

/// Sets the bit of each lane that lies outside `low..=low + span`.
pub fn outside<W: Word>(low: W, span: W, lanes: &[W], plane: &mut [u64]) {
    #[cfg(target_arch = "x86_64")]
    if x86::handles::<W>() {
        // SAFETY: `handles` found AVX2.
        return unsafe { x86::outside(low, span, lanes, plane) };
    }
    #[cfg(target_arch = "aarch64")]
    if W::BITS == 8 && super::accelerated() {
        // SAFETY: `accelerated` found NEON.
        return unsafe {
            super::neon::outside(
                low.wide() as u8,
                span.wide() as u8,
                bytemuck::cast_slice(lanes),
                plane,
            )
        };
    }
    vectorized!(for (word, group) in plane.iter_mut().zip(lanes.as_chunks::<64>().0) {
        *word = (0..64)
            .fold(0, |word, bit| word | u64::from(group[bit].wrapping_sub(&low) > span) << bit);
    });
}

/// Zeroes the lanes whose bit is clear.
pub fn keep<W: Word>(plane: &[u64], lanes: &mut [W]) {
    #[cfg(target_arch = "x86_64")]
    if x86::handles::<W>() {
        // SAFETY: `handles` found AVX2.
        return unsafe { x86::keep(plane, lanes) };
    }
    #[cfg(target_arch = "aarch64")]
    if W::BITS == 8 && super::accelerated() {
        // SAFETY: `accelerated` found NEON.
        return unsafe { super::neon::keep(plane, bytemuck::cast_slice_mut(lanes)) };
    }
    vectorized!(for (group, &word) in lanes.as_chunks_mut::<64>().0.iter_mut().zip(plane) {
        group
            .iter_mut()
            .enumerate()
            .for_each(|(bit, lane)| *lane = *lane & W::mask(word & (1 << bit) != 0));
    });
}

/// Exchanges the lanes whose bit is set.
pub fn swap<W: Word>(plane: &[u64], first: &mut [W], second: &mut [W]) {
    #[cfg(target_arch = "x86_64")]
    if x86::handles::<W>() {
        // SAFETY: `handles` found AVX2.
        return unsafe { x86::swap(plane, first, second) };
    }
    #[cfg(target_arch = "aarch64")]
    if W::BITS == 8 && super::accelerated() {
        // SAFETY: `accelerated` found NEON.
        return unsafe {
            super::neon::swap(
                plane,
                bytemuck::cast_slice_mut(first),
                bytemuck::cast_slice_mut(second),
            )
        };
    }
    let groups = first.as_chunks_mut::<64>().0.iter_mut().zip(second.as_chunks_mut::<64>().0);
    vectorized!(for ((first, second), &word) in groups.zip(plane) {
        for (bit, (a, b)) in first.iter_mut().zip(second).enumerate() {
            let difference = (*a ^ *b) & W::mask(word & (1 << bit) != 0);
            (*a, *b) = (*a ^ difference, *b ^ difference);
        }
    });
}

/// The AVX2 twins, only for lanes of 8 and of 64 bits, which the commonest fields use.
#[cfg(target_arch = "x86_64")]
pub(super) mod x86 {
    use super::Word;
    use bytemuck::{cast, cast_slice, cast_slice_mut};
    use std::arch::x86_64::*;

    pub fn handles<W: Word>() -> bool {
        matches!(W::BITS, 8 | 64) && crate::kernel::accelerated()
    }

    /// The mask for vector number `index` of a group: all ones in each lane whose bit of `word` is
    /// set.
    #[inline]
    #[target_feature(enable = "avx2")]
    pub fn spread<W: Word>(word: u64, index: usize) -> __m256i {
        if W::BITS == 8 {
            let eightfold = cast([0u64, 1, 2, 3].map(|byte| byte * 0x0101_0101_0101_0101));
            let copies =
                _mm256_shuffle_epi8(_mm256_set1_epi32((word >> (32 * index)) as i32), eightfold);
            let bits = cast([0x8040_2010_0804_0201u64; 4]);
            return _mm256_cmpeq_epi8(_mm256_and_si256(copies, bits), bits);
        }
        let bits = cast([1u64, 2, 4, 8].map(|bit| bit << (4 * index)));
        _mm256_cmpeq_epi64(_mm256_and_si256(_mm256_set1_epi64x(word as i64), bits), bits)
    }

    #[inline]
    fn groups<W: Word>(lanes: &mut [W]) -> std::slice::ChunksExactMut<'_, [u8; 32]> {
        cast_slice_mut(lanes).chunks_exact_mut(W::BITS / 4)
    }

    #[target_feature(enable = "avx2")]
    pub fn outside<W: Word>(low: W, span: W, lanes: &[W], plane: &mut [u64]) {
        let (low, span) = (low.wide() as i64, span.wide() as i64);
        // AVX2 has no unsigned comparison, so both sides have their top bit flipped.
        let test = |vector: __m256i| match W::BITS {
            8 => {
                let shifted = _mm256_sub_epi8(vector, _mm256_set1_epi8(low as i8 ^ i8::MIN));
                _mm256_movemask_epi8(_mm256_cmpgt_epi8(
                    shifted,
                    _mm256_set1_epi8(span as i8 ^ i8::MIN),
                ))
            }
            _ => {
                let shifted = _mm256_sub_epi64(vector, _mm256_set1_epi64x(low ^ i64::MIN));
                _mm256_movemask_pd(cast(_mm256_cmpgt_epi64(
                    shifted,
                    _mm256_set1_epi64x(span ^ i64::MIN),
                )))
            }
        };
        for (word, group) in
            plane.iter_mut().zip(cast_slice::<_, [u8; 32]>(lanes).chunks_exact(W::BITS / 4))
        {
            let mut bits = 0;
            for (index, &vector) in group.iter().enumerate() {
                bits |= u64::from(test(cast(vector)) as u32) << (index * 256 / W::BITS);
            }
            *word = bits;
        }
    }

    #[target_feature(enable = "avx2")]
    pub fn keep<W: Word>(plane: &[u64], lanes: &mut [W]) {
        for (group, &word) in groups(lanes).zip(plane) {
            for (index, vector) in group.iter_mut().enumerate() {
                *vector = cast(_mm256_and_si256(cast(*vector), spread::<W>(word, index)));
            }
        }
    }

    #[target_feature(enable = "avx2")]
    pub fn swap<W: Word>(plane: &[u64], first: &mut [W], second: &mut [W]) {
        for ((first, second), &word) in groups(first).zip(groups(second)).zip(plane) {
            for (index, (a, b)) in first.iter_mut().zip(second).enumerate() {
                let (old_a, old_b, mask) = (cast(*a), cast(*b), spread::<W>(word, index));
                (*a, *b) = (
                    cast(_mm256_blendv_epi8(old_a, old_b, mask)),
                    cast(_mm256_blendv_epi8(old_b, old_a, mask)),
                );
            }
        }
    }
}
