//! The bins of tags, and the sizes of a message. Part of the wire format.
//!
//! A message is a run of parts, each for some bins. The leader's ends with its closing sums, and so does
//! the follower's if it has any.
//! A part has a byte for each bin, which counts its keys, and then these columns:
//! - The leader: the tags, any strata, f(t), the locked sigmas, and x.
//! - The follower: the tags, each bin's W, z, and w.

use super::lock::Lock;
use super::masks::Masking;
use crate::randomness::Purpose;
use crate::release::Cover;
use crate::sums::plan::{SumPlan, Sums};
use qprod_field::Field;
use qprod_field::random::{AesExpansion, Randomness};
use std::ops::Range;
use std::sync::Arc;

/// Tags are this long because one false match would spoil every sum.
pub const TAG_BYTES: usize = 15;
const LOCK_BYTES: usize = 16;
const MEAN_KEYS: u64 = 32;
/// With 2^28 keys, the chance that some bin has more than this is under 2^-40.
const MOST_KEYS_IN_A_BIN: u64 = 96;
const MOST_PART_BINS: usize = 32;
const PART_BYTES: usize = 4 << 20;

pub struct LockPlan {
    pub(super) sum_plan: Arc<SumPlan>,
    pub(super) cover: Option<Cover>,
    pub(super) lock: Lock,
    /// The most keys that a sender may have in a bin.
    pub(super) capacity: usize,
    bins: u64,
    part_bins: u64,
}

impl LockPlan {
    /// `most_keys` bounds either sender's keys, with its dummies and cover keys.
    pub fn new(sum_plan: Arc<SumPlan>, most_keys: u64, cover: Option<Cover>) -> Self {
        let (bins, capacity) =
            (most_keys.div_ceil(MEAN_KEYS), most_keys.min(MOST_KEYS_IN_A_BIN) as usize);
        let lock = Lock::new(Field::binary_128(), capacity);
        let mut plan = Self { sum_plan, cover, lock, capacity, bins, part_bins: 1 };
        let bin_bytes = MEAN_KEYS as usize * plan.key_bytes(0).max(plan.key_bytes(1));
        plan.part_bins = (PART_BYTES / bin_bytes).clamp(1, MOST_PART_BINS) as u64;
        plan
    }

    pub(super) fn masking(&self) -> Masking<'_> {
        Masking {
            sum_plan: &self.sum_plan,
            sigmas: self.lock.field.group().elements(),
            expansion: &AesExpansion,
        }
    }

    /// Bins follow the order of their tags.
    pub(super) fn bin_of(&self, tag: u128) -> u64 {
        let top = tag >> (8 * TAG_BYTES - 64);
        ((top * u128::from(self.bins)) >> 64) as u64
    }

    pub(super) fn parts(&self) -> u64 {
        self.bins.div_ceil(self.part_bins)
    }

    pub(super) fn bins_of(&self, part: u64) -> Range<u64> {
        part * self.part_bins..self.bins.min((part + 1) * self.part_bins)
    }

    pub(super) fn leads(&self, sender: usize) -> bool {
        sender == self.sum_plan.roles.leader
    }

    /// The bytes in which an entry of the leader's gives its stratum, lowest first.
    pub(super) fn stratum_bytes(&self) -> usize {
        let last = self.sum_plan.grid.stratum_count().saturating_sub(1);
        (usize::BITS - last.leading_zeros()).div_ceil(8) as usize
    }

    fn key_bytes(&self, sender: usize) -> usize {
        let rest = if self.leads(sender) { self.stratum_bytes() + 2 * LOCK_BYTES } else { 0 };
        TAG_BYTES + self.sum_plan.key_bytes(sender) + rest
    }

    /// The bytes of a part, without its counts.
    pub(super) fn column_bytes(&self, sender: usize, bins: u64, keys: u64) -> u64 {
        let hint = if self.leads(sender) { 0 } else { self.lock.f_len * LOCK_BYTES };
        bins * hint as u64 + keys * self.key_bytes(sender) as u64
    }

    /// The usual size of a part, for the sender whose parts are the larger.
    pub fn part_bytes(&self) -> u64 {
        let bins = self.part_bins.min(self.bins);
        let of_sender =
            |sender| self.column_bytes(sender, bins, bins * MEAN_KEYS.min(self.capacity as u64));
        of_sender(0).max(of_sender(1))
    }

    pub(super) fn has_closing(&self, sender: usize) -> bool {
        self.leads(sender) || self.sum_plan.has_followers_offset()
    }

    /// Where the follower has closing sums too, one pad is added to those and taken from the leader's. Charlie then
    /// learns only the total of the two.
    pub(in crate::sums) fn padded(
        &self,
        sender: usize,
        mut closing: Sums,
        seed: &dyn Randomness,
    ) -> Sums {
        if self.sum_plan.has_followers_offset() {
            let sections = self.sum_plan.sections.iter().enumerate();
            let pads = sections.map(|(index, section)| {
                let mut stream = seed.stream(Purpose::ClosingPad.once(index));
                stream.draw(section.group().elements(), section.lanes())
            });
            let pads = if self.leads(sender) {
                self.sum_plan.negated(pads.collect())
            } else {
                pads.collect()
            };
            self.sum_plan.add(&mut closing, pads);
        }
        closing
    }

    pub fn message_bytes(&self, sender: usize, keys: u64) -> u64 {
        let closing = if self.has_closing(sender) { self.sum_plan.sum_bytes() } else { 0 };
        self.bins + self.column_bytes(sender, self.bins, keys) + closing as u64
    }
}

/// The lanes of each bin of a part, from its counts.
pub fn lanes_of_bins(counts: &[u8]) -> impl Iterator<Item = Range<usize>> {
    counts.iter().scan(0, |end, &count| {
        let start = std::mem::replace(end, *end + usize::from(count));
        Some(start..*end)
    })
}
