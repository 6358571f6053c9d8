//! A sender's half: its keys in the order of their tags, part by part.

use super::columns::write_column;
use super::masks::Keys;
use super::plan::{LockPlan, TAG_BYTES, lanes_of_bins};
use crate::message::{FRAME_BYTES, Message, Outbox, Shape, Work};
use crate::release::{CoverKeys, ResultKey};
use crate::sums::addends::Addends;
use crate::sums::halves::KeySender;
use crate::sums::plan::Sums;
use crate::tags::{Filling, Hashes, NO_TEXT, tags_collided};
use bytemuck::{Pod, Zeroable};
use qprod_base::{Result, parallel, require};
use qprod_data::input::{Selection, Totals};
use qprod_data::sort::sort_hashes;
use qprod_field::Block;
use qprod_field::random::Seed;
use std::ops::Range;

/// The half of sender number `index`. `keys` counts the dummies and any cover keys too.
pub fn locked_sender(
    plan: LockPlan,
    index: usize,
    totals: Totals,
    keys: u64,
) -> Box<dyn KeySender> {
    Box::new(LockedSender { plan, index, totals, keys })
}

struct LockedSender {
    plan: LockPlan,
    index: usize,
    totals: Totals,
    keys: u64,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Entry {
    /// The tag, then a byte that is not used, then the secret.
    hash: [[u8; 16]; 2],
    /// The position of the key or term in the totals, with any [`NO_TEXT`].
    position: u32,
}

impl Entry {
    #[inline]
    fn tag(&self) -> u128 {
        u128::from_be_bytes(self.hash[0]) >> (128 - 8 * TAG_BYTES)
    }
}

impl KeySender for LockedSender {
    fn shape(&self) -> Shape {
        Shape { rows: self.keys, columns: self.totals.key_columns, ..Shape::default() }
    }

    fn bytes(&self) -> u64 {
        self.plan.message_bytes(self.index, self.keys)
    }

    fn totals(&mut self) -> &mut Totals {
        &mut self.totals
    }

    fn start<'a>(
        mut self: Box<Self>,
        seed: &'a Seed,
        closing: Sums,
        work: Work<'_>,
    ) -> Result<Box<dyn Message + 'a>> {
        let keep = |hash, position| Entry { hash: bytemuck::cast(hash), position };
        let strata = self.plan.sum_plan.grid.stratum_count();
        let cover_keys = self.plan.cover.map(|cover| cover.keys(&ResultKey::of(seed), strata));
        let cover_keys = cover_keys.unwrap_or_default();
        let filling = Filling { len: self.keys, cover_keys: &cover_keys, sender: self.index };
        let mut entries = Hashes::new(&self.totals, filling, seed, work, keep)?;
        self.totals.keys = Default::default();
        sort_hashes(&mut entries.0, |entry| u128::from_be_bytes(entry.hash[0]));

        let (plan, sorted) = (&self.plan, &entries.0);
        let mut bins = sorted.chunk_by(|a, b| plan.bin_of(a.tag()) == plan.bin_of(b.tag()));
        require!(bins.all(|bin| bin.len() <= plan.capacity && bin.is_sorted_by(|a, b| a.tag() < b.tag())), or = tags_collided());
        let excess = plan.padded(self.index, closing, seed);
        let parts = Parts { sender: *self, entries, cover_keys, seed };
        Ok(Box::new(LockedMessage { parts, made: 0, excess, pending: Vec::new() }))
    }
}

struct Parts<'a> {
    sender: LockedSender,
    entries: Hashes<Entry>,
    cover_keys: CoverKeys,
    seed: &'a Seed,
}

impl Parts<'_> {
    /// The stratum of each of the leader's `entries`, if the job has any.
    fn strata(&self, entries: &[Entry]) -> Vec<u32> {
        let LockedSender { plan, totals, keys, .. } = &self.sender;
        let stratum = |entry: &Entry| {
            let position = entry.position & !NO_TEXT;
            let of_cover = || self.cover_keys.stratum(keys - 1 - u64::from(position));
            totals.stratum(position as usize).or_else(|| Some(of_cover()? as u32)).unwrap_or(0)
        };
        plan.sum_plan.grid.strata.iter().flat_map(|_| entries).map(stratum).collect()
    }

    /// A part's bytes, and for the leader its excess.
    fn make(&self, part: u64) -> Result<(Vec<u8>, Option<Addends>)> {
        let LockedSender { plan, index, totals, .. } = &self.sender;
        let bins = plan.bins_of(part);
        let [start, end] = [bins.start, bins.end]
            .map(|bin| self.entries.0.partition_point(|entry| plan.bin_of(entry.tag()) < bin));
        let entries = &self.entries.0[start..end];

        let mut counts = vec![0; (bins.end - bins.start) as usize];
        for entry in entries {
            counts[(plan.bin_of(entry.tag()) - bins.start) as usize] += 1;
        }
        let mut out = counts.clone();
        out.reserve(plan.column_bytes(*index, counts.len() as u64, entries.len() as u64) as usize);
        entries.iter().for_each(|entry| out.extend_from_slice(&entry.hash[0][..TAG_BYTES]));

        let secrets = entries.iter().map(|entry| u128::from_le_bytes(entry.hash[1]));
        let tags = Block::from_words(128, entries.iter().map(Entry::tag));
        let keys = Keys { tags, secrets: Block::from_words(128, secrets) };
        let position =
            |entry: &Entry| (entry.position & NO_TEXT == 0).then_some(entry.position as usize);
        let selection = totals.select_terms(entries.iter().map(position));
        let bins = bins.zip(lanes_of_bins(&counts));
        if !plan.leads(*index) {
            return self.write_reply(bins, &keys, &selection, &mut out).map(|()| (out, None));
        }
        let strata = self.strata(entries);
        out.extend(
            strata.iter().flat_map(|own| own.to_le_bytes().into_iter().take(plan.stratum_bytes())),
        );
        let excess = self.write_records(bins, &keys, (&selection, &strata), &mut out)?;
        Ok((out, Some(excess)))
    }

    fn write_records(
        &self,
        bins: impl Iterator<Item = (u64, Range<usize>)>,
        keys: &Keys,
        (selection, strata): (&Selection, &[u32]),
        out: &mut Vec<u8>,
    ) -> Result<Addends> {
        let plan = &self.sender.plan;
        let (sigma, x, excess) = plan.masking().records(keys, selection, strata)?;
        let mut secrets = Vec::new();
        for (bin, lanes) in bins.filter(|(_, lanes)| !lanes.is_empty()) {
            let [tags, sigma] = [&keys.tags, &sigma].map(|all| all.slice(lanes.start, lanes.len()));
            let locked = plan.lock.close(self.seed, bin, &tags, &sigma);
            write_column(&locked.f, out);
            write_column(&locked.secrets, &mut secrets);
        }
        out.append(&mut secrets);
        x.iter().flatten().for_each(|column| write_column(column, out));
        Ok(excess)
    }

    fn write_reply(
        &self,
        bins: impl Iterator<Item = (u64, Range<usize>)>,
        keys: &Keys,
        selection: &Selection,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let plan = &self.sender.plan;
        for (bin, lanes) in bins {
            let tags = keys.tags.slice(lanes.start, lanes.len());
            write_column(&plan.lock.hint(self.seed, bin, &tags), out);
        }
        let reply = plan.masking().reply(keys, selection)?;
        reply.z.iter().chain(&reply.w).flatten().for_each(|column| write_column(column, out));
        Ok(())
    }
}

struct LockedMessage<'a> {
    parts: Parts<'a>,
    /// The number of parts that have been made.
    made: u64,
    /// The sender's closing sums, to which each of the leader's parts adds its excess.
    excess: Sums,
    /// Bytes that are made and not yet sent.
    pending: Vec<u8>,
}

/// Sends whole frames of `pending` and then `more`, as long as any are `wanted`, and keeps the rest.
fn send_frames(
    pending: &mut Vec<u8>,
    mut more: &[u8],
    wanted: &mut u64,
    out: &mut Outbox<'_>,
) -> Result<()> {
    let mut earlier = &pending[..];
    while *wanted > 0 && earlier.len() + more.len() >= FRAME_BYTES {
        let (first, second);
        (first, earlier) = earlier.split_at(earlier.len().min(FRAME_BYTES));
        (second, more) = more.split_at(FRAME_BYTES - first.len());
        out(&[first, second])?;
        *wanted -= 1;
    }
    pending.drain(..pending.len() - earlier.len());
    pending.extend_from_slice(more);
    Ok(())
}

impl Message for LockedMessage<'_> {
    fn frames(&self) -> u64 {
        self.parts.sender.bytes().div_ceil(FRAME_BYTES as u64)
    }

    fn write(&mut self, frames: Range<u64>, work: Work<'_>, out: &mut Outbox<'_>) -> Result<()> {
        let (to_the_end, mut wanted) = (frames.end == self.frames(), frames.end - frames.start);
        let Self { parts, made, excess, pending } = self;
        let LockedSender { plan, index, .. } = &parts.sender;
        send_frames(pending, &[], &mut wanted, out)?;
        while wanted > 0 && *made < plan.parts() {
            let end = if to_the_end { plan.parts() } else { *made + 1 };
            let take = |part, (mut bytes, own): (Vec<u8>, Option<Addends>)| {
                if let Some(own) = own {
                    plan.sum_plan.accumulate(excess, own);
                }
                if plan.has_closing(*index) && part + 1 == plan.parts() {
                    excess.iter().for_each(|sums| write_column(sums, &mut bytes));
                }
                send_frames(pending, &bytes, &mut wanted, out)
            };
            parallel::ordered(work.threads, *made..end, Ok, |_, part| parts.make(part), take)?;
            *made = end;
        }
        // Only the last frame is short.
        if wanted > 0 { out(&[&std::mem::take(pending)]) } else { Ok(()) }
    }
}
