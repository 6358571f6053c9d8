//! Integers wider than a word, as 64-bit limbs with the lowest first. Nothing here allocates, or
//! branches on a value.

use crate::Word;
use bytemuck::{cast, cast_slice, cast_slice_mut};

/// Adds `b & mask` to `a`, and returns the carry.
#[inline(always)]
fn add_masked(a: &mut [u64], b: &[u64], mask: u64) -> bool {
    let mut carry = 0;
    for (a, &b) in a.iter_mut().zip(b) {
        let sum = a.wide() + (b & mask).wide() + carry;
        (*a, carry) = (sum as u64, sum >> 64);
    }
    carry != 0
}

/// Subtracts `b` from `a`, and returns the borrow.
#[inline(always)]
fn subtract(a: &mut [u64], b: &[u64]) -> bool {
    let mut borrow = 0;
    for (a, &b) in a.iter_mut().zip(b) {
        let difference = a.wide().wrapping_sub(b.wide() + borrow);
        (*a, borrow) = (difference as u64, difference >> 127);
    }
    borrow != 0
}

#[inline(always)]
pub fn is_less(a: &[u64], b: &[u64]) -> bool {
    let borrow = |borrow, (a, b): (&u64, &u64)| a.wide().wrapping_sub(b.wide() + borrow) >> 127;
    a.iter().zip(b).fold(0, borrow) != 0
}

/// Adds or subtracts lane by lane, modulo `modulus`. Every lane must be below the modulus, and have
/// as many limbs.
pub fn combine<const ADD: bool>(a: &mut [u64], b: &[u64], modulus: &[u64]) {
    if let Ok(&modulus) = <&[u64; 4]>::try_from(modulus) {
        let (a, b): (&mut [Halves], &[Halves]) = (cast_slice_mut(a), cast_slice(b));
        return a.iter_mut().zip(b).for_each(|(a, &b)| *a = combined::<ADD>(*a, b, cast(modulus)));
    }
    for (a, b) in a.chunks_exact_mut(modulus.len()).zip(b.chunks_exact(modulus.len())) {
        let is_negative = match ADD {
            true => !add_masked(a, b, u64::MAX) & subtract(a, modulus),
            false => subtract(a, b),
        };
        add_masked(a, modulus, u64::mask(is_negative));
    }
}

/// A lane of 256 bits, in the form for which the compiler makes the best chains of carries.
type Halves = [u128; 2];

#[inline(always)]
fn combined<const ADD: bool>(a: Halves, b: Halves, modulus: Halves) -> Halves {
    let minus = |a: Halves, b: Halves| {
        let (low, borrow) = a[0].overflowing_sub(b[0]);
        let (high, first) = a[1].overflowing_sub(b[1]);
        let (high, second) = high.overflowing_sub(borrow.into());
        ([low, high], first | second)
    };
    let (difference, is_negative) = minus(a, if ADD { minus(modulus, b).0 } else { b });
    let mask = u128::mask(is_negative);
    let (low, carry) = difference[0].overflowing_add(modulus[0] & mask);
    [low, difference[1].wrapping_add(modulus[1] & mask).wrapping_add(carry.into())]
}

/// Adds up fewer than 2^32 lanes of `N` limbs, with no reduction. Each half of each limb gets its
/// own total, so nothing carries.
pub fn half_totals<const N: usize>(lanes: &[u64]) -> [[u64; N]; 2] {
    crate::vectorized!({
        let [mut lows, mut highs] = [[0u64; N]; 2];
        for lane in lanes.as_chunks::<N>().0 {
            for limb in 0..N {
                lows[limb] = lows[limb].wrapping_add(lane[limb] & 0xffff_ffff);
                highs[limb] = highs[limb].wrapping_add(lane[limb] >> 32);
            }
        }
        [lows, highs]
    })
}

/// Multiplies lane by lane modulo 2^256 - `gap`, for a gap below 2^31.
pub fn multiply_256(a: &[[u64; 4]], b: &[[u64; 4]], gap: u64, out: &mut [[u64; 4]]) {
    let done = match super::supports(super::InstructionSet::Avx512) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: `supports` found AVX-512 with IFMA.
        true => unsafe { super::ifma::multiply_256(a, b, gap, out) },
        _ => 0,
    };
    let lanes = out[done..].iter_mut().zip(&a[done..]).zip(&b[done..]);
    crate::vectorized!(for ((out, a), b) in lanes {
        *out = product_256(a, b, gap);
    });
}

#[inline(always)]
fn product_256(a: &[u64; 4], b: &[u64; 4], gap: u64) -> [u64; 4] {
    let mut product = [0u64; 8];
    for (i, a) in a.iter().enumerate() {
        let mut carry = 0;
        for (j, b) in b.iter().enumerate() {
            let sum = a.wide() * b.wide() + product[i + j].wide() + carry;
            (product[i + j], carry) = (sum as u64, sum >> 64);
        }
        product[i + 4] = carry as u64;
    }

    // With 2^256 = gap, the high half folds into the low one, and leaves a carry of at most `gap`.
    let (mut low, mut carry) = ([0; 4], 0);
    for (i, low) in low.iter_mut().enumerate() {
        let sum = product[i + 4].wide() * gap.wide() + product[i].wide() + carry;
        (*low, carry) = (sum as u64, sum >> 64);
    }

    // Folding in the carry gives less than twice the modulus. Subtracting the modulus is adding the
    // gap.
    let wrapped = add_masked(&mut low, &[carry as u64 * gap, 0, 0, 0], u64::MAX);
    let is_too_large = wrapped | add_masked(&mut low.clone(), &[gap, 0, 0, 0], u64::MAX);
    add_masked(&mut low, &[gap, 0, 0, 0], u64::mask(is_too_large));
    low
}
