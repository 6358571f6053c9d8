//! Intersection with no universe: server-aided set intersection. Pairs only carry its bytes, and
//! privacy rests on BLAKE3 as a PRF and on AES.
//!
//! The PRF gives each item a tag and a key. Each sender sends one record for each item, in the order
//! of the tags: the tag alone for a count; for the items, Alice adds hers encrypted under its key,
//! and Bob adds his key. Charlie can open only what both hold.

use crate::keys::Items;
use crate::randomness::Purpose;
use crate::rows::Answer;
use crate::spec::Spec;
use aes::cipher::{KeyIvInit, StreamCipher};
use bytemuck::{Pod, Zeroable};
use qprod_base::{Error, ErrorKind, Progress, Result, parallel};
use qprod_field::random::Seed;

pub const MOST_ITEMS: u64 = 1 << 28;
pub const WIDEST_ITEM: usize = 1024;
const KEY: usize = 16;
const LONGEST_TAG: usize = 12;
/// Fills an item to the common width. UTF-8 never has this byte.
const FILLER: u8 = 0xff;
/// Honest tags have 72 bits or more, so even three alike are all but impossible.
const MOST_EQUAL_TAGS: usize = 8;
const CHUNK_BYTES: usize = 1 << 17;

/// All that Charlie learns of one sender's set besides the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub records: u64,
    /// The bytes after the tag.
    pub payload: usize,
}

impl Shape {
    pub fn of(spec: &Spec, sender: usize, items: &Items) -> Self {
        let payload = match (spec.count, sender) {
            (true, _) => 0,
            (false, 0) => spec.pad_width.unwrap_or_else(|| items.widest()),
            (false, _) => KEY,
        };
        Self { records: spec.pad_items.unwrap_or(items.len() as u64), payload }
    }

    /// Whether an honest `sender` could have announced this.
    pub fn fits(self, spec: &Spec, sender: usize) -> bool {
        let least = Self::of(spec, sender, &Items::default());
        let free_width = !spec.count && sender == 0 && spec.pad_width.is_none();
        (self.records == least.records || spec.pad_items.is_none() && self.records <= MOST_ITEMS)
            && (self.payload == least.payload || free_width && self.payload <= WIDEST_ITEM)
    }

    /// Charlie compares on the shorter tag, which has over 40 + 28 + log2(n) bits for the smaller
    /// set's n. The other set has at most 2^28 items, so a false match has probability under 2^-40
    /// and no sender needs the other's size.
    fn tag(self) -> usize {
        let bits = 40 + MOST_ITEMS.ilog2() + (u64::BITS - self.records.leading_zeros());
        (bits.div_ceil(8) as usize).min(LONGEST_TAG)
    }

    fn record(self) -> usize {
        self.tag() + self.payload
    }

    pub fn bytes(self) -> u64 {
        self.records * self.record() as u64
    }

    fn chunk_records(self) -> usize {
        CHUNK_BYTES / self.record()
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    tag: [u8; LONGEST_TAG],
    /// Beyond the last item for a dummy.
    item: u32,
    key: [u8; KEY],
}

impl Entry {
    #[inline]
    fn rank(&self) -> u128 {
        u128::from_be_bytes(bytemuck::cast::<_, [[u8; 16]; 2]>(*self)[0]) >> 32
    }
}

/// Encrypts or decrypts. A key serves one item, and the tag as nonce rules out attacks on many
/// keys at once.
fn apply_cipher(key: &[u8; KEY], tag: &[u8], payload: &mut [u8]) {
    let mut nonce = [0; 16];
    nonce[8..].copy_from_slice(&tag[..8]);
    ctr::Ctr64LE::<aes::Aes128Enc>::new(key.into(), &nonce.into()).apply_keystream(payload);
}

/// One sender's half.
pub struct Records {
    entries: Vec<Entry>,
    items: Items,
    shape: Shape,
    sender: usize,
}

impl Records {
    pub fn new(
        spec: &Spec,
        sender: usize,
        items: Items,
        seed: &Seed,
        threads: usize,
        progress: &Progress,
    ) -> Result<Self> {
        const SLICE: usize = 1 << 14;
        let shape = Shape::of(spec, sender, &items);
        let item_key = seed.key(Purpose::ItemKey.once(0));
        let dummy_key = seed.key(Purpose::DummyItem.once(sender));
        let mut entries: Vec<Entry> =
            bytemuck::try_zeroed_vec(shape.records as usize).map_err(|()| {
                qprod_base::invalid!(
                    "{} items do not fit in memory; use fewer, or lower --pad-items",
                    shape.records
                )
            })?;
        parallel::map(
            threads,
            entries.chunks_mut(SLICE).enumerate().collect(),
            |(slice, entries)| {
                for (entry, item) in entries.iter_mut().zip(slice * SLICE..) {
                    let hash = match items.get(item) {
                        Some(text) => blake3::keyed_hash(&item_key, text.as_bytes()),
                        None => blake3::keyed_hash(&dummy_key, &(item as u64).to_le_bytes()),
                    };
                    *entry = Entry { item: item as u32, ..bytemuck::cast(*hash.as_bytes()) };
                }
                progress.check()
            },
        )?;
        entries.sort_unstable_by_key(Entry::rank);
        Ok(Self { entries, items, shape, sender })
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn chunks(&self) -> u64 {
        self.entries.len().div_ceil(self.shape.chunk_records()) as u64
    }

    /// Whole records, as many as fit a frame.
    pub fn chunk(&self, index: u64) -> Vec<u8> {
        let entries =
            self.entries.chunks(self.shape.chunk_records()).nth(index as usize).unwrap_or(&[]);
        let (tag, size) = (self.shape.tag(), self.shape.record());
        let mut bytes = vec![FILLER; entries.len() * size];
        let seals = self.sender == 0 && size > tag;
        for (record, entry) in bytes.chunks_exact_mut(size).zip(entries) {
            record[..tag].copy_from_slice(&entry.tag[..tag]);
            let payload = match seals {
                true => self.items.get(entry.item as usize).unwrap_or_default().as_bytes(),
                false => &entry.key[..size - tag],
            };
            record[tag..][..payload.len()].copy_from_slice(payload);
        }
        // A second pass, so that the scattered reads above overlap.
        for (record, entry) in bytes.chunks_exact_mut(size).zip(entries).filter(|_| seals) {
            apply_cipher(&entry.key, &entry.tag, &mut record[tag..]);
        }
        bytes
    }
}

impl Drop for Records {
    fn drop(&mut self) {
        self.entries.fill(Entry::zeroed());
        zeroize::optimization_barrier(self.entries.as_slice());
    }
}

/// Charlie's place in one sender's records.
struct Cursor<'a> {
    name: &'a str,
    shape: Shape,
    compared: usize,
    unread: u64,
    chunk: Vec<u8>,
    at: usize,
    equal_tags: usize,
    /// The compared part of the current record's tag, or `None` after the last.
    rank: Option<u128>,
}

impl Cursor<'_> {
    fn record(&self) -> &[u8] {
        &self.chunk[self.at..][..self.shape.record()]
    }

    fn advance(&mut self, fetch: &mut dyn FnMut() -> Result<Vec<u8>>) -> Result<()> {
        let fault = |what| Error::new(ErrorKind::Peer, format!("{} sent {what}", self.name));
        if self.unread == 0 {
            self.rank = None;
            return Ok(());
        }
        self.at += self.shape.record();
        if self.at >= self.chunk.len() {
            (self.chunk, self.at) = (fetch()?, 0);
            let records = self.unread.min(self.shape.chunk_records() as u64) as usize;
            if self.chunk.len() != records * self.shape.record() {
                return Err(fault("a frame of the wrong length"));
            }
        }
        self.unread -= 1;
        // A tag has 9 to 12 bytes.
        let word = |at: usize| {
            self.record()[at..].first_chunk().map_or(0, |&bytes| u64::from_be_bytes(bytes))
        };
        let rank = u128::from(word(0)) << 64 | u128::from(word(self.compared - 8));
        self.equal_tags = if self.rank == Some(rank) { self.equal_tags + 1 } else { 1 };
        if self.rank.replace(rank) > Some(rank) || self.equal_tags > MOST_EQUAL_TAGS {
            return Err(fault("tags repeated or out of order"));
        }
        Ok(())
    }
}

/// Charlie's half: merges the two sorted streams. `fetch` gives a sender's next chunk.
pub fn receive(
    spec: &Spec,
    senders: [(&str, Shape); 2],
    mut fetch: impl FnMut(usize) -> Result<Vec<u8>>,
) -> Result<Answer> {
    let compared = senders[0].1.tag().min(senders[1].1.tag());
    let [mut alice, mut bob] = senders.map(|(name, shape)| Cursor {
        name,
        shape,
        compared,
        unread: shape.records,
        chunk: Vec::new(),
        at: 0,
        equal_tags: 0,
        rank: None,
    });
    alice.advance(&mut || fetch(0))?;
    bob.advance(&mut || fetch(1))?;
    let (mut common, mut count) = (Items::default(), 0);
    let (mut keys, mut plain) = (Vec::new(), Vec::new());
    while let Some(rank) = alice.rank {
        // A run of equal tags is handled whole, so that a collision cannot cost a true match.
        let mut unmatched = 0;
        keys.clear();
        while let Some(other) = bob.rank.filter(|&other| other <= rank) {
            if other == rank {
                unmatched += 1;
                keys.extend(bob.record()[bob.shape.tag()..].first_chunk::<KEY>().copied());
            }
            bob.advance(&mut || fetch(1))?;
        }
        while alice.rank == Some(rank) {
            if unmatched > 0 {
                (count, unmatched) = (count + 1, unmatched - 1);
            }
            let (tag, sealed) = alice.record().split_at(alice.shape.tag());
            for key in &keys {
                sealed.clone_into(&mut plain);
                apply_cipher(key, tag, &mut plain);
                let end = plain.iter().rposition(|&byte| byte != FILLER).map_or(0, |last| last + 1);
                if let Ok(item) = str::from_utf8(&plain[..end]) {
                    common.push(item);
                }
            }
            alice.advance(&mut || fetch(0))?;
        }
    }
    while bob.rank.is_some() {
        bob.advance(&mut || fetch(1))?;
    }
    Ok(if spec.count { Answer::Count(count) } else { Answer::Items(common.sorted()) })
}

/// Keys of different numbers of cells never match, which would pass for an empty intersection.
/// The message goes to the senders too, so it has no numbers.
pub fn check_columns([a, b]: [usize; 2]) -> Result<()> {
    qprod_base::require!(
        a == b || a == 0 || b == 0,
        "the two senders' keys differ in shape; name the same number of --key columns"
    );
    Ok(())
}

/// What Charlie learned, for the summary.
pub fn disclosure(spec: &Spec, [alice, bob]: [Shape; 2]) -> String {
    let mut learned =
        String::from(if spec.count { "the number of common items" } else { "the common items" });
    if spec.pad_items.is_none() {
        learned += &format!(", both set sizes ({} and {})", alice.records, bob.records);
    }
    if !spec.count && spec.pad_width.is_none() {
        learned += &format!(", the bytes in the first sender's longest item ({})", alice.payload);
    }
    learned + ". With no universe, privacy rests on keyed hashing, not on the article's encodings"
}

#[cfg(test)]
mod tests;
