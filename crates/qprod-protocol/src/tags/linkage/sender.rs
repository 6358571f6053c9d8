//! A sender's half: an entry for each record and rule, and each row under its record's key.

use super::layout::{Entry, RecordKey, TAG, message_bytes, rank, row_secrets, xor};
use crate::message::{FRAME_BYTES, Message, Outbox, Sender, Shape, Work};
use crate::randomness::Purpose;
use crate::tags::payload::{FILLER, KEY, apply_cipher};
use crate::tags::{Hashes, tags_collided};
use bytemuck::{Pod, Zeroable};
use qprod_base::{Result, parallel, require};
use qprod_data::input::{Records, Rule};
use qprod_data::sort::sort_hashes;
use qprod_field::random::{Seed, shuffle_swaps};
use std::ops::Range;
use zeroize::Zeroizing;

pub struct RecordSender {
    pub index: usize,
    pub rules: Vec<Rule>,
    pub records: Records,
    /// The sizes that are announced, dummies included.
    pub shape: Shape,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct RowEntry {
    pub tag: [u8; TAG],
    key: [u8; KEY],
    /// The row's position, which for a dummy is beyond the last.
    row: u32,
}

impl Sender for RecordSender {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn bytes(&self) -> u64 {
        message_bytes(self.shape, self.rules.len())
    }

    fn start<'a>(self: Box<Self>, seed: &'a Seed, work: Work<'_>) -> Result<Box<dyn Message + 'a>>
    where
        Self: 'a,
    {
        let keys = self.record_keys(seed, work)?;
        let (mut entries, mut rows) =
            (self.entries(&keys.0, seed, work)?, self.rows(&keys.0, seed, work)?);
        sort_hashes(&mut entries.0, |entry| rank(&entry.tag));
        sort_hashes(&mut rows.0, |row| rank(&row.tag));
        require!(
            entries.0.is_sorted_by(|a, b| a.tag != b.tag)
                && rows.0.is_sorted_by(|a, b| a.tag != b.tag),
            or = tags_collided()
        );
        Ok(Box::new(Lists { sender: *self, entries, rows }))
    }
}

/// Takes keyed hashes under one key. Setting up a hasher for each would take as long as the hash.
struct Prf {
    input: Vec<u8>,
    hasher: Zeroizing<blake3::Hasher>,
}

impl Prf {
    fn new(key: &[u8; 32]) -> Self {
        Self { input: Vec::new(), hasher: blake3::Hasher::new_keyed(key).into() }
    }

    /// The start of the hash of what `write` appends.
    fn hash<const N: usize>(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> [u8; N] {
        self.input.clear();
        write(&mut self.input);
        let mut output = [0; N];
        self.hasher.reset().update(&self.input).finalize_xof().fill(&mut output);
        output
    }
}

impl RecordSender {
    /// Each record's key. It follows from the record's cells and not its place, so that even the
    /// seed opens only the records that can be guessed. A record with no cells of its own has no
    /// keys, and is keyed as a dummy is.
    pub fn record_keys(&self, seed: &Seed, work: Work<'_>) -> Result<Hashes<RecordKey>> {
        let (key, records) = (seed.key(Purpose::RecordKey.once(self.index)), &self.records);
        let dummy_key = self.dummy_keys(seed, 0);
        Hashes::of(
            self.shape.records,
            work,
            || Prf::new(&key),
            |record, prf| match records.has_own_cells(record) {
                true => {
                    prf.hash(|input| records.write_cells(record, 0..records.columns.len(), input))
                }
                false => dummy_key(record),
            },
        )
    }

    /// Gives the key of the dummy at each position of the list with this number.
    fn dummy_keys(&self, seed: &Seed, list: u32) -> impl Fn(usize) -> RecordKey + use<> {
        let key = seed.key(Purpose::DummyItem.once(self.index));
        move |position| {
            let hash = blake3::keyed_hash(&key, bytemuck::cast_slice(&[list, position as u32]));
            let [first, _] = bytemuck::cast(*hash.as_bytes());
            first
        }
    }

    /// The entries, record by record, and rule by rule within each.
    pub fn entries(
        &self,
        keys: &[RecordKey],
        seed: &Seed,
        work: Work<'_>,
    ) -> Result<Hashes<Entry>> {
        let (shared_key, own_key) =
            (seed.key(Purpose::ItemKey.once(0)), seed.key(Purpose::Filler.once(self.index)));
        let (records, rules) = (&self.records, self.rules.len());
        let prepare = || [Prf::new(&shared_key), Prf::new(&own_key)];
        Hashes::of((keys.len() * rules) as u64, work, prepare, |position, [shared, own]| {
            let (record, rule) = (position / rules, position % rules);
            let number = (rule as u16).to_le_bytes();
            let hash: [u8; TAG + 2 * KEY] = match records.has_key[rule].get(record) {
                Some(true) => shared.hash(|input| {
                    input.extend(number);
                    records.write_cells(record, self.rules[rule].0.iter().copied(), input);
                }),
                _ => own.hash(|input| input.extend(number.iter().chain(&keys[record]))),
            };
            let [tag, masks @ ..]: [[u8; KEY]; 3] = bytemuck::cast(hash);
            Entry {
                tag,
                others_mask: masks[1 - self.index],
                masked_key: xor(keys[record], masks[self.index]),
            }
        })
    }

    /// An entry for each row. A record's rows get their numbers in a secret order, which hides the
    /// file's.
    fn rows(&self, keys: &[RecordKey], seed: &Seed, work: Work<'_>) -> Result<Hashes<RowEntry>> {
        let owners = &self.records.owners;
        let mut order: Vec<(u32, u32)> = owners.iter().copied().zip(0..).collect();
        order.sort_unstable();
        let (mut numbers, mut stream) =
            (vec![0; owners.len()], seed.keystream(Purpose::Shuffle.once(self.index)));
        for rows in order.chunk_by_mut(|a, b| a.0 == b.0) {
            shuffle_swaps(&mut stream, rows.len()).for_each(|(i, j)| rows.swap(i, j));
            rows.iter().zip(0..).for_each(|(&(_, row), number)| numbers[row as usize] = number);
        }

        let dummy_key = self.dummy_keys(seed, 1);
        Hashes::of(
            self.shape.rows,
            work,
            || (),
            |row, ()| {
                let (tag, key) = match owners.get(row) {
                    Some(&owner) => row_secrets(&keys[owner as usize], numbers[row]),
                    None => row_secrets(&dummy_key(row), 0),
                };
                RowEntry { tag, key, row: row as u32 }
            },
        )
    }
}

struct Lists {
    sender: RecordSender,
    entries: Hashes<Entry>,
    rows: Hashes<RowEntry>,
}

impl Lists {
    fn frame(&self, index: u64) -> Vec<u8> {
        let start = index as usize * FRAME_BYTES;
        let end = (self.sender.bytes() as usize).min(start + FRAME_BYTES);
        let entries: &[u8] = bytemuck::cast_slice(&self.entries.0);
        let mut frame = entries[start.min(entries.len())..end.min(entries.len())].to_vec();
        frame.extend(
            self.row_bytes(start.saturating_sub(entries.len())..end.saturating_sub(entries.len())),
        );
        frame
    }

    /// This stretch of the list of rows.
    fn row_bytes(&self, wanted: Range<usize>) -> Vec<u8> {
        let size = TAG + self.sender.shape.width;
        let rows = &self.rows.0[wanted.start / size..wanted.end.div_ceil(size)];
        let mut bytes = vec![FILLER; rows.len() * size];
        for (out, row) in bytes.chunks_exact_mut(size).zip(rows) {
            let text = self.sender.records.text_of_row(row.row as usize);
            out[..TAG].copy_from_slice(&row.tag);
            out[TAG..][..text.len()].copy_from_slice(text.as_bytes());
        }
        // A second pass, so that the scattered reads above overlap.
        for (out, row) in bytes.chunks_exact_mut(size).zip(rows) {
            apply_cipher(&row.key, &row.tag, &mut out[TAG..]);
        }
        bytes[wanted.start % size..][..wanted.len()].to_vec()
    }
}

impl Message for Lists {
    fn frames(&self) -> u64 {
        self.sender.bytes().div_ceil(FRAME_BYTES as u64)
    }

    fn write(&mut self, frames: Range<u64>, work: Work<'_>, out: &mut Outbox<'_>) -> Result<()> {
        let make = |_, index| Ok(self.frame(index));
        parallel::ordered(work.threads, frames, Ok, make, |_, frame: Vec<u8>| out(&[&frame]))
    }
}
