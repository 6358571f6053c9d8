//! Seeds, and the exactly uniform values that follow from them.
//!
//! A [`Seed`] gives a stream for each [`StreamId`]. A stream's values depend on the seed and that
//! id alone, so senders and threads agree without talking, and no value serves two purposes. A
//! [`Range`] turns a stream's bits into uniform integers. An [`Expansion`] does the same for many
//! short secrets at once, without the seed.
//!
//! The protocols draw only through the traits here. So tests can put `enumerate` in a seed's place,
//! and get exact distributions from the code that really runs.

#[cfg(any(test, feature = "testing"))]
pub mod enumerate;
mod expand;
mod range;
mod stream;

pub use expand::{AesExpansion, Expansion, Wanted, short_stream};
pub use range::Range;
pub use stream::{Keystream, Seed, drawn, spend};

use crate::Block;

/// One attempt at one step of a job. Only a simulation has more than one round for a step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Round {
    pub step: u64,
    /// Which of the repeats that `--repeat` asks for.
    pub run: u32,
    /// How many times these rows' pairs were lost before.
    pub attempt: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct StreamId {
    pub round: Round,
    /// What the draws are for. The protocol numbers its purposes.
    pub purpose: u32,
    /// Which sender, couple of senders or batch, where a purpose has several streams.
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
    /// Tells the stream that the caller rejects what it drew, and draws again. An enumeration then
    /// leaves this outcome out of its counts.
    fn reject(&mut self) {}
}

/// The exchanges that put `len` things in a uniform order, by Fisher and Yates's method.
pub fn shuffle_swaps(
    stream: &mut dyn RandomStream,
    len: usize,
) -> impl Iterator<Item = (usize, usize)> {
    (1..len).map(|last| (last, stream.index(last as u64 + 1) as usize))
}
