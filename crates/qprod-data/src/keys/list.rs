//! Many short texts in one allocation.

use crate::sort::sort_hashes;
use hashbrown::{DefaultHashBuilder, HashTable};
use std::hash::BuildHasher;
use std::ops::Range;

/// The character between the cells of a key. No cell may hold it, and it sorts before every other character.
pub const CELL_SEPARATOR: char = '\0';

#[derive(Clone, Default)]
pub struct Items {
    text: String,
    ends: Vec<usize>,
}

impl Items {
    #[inline(always)]
    pub fn push(&mut self, item: &str) {
        self.text.push_str(item);
        self.ends.push(self.text.len());
    }

    /// Returns whether there is memory for one more item of this length.
    #[inline]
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
        self.text.get(self.span(index)?)
    }

    #[inline]
    fn span(&self, index: usize) -> Option<Range<usize>> {
        let end = *self.ends.get(index)?;
        Some(index.checked_sub(1).map_or(0, |before| self.ends[before])..end)
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).filter_map(|index| self.get(index))
    }

    /// The items at these positions, with an empty text for a position past the end. Finding every
    /// span before any text is read lets the processor overlap the scattered reads.
    pub fn picked(&self, positions: impl Iterator<Item = u32>) -> Vec<&str> {
        let spans = Vec::from_iter(positions.map(|at| self.span(at as usize).unwrap_or_default()));
        spans.into_iter().map(|span| &self.text[span]).collect()
    }

    pub fn is_ascii(&self) -> bool {
        self.text.is_ascii()
    }

    pub fn widest(&self) -> usize {
        self.iter().map(str::len).max().unwrap_or(0)
    }

    /// For each item, the position of its first copy. Sorting the items' hashes misses the
    /// processor's cache far less often than a hash table would.
    pub(crate) fn first_copies(&self) -> Vec<u32> {
        let (hasher, positions) =
            (DefaultHashBuilder::default(), self.len().next_power_of_two() as u64 - 1);
        let mut marked: Vec<_> = self
            .iter()
            .zip(0..)
            .map(|(item, at)| hasher.hash_one(item) & !positions | at)
            .collect();
        sort_hashes(&mut marked, |&mark| u128::from(mark) << 64);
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

    /// The items in the order of their UTF-8 bytes.
    pub fn sorted(&self) -> Self {
        const PICKED_AT_ONCE: usize = 1024;
        let first = self.get(0).unwrap_or_default().as_bytes();
        let shared = self.iter().fold(first.len(), |shared, item| {
            first[..shared].iter().zip(item.as_bytes()).take_while(|(a, b)| a == b).count()
        });
        // The 12 bytes after the shared prefix settle most comparisons, and fit in one u128
        // beside the item's position.
        let marked = |(item, at): (&str, u32)| {
            let (mut head, rest) = ([0; 16], &item.as_bytes()[shared..]);
            match rest.first_chunk() {
                Some(whole) => head = *whole,
                None => head[..rest.len()].copy_from_slice(rest),
            }
            u128::from_be_bytes(head) >> 32 << 32 | u128::from(at)
        };
        let mut order = Vec::with_capacity(self.len());
        order.extend(self.iter().zip(0..).map(marked));
        order.sort_unstable();
        for alike in order.chunk_by_mut(|a, b| (a ^ b) >> 32 == 0) {
            alike.sort_unstable_by_key(|&mark| self.get(mark as u32 as usize));
        }

        let mut sorted = Self {
            text: String::with_capacity(self.text.len()),
            ends: Vec::with_capacity(self.len()),
        };
        for marks in order.chunks(PICKED_AT_ONCE) {
            let items = self.picked(marks.iter().map(|&mark| mark as u32));
            items.into_iter().for_each(|item| sorted.push(item));
        }
        sorted
    }
}

/// Distinct items, and where to find each.
#[derive(Clone)]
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_sort_as_strings_do() {
        let endings =
            ["", "\0", "\0a", "é", "è", "abcdefghijkl", "abcdefghijklm", "abcdefghijkl\0z", "b"];
        for start in ["", "é", "https://example.org/people/"] {
            let mut texts = Vec::from_iter(endings.iter().rev().map(|end| format!("{start}{end}")));
            for len in (0..=texts.len()).rev() {
                texts.truncate(len);
                let (mut items, mut expected) = (Items::default(), texts.clone());
                texts.iter().for_each(|text| items.push(text));
                expected.sort();
                assert!(items.sorted().iter().eq(expected));
            }
        }
    }
}
