//! Finds ids that the kind `id` merges, though their case looks meant.

use crate::keys::list::Items;
use hashbrown::{DefaultHashBuilder, HashMap};
use std::hash::BuildHasher;

/// The most ids that are remembered. Later ids are still compared with them.
const REMEMBERED: usize = 1 << 15;

#[derive(Default)]
pub struct MergedCase {
    /// The first spelling of each id that has both capitals and small letters.
    cells: Items,
    /// For the hash of each cleaned id, its position in `cells`.
    positions: HashMap<u64, usize>,
    hasher: DefaultHashBuilder,
}

impl MergedCase {
    /// Returns an earlier cell that has the same cleaned `part`, if their cases seem meant to differ.
    pub fn earlier_twin(&mut self, cell: &str, part: &str) -> Option<&str> {
        if !cell.bytes().any(|byte| byte.is_ascii_lowercase()) {
            return None;
        }
        let hash = self.hasher.hash_one(part);
        let Some(&position) = self.positions.get(&hash) else {
            if self.cells.len() < REMEMBERED {
                self.positions.insert(hash, self.cells.len());
                self.cells.push(cell);
            }
            return None;
        };
        let earlier = self.cells.get(position)?;
        let differs = !letters(earlier).eq(letters(cell));
        (differs && (has_inner_capital(earlier) || has_inner_capital(cell))).then_some(earlier)
    }
}

fn letters(cell: &str) -> impl Iterator<Item = u8> {
    cell.bytes().filter(u8::is_ascii_alphabetic)
}

/// Whether a capital comes after a small letter in one word. Careless typing seldom gives that.
fn has_inner_capital(cell: &str) -> bool {
    cell.split([' ', '-', '.']).any(|word| {
        letters(word).skip_while(u8::is_ascii_uppercase).any(|letter| letter.is_ascii_uppercase())
    })
}
