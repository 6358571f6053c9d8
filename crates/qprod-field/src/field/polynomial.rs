//! Polynomials over a field, as blocks of coefficients with the lowest first.

use super::Field;
use super::multiply::Multiplier;
use crate::Block;
use crate::kernel::polynomial::{Carryless, LOW_TERMS, MOST_LANES, scratch_for};
use crate::kernel::windowed;

impl Field {
    /// GF(2^128), with the one modulus for which polynomials have a fast kernel.
    pub fn binary_128() -> Self {
        Self::ring(2, 128, LOW_TERMS)
    }

    fn has_polynomial_kernels(&self) -> bool {
        matches!(self.0.multiplier, Multiplier::Binary(modulus) if modulus.is(128, LOW_TERMS))
    }

    /// Each polynomial's value at each point. They share the work on the powers of the points, which must be public.
    pub fn evaluate<const N: usize>(&self, polynomials: [&Block; N], points: &Block) -> [Block; N] {
        let zeros = |_| self.group().zeros(points.len());
        if self.has_polynomial_kernels() {
            let (mut values, lanes) = (polynomials.map(zeros), polynomials.map(Block::lanes));
            let (out, len) =
                (values.each_mut().map(Block::raw_mut), lanes.map(<[_]>::len).iter().sum());
            if let Some(kernel) = Carryless::detect() {
                let mut scratch = self.group().zeros(scratch_for(len));
                kernel.evaluate(lanes, (points.raw(), points.len()), out, scratch.lanes_mut());
            } else {
                let mut scratch = self.group().zeros(windowed::scratch_for(len));
                windowed::evaluate(lanes, points.lanes(), out, scratch.lanes_mut());
            }
            values.iter_mut().for_each(Block::clear_tail);
            return values;
        }
        polynomials.map(|polynomial| {
            (0..polynomial.len()).rev().fold(zeros(polynomial), |higher, power| {
                self.group()
                    .add(self.mul(&higher, points), &polynomial.repeated(power, points.len()))
            })
        })
    }

    /// The product of two polynomials, each with at least one coefficient. `b` must be public.
    pub fn convolve(&self, a: &Block, b: &Block) -> Block {
        let mut product = self.group().zeros(a.len() + b.len() - 1);
        if self.has_polynomial_kernels() {
            if let Some(kernel) = Carryless::detect() {
                let mut scratch = self.group().zeros(scratch_for(a.len() + b.len()));
                kernel.convolve(a.lanes(), b.lanes(), product.raw_mut(), scratch.lanes_mut());
            } else {
                let mut scratch = self.group().zeros(windowed::scratch_for(a.len() + 2 * b.len()));
                windowed::convolve(a.lanes(), b.lanes(), product.lanes_mut(), scratch.lanes_mut());
            }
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
        if self.has_polynomial_kernels() {
            let mut product = self.group().zeros(roots.len() + 2 + MOST_LANES);
            match Carryless::detect() {
                Some(kernel) => kernel.vanishing(roots.lanes(), product.lanes_mut()),
                None => windowed::vanishing(roots.lanes(), &mut product.lanes_mut()[1..]),
            }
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
            for (field, len) in
                fields().iter().flat_map(|f| [0, 1, 2, 16, 17, 33, 47].map(|n| (f, n)))
            {
                let [polynomial, points] =
                    [len, 5].map(|n| stream.draw(field.group().elements(), n));
                let [_, values] = field.evaluate([&points, &polynomial], &points);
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
            for (field, len) in
                fields().iter().flat_map(|f| [0, 1, 2, 3, 4, 5, 6, 7, 96].map(|n| (f, n)))
            {
                let [a, roots, points] =
                    [1 + len * 7 % 41, len, 9].map(|n| stream.draw(field.group().elements(), n));
                let b = field.vanishing(&roots);
                assert_eq!((b.len(), b.word(len)), (len + 1, 1));
                assert!(field.evaluate([&b], &roots)[0].words().all(|value| value == 0));
                for product in [field.convolve(&a, &b), field.convolve(&b, &a)] {
                    let [a, b, product] = field.evaluate([&a, &b, &product], &points);
                    assert_eq!(product.bytes(), field.mul(&a, &b).bytes());
                }
            }
        });
    }
}
