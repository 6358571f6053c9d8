//! Integers of any size: drawn uniformly, and written at a fixed width.

use num_bigint::BigUint;
use qprod_field::random::RandomStream;

/// A uniform integer below `bound`, which must be positive.
pub fn below(stream: &mut dyn RandomStream, bound: &BigUint) -> BigUint {
    if let Ok(small) = u64::try_from(bound) {
        return stream.index(small).into();
    }
    let limbs = bound.bits().div_ceil(32);
    loop {
        let raw = BigUint::new((0..limbs).map(|_| stream.index(1 << 32) as u32).collect());
        let candidate = raw >> (32 * limbs - bound.bits());
        if candidate < *bound {
            return candidate;
        }
    }
}

/// The bytes that any integer below `modulus` takes.
pub fn width(modulus: &BigUint) -> usize {
    (modulus - 1u8).bits().div_ceil(8) as usize
}

pub fn write(value: &BigUint, modulus: &BigUint, out: &mut Vec<u8>) {
    let end = out.len() + width(modulus);
    out.extend(value.to_bytes_le());
    out.resize(end, 0);
}

/// Takes an integer off the front of `bytes`. `None` if they run out, or it is not below `modulus`.
pub fn take(modulus: &BigUint, bytes: &mut &[u8]) -> Option<BigUint> {
    Some(BigUint::from_bytes_le(bytes.split_off(..width(modulus))?)).filter(|own| own < modulus)
}

/// The difference of two integers below `modulus`.
pub fn minus(value: BigUint, other: &BigUint, modulus: &BigUint) -> BigUint {
    (value + modulus - other) % modulus
}
