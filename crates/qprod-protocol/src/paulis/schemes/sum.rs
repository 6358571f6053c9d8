//! A private sum of one term from each sender. A pair adds two senders' terms, for two rows.

use super::{Protocol, Sent};
use crate::pairs::{Batch, Holders, Labels, Paulis};
use crate::randomness::{Purpose, RoundRandomness};
use qprod_field::{Block, Group};

pub struct PrivateSum {
    pub group: Group,
    pub senders: usize,
    pub shares: Purpose,
}

/// Puts the senders in couples, which `join` makes the holders of a batch. With an odd number of
/// senders the last is alone.
pub fn couples(senders: usize, join: fn(usize, usize) -> Holders) -> impl Iterator<Item = Holders> {
    let couple =
        move |left| if left + 1 < senders { join(left, left + 1) } else { Holders::Alone(left) };
    (0..senders).step_by(2).map(couple)
}

impl Protocol for PrivateSum {
    fn layout(&self, rows: usize) -> Vec<Batch<'_>> {
        let batch =
            |holders| Batch { group: &self.group, holders, len: rows.div_ceil(2), folded: true };
        couples(self.senders, Holders::Shared).map(batch).collect()
    }

    fn send(&self, sender: usize, terms: &Block, random: RoundRandomness<'_>) -> Sent {
        let (group, couple) = (&self.group, sender / 2);
        if sender % 2 == 1 {
            let (x, z) = terms.halves();
            return vec![Paulis::both(group.neg(x), z)].into();
        }
        // Neighbouring couples share a random value, which one adds and the next subtracts. These
        // values cancel in the total and hide every partial sum, and each sender draws at most two.
        let link = |index| random.stream(self.shares, index).draw(group.elements(), terms.len());
        let mut masked = terms.clone();
        if sender + 2 < self.senders {
            masked = group.add(masked, &link(couple));
        }
        if couple > 0 {
            masked = group.sub(masked, &link(couple - 1));
        }
        let (x, z) = masked.halves();
        vec![Paulis::both(x, z)].into()
    }

    fn receive(&self, rows: usize, labels: &[Labels]) -> Block {
        let add =
            |sum, labels: &Labels| self.group.add(sum, &Block::join(&labels.x, &labels.z, rows));
        labels.iter().fold(self.group.zeros(rows), add)
    }
}
