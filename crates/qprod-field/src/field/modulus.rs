//! Irreducible polynomials, default moduli and primitive elements.

use super::Field;
use crate::Block;
use num_bigint::BigUint;
use num_prime::nt_funcs::{factorize64, factorize128};
use num_traits::{One, ToPrimitive, Zero};

const LARGEST_CONWAY_ORDER: u128 = 1 << 16;

fn prime_factors(number: u64) -> impl Iterator<Item = u64> {
    factorize64(number).into_keys()
}

/// The default modulus of GF(p^r), less its leading term.
pub fn default(prime: u64, degree: u32) -> u128 {
    if u128::from(prime).checked_pow(degree).is_some_and(|order| order <= LARGEST_CONWAY_ORDER) {
        return conway(prime, degree);
    }
    // The binomials x^r + c come first in the search. Skip them where none is irreducible (Lidl and
    // Niederreiter, Theorem 3.75), since trying millions would take minutes.
    let has_binomial = prime_factors(degree.into())
        .all(|factor| (prime - 1).is_multiple_of(factor))
        && (!degree.is_multiple_of(4) || prime % 4 == 1);
    let first = if has_binomial { 1 } else { prime.into() };
    (first..u128::MAX)
        .find(|&low| Field::ring(prime, degree, low).is_irreducible())
        .expect("every degree has an irreducible polynomial")
}

/// Conway's polynomial, less its leading term, found from its definition. It is the first primitive
/// polynomial, in Conway's order, whose root agrees with the roots chosen for all subfields.
fn conway(prime: u64, degree: u32) -> u128 {
    let p = u128::from(prime);
    if degree == 1 {
        let root = Field::from_prime(prime.into()).primitive_element().and_then(|g| g.to_u128());
        return p - root.expect("a small field has a primitive element");
    }
    let units = p.pow(degree) - 1;
    let subfields: Vec<_> = prime_factors(degree.into())
        .map(|factor| degree / factor as u32)
        .map(|part| (part, conway(prime, part)))
        .collect();
    let candidate = |rank: u128| {
        let coefficient = |power: u32| {
            let digit = rank / p.pow(power) % p;
            if (degree - power) % 2 == 1 { (p - digit) % p } else { digit }
        };
        (0..degree).map(|power| coefficient(power) * p.pow(power)).sum::<u128>()
    };
    let qualifies = |&low: &u128| {
        let ring = Field::ring(prime, degree, low);
        let x = ring.element(&prime.into());
        let agrees = |&(part, sub_low): &(u32, u128)| {
            let norm = ring.pow(&x, &(units / (p.pow(part) - 1)).into());
            let horner = (0..part).rev().fold(ring.element(&BigUint::one()), |value, power| {
                let coefficient = ring.element(&(sub_low / p.pow(power) % p).into());
                ring.group().add(ring.mul(&value, &norm), &coefficient)
            });
            horner.word(0) == 0
        };
        subfields.iter().all(agrees) && ring.is_primitive(&prime.into()) == Some(true)
    };
    (0..=units).map(candidate).find(qualifies).expect("Conway polynomials exist")
}

impl Field {
    /// Whether the modulus is irreducible, by Rabin's test. Once x^q = x the ring is a product of
    /// subfields, so being coprime to the modulus is the same as having an order that divides q -
    /// 1.
    pub(super) fn is_irreducible(&self) -> bool {
        let (prime, degree) = (self.group().dimension(), self.group().digits());
        let x = self.element(prime);
        let frobenius = |times: u32| self.group().sub(self.pow(&x, &prime.pow(times)), &x);
        let is_unit = |value: Block| self.pow(&value, self.largest()).word(0) == 1;
        frobenius(degree).word(0) == 0
            && prime_factors(degree.into()).all(|factor| is_unit(frobenius(degree / factor as u32)))
    }

    /// The primes that divide q - 1, unless finding them would take long.
    fn unit_group_factors(&self) -> Option<Vec<BigUint>> {
        const QUICK_BITS: u64 = 96;
        let mut rest = self.largest().clone();
        let mut factors = Vec::new();
        for divisor in 2..1u32 << 16 {
            if rest.bits() <= QUICK_BITS {
                break;
            }
            while (&rest % divisor).is_zero() {
                rest /= divisor;
                factors.push(divisor.into());
            }
        }
        match rest.to_u128() {
            Some(small) if rest.bits() <= QUICK_BITS => {
                factors.extend(factorize128(small).into_keys().map(BigUint::from));
            }
            _ if super::is_prime(&rest) => factors.push(rest),
            _ => return None,
        }
        factors.dedup();
        Some(factors)
    }

    fn generates(&self, element: &BigUint, factors: &[BigUint]) -> bool {
        let is_one =
            |exponent: &BigUint| self.pow(&self.element(element), exponent).get(0).is_one();
        is_one(self.largest()) && !factors.iter().any(|factor| is_one(&(self.largest() / factor)))
    }

    /// Whether `element` generates the units, if that can be decided quickly.
    pub fn is_primitive(&self, element: &BigUint) -> Option<bool> {
        Some(self.generates(element, &self.unit_group_factors()?))
    }

    /// The smallest generator of the units, if it can be found quickly.
    pub fn primitive_element(&self) -> Option<BigUint> {
        let factors = self.unit_group_factors()?;
        // The constants of an extension field generate only the prime field.
        let first = if self.group().digits() > 1 { self.group().dimension().to_u64()? } else { 1 };
        (first..u64::MAX).map(BigUint::from).find(|element| self.generates(element, &factors))
    }
}
