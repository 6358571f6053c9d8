//! Randomness. Every draw has a [`Name`], and its value depends on the seed and that name alone, so
//! senders and threads agree without talking and no value serves two purposes.

#[cfg(test)]
pub mod enumerate;
mod range;
mod stream;

pub use range::Range;
pub use stream::{Seed, Stream, drawn, spend};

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
    Nature = 12,
    Loss = 13,
    RunName = 14,
    ClosingShare = 15,
}

/// One go at one step of a job.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Occasion {
    pub step: u64,
    /// Which of the runs that `--repeat` asks for.
    pub run: u32,
    /// How often these rows were lost before.
    pub attempt: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Name {
    pub occasion: Occasion,
    pub purpose: Purpose,
    /// Which sender, link or batch, where a purpose has several.
    pub index: u32,
}

/// The senders' shared randomness: a [`Seed`], or in tests every possible outcome in turn.
pub trait Coins: Sync {
    fn dice(&self, name: Name) -> Box<dyn Dice + '_>;
}

/// A sequence of independent, exactly uniform draws.
pub trait Dice {
    fn draw(&mut self, range: &Range, len: usize) -> Block;
    /// One integer below `bound`.
    fn index(&mut self, bound: u64) -> u64;
    /// Says that the caller throws draws away and starts again. An enumeration must not count them.
    fn reject(&mut self) {}
}

/// The shared randomness of one occasion.
#[derive(Clone, Copy)]
pub struct Toss<'a> {
    pub coins: &'a dyn Coins,
    pub occasion: Occasion,
}

impl<'a> Toss<'a> {
    pub fn dice(self, purpose: Purpose, index: usize) -> Box<dyn Dice + 'a> {
        self.coins.dice(Name { occasion: self.occasion, purpose, index: index as u32 })
    }
}
