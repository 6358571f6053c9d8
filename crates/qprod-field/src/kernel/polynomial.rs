//! Products and polynomials over GF(2^128) modulo x^128 + x^7 + x^2 + x + 1, lowest coefficient first.
//! The portable twins are in `windowed`.
//!
//! Carry-less multiplication is the slowest instruction here, so three things spare it. A sum of
//! products is reduced only once. Each product takes three multiplications, by Karatsuba's method. And
//! Winograd's identity, a·x + b·y = (a + y)(b + x) + a·b + x·y, makes two products out of one, since
//! a·b and x·y each serve many sums.
//!
//! Every `unsafe fn` here needs only the instructions of its vectors, which `Carryless::run` finds.
#![allow(unsafe_op_in_unsafe_fn)]

pub use super::vector::{Carryless, MOST_LANES};
use super::vector::{Kernel, Vector};
use bytemuck::{Pod, Zeroable};

/// The modulus, less its leading term.
pub const LOW_TERMS: u128 = 0x87;
/// The number of coefficients that Horner's rule takes in one step.
const STRIDE: usize = 16;
const PAIRS: usize = STRIDE / 2;

/// The lanes of scratch space for work on a polynomial with so many coefficients.
pub fn scratch_for(coefficients: usize) -> usize {
    3 * (coefficients + 4 * MOST_LANES)
}

/// Lanes past the end of a result may be overwritten, up to a multiple of [`MOST_LANES`]. Each slice
/// that is read as vectors must be padded as far, with zeros.
impl Carryless {
    pub fn multiply(self, a: &[u128], b: &[u128], products: &mut [u128]) {
        self.run(Multiply { a, b, products });
    }

    /// Evaluates each of the `polynomials` at the first `len` points, into its own slice of `values`.
    /// The `scratch` must suit all their coefficients together.
    pub fn evaluate<const N: usize>(
        self,
        polynomials: [&[u128]; N],
        (points, len): (&[u128], usize),
        values: [&mut [u128]; N],
        scratch: &mut [u128],
    ) {
        self.run(Evaluate { polynomials, points, len, values, scratch });
    }

    /// Multiplies two polynomials. The `scratch` must be all zeros, and suit both together.
    pub fn convolve(self, a: &[u128], b: &[u128], product: &mut [u128], scratch: &mut [u128]) {
        self.run(Convolve { a, b, product, scratch });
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

    #[inline(always)]
    unsafe fn plus(self, other: Self) -> Self {
        Self(self.0.xor(other.0), self.1.xor(other.1))
    }
}

/// An element as a [`Factor`] has it, for one lane.
#[inline(always)]
fn stored_factor(element: u128) -> [u128; 2] {
    [element, element ^ element.rotate_left(64)]
}

#[inline(always)]
unsafe fn splat<V: Vector>([element, halves]: [u128; 2]) -> Factor<V> {
    Factor(V::splat(element), V::splat(halves))
}

#[inline(always)]
fn first_lane<V: Vector>(vector: V) -> u128 {
    bytemuck::pod_read_unaligned(&bytemuck::bytes_of(&vector)[..16])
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

/// A square has no crossed terms.
#[inline(always)]
unsafe fn square<V: Vector>(a: V) -> V {
    let (low, high) = (a.low_product(a), a.high_product(a));
    Unreduced([low, low.xor(high), high]).reduced()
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

/// One step of Horner's rule, ready for any number of points.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Step {
    pairs: [[[u128; 2]; 2]; PAIRS],
    /// The sum of the product of each pair.
    surplus: u128,
}

impl Step {
    #[inline(always)]
    unsafe fn of<V: Vector>(coefficients: &[u128; STRIDE]) -> Self {
        let (mut step, mut surplus) = (Self::zeroed(), Unreduced::<V>::zero());
        for (pair, &[even, odd]) in step.pairs.iter_mut().zip(coefficients.as_chunks().0) {
            *pair = [stored_factor(even), stored_factor(odd)];
            surplus = surplus.plus(splat(pair[0]), splat(pair[1]));
        }
        step.surplus = first_lane(surplus.reduced());
        step
    }
}

/// The powers of some points, from 0 to [`STRIDE`].
struct Powers<V> {
    each: [Factor<V>; STRIDE + 1],
    /// The sum of the product of each pair of them below the last.
    surplus: V,
}

impl<V: Vector> Powers<V> {
    #[inline(always)]
    unsafe fn of(points: V) -> Self {
        let (one, points) = (V::splat(1), Factor::of(points));
        let (mut each, mut evens) = ([points; STRIDE + 1], one);
        each[0] = Factor::of(one);
        for half in 1..PAIRS {
            each[2 * half] = Factor::of(square(each[half].0));
            each[2 * half + 1] = Factor::of(product(each[half], each[half + 1]));
            evens = evens.xor(each[2 * half].0);
        }
        each[STRIDE] = Factor::of(square(each[PAIRS].0));
        // A pair's product is the point times the square of its even power, and squares add up.
        Self { each, surplus: product(points, Factor::of(square(evens))) }
    }

    /// The values of a polynomial that has these whole `steps`, and above them the `rest`.
    #[inline(always)]
    unsafe fn value(&self, steps: &[Step], rest: &[u128]) -> V {
        let mut value = V::zeroed();
        if !rest.is_empty() {
            let mut sum = Unreduced::zero();
            for (&coefficient, &power) in rest.iter().zip(&self.each).skip(1) {
                sum = sum.plus(Factor::of(V::splat(coefficient)), power);
            }
            value = sum.reduced().xor(V::splat(rest[0]));
        }
        for step in steps.iter().rev() {
            let mut sum = Unreduced::zero();
            for (&[even, odd], &[lower, higher]) in step.pairs.iter().zip(self.each.as_chunks().0) {
                sum = sum.plus(splat(even).plus(higher), splat(odd).plus(lower));
            }
            let surplus = V::splat(step.surplus).xor(self.surplus);
            value = sum.plus(Factor::of(value), self.each[STRIDE]).reduced().xor(surplus);
        }
        value
    }
}

struct Evaluate<'a, const N: usize> {
    polynomials: [&'a [u128]; N],
    points: &'a [u128],
    len: usize,
    values: [&'a mut [u128]; N],
    scratch: &'a mut [u128],
}

impl<const N: usize> Kernel for Evaluate<'_, N> {
    #[inline(always)]
    unsafe fn run<V: Vector>(mut self) {
        let mut prepared: [(&[Step], &[u128]); N] = [(&[], &[]); N];
        for (prepared, polynomial) in prepared.iter_mut().zip(self.polynomials) {
            let (whole, rest) = polynomial.as_chunks();
            let steps: &mut [Step] = take(&mut self.scratch, whole.len());
            for (step, coefficients) in steps.iter_mut().zip(whole) {
                *step = Step::of::<V>(coefficients);
            }
            *prepared = (steps, rest);
        }
        for lane in (0..self.len).step_by(V::LANES) {
            let powers = Powers::of(V::load(&self.points[lane..]));
            for (values, (steps, rest)) in self.values.iter_mut().zip(prepared) {
                powers.value(steps, rest).store(&mut values[lane..]);
            }
        }
    }
}

/// Takes room for `len` values off the front of the `scratch`.
#[inline(always)]
fn take<'a, T: Pod>(scratch: &mut &'a mut [u128], len: usize) -> &'a mut [T] {
    let lanes = scratch.split_off_mut(..len * size_of::<T>() / 16);
    bytemuck::cast_slice_mut(lanes.expect("`scratch_for` gave its size"))
}

struct Convolve<'a> {
    a: &'a [u128],
    b: &'a [u128],
    product: &'a mut [u128],
    scratch: &'a mut [u128],
}

impl Kernel for Convolve<'_> {
    #[inline(always)]
    unsafe fn run<V: Vector>(mut self) {
        /// The zeros before the coefficients of `a`, into which a vector and its neighbours may reach.
        const MARGIN: usize = MOST_LANES + 2;
        let len = self.a.len() + 2 * MARGIN;
        // Each entry of `totals` adds up a[i]·a[i - 1] for that i and every second one below it.
        let [a, halves, totals] = [(); 3].map(|()| take::<u128>(&mut self.scratch, len));
        for (index, &coefficient) in self.a.iter().enumerate() {
            [a[MARGIN + index], halves[MARGIN + index]] = stored_factor(coefficient);
        }
        let (a, halves) = (&*a, &*halves);
        macro_rules! factor_at {
            ($index:expr) => {
                Factor(V::load(&a[$index..]), V::load(&halves[$index..]))
            };
        }
        for index in (MARGIN..MARGIN + self.a.len()).step_by(V::LANES) {
            product(factor_at!(index), factor_at!(index - 1)).store(&mut totals[index..]);
        }
        (2..len).for_each(|index| totals[index] ^= totals[index - 2]);

        // Likewise, each entry of `b_totals` adds up the products of the pairs before it.
        let pairs = take::<[[u128; 2]; 2]>(&mut self.scratch, self.b.len().div_ceil(2));
        let b_totals = take::<u128>(&mut self.scratch, pairs.len() + 1);
        for (index, (pair, own)) in pairs.iter_mut().zip(self.b.chunks(2)).enumerate() {
            *pair = [stored_factor(own[0]), stored_factor(own.get(1).copied().unwrap_or(0))];
            let surplus = product::<V>(splat(pair[0]), splat(pair[1]));
            b_totals[index + 1] = b_totals[index] ^ first_lane(surplus);
        }

        for power in (0..self.a.len() + self.b.len() - 1).step_by(V::LANES) {
            // These pairs of `b` meet some coefficient of `a`.
            let first = power.saturating_sub(self.a.len()).div_ceil(2);
            let end = pairs.len().min((power + V::LANES).div_ceil(2));
            let (top, mut sum) = (MARGIN + power - 2 * first, Unreduced::zero());
            for (below, &[even, odd]) in pairs[first..end].iter().enumerate() {
                let (higher, lower) =
                    (factor_at!(top - 2 * below), factor_at!(top - 2 * below - 1));
                sum = sum.plus(higher.plus(splat(odd)), lower.plus(splat(even)));
            }
            let of_a = V::load(&totals[top..]).xor(V::load(&totals[MARGIN + power - 2 * end..]));
            let surplus = of_a.xor(V::splat(b_totals[first] ^ b_totals[end]));
            sum.reduced().xor(surplus).store(&mut self.product[power..]);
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
