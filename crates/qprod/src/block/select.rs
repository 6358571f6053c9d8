//! Logic on blocks, and choosing lanes by a plane. Only `scatter`, `gather` and `ones` branch on
//! the plane, and they never get one that depends on an input.

use super::{Block, Word, by_word};
use crate::kernel::{bits, vectorized};

impl Block {
    #[inline(always)]
    fn bitwise(mut self, other: &Self, op: impl Fn(u64, u64) -> u64) -> Self {
        debug_assert_eq!((self.width, self.len), (other.width, other.len));
        let (mine, theirs) = (self.raw_mut::<u64>(), other.raw::<u64>());
        vectorized!(mine.iter_mut().zip(theirs).for_each(|(a, &b)| *a = op(*a, b)));
        self
    }

    pub(crate) fn xor(self, other: &Self) -> Self {
        self.bitwise(other, |a, b| a ^ b)
    }

    pub(crate) fn or(self, other: &Self) -> Self {
        self.bitwise(other, |a, b| a | b)
    }

    pub(crate) fn and(self, other: &Self) -> Self {
        self.bitwise(other, |a, b| a & b)
    }

    pub(crate) fn and_not(self, other: &Self) -> Self {
        self.bitwise(other, |a, b| a & !b)
    }

    /// The complement of a plane.
    pub(crate) fn complement(mut self) -> Self {
        self.raw_mut::<u64>().iter_mut().for_each(|word| *word = !*word);
        self.clear_tail();
        self
    }

    pub(crate) fn count_ones(&self) -> usize {
        let words = self.raw::<u64>();
        vectorized!(words.iter().map(|word| word.count_ones() as usize).sum())
    }

    /// The plane of the word lanes that pass `test`.
    #[inline(always)]
    pub(crate) fn plane_where<W: Word>(&self, test: impl Fn(W) -> bool) -> Self {
        let mut plane = Self::zeros(1, self.len);
        if W::BITS == 8 {
            let mut flags = Self::zeros(8, self.len);
            let (lanes, out) = (self.lanes::<W>(), flags.lanes_mut::<u8>());
            vectorized!(out.iter_mut().zip(lanes).for_each(|(out, &v)| *out = test(v).into()));
            bits::pack(flags.raw(), plane.raw_mut());
            return plane;
        }
        let (groups, words) = (self.raw::<W>().as_chunks::<64>().0, plane.raw_mut::<u64>());
        vectorized!(for (word, group) in words.iter_mut().zip(groups) {
            *word = (0..64).fold(0, |word, bit| word | u64::from(test(group[bit])) << bit);
        });
        plane.clear_tail();
        plane
    }

    /// The plane of the lanes that are not zero.
    pub(crate) fn nonzero(&self) -> Self {
        if self.width == 8 {
            let mut plane = Self::zeros(1, self.len);
            bits::pack(self.raw(), plane.raw_mut());
            return plane;
        }
        by_word!(self.width, W => self.plane_where(|lane: W| lane != 0),
            1 => self.clone(),
            width => {
                let lanes = self.bytes().chunks(width / 8);
                Self::from_words(1, lanes.map(|lane| lane.iter().any(|&byte| byte != 0).into()))
            }
        )
    }

    /// Keeps the lanes that `plane` marks, and zeroes the rest.
    pub(crate) fn keep(mut self, plane: &Self) -> Self {
        debug_assert_eq!((plane.width, plane.len), (1, self.len));
        let words = plane.raw::<u64>();
        if self.width == 8 {
            let mut mask = Self::zeros(8, self.len);
            bits::unpack(words, u8::MAX, mask.raw_mut());
            return self.and(&mask);
        }
        by_word!(self.width, W => {
                let groups = self.raw_mut::<W>().as_chunks_mut::<64>().0;
                vectorized!(for (group, &word) in groups.iter_mut().zip(words) {
                    for (bit, lane) in group.iter_mut().enumerate() {
                        *lane &= W::mask(word & (1 << bit) != 0);
                    }
                });
            },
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
    pub(crate) fn swap(first: Self, second: Self, plane: &Self) -> (Self, Self) {
        let difference = first.clone().xor(&second).keep(plane);
        (first.xor(&difference), second.xor(&difference))
    }

    /// Calls `visit` with the rank and the position of each set bit of a plane.
    #[inline(always)]
    pub(crate) fn for_each_one(&self, mut visit: impl FnMut(usize, usize)) {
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
    pub(crate) fn scatter(&mut self, plane: &Self, source: &Self) {
        by_word!(self.width, W => {
                let (lanes, source) = (self.lanes_mut::<W>(), source.lanes::<W>());
                plane.for_each_one(|rank, lane| lanes[lane] = source[rank]);
            },
            1 => bits::deposit(source.raw(), plane.raw(), self.raw_mut()),
            _ => plane.for_each_one(|rank, lane| self.copy(lane, source, rank, 1)),
        )
    }

    /// The lanes that `plane` marks.
    pub(crate) fn gather(&self, plane: &Self) -> Self {
        let mut picked = Self::zeros(self.width, plane.count_ones());
        plane.for_each_one(|rank, lane| picked.copy(rank, self, lane, 1));
        picked
    }
}
