//! A block: a run of equally wide unsigned integers, the unit in which all data moves.
//!
//! Each integer is a *lane*. A lane is 1 bit wide, a word of 8 to 128 bits, or a multiple of 128
//! bits. A block of 1-bit lanes is a *plane*, and can mark the lanes of another block.
//!
//! This file makes, reads and copies blocks. `select` chooses lanes by a plane, and `storage` holds
//! the memory, which it wipes when a block is dropped.

mod select;
mod storage;
#[cfg(test)]
mod tests;

use crate::word::by_lane;
use crate::{Word, by_word};
use bytemuck::Pod;
use num_bigint::BigUint;
use storage::Storage;

#[cfg(target_endian = "big")]
compile_error!(
    "qprod needs a little-endian processor: blocks go on the wire as they lie in memory"
);

pub struct Block {
    /// The lanes, followed by zeros. Lanes of up to 128 bits are stored in whole groups of 64, so
    /// that kernels need no special case for the last group.
    storage: Storage,
    width: usize,
    len: usize,
}

impl Block {
    /// The narrowest lane width that holds `largest`.
    pub fn width_for(largest: &BigUint) -> usize {
        match largest.bits() as usize {
            0..=1 => 1,
            bits @ 2..=128 => bits.next_power_of_two().max(8),
            bits => bits.next_multiple_of(128),
        }
    }

    pub fn zeros(width: usize, len: usize) -> Self {
        let stored = if width <= 128 { len.next_multiple_of(64) } else { len };
        Self { storage: Storage::zeroed(stored * width / 8), width, len }
    }

    pub fn from_words(width: usize, words: impl ExactSizeIterator<Item = u128>) -> Self {
        let mut block = Self::zeros(width, words.len());
        by_word!(width,
            W => block.lanes_mut::<W>().iter_mut().zip(words).for_each(|(lane, word)| *lane = W::narrow(word)),
            _ => words.enumerate().for_each(|(lane, word)| block.set_word(lane, word)),
        );
        block
    }

    pub fn filled(width: usize, len: usize, value: &BigUint) -> Self {
        let mut one = Self::zeros(width, 1);
        one.set(0, value);
        if len == 1 { one } else { one.repeated(0, len) }
    }

    /// Lets `fill` write the lanes as bytes, then clears what lies beyond the last lane.
    pub fn from_fill(width: usize, len: usize, fill: impl FnOnce(&mut [u8])) -> Self {
        let mut block = Self::zeros(width, len);
        fill(block.bytes_mut());
        block.clear_tail();
        block
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    pub fn width(&self) -> usize {
        self.width
    }

    /// The lanes, little-endian and with no gaps.
    pub fn bytes(&self) -> &[u8] {
        &self.storage.view()[..(self.len * self.width).div_ceil(8)]
    }

    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.storage.view_mut()[..(self.len * self.width).div_ceil(8)]
    }

    pub fn lanes<W: Word>(&self) -> &[W] {
        debug_assert_eq!(self.width, W::BITS);
        &self.storage.view()[..self.len]
    }

    pub fn lanes_mut<W: Word>(&mut self) -> &mut [W] {
        debug_assert_eq!(self.width, W::BITS);
        &mut self.storage.view_mut()[..self.len]
    }

    /// All the storage, with the spare lanes after the last. A caller who writes must leave those
    /// zero.
    pub fn raw<T: Pod>(&self) -> &[T] {
        self.storage.view()
    }

    pub fn raw_mut<T: Pod>(&mut self) -> &mut [T] {
        self.storage.view_mut()
    }

    pub(crate) fn clear_tail(&mut self) {
        let bits = self.len * self.width;
        if let Some((partial, rest)) = self.raw_mut::<u8>()[bits / 8..].split_first_mut() {
            *partial &= (1 << (bits % 8)) - 1;
            rest.fill(0);
        }
    }

    fn span(&self, lane: usize) -> std::ops::Range<usize> {
        lane * self.width / 8..(lane + 1) * self.width / 8
    }

    /// The low 128 bits of a lane.
    #[inline]
    pub fn word(&self, lane: usize) -> u128 {
        by_word!(self.width, W => self.lanes::<W>()[lane].wide(),
            1 => u128::from(self.raw::<u8>()[lane / 8] >> (lane % 8) & 1),
            width => self.raw::<u128>()[lane * width / 128],
        )
    }

    pub fn words(&self) -> impl ExactSizeIterator<Item = u128> + '_ {
        (0..self.len).map(|lane| self.word(lane))
    }

    #[inline]
    pub fn set_word(&mut self, lane: usize, value: u128) {
        by_word!(self.width, W => self.lanes_mut::<W>()[lane] = W::narrow(value),
            1 => {
                let byte = &mut self.raw_mut::<u8>()[lane / 8];
                *byte = *byte & !(1 << (lane % 8)) | (value as u8 & 1) << (lane % 8);
            }
            width => {
                let words = &mut self.raw_mut::<u128>()[lane * width / 128..][..width / 128];
                words.fill(0);
                words[0] = value;
            }
        )
    }

    /// A lane as bytes, for sorting and comparing lanes of any width without a `BigUint`.
    pub fn key(&self, lane: usize) -> &[u8] {
        match self.width {
            1 => &[0, 1][self.word(lane) as usize..][..1],
            _ => &self.bytes()[self.span(lane)],
        }
    }

    pub fn get(&self, lane: usize) -> BigUint {
        match self.width {
            ..=128 => self.word(lane).into(),
            _ => BigUint::from_bytes_le(&self.bytes()[self.span(lane)]),
        }
    }

    pub fn set(&mut self, lane: usize, value: &BigUint) {
        if self.width <= 128 {
            let word = value.iter_u64_digits().rev().fold(0, |high, low| high << 64 | low.wide());
            return self.set_word(lane, word);
        }
        let span = self.span(lane);
        write_wide(value, &mut self.bytes_mut()[span]);
    }

    /// Lanes `start..start + len`, with zeros for any beyond the end.
    pub fn slice(&self, start: usize, len: usize) -> Self {
        let mut part = Self::zeros(self.width, len);
        part.copy(0, self, start, len.min(self.len.saturating_sub(start)));
        part
    }

    /// `len` copies of one lane.
    pub fn repeated(&self, lane: usize, len: usize) -> Self {
        let mut copies = Self::zeros(self.width, len);
        by_lane!(self.width, L => copies.raw_mut::<L>()[..len].fill(self.raw::<L>()[lane]),
            _ => (0..len).for_each(|at| copies.copy(at, self, lane, 1)),
        );
        copies
    }

    /// Copies each lane in turn to its place, which is the index of a target and a lane in that
    /// target.
    pub fn distribute(&self, places: impl Iterator<Item = (usize, usize)>, targets: &mut [Self]) {
        by_lane!(self.width, L => {
                let mut targets = Vec::from_iter(targets.iter_mut().map(Self::raw_mut::<L>));
                for (&value, (target, lane)) in self.raw::<L>().iter().zip(places) {
                    targets[target][lane] = value;
                }
            },
            _ => for (from, (target, lane)) in places.enumerate() {
                targets[target].copy(lane, self, from, 1);
            },
        )
    }

    /// Overwrites `len` lanes from `at` with those of `source` from `from`.
    pub fn copy(&mut self, at: usize, source: &Self, from: usize, len: usize) {
        let width = self.width;
        let aligned = (at * width).is_multiple_of(8) && (from * width).is_multiple_of(8);
        let bytes = if aligned { len * width / 8 } else { 0 };
        if bytes > 0 {
            self.bytes_mut()[at * width / 8..][..bytes]
                .copy_from_slice(&source.bytes()[from * width / 8..][..bytes]);
        }
        for lane in bytes * 8 / width..len {
            self.set_word(at + lane, source.word(from + lane));
        }
    }

    /// Splits the block into two of equal length. If its length is odd, the second ends in a zero.
    pub fn halves(&self) -> (Self, Self) {
        let half = self.len.div_ceil(2);
        (self.slice(0, half), self.slice(half, half))
    }

    /// Undoes [`Self::halves`].
    pub fn join(first: &Self, second: &Self, len: usize) -> Self {
        let mut whole = first.slice(0, len);
        whole.copy(first.len, second, 0, len - first.len);
        whole
    }
}

/// `value` as the 64-bit limbs of one lane. Widths of up to 128 bits use no limbs, and get none.
pub fn limbs_of(value: &BigUint, width: usize) -> Vec<u64> {
    let limbs = if width > 128 { width / 64 } else { 0 };
    value.iter_u64_digits().chain(std::iter::repeat(0)).take(limbs).collect()
}

/// Writes `value` into one wide lane.
pub fn write_wide(value: &BigUint, lane: &mut [u8]) {
    let digits = value.iter_u64_digits().chain(std::iter::repeat(0));
    for (limb, digit) in lane.as_chunks_mut::<8>().0.iter_mut().zip(digits) {
        *limb = digit.to_le_bytes();
    }
}

impl Clone for Block {
    fn clone(&self) -> Self {
        Self::from_fill(self.width, self.len, |bytes| bytes.copy_from_slice(self.bytes()))
    }
}

/// Shows only the length and the width, since the lanes may be secret.
impl std::fmt::Debug for Block {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Block({} × {} bits)", self.len, self.width)
    }
}
