//! Gathers a column with one value for each item of a universe.

use super::gathering::{CleanRow, Ending, Gathering};
use crate::input::{Input, if_amount_repeated};
use crate::keys::Universe;
use crate::numbers::{InMemory, Number};
use qprod_base::{Result, quoted, require};

fn slot_of(row: &CleanRow<'_>) -> usize {
    row.slot.expect("a key outside the universe has been dropped")
}

/// A 1 for each item that the sender has.
pub struct MemberGathering {
    is_member: Vec<u8>,
    keys: u64,
    repeated: u64,
}

impl MemberGathering {
    pub fn new(universe: &Universe) -> Self {
        Self { is_member: vec![0; universe.items().len()], keys: 0, repeated: 0 }
    }
}

impl Gathering for MemberGathering {
    fn push(&mut self, row: CleanRow<'_>) -> Result<()> {
        match std::mem::replace(&mut self.is_member[slot_of(&row)], 1) {
            0 => self.keys += 1,
            _ => self.repeated += 1,
        }
        Ok(())
    }

    fn finish(self: Box<Self>, ending: Ending<'_>) -> Result<Input<'static>> {
        (ending.counts.keys, ending.counts.repeated) = (self.keys, self.repeated);
        Ok(Input::Numbers(Box::new(InMemory::new(ending.source.name(), self.is_member))))
    }
}

/// The sender's number for each item, or else 0.
pub struct NumberGathering {
    is_seen: Vec<bool>,
    numbers: Vec<Number>,
    keys: u64,
}

impl NumberGathering {
    pub fn new(universe: &Universe) -> Self {
        let slots = universe.items().len();
        Self { is_seen: vec![false; slots], numbers: vec![Number::default(); slots], keys: 0 }
    }
}

impl Gathering for NumberGathering {
    fn push(&mut self, row: CleanRow<'_>) -> Result<()> {
        let slot = slot_of(&row);
        require!(
            !std::mem::replace(&mut self.is_seen[slot], true),
            "the key {} is repeated; {}",
            quoted(row.key),
            if_amount_repeated()
        );
        self.numbers[slot] = row.values.numbers[0].clone();
        self.keys += 1;
        Ok(())
    }

    fn finish(self: Box<Self>, ending: Ending<'_>) -> Result<Input<'static>> {
        ending.counts.keys = self.keys;
        Ok(Input::Numbers(Box::new(InMemory::new(ending.source.name(), self.numbers))))
    }
}
