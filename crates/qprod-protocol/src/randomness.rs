//! What the senders draw from their shared seed.

use qprod_field::random::{RandomStream, Randomness, Round, Seed, StreamId};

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
    /// The polynomials of one bin's lock.
    Lock = 16,
    /// The key that opens a linked record's rows.
    RecordKey = 17,
    /// What a record sends for a rule that gives it no key.
    Filler = 18,
}

impl Purpose {
    /// `index` tells senders, links or batches apart, where a purpose has several.
    pub fn in_round(self, round: Round, index: usize) -> StreamId {
        StreamId { round, purpose: self as u32, index: index as u32 }
    }

    /// For what is drawn once in a whole run.
    pub fn once(self, index: usize) -> StreamId {
        self.in_round(Round::default(), index)
    }
}

/// The shared randomness of one round.
#[derive(Clone, Copy)]
pub struct RoundRandomness<'a> {
    pub randomness: &'a dyn Randomness,
    pub round: Round,
}

impl<'a> RoundRandomness<'a> {
    /// The first attempt at the first run of a step, which is all that a run without noise has.
    pub fn for_step(randomness: &'a dyn Randomness, step: u64) -> Self {
        Self { randomness, round: Round { step, ..Round::default() } }
    }

    pub fn stream(self, purpose: Purpose, index: usize) -> Box<dyn RandomStream + 'a> {
        self.randomness.stream(purpose.in_round(self.round, index))
    }
}

/// Senders who share a seed get the same name, which shows nothing else of it.
pub fn run_name(seed: &Seed) -> String {
    let key = seed.key(Purpose::RunName.once(0));
    key[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}
