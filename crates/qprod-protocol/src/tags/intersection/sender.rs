//! A sender's half: an entry for each item, in the order of the tags.

use super::blind::{InnerLayer, cover};
use super::layout::{EntryLayout, LONGEST_TAG};
use crate::message::{Message, Outbox, Sender, Shape, Work};
use crate::release::{Note, ResultKey};
use crate::tags::payload::{FILLER, KEY, apply_cipher};
use crate::tags::{Filling, Hashes};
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
    pub layout: EntryLayout,
    /// Whether the other sender reads the result.
    pub is_keeper: bool,
}

impl Sender for SetSender {
    fn shape(&self) -> Shape {
        Shape {
            rows: self.layout.entries,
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
        Ok(Box::new(Entries::new(*self, seed, work)?))
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Entry {
    pub tag: [u8; LONGEST_TAG],
    /// The item's position, which for a dummy is beyond the last.
    item: u32,
    key: [u8; KEY],
}

impl Entry {
    #[inline]
    fn rank(&self) -> u128 {
        u128::from_be_bytes(bytemuck::cast::<_, [[u8; 16]; 2]>(*self)[0]) >> 32 << 32
    }
}

pub struct Entries {
    pub entries: Hashes<Entry>,
    items: Items,
    layout: EntryLayout,
    sender: usize,
    result_key: ResultKey,
    is_keeper: bool,
}

impl Entries {
    pub fn new(sender: SetSender, seed: &Seed, work: Work<'_>) -> Result<Self> {
        let SetSender { index: sender, items, layout, is_keeper, .. } = sender;
        let result_key = ResultKey::of(seed);
        let cover_keys = &cover().keys(&result_key, layout.is_blind.into());
        let filling = Filling { len: layout.entries, cover_keys, sender };
        let keep = |hash, item| Entry { item, ..bytemuck::cast(hash) };
        let mut entries = Hashes::new(&items, filling, seed, work, keep)?;
        sort_hashes(&mut entries.0, Entry::rank);
        Ok(Self { entries, items, layout, sender, result_key, is_keeper })
    }

    /// The frame with this number, which has as many whole entries as fit.
    pub fn frame(&self, index: u64) -> Vec<u8> {
        let entries =
            self.entries.0.chunks(self.layout.frame_entries()).nth(index as usize).unwrap_or(&[]);
        let (tag, size) = (self.layout.tag(), self.layout.entry());
        let mut bytes = vec![FILLER; entries.len() * size];
        let slots = bytes.chunks_exact_mut(size).zip(entries);
        if self.sender != 0 || size == tag {
            for (slot, entry) in slots {
                slot[..tag].copy_from_slice(&entry.tag[..tag]);
                slot[tag..].copy_from_slice(&entry.key[..size - tag]);
            }
            return bytes;
        }
        let texts = self.items.picked(entries.iter().map(|entry| entry.item));
        for ((slot, entry), text) in slots.zip(texts) {
            slot[..tag].copy_from_slice(&entry.tag[..tag]);
            slot[tag..][..text.len()].copy_from_slice(text.as_bytes());
        }
        let inner = self.layout.is_blind.then(|| InnerLayer::new(&self.result_key));
        for (slot, entry) in bytes.chunks_exact_mut(size).zip(entries) {
            inner.iter().for_each(|layer| layer.apply(&entry.tag, &mut slot[tag..]));
            apply_cipher(&entry.key, &entry.tag, &mut slot[tag..]);
        }
        bytes
    }
}

impl Message for Entries {
    fn frames(&self) -> u64 {
        self.entries.0.len().div_ceil(self.layout.frame_entries()) as u64
    }

    fn write(&mut self, frames: Range<u64>, work: Work<'_>, out: &mut Outbox<'_>) -> Result<()> {
        let make = |_, index| Ok(self.frame(index));
        parallel::ordered(work.threads, frames, Ok, make, |_, frame: Vec<u8>| out(&[&frame]))
    }

    fn note(&self, _: Work<'_>) -> Result<Option<Note>> {
        Ok(self.is_keeper.then(|| self.result_key.start_note(ResultKey::NOTE_BYTES)))
    }
}
