//! Polynomials over GF(2^128) with no carry-less instruction, as in a browser. These are the twins of
//! `polynomial`.
//!
//! Coefficients may be secret, and points and roots are public. So tables hold the multiples of the
//! coefficients, and only public bits choose among them.

use super::polynomial::LOW_TERMS;

/// The bits of a public factor that one entry of a table stands for.
const WINDOW: usize = 4;
const ENTRIES: usize = 1 << WINDOW;
/// The sums that are built side by side, so that they share the work of finding an entry.
const SUMS: usize = 6;
/// The number of coefficients that Horner's rule takes in one step.
const STRIDE: usize = 16;

type Halves = [u64; 2];

/// The lanes of scratch space for work on polynomials with so many coefficients, in all.
pub fn scratch_for(coefficients: usize) -> usize {
    (ENTRIES + 1) * (coefficients + 2 * STRIDE * SUMS)
}

/// Reduces the value `high`·2^128 + `low`.
#[inline(always)]
fn reduced(high: u128, low: u128) -> u128 {
    const { assert!(LOW_TERMS == 0b1000_0111) };
    let high = high ^ high >> 127 ^ high >> 126 ^ high >> 121;
    low ^ high ^ high << 1 ^ high << 2 ^ high << 7
}

/// The carry-less product of two 32-bit words. Each integer product keeps every fourth bit, so that
/// its carries fall between those.
#[inline(always)]
fn product_of_32_bits(a: u64, b: u64) -> u64 {
    const EVERY_FOURTH: u64 = 0x1111_1111_1111_1111;
    let [a, b] = [a, b].map(|own| [0, 1, 2, 3].map(|shift| own & (0x1111_1111 << shift)));
    let part = |place: usize| {
        let terms = (0..4).map(|own| a[own] * b[(4 + place - own) % 4]);
        terms.fold(0, |sum, term| sum ^ term) & (EVERY_FOURTH << place)
    };
    part(0) | part(1) | part(2) | part(3)
}

#[inline(always)]
fn product_of_64_bits(a: u64, b: u64) -> u128 {
    let (low, high) = (product_of_32_bits(a, b), product_of_32_bits(a >> 32, b >> 32));
    let crossed = product_of_32_bits(a ^ a >> 32, b ^ b >> 32) ^ low ^ high;
    u128::from(low) ^ u128::from(crossed) << 32 ^ u128::from(high) << 64
}

/// One product, in a time that depends on neither factor.
pub fn product(a: u128, b: u128) -> u128 {
    let [[a0, a1], [b0, b1]] = [a, b].map(bytemuck::cast::<_, Halves>);
    let (low, high) = (product_of_64_bits(a0, b0), product_of_64_bits(a1, b1));
    let crossed = product_of_64_bits(a0 ^ a1, b0 ^ b1) ^ low ^ high;
    reduced(high ^ crossed >> 64, low ^ crossed << 64)
}

/// A square only spreads the bits out.
fn square(a: u128) -> u128 {
    let spread = |word: u32| {
        let masks = [
            0x0000_ffff_0000_ffff,
            0x00ff_00ff_00ff_00ff,
            0x0f0f_0f0f_0f0f_0f0f,
            0x3333_3333_3333_3333,
            0x5555_5555_5555_5555,
        ];
        let step = |bits: u64, (mask, shift): (u64, u32)| (bits | bits << shift) & mask;
        masks.into_iter().zip([16, 8, 4, 2, 1]).fold(word.into(), step)
    };
    let [low, high] = bytemuck::cast(bytemuck::cast::<_, [u32; 4]>(a).map(spread));
    reduced(high, low)
}

/// A row of coefficients times each polynomial of under [`WINDOW`] bits.
struct Multiples<'a> {
    rows: &'a [Halves],
    len: usize,
}

impl<'a> Multiples<'a> {
    /// Takes its room off the front of the `scratch`, which is all zeros.
    fn new(scratch: &mut &'a mut [u128], len: usize, coefficient: impl Fn(usize) -> u128) -> Self {
        let rows = scratch.split_off_mut(..ENTRIES * len).expect("`scratch_for` gave its size");
        (0..len).for_each(|place| rows[len + place] = coefficient(place));
        for entry in 2..ENTRIES {
            let (earlier, own) = rows.split_at_mut(entry * len);
            let (once, half, before) =
                (&earlier[len..], &earlier[entry / 2 * len..], &earlier[(entry - 1) * len..]);
            for (place, own) in own[..len].iter_mut().enumerate() {
                *own = match entry % 2 {
                    0 => half[place] << 1 ^ ((half[place] >> 127) * LOW_TERMS),
                    _ => before[place] ^ once[place],
                };
            }
        }
        Self { rows: bytemuck::cast_slice(rows), len }
    }

    /// Where each window of a public `factor` finds its row, from the `start` of that.
    fn entries(&self, factor: u128, start: usize) -> [u32; 128 / WINDOW] {
        let digit = |window: usize| {
            usize::from(factor.to_le_bytes()[window / 2] >> (window % 2 * WINDOW)) % ENTRIES
        };
        std::array::from_fn(|window| (digit(window) * self.len + start) as u32)
    }

    /// For [`SUMS`] neighbouring places from `offset`: the sum, over the `factors`, of each times its coefficient.
    #[inline]
    fn combine(&self, factors: &[[u32; 128 / WINDOW]], offset: usize) -> [u128; SUMS] {
        let (mut sums, mut spilt) = ([[0u64; 2]; SUMS], [0u128; SUMS]);
        for window in (0..128 / WINDOW).rev() {
            let mut terms = [[0u64; 2]; SUMS];
            for factor in factors {
                let start = factor[window] as usize + offset;
                let row = self.rows[start..start + SUMS].as_flattened();
                terms.as_flattened_mut().iter_mut().zip(row).for_each(|(term, own)| *term ^= own);
            }
            for ((sum, spilt), term) in sums.iter_mut().zip(&mut spilt).zip(terms) {
                *spilt = *spilt << WINDOW | u128::from(sum[1] >> (64 - WINDOW));
                *sum = [
                    sum[0] << WINDOW ^ term[0],
                    (sum[1] << WINDOW | sum[0] >> (64 - WINDOW)) ^ term[1],
                ];
            }
        }
        std::array::from_fn(|own| reduced(spilt[own], bytemuck::cast(sums[own])))
    }
}

/// Evaluates each of the `polynomials` at the `points`, into its own slice of `values`.
pub fn evaluate<const N: usize>(
    polynomials: [&[u128]; N],
    points: &[u128],
    mut values: [&mut [u128]; N],
    mut scratch: &mut [u128],
) {
    // All the polynomials' steps lie side by side, and the table has a run of them for each power.
    let steps = Vec::from_iter(polynomials.iter().flat_map(|own| own.chunks(STRIDE)));
    let width = steps.len().next_multiple_of(SUMS);
    let multiples = Multiples::new(&mut scratch, STRIDE * width, |place| {
        steps.get(place % width).and_then(|step| step.get(place / width)).copied().unwrap_or(0)
    });
    let of_steps = &mut scratch[..width];
    for (lane, &point) in points.iter().enumerate() {
        let mut powers = [point; STRIDE + 1];
        powers[0] = 1;
        for power in 2..=STRIDE {
            powers[power] = match power % 2 {
                0 => square(powers[power / 2]),
                _ => product(powers[power - 1], point),
            };
        }
        let factors: [_; STRIDE] =
            std::array::from_fn(|power| multiples.entries(powers[power], power * width));
        for (run, sums) in of_steps.as_chunks_mut().0.iter_mut().enumerate() {
            *sums = multiples.combine(&factors, run * SUMS);
        }
        let mut rest = &*of_steps;
        for (values, polynomial) in values.iter_mut().zip(polynomials) {
            let own = rest.split_off(..polynomial.len().div_ceil(STRIDE)).unwrap_or_default();
            let step = |higher, own| product(higher, powers[STRIDE]) ^ own;
            values[lane] = own.iter().copied().rev().reduce(step).unwrap_or(0);
        }
    }
}

/// Multiplies two polynomials, of which `b` is public. The `scratch` must suit `a` and twice `b`.
pub fn convolve(a: &[u128], b: &[u128], product: &mut [u128], mut scratch: &mut [u128]) {
    // With zeros round `a`, the coefficient at `b.len() + k - j` is the one that b[j] meets in place k.
    let padded = |place: usize| a.get(place.wrapping_sub(b.len())).copied().unwrap_or(0);
    let multiples = Multiples::new(&mut scratch, a.len() + 2 * b.len() + SUMS, padded);
    let factors =
        Vec::from_iter(b.iter().enumerate().map(|(j, &own)| multiples.entries(own, b.len() - j)));
    for (run, out) in product.chunks_mut(SUMS).enumerate() {
        let power = run * SUMS;
        let meeting = &factors[(power + 1).saturating_sub(a.len())..b.len().min(power + SUMS)];
        out.copy_from_slice(&multiples.combine(meeting, power)[..out.len()]);
    }
}

/// The product of X - t over the `roots`, which has one coefficient more than they.
pub fn vanishing(roots: &[u128], coefficients: &mut [u128]) {
    coefficients[0] = 1;
    for (degree, &root) in roots.iter().enumerate() {
        for power in (0..=degree).rev() {
            coefficients[power + 1] ^= coefficients[power];
            coefficients[power] = product(coefficients[power], root);
        }
    }
}
