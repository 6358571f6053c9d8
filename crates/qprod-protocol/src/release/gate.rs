//! The gate: a lock for each row of a table, which opens for the reader unless the row's count is
//! one of those to hide.
//!
//! The keeper takes Bob's part in the lock, with a tag for each masked count to hide. Charlie takes
//! Alice's, with the tag of his masked count. The lock's g is a constant, and is the row's key.

use crate::randomness::Purpose;
use crate::sums::{Lock, Locked, take_column, write_column};
use num_bigint::BigUint;
use qprod_field::random::{RandomStream, Randomness, Round, Seed};
use qprod_field::{Block, Field};
use std::ops::Range;

/// The keeper's secret gamma, which Charlie gets and the reader never does.
pub trait Secret: Randomness {
    /// The keyed hash h of one row's masked count.
    fn tag(&self, row: usize, masked: u64) -> u128;
}

impl Secret for Seed {
    fn tag(&self, row: usize, masked: u64) -> u128 {
        let hash =
            self.key(Purpose::GateTag.in_round(Round { step: masked, ..Round::default() }, row));
        u128::from_le_bytes(bytemuck::pod_read_unaligned(&hash[..16]))
    }
}

/// Turns a row's key into the pads that encrypt the row.
pub type Cipher = fn(u128) -> Box<dyn RandomStream>;

fn keystream(key: u128) -> Box<dyn RandomStream> {
    let seed = Seed::from_bytes(&blake3::derive_key("qprod 1 row key", &key.to_le_bytes()));
    Box::new(seed.keystream(Purpose::RowPad.once(0)))
}

pub struct Gate {
    /// The counts to hide.
    pub hidden: Range<u64>,
    pub lock: Lock,
    pub cipher: Cipher,
    /// Puts the keeper's tags in an order that does not show which count each stands for.
    pub arrange: fn(&mut [u128]),
}

/// A masked count is below its modulus, which for a count is under 2^64.
fn word(masked: &BigUint) -> u64 {
    masked.iter_u64_digits().next().unwrap_or(0)
}

impl Gate {
    pub fn new(hidden: Range<u64>) -> Self {
        Self::in_field(hidden, Field::binary_128(), keystream)
    }

    pub fn in_field(hidden: Range<u64>, field: Field, cipher: Cipher) -> Self {
        let lock = Lock { field, f_len: hidden.clone().count() + 1, g_len: 1 };
        Self { hidden, lock, cipher, arrange: <[u128]>::sort_unstable }
    }

    fn tags(&self) -> usize {
        (self.hidden.end - self.hidden.start) as usize
    }

    fn lane_bytes(&self) -> usize {
        self.lock.field.width().div_ceil(8)
    }

    fn block(&self, words: &[u128]) -> Block {
        Block::from_words(self.lock.field.width(), words.iter().copied())
    }

    /// The bytes for one row in the note.
    pub fn note_bytes(&self) -> usize {
        (2 * self.tags() + 1) * self.lane_bytes()
    }

    /// The bytes for one row in the parcel.
    pub fn parcel_bytes(&self) -> usize {
        2 * self.lane_bytes()
    }

    /// The keeper's part: the tags, and W.
    pub fn write_note(
        &self,
        secret: &dyn Secret,
        row: usize,
        (mask, modulus): (&BigUint, &BigUint),
        out: &mut Vec<u8>,
    ) {
        let tag = |count| secret.tag(row, word(&((mask + count) % modulus)));
        let mut tags: Vec<_> = self.hidden.clone().map(tag).collect();
        (self.arrange)(&mut tags);
        let tags = self.block(&tags);
        write_column(&tags, out);
        write_column(&self.lock.hint(secret, row as u64, &tags), out);
    }

    /// Charlie's part: t and f(t). Returns the pads for the row.
    pub fn write_parcel(
        &self,
        secret: &dyn Secret,
        row: usize,
        masked: &BigUint,
        out: &mut Vec<u8>,
    ) -> Box<dyn RandomStream> {
        let tag = self.block(&[secret.tag(row, word(masked))]);
        let Locked { f, secrets: g } = self.lock.close(secret, row as u64, &tag, &self.block(&[0]));
        write_column(&tag, out);
        write_column(&f, out);
        (self.cipher)(g.word(0))
    }

    /// The reader's part, which takes one row off the front of the note and of the parcel.
    pub fn open(&self, note: &mut &[u8], parcel: &mut &[u8]) -> Option<Opening> {
        let group = self.lock.field.group();
        let tags = take_column(group, self.tags(), note)?;
        let hint = take_column(group, self.tags() + 1, note)?;
        let (tag, f) = (take_column(group, 1, parcel)?, take_column(group, 1, parcel)?);
        if tags.words().any(|hidden| hidden == tag.word(0)) {
            return Some(Opening::Shut);
        }
        let locked = Locked { f, secrets: self.block(&[0]) };
        let g = group.neg(self.lock.open(&locked, self.lock.probe(&hint, &tags, &tag)));
        Some(Opening::Pads((self.cipher)(g.word(0))))
    }
}

pub enum Opening {
    /// The row's count is one of those to hide.
    Shut,
    Pads(Box<dyn RandomStream>),
}
