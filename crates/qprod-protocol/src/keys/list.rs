//! Many short texts in one allocation.

use hashbrown::{DefaultHashBuilder, HashTable};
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

    /// Returns whether there is memory for one more item of this length.
    pub fn make_room(&mut self, bytes: usize) -> bool {
        self.text.try_reserve(bytes).is_ok() && self.ends.try_reserve(1).is_ok()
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

    /// For each item, the position of its first copy. Sorting hashes keeps to the cache, as a table
    /// would not.
    pub(crate) fn first_copies(&self) -> Vec<u32> {
        let (hasher, positions) =
            (DefaultHashBuilder::default(), self.len().next_power_of_two() as u64 - 1);
        let mut marked: Vec<_> = self
            .iter()
            .zip(0..)
            .map(|(item, at)| hasher.hash_one(item) & !positions | at)
            .collect();
        marked.sort_unstable();
        let (mut firsts, mut distinct) = (Vec::from_iter(0..self.len() as u32), Vec::new());
        for alike in marked.chunk_by(|a, b| a ^ b <= positions).filter(|alike| alike.len() > 1) {
            distinct.clear();
            for at in alike.iter().map(|mark| (mark & positions) as usize) {
                match distinct.iter().find(|&&earlier| self.get(earlier) == self.get(at)) {
                    Some(&earlier) => firsts[at] = earlier as u32,
                    None => distinct.push(at),
                }
            }
        }
        firsts
    }

    /// The items without their later copies, and where each item now is.
    pub fn deduplicated(self) -> (Self, Vec<u32>) {
        let mut places = self.first_copies();
        if places.iter().zip(0..).all(|(&first, at)| first == at) {
            return (self, places);
        }
        let mut kept = Self::default();
        for (at, item) in self.iter().enumerate() {
            let first = places[at] as usize;
            if first == at {
                places[at] = kept.len() as u32;
                kept.push(item);
            } else {
                places[at] = places[first];
            }
        }
        (kept, places)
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

/// Distinct items, and where to find each.
pub struct IndexedItems {
    pub items: Items,
    positions: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl IndexedItems {
    pub fn new(items: Items) -> Self {
        let (hasher, mut positions) =
            (DefaultHashBuilder::default(), HashTable::with_capacity(items.len()));
        let hash = |&at: &u32| hasher.hash_one(items.get(at as usize).unwrap_or_default());
        (0..items.len() as u32).for_each(|at| _ = positions.insert_unique(hash(&at), at, hash));
        Self { items, positions, hasher }
    }

    pub fn position(&self, item: &str) -> Option<usize> {
        let found = self
            .positions
            .find(self.hasher.hash_one(item), |&at| self.items.get(at as usize) == Some(item));
        found.map(|&at| at as usize)
    }
}
