//! Integers wider than a word, as 64-bit limbs with the lowest first. Nothing here allocates, or
//! branches on a value.

use crate::Word;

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

/// Adds or subtracts lane by lane. Every lane is below `modulus`, and as long.
pub fn combine<const ADD: bool>(a: &mut [u64], b: &[u64], modulus: &[u64]) {
    #[inline(always)]
    fn lanes<const ADD: bool>(a: &mut [u64], b: &[u64], modulus: &[u64]) {
        for (a, b) in a.chunks_exact_mut(modulus.len()).zip(b.chunks_exact(modulus.len())) {
            let is_negative = match ADD {
                true => !add_masked(a, b, u64::MAX) & subtract(a, modulus),
                false => subtract(a, b),
            };
            add_masked(a, modulus, u64::mask(is_negative));
        }
    }
    // A known length lets the loops unroll.
    match <&[u64; 4]>::try_from(modulus) {
        Ok(modulus) => lanes::<ADD>(a, b, modulus),
        Err(_) => lanes::<ADD>(a, b, modulus),
    }
}

/// `a·b` modulo 2^256 - `gap`, for a gap below 2^31.
#[inline(always)]
pub fn product_256(a: &[u64; 4], b: &[u64; 4], gap: u64) -> [u64; 4] {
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

    // Folding that gives less than twice the modulus. Subtracting the modulus is adding the gap.
    let wrapped = add_masked(&mut low, &[carry as u64 * gap, 0, 0, 0], u64::MAX);
    let is_too_large = wrapped | add_masked(&mut low.clone(), &[gap, 0, 0, 0], u64::MAX);
    add_masked(&mut low, &[gap, 0, 0, 0], u64::mask(is_too_large));
    low
}
