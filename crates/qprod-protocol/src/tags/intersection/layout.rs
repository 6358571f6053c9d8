//! The form of a sender's entries. Part of the wire format.

use crate::message::Shape;
use qprod_data::keys::MOST_ITEMS;

pub const LONGEST_TAG: usize = 12;
const FRAME_BYTES: usize = 1 << 17;

#[derive(Clone, Copy, Debug)]
pub struct EntryLayout {
    pub entries: u64,
    /// The bytes after the tag.
    pub payload: usize,
    /// Whether a sender reads the result. Tags then have their full length, since their length would
    /// show the reader roughly how many items Alice has.
    pub is_blind: bool,
}

impl EntryLayout {
    pub fn of(shape: Shape, is_blind: bool) -> Self {
        Self { entries: shape.rows, payload: shape.width, is_blind }
    }

    /// The bytes in a tag. Charlie compares on the shorter tag, which has over 40 + 28 + log2(n)
    /// bits for the smaller set's n. The other set has at most 2^28 items, so a false match has
    /// probability under 2^-40 and no sender needs the other's size.
    pub fn tag(self) -> usize {
        if self.is_blind {
            return LONGEST_TAG;
        }
        let bits = 40 + MOST_ITEMS.ilog2() + (u64::BITS - self.entries.leading_zeros());
        (bits.div_ceil(8) as usize).min(LONGEST_TAG)
    }

    pub fn entry(self) -> usize {
        self.tag() + self.payload
    }

    pub fn bytes(self) -> u64 {
        self.entries * self.entry() as u64
    }

    pub fn frame_entries(self) -> usize {
        FRAME_BYTES / self.entry()
    }
}
