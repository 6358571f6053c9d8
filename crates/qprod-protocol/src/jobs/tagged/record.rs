//! The form of a sender's records. Part of the wire format.

use crate::halves::Shape;
use qprod_data::keys::MOST_ITEMS;

pub const LONGEST_TAG: usize = 12;
const FRAME_BYTES: usize = 1 << 17;

#[derive(Clone, Copy, Debug)]
pub struct RecordLayout {
    pub records: u64,
    /// The bytes after the tag.
    pub payload: usize,
}

impl From<Shape> for RecordLayout {
    fn from(shape: Shape) -> Self {
        Self { records: shape.rows, payload: shape.width }
    }
}

impl RecordLayout {
    /// Charlie compares on the shorter tag, which has over 40 + 28 + log2(n) bits for the smaller
    /// set's n. The other set has at most 2^28 items, so a false match has probability under 2^-40
    /// and no sender needs the other's size.
    pub fn tag(self) -> usize {
        let bits = 40 + MOST_ITEMS.ilog2() + (u64::BITS - self.records.leading_zeros());
        (bits.div_ceil(8) as usize).min(LONGEST_TAG)
    }

    pub fn record(self) -> usize {
        self.tag() + self.payload
    }

    pub fn bytes(self) -> u64 {
        self.records * self.record() as u64
    }

    pub fn frame_records(self) -> usize {
        FRAME_BYTES / self.record()
    }
}
