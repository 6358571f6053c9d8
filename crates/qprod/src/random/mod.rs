//! Randomness. Every stream has a [`StreamId`], and its value depends on the seed and that id alone, so
//! senders and threads agree without talking and no value serves two purposes.

#[cfg(test)]
pub mod enumerate;
mod range;
mod stream;

pub use range::Range;
pub use stream::{Keystream, Seed, drawn, spend};

use crate::block::Block;

/// What a draw is for. The numbers are part of the wire format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    Encoding = 1,
    Shuffle = 2,
    DotMask = 3,
    /// The one-time pad of a network run, or the twirl of a simulated one.
    Pad = 4,
    ZeroFlag = 5,
    UnitMask = 6,
    StandIn = 7,
    FlagShare = 8,
    LogarithmShare = 9,
    ItemKey = 10,
    DummyItem = 11,
    /// Noise and measurement outcomes in a simulation.
    Noise = 12,
    Loss = 13,
    RunName = 14,
    ClosingShare = 15,
}

/// One go at one step of a job.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Round {
    pub step: u64,
    /// Which of the runs that `--repeat` asks for.
    pub run: u32,
    /// How often these rows were lost before.
    pub attempt: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StreamId {
    pub round: Round,
    pub purpose: Purpose,
    /// Which sender, link or batch, where a purpose has several.
    pub index: u32,
}

/// The senders' shared randomness: a [`Seed`], or in tests every possible outcome in turn.
pub trait Randomness: Sync {
    fn stream(&self, name: StreamId) -> Box<dyn RandomStream + '_>;
}

/// A sequence of independent, exactly uniform draws.
pub trait RandomStream {
    fn draw(&mut self, range: &Range, len: usize) -> Block;
    /// One integer below `bound`.
    fn index(&mut self, bound: u64) -> u64;
    /// Says that the caller throws draws away and starts again. An enumeration must not count them.
    fn reject(&mut self) {}
}

/// The shared randomness of one round.
#[derive(Clone, Copy)]
pub struct RoundRandomness<'a> {
    pub randomness: &'a dyn Randomness,
    pub round: Round,
}

impl<'a> RoundRandomness<'a> {
    pub fn stream(self, purpose: Purpose, index: usize) -> Box<dyn RandomStream + 'a> {
        self.randomness.stream(StreamId { round: self.round, purpose, index: index as u32 })
    }
}
