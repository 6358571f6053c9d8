//! Many short texts in one allocation.

use hashbrown::{DefaultHashBuilder, HashTable, hash_table::Entry};
use std::hash::BuildHasher;

/// Joins the cells of a key. No cell may hold it, and it sorts before every other character.
pub const CELL_SEPARATOR: char = '\0';

#[derive(Clone, Default)]
pub struct Items {
    text: String,
    ends: Vec<usize>,
}

impl Items {
    pub fn push(&mut self, item: &str) {
        self.text.push_str(item);
        self.ends.push(self.text.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&str> {
        let end = *self.ends.get(index)?;
        self.text.get(index.checked_sub(1).map_or(0, |before| self.ends[before])..end)
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    pub fn widest(&self) -> usize {
        self.iter().map(str::len).max().unwrap_or(0)
    }

    /// In the order of their UTF-8 bytes.
    pub fn sorted(&self) -> Self {
        // Most comparisons end within the first 16 bytes, which then need no second look-up.
        let head = |item: &str| {
            let (mut head, len) = ([0; 16], item.len().min(16));
            head[..len].copy_from_slice(&item.as_bytes()[..len]);
            u128::from_be_bytes(head)
        };
        let mut order: Vec<_> = self.iter().map(|item| (head(item), item)).collect();
        order.sort_unstable();
        let mut sorted = Self {
            text: String::with_capacity(self.text.len()),
            ends: Vec::with_capacity(self.len()),
        };
        order.into_iter().for_each(|(_, item)| sorted.push(item));
        sorted
    }
}

/// Items without repeats, in the order of their arrival.
#[derive(Default)]
pub struct ItemSet {
    pub items: Items,
    /// Part of each hash is kept beside the position, so that growing never reads the items.
    index: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl ItemSet {
    /// Returns whether the item is new.
    pub fn insert(&mut self, item: &str) -> bool {
        let hash = self.hasher.hash_one(item) as u32;
        let same =
            |&(other, at): &(u32, u32)| other == hash && self.items.get(at as usize) == Some(item);
        let Entry::Vacant(slot) = self.index.entry(spread(hash), same, |entry| spread(entry.0))
        else {
            return false;
        };
        slot.insert((hash, self.items.len() as u32));
        self.items.push(item);
        true
    }

    pub fn position(&self, item: &str) -> Option<usize> {
        let hash = self.hasher.hash_one(item) as u32;
        let same =
            |&(other, at): &(u32, u32)| other == hash && self.items.get(at as usize) == Some(item);
        self.index.find(spread(hash), same).map(|entry| entry.1 as usize)
    }
}
