//! Randomness. Every stream has a [`StreamId`], and its value depends on the seed and that id alone, so
//! senders and threads agree without talking and no value serves two purposes.

#[cfg(any(test, feature = "testing"))]
pub mod enumerate;
mod expand;
mod range;
mod stream;

pub use expand::{AesExpansion, Expansion, Wanted};
pub use range::Range;
pub use stream::{Keystream, Seed, drawn, spend};

use crate::Block;

/// One go at one step of a job.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Round {
    pub step: u64,
    /// Which of the runs that `--repeat` asks for.
    pub run: u32,
    /// How often these rows were lost before.
    pub attempt: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct StreamId {
    pub round: Round,
    /// What the draws are for. The protocol numbers its purposes.
    pub purpose: u32,
    /// Which sender, link or batch, where a purpose has several.
    pub index: u32,
}

/// The senders' shared randomness: a [`Seed`], or in tests every possible outcome in turn.
pub trait Randomness: Sync {
    fn stream(&self, id: StreamId) -> Box<dyn RandomStream + '_>;
}

/// A sequence of independent, exactly uniform draws.
pub trait RandomStream {
    fn draw(&mut self, range: &Range, len: usize) -> Block;
    /// One integer below `bound`.
    fn index(&mut self, bound: u64) -> u64;
    /// Says that the caller throws draws away and starts again. An enumeration must not count them.
    fn reject(&mut self) {}
}

/// Fisher-Yates: the exchanges that put `len` things in a uniform order.
pub fn shuffle_swaps(
    stream: &mut dyn RandomStream,
    len: usize,
) -> impl Iterator<Item = (usize, usize)> {
    (1..len).map(|last| (last, stream.index(last as u64 + 1) as usize))
}
