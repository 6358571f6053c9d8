//! Polynomials over a field, as blocks of coefficients with the lowest first.

use super::Field;
use super::multiply::Multiplier;
use crate::Block;
use crate::kernel::polynomial::{Carryless, LOW_TERMS, MOST_LANES};

impl Field {
    /// GF(2^128), with the one modulus for which polynomials have a fast kernel.
    pub fn binary_128() -> Self {
        Self::ring(2, 128, LOW_TERMS)
    }

    fn polynomial_kernel(&self) -> Option<Carryless> {
        match self.0.multiplier {
            Multiplier::Binary(modulus) if modulus.is(128, LOW_TERMS) => Carryless::detect(),
            _ => None,
        }
    }

    /// The polynomial's value at each point.
    pub fn evaluate(&self, polynomial: &Block, points: &Block) -> Block {
        let mut values = self.group().zeros(points.len());
        if let Some(kernel) = self.polynomial_kernel() {
            let padded = points.len().next_multiple_of(MOST_LANES);
            kernel.evaluate(polynomial.lanes(), points.raw(), &mut values.raw_mut()[..padded]);
            values.clear_tail();
            return values;
        }
        for power in (0..polynomial.len()).rev() {
            let coefficient = polynomial.repeated(power, points.len());
            values = self.group().add(self.mul(&values, points), &coefficient);
        }
        values
    }

    /// The product of two polynomials, each with at least one coefficient.
    pub fn convolve(&self, a: &Block, b: &Block) -> Block {
        let mut product = self.group().zeros(a.len() + b.len() - 1);
        if let Some(kernel) = self.polynomial_kernel() {
            let mut framed = self.group().zeros(a.len() + 2 * MOST_LANES);
            framed.copy(MOST_LANES, a, 0, a.len());
            let padded = product.len().next_multiple_of(MOST_LANES);
            kernel.convolve(framed.lanes(), b.lanes(), &mut product.raw_mut()[..padded]);
            return product;
        }
        for power in 0..b.len() {
            let terms = self.mul(a, &b.repeated(power, a.len()));
            let sums = self.group().add(product.slice(power, a.len()), &terms);
            product.copy(power, &sums, 0, a.len());
        }
        product
    }

    /// The product of X - t over these roots.
    pub fn vanishing(&self, roots: &Block) -> Block {
        if let Some(kernel) = self.polynomial_kernel() {
            let mut product = self.group().zeros(roots.len() + 2 + MOST_LANES);
            kernel.vanishing(roots.lanes(), product.lanes_mut());
            return product.slice(1, roots.len() + 1);
        }
        let (negated, mut product) = (self.group().neg(roots.clone()), self.element(&1u8.into()));
        for root in 0..roots.len() {
            let mut factor = negated.slice(root, 2);
            factor.set_word(1, 1);
            product = self.convolve(&product, &factor);
        }
        product
    }
}

#[cfg(test)]
mod tests {
    use crate::Field;
    use crate::kernel::on_every_instruction_set;
    use crate::random::{Keystream, RandomStream};
    use crate::testing::{field, slow_add, slow_mul};
    use num_bigint::BigUint;

    fn fields() -> [Field; 3] {
        [Field::binary_128(), field("5"), field("2^61-1")]
    }

    #[test]
    fn the_fast_field_is_the_usual_one() {
        assert_eq!(Field::binary_128(), field("2^128"));
    }

    #[test]
    fn values_are_those_of_schoolbook_arithmetic() {
        let mut stream = Keystream::for_test(5);
        on_every_instruction_set(|| {
            for (field, len) in fields().iter().flat_map(|f| [0, 1, 16, 17, 33].map(|n| (f, n))) {
                let [polynomial, points] =
                    [len, 5].map(|n| stream.draw(field.group().elements(), n));
                let values = field.evaluate(&polynomial, &points);
                for lane in 0..points.len() {
                    let expected = (0..len).rev().fold(BigUint::ZERO, |high, power| {
                        let shifted = slow_mul(field, &high, &points.get(lane));
                        slow_add(field, &shifted, &polynomial.get(power))
                    });
                    assert_eq!(values.get(lane), expected, "{field}, {len}");
                }
            }
        });
    }

    #[test]
    fn products_and_roots_agree_with_values() {
        let mut stream = Keystream::for_test(6);
        on_every_instruction_set(|| {
            for (field, len) in fields().iter().flat_map(|f| [0, 1, 2, 3, 5, 96].map(|n| (f, n))) {
                let [a, roots, points] =
                    [40, len, 9].map(|n| stream.draw(field.group().elements(), n));
                let (b, at) = (field.vanishing(&roots), |p: &_| field.evaluate(p, &points));
                assert_eq!((b.len(), b.word(len)), (len + 1, 1));
                assert!(field.evaluate(&b, &roots).words().all(|value| value == 0));
                assert_eq!(
                    at(&field.convolve(&a, &b)).bytes(),
                    field.mul(&at(&a), &at(&b)).bytes()
                );
            }
        });
    }
}
