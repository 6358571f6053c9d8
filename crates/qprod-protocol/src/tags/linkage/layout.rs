//! The form of a message: the entries in the order of their tags, and then the rows in the order of
//! theirs. Part of the wire format.

use crate::message::Shape;
use crate::tags::payload::KEY;
use bytemuck::{Pod, Zeroable};

pub const TAG: usize = 16;

/// Opens one record's rows.
pub type RecordKey = [u8; KEY];

/// What a record sends for one rule. The rule's key hashes to the tag and to a mask for each sender.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    pub tag: [u8; TAG],
    pub others_mask: [u8; KEY],
    /// The record's key under this sender's own mask.
    pub masked_key: [u8; KEY],
}

impl Entry {
    pub const BYTES: usize = size_of::<Self>();

    /// The key of this entry's record, given the other sender's entry with the same tag.
    pub fn open(&self, other: &Self) -> RecordKey {
        xor(self.masked_key, other.others_mask)
    }
}

pub fn xor(a: [u8; KEY], b: [u8; KEY]) -> [u8; KEY] {
    (u128::from_le_bytes(a) ^ u128::from_le_bytes(b)).to_le_bytes()
}

/// The order of tags.
#[inline]
pub fn rank(tag: &[u8; TAG]) -> u128 {
    u128::from_be_bytes(*tag)
}

/// The tag and the cipher's key of a record's row with this number.
pub fn row_secrets(record: &RecordKey, number: u32) -> ([u8; TAG], [u8; KEY]) {
    let key = bytemuck::cast([*record, *b"qprod 1 link row"]);
    let [tag, key] = bytemuck::cast(*blake3::keyed_hash(&key, &number.to_le_bytes()).as_bytes());
    (tag, key)
}

pub fn entry_bytes(shape: Shape, rules: usize) -> u64 {
    shape.records * (rules * Entry::BYTES) as u64
}

pub fn message_bytes(shape: Shape, rules: usize) -> u64 {
    entry_bytes(shape, rules) + shape.rows * (TAG + shape.width) as u64
}
