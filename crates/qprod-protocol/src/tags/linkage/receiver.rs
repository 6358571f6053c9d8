//! Charlie's half: merges the two lists of entries, chooses the links, and opens their rows.

use super::choose::{Candidate, choose};
use super::layout::{Entry, RecordKey, entry_bytes, message_bytes, rank};
use super::row_list::RowList;
use crate::message::{Announcement, Inbox, Incoming, Receiver, Work};
use crate::result::{Answer, LinkedRows, Links, Outcome, Sink, Taken};
use qprod_base::Result;

const GARBLED: &str = "a record whose rows are missing or garbled";
const ENTRIES_AT_ONCE: u64 = 1 << 11;

pub struct Linker {
    pub senders: [Announcement; 2],
    /// What the job calls the senders.
    pub owners: [String; 2],
    pub rules: usize,
    pub min_shared_keys: u32,
    /// `None` if only the links are counted.
    pub takes: Option<Vec<Taken>>,
}

/// Charlie's place in one sender's entries.
struct Entries<'a, 'b> {
    incoming: &'a mut Incoming<'b>,
    unread: u64,
    batch: std::vec::IntoIter<Entry>,
    last: Option<u128>,
}

impl Entries<'_, '_> {
    fn next(&mut self) -> Result<Option<Entry>> {
        if self.batch.len() == 0 && self.unread > 0 {
            let count = self.unread.min(ENTRIES_AT_ONCE);
            let bytes = self.incoming.take(count as usize * Entry::BYTES)?;
            (self.batch, self.unread) =
                (bytemuck::pod_collect_to_vec(&bytes).into_iter(), self.unread - count);
        }
        let Some(entry) = self.batch.next() else { return Ok(None) };
        if self.last.replace(rank(&entry.tag)) >= self.last {
            return Err(self.incoming.announcement.malformed("tags repeated or out of order"));
        }
        Ok(Some(entry))
    }
}

impl Linker {
    /// The two records behind each common tag.
    fn matches(
        &self,
        incoming: &mut [Incoming<'_>; 2],
        work: Work<'_>,
    ) -> Result<Vec<[RecordKey; 2]>> {
        let [mut alice, mut bob] = incoming.each_mut().map(|incoming| {
            let unread = entry_bytes(incoming.announcement.shape, self.rules) / Entry::BYTES as u64;
            Entries { incoming, unread, batch: Vec::new().into_iter(), last: None }
        });
        let (mut matches, mut theirs) = (Vec::new(), bob.next()?);
        while let Some(hers) = alice.next()? {
            while theirs.is_some_and(|his| rank(&his.tag) < rank(&hers.tag)) {
                theirs = bob.next()?;
            }
            if let Some(his) = theirs.filter(|his| his.tag == hers.tag) {
                matches.push([hers.open(&his), his.open(&hers)]);
            }
        }
        while bob.next()?.is_some() {}
        work.progress.check().map(|()| matches)
    }

    fn open_rows(
        &self,
        links: &[Candidate],
        cells: usize,
        incoming: &mut Incoming<'_>,
        work: Work<'_>,
    ) -> Result<LinkedRows> {
        let (list, sender) = (RowList::read(incoming)?, incoming.sender);
        let (mut opened, mut plain) = (LinkedRows::default(), Vec::new());
        for link in links {
            if list.open(&link.records[sender], cells, &mut opened.rows, &mut plain).is_none() {
                opened.fault.get_or_insert_with(|| self.senders[sender].malformed(GARBLED));
            }
            opened.ends.push(opened.rows.len() as u32);
            work.progress.check()?;
        }
        Ok(opened)
    }
}

impl Receiver for Linker {
    fn bytes(&self) -> u64 {
        self.senders.iter().map(|sender| message_bytes(sender.shape, self.rules)).sum()
    }

    fn receive(
        self: Box<Self>,
        inbox: &dyn Inbox,
        _: &mut dyn Sink,
        work: Work<'_>,
    ) -> Result<Outcome> {
        let mut incoming = [0, 1].map(|index| {
            let sender = &self.senders[index];
            Incoming::new(index, sender, inbox, message_bytes(sender.shape, self.rules))
        });
        let (links, counts) = choose(self.matches(&mut incoming, work)?, self.min_shared_keys);
        let answer = match &self.takes {
            None => Answer::Count(links.len() as u64),
            Some(takes) => {
                let [alice, bob] = incoming.each_mut().map(|incoming| {
                    let cells =
                        takes.iter().filter(|taken| taken.sender == incoming.sender).count();
                    self.open_rows(&links, cells, incoming, work)
                });
                let shared_keys = links.iter().map(|link| link.shared).collect();
                Answer::Links(Links {
                    takes: takes.clone(),
                    senders: self.owners.clone(),
                    shared_keys,
                    sides: [alice?, bob?],
                })
            }
        };
        Ok(Outcome { links: Some(counts), ..answer.into() })
    }
}
