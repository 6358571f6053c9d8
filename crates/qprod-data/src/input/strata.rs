//! The groups of disclosed columns, each of which is a *stratum*.
//!
//! The sender who discloses has a slot for each key and stratum, and numbers one key's slots from 0. The
//! other sender has a term for each number that such a key may use.

use super::Totals;
use super::terms::Copies;

/// One sender's part in a job that discloses columns.
#[derive(Clone, Copy)]
pub struct StrataNeeds {
    /// How many of this sender's groupings are disclosed. They are its first, and the other sender has none.
    pub columns: usize,
    /// The most strata that one key may be in.
    pub most_of_a_key: usize,
}

impl Totals {
    /// Gives each slot one stratum, once the `values` are known. An error has a key that is in too many.
    pub(crate) fn stratify(&mut self, needs: StrataNeeds) -> Result<(), usize> {
        let StrataNeeds { columns, most_of_a_key } = needs;
        if columns == 0 {
            self.terms.copies = (most_of_a_key > 1).then_some(Copies::OfEachSlot(most_of_a_key));
            return Ok(());
        }
        let within = self.values[columns..].iter().map(Vec::len).product::<usize>().max(1) as u32;
        let (mut starts, mut origins) = (vec![0], Vec::new());
        for (slot, ends) in self.starts.windows(2).enumerate() {
            let groups = &self.groups[ends[0] as usize..ends[1] as usize];
            for (copy, rows) in groups.chunk_by(|a, b| a / within == b / within).enumerate() {
                if copy == most_of_a_key {
                    return Err(self.terms.key_of(slot));
                }
                starts.push(starts[starts.len() - 1] + rows.len() as u32);
                origins.extend((most_of_a_key > 1).then_some((slot as u32, copy as u32)));
            }
        }
        self.terms.copies = (most_of_a_key > 1).then_some(Copies::Listed(origins));
        (self.starts, self.groups_in_a_stratum) = (starts, Some(within));
        Ok(())
    }

    /// Puts the keys, which have one row each, in these strata of one column.
    #[cfg(feature = "testing")]
    pub fn in_strata(mut self, strata: &[u32]) -> Self {
        (self.groups, self.groups_in_a_stratum) = (strata.into(), Some(1));
        self
    }

    /// The stratum of this slot, if it has one.
    #[inline]
    pub fn stratum(&self, slot: usize) -> Option<u32> {
        Some(self.groups.get(*self.starts.get(slot)? as usize)? / self.groups_in_a_stratum?)
    }

    /// Gives each stratum the number that stands at its position in `order`.
    pub fn renumber_strata(&mut self, order: &[u32]) {
        if let Some(within) = self.groups_in_a_stratum {
            for group in &mut self.groups {
                *group = order[(*group / within) as usize] * within + *group % within;
            }
        }
    }
}
