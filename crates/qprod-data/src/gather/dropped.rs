//! The keys of the rows that a filter drops. Dummies go in their place, since otherwise the size of a
//! message would count the keys that have some private value.

use crate::input::{Dummies, KeyNeeds, Matching};
use crate::keys::{Items, MOST_ITEMS, SPLIT_BY_KEY};
use qprod_base::{Result, require};

/// Repeats are first weeded out at this many keys, and then whenever the list has doubled.
const FIRST_WEEDING: usize = 1 << 16;

pub struct Dropped {
    /// The most keys that may be sent, dummies included. It is 0 where the job fixes the size.
    most_keys: usize,
    keys: Items,
    next_weeding: usize,
    /// Whether the dropped keys alone reach `most_keys`, so that no more need be kept.
    is_full: bool,
    rows: u64,
    width: usize,
}

impl Dropped {
    pub fn new(needs: &KeyNeeds) -> Self {
        let unlimited = MOST_ITEMS - 1;
        let most_keys = match needs {
            KeyNeeds::Members(_) | KeyNeeds::Numbers(..) => 0,
            KeyNeeds::Set(_, limits) => limits.pad_items.map_or(unlimited, |_| 0),
            KeyNeeds::Records(needs) => {
                needs.padding.records.map_or(unlimited / needs.rules.len() as u64, |_| 0)
            }
            KeyNeeds::Totals(needs) => match needs.matching {
                Matching::Tags(_, limit) if !limit.is_padded() => {
                    limit.max_keys.unwrap_or(unlimited)
                }
                _ => 0,
            },
        };
        Self {
            most_keys: most_keys as usize,
            keys: Items::default(),
            next_weeding: FIRST_WEEDING,
            is_full: most_keys == 0,
            rows: 0,
            width: 0,
        }
    }

    /// Takes the key of a dropped row. `width` is that of the text that the row would have sent.
    pub fn push(&mut self, key: &str, width: usize) -> Result<()> {
        (self.rows, self.width) = (self.rows + 1, self.width.max(width));
        if self.is_full {
            return Ok(());
        }
        require!(self.keys.make_room(key.len()), "the rows do not fit in memory; {SPLIT_BY_KEY}");
        self.keys.push(key);
        if self.keys.len() == self.next_weeding {
            self.keys = std::mem::take(&mut self.keys).deduplicated().0;
            self.next_weeding = FIRST_WEEDING.max(2 * self.keys.len());
            self.is_full = self.keys.len() >= self.most_keys;
        }
        Ok(())
    }

    pub fn rows(&self) -> u64 {
        self.rows
    }

    /// What makes up for the dropped rows beside the distinct keys that were `kept`.
    pub fn dummies(mut self, kept: &Items) -> Dummies {
        let mut all = kept.len();
        if !self.keys.is_empty() {
            kept.iter().for_each(|key| self.keys.push(key));
            let firsts = self.keys.first_copies();
            all = firsts.iter().zip(0..).filter(|&(&first, position)| first == position).count();
        }
        let keys = all.min(self.most_keys).saturating_sub(kept.len()) as u64;
        Dummies { keys, rows: self.rows, width: self.width }
    }
}
