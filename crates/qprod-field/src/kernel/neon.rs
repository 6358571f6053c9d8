//! The NEON twins of the kernels on byte lanes in `bytes`, `bits` and `masks`.

use bytemuck::cast;
use std::arch::aarch64::*;

/// The 64 lanes of one word of a plane.
type Group = [uint8x16_t; 4];

/// Byte `i` of each half holds `1 << i`.
const DIAGONAL: [u64; 2] = [0x8040_2010_0804_0201; 2];

/// The twin of `bytes::multiply`. It handles only whole vectors, and returns how many bytes it did.
#[target_feature(enable = "neon")]
pub fn multiply(prime: u16, reciprocal: u16, a: &[u8], b: &[u8], out: &mut [u8]) -> usize {
    let reduce = |product: uint16x8_t| {
        let low = vmull_n_u16(vget_low_u16(product), reciprocal);
        let quotient = vuzp2q_u16(cast(low), cast(vmull_high_n_u16(product, reciprocal)));
        let rest = vmlsq_n_u16(product, quotient, prime);
        vreinterpretq_u8_u16(vminq_u16(rest, vsubq_u16(rest, vdupq_n_u16(prime))))
    };
    let vectors = out.as_chunks_mut::<16>().0;
    for ((out, &a), &b) in vectors.iter_mut().zip(a.as_chunks::<16>().0).zip(b.as_chunks::<16>().0)
    {
        let [first, second] = widening(cast(a), cast(b));
        *out = cast(vuzp1q_u8(reduce(first), reduce(second)));
    }
    vectors.len() * 16
}

/// The twin of `bytes::scale`. It handles only whole vectors, and returns how many bytes it did.
#[target_feature(enable = "neon")]
pub fn scale(size: u8, surplus: u8, low: u8, bytes: &mut [u8]) -> usize {
    let vectors = bytes.as_chunks_mut::<16>().0;
    for vector in &mut *vectors {
        let [first, second] = cast(widening(cast(*vector), vdupq_n_u8(size)));
        let rejected = vcltq_u8(vuzp1q_u8(first, second), vdupq_n_u8(surplus));
        *vector = cast(vaddq_u8(vorrq_u8(vuzp2q_u8(first, second), rejected), vdupq_n_u8(low)));
    }
    vectors.len() * 16
}

#[inline]
#[target_feature(enable = "neon")]
fn widening(a: uint8x16_t, b: uint8x16_t) -> [uint16x8_t; 2] {
    [vmull_u8(vget_low_u8(a), vget_low_u8(b)), vmull_high_u8(a, b)]
}

/// A bit for each lane of the `line` in which `test` gives all ones.
#[inline]
#[target_feature(enable = "neon")]
fn gathered(line: [u8; 64], test: impl Fn(uint8x16_t) -> uint8x16_t) -> u64 {
    let [a, b, c, d] = cast::<_, Group>(line).map(|lanes| vandq_u8(test(lanes), cast(DIAGONAL)));
    let quarters = vpaddq_u8(vpaddq_u8(a, b), vpaddq_u8(c, d));
    cast::<_, [u64; 2]>(vpaddq_u8(quarters, quarters))[0]
}

/// The mask for a group: all ones in each lane whose bit of `word` is set.
#[inline]
#[target_feature(enable = "neon")]
fn spread(word: u64) -> Group {
    [0u64, 2, 4, 6].map(|first| {
        let eightfold = [first, first + 1].map(|byte| byte * 0x0101_0101_0101_0101);
        vtstq_u8(vqtbl1q_u8(cast([word, 0]), cast(eightfold)), cast(DIAGONAL))
    })
}

#[target_feature(enable = "neon")]
pub fn pack(lines: &[[u8; 64]], plane: &mut [u64]) -> u8 {
    let mut seen = vdupq_n_u8(0);
    for (&line, word) in lines.iter().zip(plane) {
        seen = cast::<_, Group>(line).into_iter().fold(seen, |all, lanes| vorrq_u8(all, lanes));
        *word = gathered(line, |lanes| vtstq_u8(lanes, lanes));
    }
    cast::<_, [u8; 16]>(seen).iter().fold(0, |all, byte| all | byte)
}

#[target_feature(enable = "neon")]
pub fn unpack(plane: &[u64], one: u8, lines: &mut [[u8; 64]]) {
    for (line, &word) in lines.iter_mut().zip(plane) {
        *line = cast(spread(word).map(|mask| vandq_u8(mask, vdupq_n_u8(one))));
    }
}

#[target_feature(enable = "neon")]
pub fn outside(low: u8, span: u8, lines: &[[u8; 64]], plane: &mut [u64]) {
    for (&line, word) in lines.iter().zip(plane) {
        *word =
            gathered(line, |lanes| vcgtq_u8(vsubq_u8(lanes, vdupq_n_u8(low)), vdupq_n_u8(span)));
    }
}

#[target_feature(enable = "neon")]
pub fn keep(plane: &[u64], groups: &mut [[[u8; 16]; 4]]) {
    for (group, &word) in groups.iter_mut().zip(plane) {
        for (lanes, mask) in group.iter_mut().zip(spread(word)) {
            *lanes = cast(vandq_u8(cast(*lanes), mask));
        }
    }
}

#[target_feature(enable = "neon")]
pub fn swap(plane: &[u64], first: &mut [[[u8; 16]; 4]], second: &mut [[[u8; 16]; 4]]) {
    for ((first, second), &word) in first.iter_mut().zip(second).zip(plane) {
        for ((a, b), mask) in first.iter_mut().zip(second).zip(spread(word)) {
            let (old_a, old_b) = (cast(*a), cast(*b));
            (*a, *b) = (cast(vbslq_u8(mask, old_b, old_a)), cast(vbslq_u8(mask, old_a, old_b)));
        }
    }
}
