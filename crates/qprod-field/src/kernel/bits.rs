//! Moves between bytes and planes of bits. Bit `i` of a plane is bit `i % 64` of word `i / 64`.

/// Sets bit `i` of `plane` where byte `i` is not zero, and returns the OR of all the bytes.
pub fn pack(bytes: &[u8], plane: &mut [u64]) -> u8 {
    let (whole, rest) = bytes.as_chunks::<64>();
    let mut seen = pack_lines(whole, plane);
    if !rest.is_empty() {
        let mut last = [0; 64];
        last[..rest.len()].copy_from_slice(rest);
        seen |= pack_lines(&[last], &mut plane[whole.len()..]);
    }
    seen
}

/// Writes `one` for each set bit of `plane`, and 0 for each other.
pub fn unpack(plane: &[u64], one: u8, bytes: &mut [u8]) {
    let (whole, rest) = bytes.as_chunks_mut::<64>();
    unpack_lines(plane, one, whole);
    if !rest.is_empty() {
        let mut last = [[0; 64]];
        unpack_lines(&plane[whole.len()..], one, &mut last);
        rest.copy_from_slice(&last[0][..rest.len()]);
    }
}

/// Overwrites the bits of `target` that `places` marks with the bits of `source`, in order.
pub fn deposit(source: &[u64], places: &[u64], target: &mut [u64]) {
    #[cfg(target_arch = "x86_64")]
    if super::accelerated() {
        // SAFETY: `accelerated` found BMI2 and POPCNT.
        return unsafe { x86::deposit(source, places, target) };
    }
    deposit_with(source, places, target, |mut bits, mut places| {
        let mut word = 0;
        while places != 0 {
            word |= places & places.wrapping_neg() & (bits & 1).wrapping_neg();
            bits >>= 1;
            places &= places - 1;
        }
        word
    });
}

#[inline(always)]
fn deposit_with(source: &[u64], places: &[u64], target: &mut [u64], put: impl Fn(u64, u64) -> u64) {
    let (bytes, mut used) = (bytemuck::cast_slice::<_, u8>(source), 0);
    for (target, &places) in target.iter_mut().zip(places) {
        let wanted = places.count_ones() as usize;
        // One unaligned load gives at least 57 bits, which is nearly always enough.
        let window = match bytes[used / 8..].first_chunk() {
            Some(&eight) if wanted <= 57 => u64::from_le_bytes(eight) >> (used % 8),
            _ => bits_from(bytes, used),
        };
        *target = *target & !places | put(window, places);
        used += wanted;
    }
}

/// The 64 bits from position `start`, with zeros beyond the end.
#[cold]
fn bits_from(bytes: &[u8], start: usize) -> u64 {
    let nine =
        bytes[start / 8..].iter().take(9).rev().fold(0, |high, &low| high << 8 | u128::from(low));
    (nine >> (start % 8)) as u64
}

const LOW_BITS: u64 = 0x0101_0101_0101_0101;
/// Byte `i` holds `1 << i`.
const DIAGONAL: u64 = 0x8040_2010_0804_0201;

/// Turns each non-zero byte into 1.
fn flag_bytes(bytes: u64) -> u64 {
    let seven = LOW_BITS * 0x7f;
    ((((bytes & seven) + seven) | bytes) >> 7) & LOW_BITS
}

fn pack_lines(lines: &[[u8; 64]], plane: &mut [u64]) -> u8 {
    #[cfg(target_arch = "x86_64")]
    if super::accelerated() {
        // SAFETY: `accelerated` found AVX2.
        return unsafe { x86::pack(lines, plane) };
    }
    #[cfg(target_arch = "aarch64")]
    if super::accelerated() {
        // SAFETY: `accelerated` found NEON.
        return unsafe { super::neon::pack(lines, plane) };
    }
    let mut seen = 0;
    for (line, word) in lines.iter().zip(plane) {
        let eights: [u64; 8] = bytemuck::cast(*line);
        *word = u64::from_le_bytes(eights.map(|eight| {
            seen |= eight;
            (flag_bytes(eight).wrapping_mul(DIAGONAL.swap_bytes()) >> 56) as u8
        }));
    }
    seen.to_le_bytes().iter().fold(0, |all, byte| all | byte)
}

fn unpack_lines(plane: &[u64], one: u8, lines: &mut [[u8; 64]]) {
    #[cfg(target_arch = "x86_64")]
    if super::accelerated() {
        // SAFETY: `accelerated` found AVX2.
        return unsafe { x86::unpack(plane, one, lines) };
    }
    #[cfg(target_arch = "aarch64")]
    if super::accelerated() {
        // SAFETY: `accelerated` found NEON.
        return unsafe { super::neon::unpack(plane, one, lines) };
    }
    for (line, word) in lines.iter_mut().zip(plane) {
        let spread = |bits| flag_bytes((u64::from(bits) * LOW_BITS) & DIAGONAL) * u64::from(one);
        *line = bytemuck::cast(word.to_le_bytes().map(spread));
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use bytemuck::cast;
    use std::arch::x86_64::*;

    /// Asks for the memory a page ahead. These loops wait on memory, and the processor's own
    /// prefetching stops at each page's end.
    #[inline]
    #[target_feature(enable = "avx2")]
    fn prefetch(line: &[u8; 64]) {
        _mm_prefetch::<_MM_HINT_T1>(line.as_ptr().wrapping_add(4096).cast());
    }

    #[target_feature(enable = "avx2")]
    pub fn pack(lines: &[[u8; 64]], plane: &mut [u64]) -> u8 {
        let zero = _mm256_setzero_si256();
        let mut seen = zero;
        for (line, word) in lines.iter().zip(plane) {
            prefetch(line);
            let [low, high]: [__m256i; 2] = cast(*line);
            seen = _mm256_or_si256(seen, _mm256_or_si256(low, high));
            let zeros = |half| _mm256_movemask_epi8(_mm256_cmpeq_epi8(half, zero)) as u32;
            *word = !(u64::from(zeros(low)) | u64::from(zeros(high)) << 32);
        }
        cast::<_, [u8; 32]>(seen).iter().fold(0, |all, byte| all | byte)
    }

    #[target_feature(enable = "avx2")]
    pub fn unpack(plane: &[u64], one: u8, lines: &mut [[u8; 64]]) {
        let one = _mm256_set1_epi8(one as i8);
        for (line, &word) in lines.iter_mut().zip(plane) {
            let half =
                |index| _mm256_and_si256(crate::kernel::masks::x86::spread::<u8>(word, index), one);
            prefetch(line);
            *line = cast([half(0), half(1)]);
        }
    }

    #[target_feature(enable = "bmi2,popcnt")]
    pub fn deposit(source: &[u64], places: &[u64], target: &mut [u64]) {
        super::deposit_with(source, places, target, |bits, places| _pdep_u64(bits, places));
    }
}
