//! An intersection that a sender reads.
//!
//! Alice first encrypts each item under a key from the result key and its tag. Charlie takes off only
//! the outer layer of the common ones, and passes those on. A cover key's item is empty, as no real
//! one is.

use super::layout::LONGEST_TAG;
use crate::randomness::Purpose;
use crate::release::{Cover, ResultKey, VERSION, make_room, misfit, strip_version};
use crate::result::Answer;
use crate::tags::payload::{self, KEY, apply_cipher};
use qprod_base::{Progress, Result, require};
use qprod_data::keys::Items;
use zeroize::Zeroizing;

/// The cover keys of an intersection, in which an item has one tag.
pub fn cover() -> Cover {
    Cover::blur(1)
}

pub struct InnerLayer(Zeroizing<[u8; 32]>);

impl InnerLayer {
    pub fn new(key: &ResultKey) -> Self {
        Self(key.0.key(Purpose::CommonItem.once(0)))
    }

    /// Encrypts or decrypts.
    pub fn apply(&self, tag: &[u8], payload: &mut [u8]) {
        let hash = blake3::keyed_hash(&self.0, tag);
        apply_cipher(&bytemuck::pod_read_unaligned(&hash.as_bytes()[..KEY]), tag, payload);
    }
}

/// The version, the number of common tags, and the items' width.
const HEAD_BYTES: u64 = 11;

/// The bytes of a parcel that has room for so many entries.
pub fn parcel_bytes(room: u64, width: usize) -> u64 {
    HEAD_BYTES + room * (LONGEST_TAG + width) as u64
}

/// Charlie's parcel, from the number of common tags and any of their `entries`. It is filled with zeros
/// to have `room` for all the reader's own, since the other sender could tell the overlap from its size.
pub fn parcel(common: u64, width: usize, entries: &[u8], room: u64) -> Result<Vec<u8>> {
    let mut parcel =
        [&[VERSION][..], &common.to_le_bytes(), &(width as u16).to_le_bytes(), entries].concat();
    let bytes = parcel_bytes(room, width).try_into().unwrap_or(usize::MAX);
    make_room(&mut parcel, bytes.saturating_sub(HEAD_BYTES as usize + entries.len()))?;
    parcel.resize(bytes, 0);
    Ok(parcel)
}

/// The reader's step.
pub fn open(note: &[u8], parcel: &[u8], opens_items: bool, progress: &Progress) -> Result<Answer> {
    let (key, rest) = ResultKey::in_note(note)?;
    let (common, parcel) = strip_version(parcel)?.split_first_chunk().ok_or_else(misfit)?;
    let (width, entries) = parcel.split_first_chunk().ok_or_else(misfit)?;
    let (common, size) =
        (u64::from_le_bytes(*common), LONGEST_TAG + usize::from(u16::from_le_bytes(*width)));
    let count = common.checked_sub(cover().draw(&key)).ok_or_else(misfit)?;
    let expected = if opens_items { common.saturating_mul(size as u64) } else { 0 };
    let entries = entries.get(..expected.try_into().unwrap_or(usize::MAX));
    let entries = entries.filter(|_| rest.is_empty()).ok_or_else(misfit)?;
    if !opens_items {
        return Ok(Answer::Count(count));
    }

    let (layer, mut items, mut plain) = (InnerLayer::new(&key), Items::default(), Vec::new());
    for (tag, sealed) in entries.chunks_exact(size).map(|entry| entry.split_at(LONGEST_TAG)) {
        progress.check()?;
        sealed.clone_into(&mut plain);
        layer.apply(tag, &mut plain);
        match payload::text(&plain).ok_or_else(misfit)? {
            "" => {}
            item => items.push(item),
        }
    }
    require!(items.len() as u64 == count, or = misfit());
    Ok(Answer::Items(items.sorted()))
}
