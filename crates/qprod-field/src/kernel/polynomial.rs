//! Products and polynomials over GF(2^128) modulo x^128 + x^7 + x^2 + x + 1, lowest coefficient first.
//! A sum of products is reduced only once. The portable twins are in `field/polynomial.rs`.
//!
//! Every `unsafe fn` here needs only the instructions of its vectors, which `Carryless::run` finds.
#![allow(unsafe_op_in_unsafe_fn)]

pub use super::vector::{Carryless, MOST_LANES};
use super::vector::{Kernel, Vector};

/// The modulus, less its leading term.
pub const LOW_TERMS: u128 = 0x87;
/// The number of coefficients that Horner's rule takes between two reductions.
const STRIDE: usize = 16;

/// Lanes past the end of a result may be overwritten, up to a multiple of [`MOST_LANES`]. Each slice
/// that is read as vectors must be padded as far, with zeros.
impl Carryless {
    pub fn multiply(self, a: &[u128], b: &[u128], products: &mut [u128]) {
        self.run(Multiply { a, b, products });
    }

    pub fn evaluate(self, coefficients: &[u128], points: &[u128], values: &mut [u128]) {
        self.run(Evaluate { coefficients, points, values });
    }

    /// Multiplies two polynomials. `a` must have [`MOST_LANES`] zeros before its coefficients, and
    /// as many after them.
    pub fn convolve(self, a: &[u128], b: &[u128], product: &mut [u128]) {
        self.run(Convolve { a, b, product });
    }

    /// Computes the product of X - t over the `roots`. `product` must be all zeros, and gets the
    /// coefficients from index 1 onwards.
    pub fn vanishing(self, roots: &[u128], product: &mut [u128]) {
        self.run(Vanishing { roots, product });
    }
}

/// An element, and the sum of its halves, for Karatsuba's method.
#[derive(Clone, Copy)]
struct Factor<V>(V, V);

impl<V: Vector> Factor<V> {
    #[inline(always)]
    unsafe fn of(element: V) -> Self {
        Self(element, element.xor(element.swapped()))
    }
}

/// A sum of products before reduction, in Karatsuba's three parts: of the low halves, of the
/// halves' sums, and of the high halves.
#[derive(Clone, Copy)]
struct Unreduced<V>([V; 3]);

impl<V: Vector> Unreduced<V> {
    #[inline(always)]
    unsafe fn zero() -> Self {
        Self([V::zeroed(); 3])
    }

    #[inline(always)]
    unsafe fn plus(self, a: Factor<V>, b: Factor<V>) -> Self {
        let [low, crossed, high] = self.0;
        Self([
            low.xor(a.0.low_product(b.0)),
            crossed.xor(a.1.low_product(b.1)),
            high.xor(a.0.high_product(b.0)),
        ])
    }

    #[inline(always)]
    unsafe fn reduced(self) -> V {
        /// Moves `upper`, which stands 64 bits higher, into `lower`.
        #[inline(always)]
        unsafe fn fold<V: Vector>(lower: V, upper: V) -> V {
            lower.xor(upper.raised()).xor(upper.high_product(V::splat(LOW_TERMS << 64)))
        }
        let [low, crossed, high] = self.0;
        fold(low, fold(crossed.xor(low).xor(high), high))
    }
}

#[inline(always)]
unsafe fn product<V: Vector>(a: Factor<V>, b: Factor<V>) -> V {
    Unreduced::zero().plus(a, b).reduced()
}

struct Multiply<'a> {
    a: &'a [u128],
    b: &'a [u128],
    products: &'a mut [u128],
}

impl Kernel for Multiply<'_> {
    #[inline(always)]
    unsafe fn run<V: Vector>(self) {
        let factors = self.a.chunks_exact(V::LANES).zip(self.b.chunks_exact(V::LANES));
        for (out, (a, b)) in self.products.chunks_exact_mut(V::LANES).zip(factors) {
            product(Factor::of(V::load(a)), Factor::of(V::load(b))).store(out);
        }
    }
}

struct Evaluate<'a> {
    coefficients: &'a [u128],
    points: &'a [u128],
    values: &'a mut [u128],
}

impl Kernel for Evaluate<'_> {
    #[inline(always)]
    unsafe fn run<V: Vector>(self) {
        let points = self.points.chunks_exact(V::LANES);
        for (out, points) in self.values.chunks_exact_mut(V::LANES).zip(points) {
            let mut powers = [Factor::of(V::load(points)); STRIDE + 1];
            for n in 2..=STRIDE {
                powers[n] = Factor::of(product(powers[n / 2], powers[n - n / 2]));
            }

            let mut value = V::zeroed();
            for step in self.coefficients.chunks(STRIDE).rev() {
                let mut sum = Unreduced::zero();
                for (&coefficient, &power) in step.iter().zip(&powers).skip(1) {
                    sum = sum.plus(Factor::of(V::splat(coefficient)), power);
                }
                value =
                    sum.plus(Factor::of(value), powers[STRIDE]).reduced().xor(V::splat(step[0]));
            }
            value.store(out);
        }
    }
}

struct Convolve<'a> {
    a: &'a [u128],
    b: &'a [u128],
    product: &'a mut [u128],
}

impl Kernel for Convolve<'_> {
    #[inline(always)]
    unsafe fn run<V: Vector>(self) {
        let len = self.a.len() - 2 * MOST_LANES;
        for (index, out) in self.product.chunks_exact_mut(V::LANES).enumerate() {
            let (power, mut sum) = (index * V::LANES, Unreduced::zero());
            for j in (power + 1).saturating_sub(len)..self.b.len().min(power + V::LANES) {
                let a = V::load(&self.a[MOST_LANES + power - j..]);
                sum = sum.plus(Factor::of(a), Factor::of(V::splat(self.b[j])));
            }
            sum.reduced().store(out);
        }
    }
}

struct Vanishing<'a> {
    roots: &'a [u128],
    product: &'a mut [u128],
}

impl Kernel for Vanishing<'_> {
    #[inline(always)]
    unsafe fn run<V: Vector>(self) {
        self.product[1] = 1;
        for (degree, &root) in self.roots.iter().enumerate() {
            let root = Factor::of(V::splat(root));
            // Work from the highest coefficient down, so that each step still finds the old ones
            // below it.
            for index in (0..(degree + 2).div_ceil(V::LANES)).rev() {
                let lanes = &mut self.product[index * V::LANES..];
                let (below, own) = (V::load(lanes), V::load(&lanes[1..]));
                product(Factor::of(own), root).xor(below).store(&mut lanes[1..]);
            }
        }
    }
}
