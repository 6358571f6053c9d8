//! Randomness that takes every possible value in turn, so that tests get exact distributions from the
//! code that really runs.

use super::{RandomStream, Randomness, Range, StreamId};
use crate::Block;
use std::collections::BTreeMap;
use std::sync::Mutex;

struct Draw {
    id: StreamId,
    position: usize,
    value: u64,
    bound: u64,
}

#[derive(Default)]
struct Tape {
    draws: Vec<Draw>,
    rejected: bool,
}

#[derive(Default)]
struct Enumeration(Mutex<Tape>);

struct Reader<'a> {
    tape: &'a Mutex<Tape>,
    id: StreamId,
    position: usize,
    rejected: bool,
}

impl Randomness for Enumeration {
    fn stream(&self, id: StreamId) -> Box<dyn RandomStream + '_> {
        Box::new(Reader { tape: &self.0, id, position: 0, rejected: false })
    }
}

impl RandomStream for Reader<'_> {
    fn draw(&mut self, range: &Range, len: usize) -> Block {
        let (low, high) = range.members().into_inner();
        Block::from_words(
            range.width(),
            (0..len).map(|_| (low + self.index(high - low + 1)).into()),
        )
    }

    fn index(&mut self, bound: u64) -> u64 {
        if self.rejected {
            return 0;
        }
        self.position += 1;
        let (id, position) = (self.id, self.position);
        let draws = &mut self.tape.lock().unwrap().draws;
        if let Some(draw) = draws.iter().find(|d| (d.id, d.position) == (id, position)) {
            assert_eq!(draw.bound, bound, "two readers disagree about {id:?}");
            return draw.value;
        }
        draws.push(Draw { id, position, value: 0, bound });
        0
    }

    fn reject(&mut self) {
        self.rejected = true;
        self.tape.lock().unwrap().rejected = true;
    }
}

/// Runs `experiment` on every value of its randomness, all equally likely, and counts how many give
/// each outcome.
pub fn distribution<T: Ord>(mut experiment: impl FnMut(&dyn Randomness) -> T) -> BTreeMap<T, u64> {
    let randomness = Enumeration::default();
    let mut counts = BTreeMap::new();
    let mut shape = None;
    loop {
        let outcome = experiment(&randomness);
        let mut tape = randomness.0.lock().unwrap();
        if !std::mem::take(&mut tape.rejected) {
            let tapes: u64 = tape.draws.iter().map(|draw| draw.bound).product();
            assert_eq!(*shape.get_or_insert(tapes), tapes, "outcomes are not equally likely");
            *counts.entry(outcome).or_default() += 1;
        }
        while tape.draws.pop_if(|draw| draw.value + 1 == draw.bound).is_some() {}
        match tape.draws.last_mut() {
            Some(draw) => draw.value += 1,
            None => return counts,
        }
    }
}
