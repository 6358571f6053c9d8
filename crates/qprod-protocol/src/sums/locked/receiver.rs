//! Charlie's half: gives each of the leader's records a reply, the follower's or the lock's, and adds them up.

use super::columns::take_column;
use super::lock::Locked;
use super::masks::Reply;
use super::plan::{LockPlan, TAG_BYTES, lanes_of_bins};
use crate::message::{Announcement, Inbox, Incoming, Work};
use crate::sums::addends::{Addends, Columns};
use crate::sums::halves::{KeyReceiver, Totalled};
use crate::sums::plan::Sums;
use crate::sums::section::Section;
use qprod_base::{Result, parallel};
use qprod_field::Block;
use std::ops::Range;

const MISCOUNTED: &str = "more keys in a bin, or another number in all, than it may";
const MALFORMED: &str = "tags repeated or out of place, or a value out of range";

pub fn locked_receiver(plan: LockPlan, senders: [Announcement; 2]) -> Box<dyn KeyReceiver> {
    Box::new(LockedReceiver { plan, senders })
}

struct LockedReceiver {
    plan: LockPlan,
    senders: [Announcement; 2],
}

/// One sender's part, as it came.
struct RawPart {
    counts: Vec<u8>,
    columns: Vec<u8>,
}

struct LeadersPart {
    tags: Block,
    strata: Vec<u32>,
    locked: Locked,
    x: Columns,
}

struct FollowersPart {
    tags: Block,
    hints: Vec<Block>,
    reply: Reply,
}

/// For each of two sorted lists, the plane of the tags that the other has too.
fn shared(lists: [&Block; 2]) -> [Block; 2] {
    let mut planes = lists.map(|tags| Block::zeros(1, tags.len()));
    let ([first, second], mut other) = (lists.map(Block::lanes::<u128>), 0);
    for (lane, tag) in first.iter().enumerate() {
        while second.get(other).is_some_and(|theirs| theirs < tag) {
            other += 1;
        }
        if second.get(other) == Some(tag) {
            planes[0].set_word(lane, 1);
            planes[1].set_word(other, 1);
        }
    }
    planes
}

impl LockedReceiver {
    /// Reads one sender's next part. `left` counts the keys that it announced and has yet to send.
    fn read(&self, part: u64, incoming: &mut Incoming<'_>, left: &mut u64) -> Result<RawPart> {
        let (plan, bins) = (&self.plan, self.plan.bins_of(part));
        let counts = incoming.take((bins.end - bins.start) as usize)?;
        let keys = counts.iter().map(|&count| u64::from(count)).sum();
        let adds_up = if part + 1 == plan.parts() { keys == *left } else { keys <= *left };
        if !adds_up || counts.iter().any(|&count| usize::from(count) > plan.capacity) {
            return Err(incoming.announcement.malformed(MISCOUNTED));
        }
        *left -= keys;
        let bytes = plan.column_bytes(incoming.sender, counts.len() as u64, keys);
        Ok(RawPart { columns: incoming.take(bytes as usize)?, counts })
    }

    fn take_tags(&self, bins: Range<u64>, counts: &[u8], bytes: &mut &[u8]) -> Option<Block> {
        let keys: usize = counts.iter().map(|&count| usize::from(count)).sum();
        let tag = |bytes: &[u8]| {
            let mut word = [0; 16];
            word[16 - TAG_BYTES..].copy_from_slice(bytes);
            u128::from_be_bytes(word)
        };
        let tags = Block::from_words(
            128,
            bytes.split_off(..keys * TAG_BYTES)?.chunks_exact(TAG_BYTES).map(tag),
        );
        let words = tags.lanes::<u128>();
        let mut each = bins.zip(lanes_of_bins(counts));
        let are_in_their_bins =
            each.all(|(bin, lanes)| words[lanes].iter().all(|&tag| self.plan.bin_of(tag) == bin));
        (are_in_their_bins && words.is_sorted_by(|a, b| a < b)).then_some(tags)
    }

    fn take_strata(&self, keys: usize, bytes: &mut &[u8]) -> Option<Vec<u32>> {
        let Some(strata) = &self.plan.sum_plan.grid.strata else { return Some(Vec::new()) };
        let stratum = |_| {
            let bytes = bytes.split_off(..self.plan.stratum_bytes())?;
            let stratum = bytes.iter().rev().fold(0, |high, &byte| high << 8 | u32::from(byte));
            ((stratum as usize) < strata.count).then_some(stratum)
        };
        (0..keys).map(stratum).collect()
    }

    fn take_columns(
        &self,
        each: impl Fn(&Section) -> usize,
        keys: usize,
        bytes: &mut &[u8],
    ) -> Option<Columns> {
        let of_section = |section: &Section| {
            (0..each(section)).map(|_| take_column(section.group(), keys, bytes)).collect()
        };
        self.plan.sum_plan.sections.iter().map(of_section).collect()
    }

    fn parse_leaders(&self, part: u64, raw: &RawPart) -> Option<LeadersPart> {
        let (bytes, group) = (&mut &raw.columns[..], self.plan.lock.field.group());
        let tags = self.take_tags(self.plan.bins_of(part), &raw.counts, bytes)?;
        let strata = self.take_strata(tags.len(), bytes)?;
        let f = take_column(group, tags.len(), bytes)?;
        let secrets = take_column(group, tags.len(), bytes)?;
        let x = self.take_columns(
            |section| section.masked_components(self.plan.sum_plan.roles),
            tags.len(),
            bytes,
        )?;
        Some(LeadersPart { tags, strata, locked: Locked { f, secrets }, x })
    }

    fn parse_followers(&self, part: u64, raw: &RawPart) -> Option<FollowersPart> {
        let (bytes, lock, roles) =
            (&mut &raw.columns[..], &self.plan.lock, self.plan.sum_plan.roles);
        let tags = self.take_tags(self.plan.bins_of(part), &raw.counts, bytes)?;
        let hints = raw.counts.iter().map(|_| take_column(lock.field.group(), lock.f_len, bytes));
        let hints = hints.collect::<Option<_>>()?;
        let z =
            self.take_columns(|section| section.components(roles.follower()), tags.len(), bytes)?;
        let w = self.take_columns(|section| section.corrections(roles), tags.len(), bytes)?;
        Some(FollowersPart { tags, hints, reply: Reply { z, w } })
    }

    /// W(t) and P(t) for `tags`, which are sorted and lie in this part.
    fn probe(
        &self,
        part: u64,
        follower: &FollowersPart,
        counts: &[u8],
        tags: &Block,
    ) -> [Block; 2] {
        let (plan, mut start) = (&self.plan, 0);
        let mut probes = [(); 2].map(|()| Block::zeros(128, tags.len()));
        for ((bin, lanes), hint) in
            plan.bins_of(part).zip(lanes_of_bins(counts)).zip(&follower.hints)
        {
            let len = tags.lanes::<u128>()[start..].partition_point(|&tag| plan.bin_of(tag) == bin);
            if len > 0 {
                let followers_tags = follower.tags.slice(lanes.start, lanes.len());
                let found = plan.lock.probe(hint, &followers_tags, &tags.slice(start, len));
                probes.iter_mut().zip(found).for_each(|(all, own)| all.copy(start, &own, 0, len));
            }
            start += len;
        }
        probes
    }

    /// A part's sums, and its number of common keys.
    fn add_up_part(&self, part: u64, [first, second]: [RawPart; 2]) -> Result<(Addends, usize)> {
        let malformed = |sender: usize| self.senders[sender].malformed(MALFORMED);
        let roles = self.plan.sum_plan.roles;
        let leader = self.parse_leaders(part, &first).ok_or_else(|| malformed(roles.leader))?;
        let follower =
            self.parse_followers(part, &second).ok_or_else(|| malformed(roles.follower()))?;
        let (plan, masking) = (&self.plan, self.plan.masking());

        // Every lock is tried, or Charlie's pace would show the senders how many keys are in common.
        let sigma = plan
            .lock
            .open(&leader.locked, self.probe(part, &follower, &second.counts, &leader.tags));
        let mut reply = masking.zero_reply(&sigma, &leader.tags);
        let [leaders, followers] = shared([&leader.tags, &follower.tags]);
        reply.take_lanes(&leaders, &follower.reply, &followers);
        Ok((masking.add_up(&leader.x, &reply, &leader.strata), followers.count_ones()))
    }

    fn read_closing(&self, incoming: &mut Incoming<'_>) -> Result<Sums> {
        let bytes = incoming.take(self.plan.sum_plan.sum_bytes())?;
        let (bytes, sections) = (&mut &bytes[..], self.plan.sum_plan.sections.iter());
        let sums = sections.map(|section| take_column(section.group(), section.lanes(), bytes));
        sums.collect::<Option<_>>().ok_or_else(|| incoming.announcement.malformed(MALFORMED))
    }

    fn bytes_from(&self, sender: usize) -> u64 {
        self.plan.message_bytes(sender, self.senders[sender].shape.rows)
    }
}

impl KeyReceiver for LockedReceiver {
    fn bytes(&self) -> u64 {
        self.bytes_from(0) + self.bytes_from(1)
    }

    fn add_up(&self, inbox: &dyn Inbox, work: Work<'_>) -> Result<Totalled> {
        let order = [self.plan.sum_plan.roles.leader, self.plan.sum_plan.roles.follower()];
        let [mut leader, mut follower] = order.map(|sender| {
            Incoming::new(sender, &self.senders[sender], inbox, self.bytes_from(sender))
        });
        let mut left = order.map(|sender| self.senders[sender].shape.rows);
        let (sum_plan, mut sums, mut common) = (&self.plan.sum_plan, self.plan.sum_plan.zeros(), 0);
        parallel::ordered(
            work.threads,
            0..self.plan.parts(),
            |part| {
                Ok([
                    self.read(part, &mut leader, &mut left[0])?,
                    self.read(part, &mut follower, &mut left[1])?,
                ])
            },
            |part, raw| self.add_up_part(part, raw),
            |_, (terms, keys)| {
                sum_plan.accumulate(&mut sums, terms);
                common += keys as u64;
                Ok(())
            },
        )?;
        for incoming in [&mut leader, &mut follower] {
            if self.plan.has_closing(incoming.sender) {
                sum_plan.add(&mut sums, sum_plan.negated(self.read_closing(incoming)?));
            }
        }
        Ok(Totalled { sums, common: Some(common), cost: Default::default() })
    }
}
