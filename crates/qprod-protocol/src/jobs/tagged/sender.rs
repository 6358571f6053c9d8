//! A sender's half: a record for each item, in the order of the tags.

use super::record::{LONGEST_TAG, RecordLayout};
use crate::halves::{Message, Outbox, Sender, Shape, Work};
use crate::payload::{FILLER, KEY, apply_cipher};
use crate::tags::Hashes;
use bytemuck::{Pod, Zeroable};
use qprod_base::{Result, parallel};
use qprod_data::keys::Items;
use qprod_data::sort::sort_hashes;
use qprod_field::random::Seed;
use std::ops::Range;

pub struct SetSender {
    pub index: usize,
    pub items: Items,
    pub columns: usize,
    pub layout: RecordLayout,
}

impl Sender for SetSender {
    fn shape(&self) -> Shape {
        Shape {
            rows: self.layout.records,
            width: self.layout.payload,
            columns: self.columns,
            records: 0,
        }
    }

    fn bytes(&self) -> u64 {
        self.layout.bytes()
    }

    fn start<'a>(self: Box<Self>, seed: &'a Seed, work: Work<'_>) -> Result<Box<dyn Message + 'a>>
    where
        Self: 'a,
    {
        Ok(Box::new(Records::new(*self, seed, work)?))
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    pub tag: [u8; LONGEST_TAG],
    /// Beyond the last item for a dummy.
    item: u32,
    key: [u8; KEY],
}

impl Entry {
    #[inline]
    fn rank(&self) -> u128 {
        u128::from_be_bytes(bytemuck::cast::<_, [[u8; 16]; 2]>(*self)[0]) >> 32 << 32
    }
}

pub struct Records {
    pub entries: Hashes<Entry>,
    items: Items,
    layout: RecordLayout,
    sender: usize,
}

impl Records {
    pub fn new(sender: SetSender, seed: &Seed, work: Work<'_>) -> Result<Self> {
        let SetSender { index: sender, items, layout, .. } = sender;
        let keep = |hash, item| Entry { item, ..bytemuck::cast(hash) };
        let mut entries = Hashes::new(&items, layout.records, sender, seed, work, keep)?;
        sort_hashes(&mut entries.0, Entry::rank);
        Ok(Self { entries, items, layout, sender })
    }

    /// Whole records, as many as fit a frame.
    pub fn frame(&self, index: u64) -> Vec<u8> {
        let entries =
            self.entries.0.chunks(self.layout.frame_records()).nth(index as usize).unwrap_or(&[]);
        let (tag, size) = (self.layout.tag(), self.layout.record());
        let mut bytes = vec![FILLER; entries.len() * size];
        let records = bytes.chunks_exact_mut(size).zip(entries);
        if self.sender != 0 || size == tag {
            for (record, entry) in records {
                record[..tag].copy_from_slice(&entry.tag[..tag]);
                record[tag..].copy_from_slice(&entry.key[..size - tag]);
            }
            return bytes;
        }
        let texts = self.items.picked(entries.iter().map(|entry| entry.item));
        for ((record, entry), text) in records.zip(texts) {
            record[..tag].copy_from_slice(&entry.tag[..tag]);
            record[tag..][..text.len()].copy_from_slice(text.as_bytes());
        }
        for (record, entry) in bytes.chunks_exact_mut(size).zip(entries) {
            apply_cipher(&entry.key, &entry.tag, &mut record[tag..]);
        }
        bytes
    }
}

impl Message for Records {
    fn frames(&self) -> u64 {
        self.entries.0.len().div_ceil(self.layout.frame_records()) as u64
    }

    fn write(&mut self, frames: Range<u64>, work: Work<'_>, out: &mut Outbox<'_>) -> Result<()> {
        let make = |_, index| Ok(self.frame(index));
        parallel::ordered(work.threads, frames, Ok, make, |_, frame: Vec<u8>| out(&[&frame]))
    }
}
