//! The third stage: a key's slot in the universe.

use super::Source;
use super::key::KeyReader;
use crate::cell::is_placeholder;
use crate::keys::{Items, Lookup, NearMisses};
use qprod_base::{Error, Result, Warning, counted, invalid, phrase, quoted};

/// This many of the keys outside a universe are kept, to see whether they only differ in spelling.
const UNKNOWN_KEPT: usize = 1000;

pub struct UniverseLookup {
    lookup: Lookup,
    /// Some of the keys that were dropped, and the line of the first.
    unknown: Items,
    first_unknown: Option<u64>,
}

impl UniverseLookup {
    pub fn new(lookup: Lookup) -> Self {
        Self { lookup, unknown: Items::default(), first_unknown: None }
    }

    /// The slot of the key that was read last, or `None` if its row is dropped.
    pub fn find(&mut self, line: u64, keys: &KeyReader) -> Result<Option<usize>> {
        let slot = self.lookup.universe.position(keys.key());
        if slot.is_none() {
            if !self.lookup.ignore_unknown {
                return Err(self.refusal(keys));
            }
            self.first_unknown.get_or_insert(line);
            if self.unknown.len() < UNKNOWN_KEPT {
                self.unknown.push(keys.key());
            }
        }
        Ok(slot)
    }

    fn refusal(&self, keys: &KeyReader) -> Error {
        let (key, mut alone) = (keys.key(), Items::default());
        alone.push(key);
        let remedy = match self.near_misses(&alone, keys) {
            Some(near) => {
                phrase!("it is there in another spelling, so give the job {}", near.option)
            }
            None if is_placeholder(key) => phrase!("if it means none, give --missing={key}"),
            None => phrase!(
                "add it there, or if such rows are to play no part give the job --ignore-unknown=true"
            ),
        };
        invalid!("{} is not in the universe; {remedy}", quoted(key))
    }

    fn near_misses(&self, unknown: &Items, keys: &KeyReader) -> Option<NearMisses> {
        let (known, cleaner) = (self.lookup.universe.items(), &keys.cleaner);
        NearMisses::find(unknown, known, cleaner.rules(), cleaner.reading())
    }

    /// Warns if the rows that were `dropped` seem to be in the universe after all.
    pub fn warning(&self, dropped: u64, keys: &KeyReader, source: &dyn Source) -> Option<Warning> {
        let near = self.near_misses(&self.unknown, keys)?;
        let cause = format!(
            "from here on {} fell outside the universe, but it has {} of the first {} in another spelling",
            counted(dropped, "row"),
            near.after,
            near.sampled
        );
        let remedy = phrase!("to keep them, give the job {}", near.option);
        let place = source.place(self.first_unknown?, None);
        Some(Warning::new("dropped-near-misses", place, 1, cause, remedy))
    }
}
