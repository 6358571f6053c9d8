//! Slow, obvious references and helpers for the unit tests.

use crate::Field;
use num_bigint::BigUint;

/// Lengths on both sides of a byte, a vector, a cache line and a word of a plane.
pub const AWKWARD_LENGTHS: [usize; 14] = [0, 1, 2, 7, 9, 31, 33, 63, 64, 65, 127, 129, 513, 1001];

pub fn field(order: &str) -> Field {
    order.parse().unwrap()
}

fn coefficients(field: &Field, value: &BigUint, count: u32) -> Vec<BigUint> {
    let p = field.group().dimension();
    (0..count).map(|power| value / p.pow(power) % p).collect()
}

fn evaluate(field: &Field, coefficients: &[BigUint]) -> BigUint {
    let p = field.group().dimension();
    coefficients.iter().rev().fold(BigUint::ZERO, |high, low| high * p + low % p)
}

pub fn slow_add(field: &Field, a: &BigUint, b: &BigUint) -> BigUint {
    let [a, b] = [a, b].map(|value| coefficients(field, value, field.group().digits()));
    evaluate(field, &a.iter().zip(b).map(|(a, b)| a + b).collect::<Vec<_>>())
}

pub fn slow_mul(field: &Field, a: &BigUint, b: &BigUint) -> BigUint {
    let (p, r) = (field.group().dimension(), field.group().digits());
    let Some(modulus) = field.modulus() else { return a * b % p };
    let modulus = coefficients(field, &modulus.parse().unwrap(), r + 1);
    let ([a, b], r) = ([a, b].map(|value| coefficients(field, value, r)), r as usize);
    let mut product = vec![BigUint::ZERO; 2 * r];
    for (i, j) in (0..r * r).map(|cell| (cell / r, cell % r)) {
        product[i + j] += &a[i] * &b[j];
    }
    for top in (r..2 * r).rev() {
        let factor = p - &product[top] % p;
        (0..=r).for_each(|k| product[top - r + k] += &factor * &modulus[k]);
    }
    evaluate(field, &product[..r])
}

/// Every list of `len` values below `q`.
pub fn all_lists(q: u8, len: usize) -> Vec<Vec<u8>> {
    let q = usize::from(q);
    (0..q.pow(len as u32))
        .map(|n| (0..len).map(|i| (n / q.pow(i as u32) % q) as u8).collect())
        .collect()
}
