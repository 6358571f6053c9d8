//! Logic on blocks, and choosing lanes by a plane. Only `scatter`, `gather` and `for_each_one`
//! branch on the plane, and a sender never gives them one that depends on an input.

use super::Block;
use crate::kernel::{bits, masks};
use crate::word::by_lane;
use crate::{Word, by_word, vectorized};

impl Block {
    #[inline(always)]
    fn bitwise(mut self, other: &Self, op: impl Fn(u64, u64) -> u64) -> Self {
        debug_assert_eq!((self.width, self.len), (other.width, other.len));
        let (mine, theirs) = (self.raw_mut::<u64>(), other.raw::<u64>());
        vectorized!(mine.iter_mut().zip(theirs).for_each(|(a, &b)| *a = op(*a, b)));
        self
    }

    pub fn xor(self, other: &Self) -> Self {
        self.bitwise(other, |a, b| a ^ b)
    }

    pub fn or(self, other: &Self) -> Self {
        self.bitwise(other, |a, b| a | b)
    }

    pub fn and(self, other: &Self) -> Self {
        self.bitwise(other, |a, b| a & b)
    }

    pub fn and_not(self, other: &Self) -> Self {
        self.bitwise(other, |a, b| a & !b)
    }

    /// The complement of a plane.
    pub fn complement(mut self) -> Self {
        self.raw_mut::<u64>().iter_mut().for_each(|word| *word = !*word);
        self.clear_tail();
        self
    }

    pub fn count_ones(&self) -> usize {
        let words = self.raw::<u64>();
        vectorized!(words.iter().map(|word| word.count_ones() as usize).sum())
    }

    /// The plane of the word lanes outside `low..=low + span`.
    pub fn outside<W: Word>(&self, low: W, span: W) -> Self {
        let mut plane = Self::zeros(1, self.len);
        masks::outside(low, span, self.raw(), plane.raw_mut());
        plane.clear_tail();
        plane
    }

    /// The plane of the lanes that are not zero.
    pub fn nonzero(&self) -> Self {
        by_word!(self.width, W => self.outside::<W>(0, 0),
            1 => self.clone(),
            width => {
                let lanes = self.bytes().chunks(width / 8);
                Self::from_words(1, lanes.map(|lane| lane.iter().any(|&byte| byte != 0).into()))
            }
        )
    }

    /// Keeps the lanes that `plane` marks, and zeroes the rest.
    pub fn keep(mut self, plane: &Self) -> Self {
        debug_assert_eq!((plane.width, plane.len), (1, self.len));
        by_word!(self.width, W => masks::keep::<W>(plane.raw(), self.raw_mut()),
            1 => return self.and(plane),
            width => {
                for (lane, kept) in self.bytes_mut().chunks_mut(width / 8).zip(plane.words()) {
                    lane.iter_mut().for_each(|byte| *byte &= u8::mask(kept == 1));
                }
            }
        );
        self
    }

    /// Exchanges the lanes that `plane` marks.
    pub fn swap(mut first: Self, mut second: Self, plane: &Self) -> (Self, Self) {
        by_word!(first.width, W => masks::swap::<W>(plane.raw(), first.raw_mut(), second.raw_mut()),
            1 => {
                let words = first.raw_mut::<u64>().iter_mut().zip(second.raw_mut::<u64>()).zip(plane.raw::<u64>());
                vectorized!(for ((a, b), marked) in words {
                    let difference = (*a ^ *b) & marked;
                    (*a, *b) = (*a ^ difference, *b ^ difference);
                });
            }
            _ => {
                let difference = first.clone().xor(&second).keep(plane);
                (first, second) = (first.xor(&difference), second.xor(&difference));
            }
        );
        (first, second)
    }

    /// Calls `visit` with the rank and the position of each set bit of a plane.
    #[inline(always)]
    pub fn for_each_one(&self, mut visit: impl FnMut(usize, usize)) {
        let mut rank = 0;
        for (index, &word) in self.raw::<u64>().iter().enumerate() {
            let mut word = word;
            while word != 0 {
                visit(rank, index * 64 + word.trailing_zeros() as usize);
                rank += 1;
                word &= word - 1;
            }
        }
    }

    /// Overwrites the lanes that `plane` marks with those of `source`, in order.
    pub fn scatter(&mut self, plane: &Self, source: &Self) {
        by_lane!(self.width, L => {
                let (lanes, source) = (self.raw_mut::<L>(), source.raw::<L>());
                plane.for_each_one(|rank, lane| lanes[lane] = source[rank]);
            },
            1 => bits::deposit(source.raw(), plane.raw(), self.raw_mut()),
            _ => plane.for_each_one(|rank, lane| self.copy(lane, source, rank, 1)),
        )
    }

    /// Replaces each lane by the value at that index of `table`, in lanes of `width` bits. The
    /// lanes decide which memory is read, so this does not run in constant time.
    pub fn look_up(&self, table: &[u32], width: usize) -> Self {
        let slowly =
            || Self::from_words(width, self.words().map(|index| table[index as usize].into()));
        by_word!(self.width, In => by_word!(width, Out => {
                    let mut found = Self::zeros(width, self.len);
                    look_up_words::<In, Out>(table, self.lanes(), found.lanes_mut());
                    found
                },
                _ => slowly(),
            ),
            _ => slowly(),
        )
    }

    /// The lanes that `plane` marks.
    pub fn gather(&self, plane: &Self) -> Self {
        let mut picked = Self::zeros(self.width, plane.count_ones());
        by_lane!(self.width, L => {
                let (out, lanes) = (picked.raw_mut::<L>(), self.raw::<L>());
                plane.for_each_one(|rank, lane| out[rank] = lanes[lane]);
            },
            _ => plane.for_each_one(|rank, lane| picked.copy(rank, self, lane, 1)),
        );
        picked
    }
}

/// Looks up eight words at a time, since the speed of a shorter loop depends on where the linker
/// puts it.
fn look_up_words<In: Word, Out: Word>(table: &[u32], indexes: &[In], out: &mut [Out]) {
    let entry = |index: &In| Out::narrow(table[index.wide() as usize].into());
    let ((groups, rest), (out_groups, out_rest)) =
        (indexes.as_chunks::<8>(), out.as_chunks_mut::<8>());
    for (out, group) in out_groups.iter_mut().zip(groups) {
        out.iter_mut().zip(group).for_each(|(out, index)| *out = entry(index));
    }
    out_rest.iter_mut().zip(rest).for_each(|(out, index)| *out = entry(index));
}
