//! Charlie's half: merges the two sorted streams of entries.

use super::blind;
use super::layout::EntryLayout;
use crate::message::{Announcement, Inbox, Receiver, Work};

use crate::result::{Answer, Outcome, Sink};
use crate::tags::payload;
use crate::tags::payload::KEY;
use qprod_base::Result;
use qprod_data::keys::Items;

/// Honest tags have 72 bits or more, so even three alike are all but impossible.
const MOST_EQUAL_TAGS: usize = 8;

pub struct Merger {
    pub senders: [Announcement; 2],
    /// Whether the common items are opened, or only counted.
    pub opens_items: bool,
    /// The senders who read the result in Charlie's place.
    pub readers: Vec<usize>,
}

impl Merger {
    fn layouts(&self) -> [EntryLayout; 2] {
        self.senders
            .each_ref()
            .map(|sender| EntryLayout::of(sender.shape, !self.readers.is_empty()))
    }

    pub fn merge(&self, inbox: &dyn Inbox) -> Result<Answer> {
        let [first, second] = self.layouts();
        let compared = first.tag().min(second.tag());
        let mut alice = Cursor::new(0, &self.senders[0], first, compared, inbox)?;
        let mut bob = Cursor::new(1, &self.senders[1], second, compared, inbox)?;

        let (mut common, mut count) = (Items::default(), 0);
        let (mut keys, mut plain, mut passed_on) = (Vec::new(), Vec::new(), Vec::new());
        while let Some(rank) = alice.rank {
            // A run of equal tags is handled whole, so that a collision cannot cost a true match.
            let mut unmatched = bob.take_keys(rank, &mut keys)?;
            while alice.rank == Some(rank) {
                if unmatched > 0 {
                    (count, unmatched) = (count + 1, unmatched - 1);
                    if let Some(key) = keys.get(unmatched).filter(|_| !self.readers.is_empty()) {
                        alice.pass_on(key, &mut passed_on);
                    }
                }
                for key in keys.iter().filter(|_| self.readers.is_empty()) {
                    if let Some(item) = alice.open(key, &mut plain) {
                        common.push(item);
                    }
                }
                alice.advance()?;
            }
        }
        while bob.rank.is_some() {
            bob.advance()?;
        }

        let parcel = |&reader: &usize| {
            let room = if self.opens_items { self.senders[reader].shape.rows } else { 0 };
            blind::parcel(count, first.payload, &passed_on, room)
        };
        Ok(match (self.readers.is_empty(), self.opens_items) {
            (true, true) => Answer::Items(common.sorted()),
            (true, false) => Answer::Count(count),
            (false, _) => Answer::Parcels(self.readers.iter().map(parcel).collect::<Result<_>>()?),
        })
    }
}

impl Receiver for Merger {
    fn bytes(&self) -> u64 {
        self.layouts().map(EntryLayout::bytes).iter().sum()
    }

    fn receive(
        self: Box<Self>,
        inbox: &dyn Inbox,
        _: &mut dyn Sink,
        _: Work<'_>,
    ) -> Result<Outcome> {
        self.merge(inbox).map(Outcome::from)
    }
}

/// Charlie's place in one sender's entries.
struct Cursor<'a> {
    sender: usize,
    announcement: &'a Announcement,
    inbox: &'a dyn Inbox,
    layout: EntryLayout,
    /// The bytes of a tag that both senders have.
    compared: usize,
    unread: u64,
    frame: Vec<u8>,
    at: usize,
    equal_tags: usize,
    /// The compared part of the current entry's tag, or `None` after the last.
    rank: Option<u128>,
}

impl<'a> Cursor<'a> {
    fn new(
        sender: usize,
        announcement: &'a Announcement,
        layout: EntryLayout,
        compared: usize,
        inbox: &'a dyn Inbox,
    ) -> Result<Self> {
        let mut cursor = Self {
            sender,
            announcement,
            inbox,
            layout,
            compared,
            unread: layout.entries,
            frame: Vec::new(),
            at: 0,
            equal_tags: 0,
            rank: None,
        };
        cursor.advance()?;
        Ok(cursor)
    }

    fn entry(&self) -> &[u8] {
        &self.frame[self.at..][..self.layout.entry()]
    }

    fn advance(&mut self) -> Result<()> {
        if self.unread == 0 {
            self.rank = None;
            return Ok(());
        }
        self.at += self.layout.entry();
        if self.at >= self.frame.len() {
            self.next_frame()?;
        }
        self.unread -= 1;

        // A tag has 9 to 12 bytes.
        let rank = u128::from(self.word(0)) << 64 | u128::from(self.word(self.compared - 8));
        self.equal_tags = if self.rank == Some(rank) { self.equal_tags + 1 } else { 1 };
        if self.rank.replace(rank) > Some(rank) || self.equal_tags > MOST_EQUAL_TAGS {
            return Err(self.announcement.malformed("tags repeated or out of order"));
        }
        Ok(())
    }

    fn next_frame(&mut self) -> Result<()> {
        self.inbox.recycle(std::mem::take(&mut self.frame));
        (self.frame, self.at) = (self.inbox.next(self.sender)?, 0);
        let entries = self.unread.min(self.layout.frame_entries() as u64) as usize;
        if self.frame.len() != entries * self.layout.entry() {
            return Err(self.announcement.malformed("a frame of the wrong length"));
        }
        Ok(())
    }

    fn word(&self, at: usize) -> u64 {
        self.entry()[at..].first_chunk().map_or(0, |&bytes| u64::from_be_bytes(bytes))
    }

    /// Moves past `rank`. Returns how many entries had it, and puts any keys of theirs in `keys`.
    fn take_keys(&mut self, rank: u128, keys: &mut Vec<[u8; KEY]>) -> Result<usize> {
        let mut entries = 0;
        keys.clear();
        while let Some(own) = self.rank.filter(|&own| own <= rank) {
            if own == rank {
                entries += 1;
                keys.extend(self.entry()[self.layout.tag()..].first_chunk::<KEY>().copied());
            }
            self.advance()?;
        }
        Ok(entries)
    }

    /// Appends the current entry, with its outer layer taken off.
    fn pass_on(&self, key: &[u8; KEY], out: &mut Vec<u8>) {
        let start = out.len();
        out.extend_from_slice(self.entry());
        let (tag, sealed) = out[start..].split_at_mut(self.layout.tag());
        payload::apply_cipher(key, tag, sealed);
    }

    /// The current entry's item, if this is its key.
    fn open<'p>(&self, key: &[u8; KEY], plain: &'p mut Vec<u8>) -> Option<&'p str> {
        let (tag, sealed) = self.entry().split_at(self.layout.tag());
        payload::open(key, tag, sealed, plain)
    }
}
