//! Ranges of integers: testing lanes against them, and turning random bits into uniform members.

use crate::block::limbs_of;
use crate::kernel::{bytes, limbs};
use crate::{Block, Word, by_word, vectorized};
use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// The integers from 0 or 1 up to a largest, in lanes of a given width.
#[derive(Clone, Debug)]
pub struct Range {
    width: usize,
    low: u8,
    largest: BigUint,
    /// `largest - low`. It has meaning only for lanes of up to 128 bits.
    span: u128,
}

/// How random bits become members. Part of the wire format.
#[derive(PartialEq)]
enum Sampling {
    /// Keep as many bits as the largest member has, and reject what lies outside the range.
    Masked,
    /// Scale one random byte by Lemire's method.
    ScaledBytes,
    /// Scale twice a lane's bits by Lemire's method, which makes rejections rare.
    ScaledFromDouble,
}

/// The most of a byte's 256 values that `ScaledBytes` may reject. Beyond this, drawing again costs
/// more than using twice the keystream.
const MOST_REJECTED_BYTES: u128 = 8;

impl Range {
    pub fn new(width: usize, low: u8, largest: BigUint) -> Self {
        let span = largest.to_u128().map_or(u128::MAX, |largest| largest - u128::from(low));
        Self { width, low, largest, span }
    }

    pub fn bit() -> Self {
        Self::new(1, 0, 1u8.into())
    }

    pub fn width(&self) -> usize {
        self.width
    }

    pub fn largest(&self) -> &BigUint {
        &self.largest
    }

    #[cfg(any(test, feature = "testing"))]
    pub fn members(&self) -> std::ops::RangeInclusive<u64> {
        self.low.into()..=self.largest.to_u64().unwrap()
    }

    fn sampling(&self) -> Sampling {
        match self.width {
            1 | 64.. => Sampling::Masked,
            _ if self.low == 0 && (self.span + 1).is_power_of_two() => Sampling::Masked,
            8 if 256 % (self.span + 1) <= MOST_REJECTED_BYTES => Sampling::ScaledBytes,
            _ => Sampling::ScaledFromDouble,
        }
    }

    /// How many random bits one candidate takes.
    pub(super) fn raw_width(&self) -> usize {
        if self.sampling() == Sampling::ScaledFromDouble { 2 * self.width } else { self.width }
    }

    /// Maps uniform lanes to candidates. Every member is equally likely; a lane left outside the
    /// range must be drawn again.
    pub(super) fn candidates(&self, mut raw: Block) -> Block {
        /// Lemire's method. A rejected lane becomes `low - 1`, which is outside the range.
        macro_rules! scale {
            ($lane:ty, $raw:ty, $product:ty) => {{
                let (size, low) = (self.span as $raw + 1, self.low as $lane);
                let surplus = size.wrapping_neg() % size;
                let mut values = Block::zeros(self.width, raw.len());
                let (out, raw) = (values.lanes_mut::<$lane>(), raw.lanes::<$raw>());
                vectorized!(for (out, &raw) in out.iter_mut().zip(raw) {
                    let value = ((raw as $product * size as $product) >> <$raw>::BITS) as $lane;
                    let rejected = <$lane>::mask(raw.wrapping_mul(size) < surplus);
                    *out = (value | rejected).wrapping_add(low);
                });
                return values;
            }};
        }
        match (self.sampling(), self.width) {
            (Sampling::Masked, _) => {}
            (Sampling::ScaledBytes, _) => {
                bytes::scale(self.span as u8 + 1, self.low, raw.lanes_mut());
                return raw;
            }
            (_, 8) => scale!(u8, u16, u32),
            (_, 16) => scale!(u16, u32, u64),
            _ => scale!(u32, u64, u128),
        }
        let bits = self.largest.bits() as usize;
        by_word!(self.width, W => {
                let (lanes, mask) = (raw.lanes_mut::<W>(), W::MAX >> (self.width - bits));
                if mask != W::MAX {
                    vectorized!(lanes.iter_mut().for_each(|lane| *lane &= mask));
                }
                raw
            },
            1 if self.span == 1 => raw,
            1 => Block::filled(1, raw.len(), &self.largest),
            width if width == bits => raw,
            width => {
                let mask = limbs_of(&((BigUint::from(1u8) << bits) - 1u8), width);
                for lane in raw.raw_mut::<u64>().chunks_exact_mut(mask.len()) {
                    lane.iter_mut().zip(&mask).for_each(|(limb, mask)| *limb &= mask);
                }
                raw
            }
        )
    }

    /// Whether the top limbs alone show that no lane is outside. For wide lanes they nearly always do.
    fn plainly_holds(&self, values: &Block) -> bool {
        if self.width < 128 || self.low != 0 {
            return false;
        }
        let limbs = self.width / 64;
        let top = self.largest.iter_u64_digits().nth(limbs - 1).unwrap_or(0);
        let all_are_below = |all, own: &u64| all & (*own < top);
        match limbs {
            2 => vectorized!(
                values.raw::<[u64; 2]>().iter().map(|[_, own]| own).fold(true, all_are_below)
            ),
            _ => values.raw().iter().skip(limbs - 1).step_by(limbs).fold(true, all_are_below),
        }
    }

    /// The plane of the lanes outside the range, if there are any. A bit is never outside.
    pub fn outside(&self, values: &Block) -> Option<Block> {
        if self.plainly_holds(values) {
            return None;
        }
        let plane = by_word!(self.width, W => values.outside(W::from(self.low), W::narrow(self.span)),
            1 => return None,
            width => {
                let [low, largest] = [&self.low.into(), &self.largest].map(|end| limbs_of(end, width));
                let lanes = values.raw::<u64>().chunks_exact(width / 64).take(values.len());

                let outside = |lane| limbs::is_less(lane, &low) | limbs::is_less(&largest, lane);
                Block::from_words(1, lanes.map(|lane| outside(lane).into()))
            }
        );
        (plane.count_ones() > 0).then_some(plane)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::on_every_instruction_set;
    use crate::random::{Keystream, RandomStream};

    /// How often each member comes out of these raw words.
    fn histogram(range: &Range, raw: Block) -> Vec<usize> {
        let candidates = range.candidates(raw);
        let rejected = range.outside(&candidates).unwrap_or(Block::zeros(1, candidates.len()));
        let mut counts = vec![0; range.members().count()];
        for value in candidates.gather(&rejected.complement()).words() {
            counts[value as usize - range.low as usize] += 1;
        }
        counts
    }

    #[test]
    fn every_byte_range_is_exactly_uniform_over_all_raw_words() {
        on_every_instruction_set(|| {
            for (low, largest) in (1..=255u8).flat_map(|largest| [(0, largest), (1, largest)]) {
                let range = Range::new(8, low, largest.into());
                let every_word = (0..1usize << range.raw_width()).map(|word| word as u128);
                let counts = histogram(&range, Block::from_words(range.raw_width(), every_word));
                assert!(counts[0] > 0 && counts.iter().all(|&count| count == counts[0]));
            }
        });
    }

    #[test]
    fn wider_scaling_gives_each_member_the_same_number_of_raw_words() {
        on_every_instruction_set(|| {
            for size in [32_771u128, 40_009, 65_535] {
                let range = Range::new(16, 0, (size - 1).into());
                // All the raw words that can give one of the first four members.
                let words = (0..(4u128 << 32).div_ceil(size) as usize).map(|word| word as u128);
                let counts = histogram(&range, Block::from_words(32, words));
                assert_eq!(counts[..4], [((1 << 32) / size) as usize; 4]);
            }
        });
    }

    #[test]
    fn a_wide_lane_is_outside_from_one_past_the_largest() {
        for largest in [(BigUint::from(1u8) << 256) - 190u8, (BigUint::from(1u8) << 255) - 20u8] {
            let (range, mut lanes) = (Range::new(256, 0, largest), Block::zeros(256, 3));
            lanes.set(1, range.largest());
            assert!(range.outside(&lanes).is_none());
            lanes.set(2, &(range.largest() + 1u8));
            assert!(range.outside(&lanes).unwrap().words().eq([0, 0, 1]));
        }
    }

    #[test]
    fn wide_ranges_fill_their_thirds_evenly() {
        let mut stream = Keystream::for_test(2);
        for bits in [14, 30, 62, 126, 250] {
            // Reducing modulo 3·2^bits would put half of the draws in the first third.
            let largest = (BigUint::from(3u8) << bits) - 1u8;
            let range = Range::new(Block::width_for(&largest), 1, largest);
            let values = stream.draw(&range, 30_000);
            let mut thirds = [0i32; 3];
            (0..values.len())
                .for_each(|i| thirds[(values.get(i) >> bits as usize).to_usize().unwrap()] += 1);
            assert!(thirds.iter().all(|count| (count - 10_000).abs() < 400), "{bits}: {thirds:?}");
        }
    }
}
