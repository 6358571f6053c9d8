//! The purposes for which senders draw from their shared seed. Each has its own streams, so no
//! random value serves twice.

use qprod_field::random::{RandomStream, Randomness, Round, Seed, StreamId};

/// What a draw is for. The numbers are part of the wire format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    Encoding = 1,
    Shuffle = 2,
    DotMask = 3,
    /// The pad that stands in for a pair, or in a simulation the twirl.
    Pad = 4,
    ZeroFlag = 5,
    UnitMask = 6,
    StandIn = 7,
    FlagShare = 8,
    LogarithmShare = 9,
    /// The key under which both senders hash their keys to tags.
    ItemKey = 10,
    /// The key under which one sender hashes its dummies, so that they match nothing.
    DummyItem = 11,
    /// Noise and measurement outcomes in a simulation.
    Noise = 12,
    Loss = 13,
    RunName = 14,
    ClosingShare = 15,
    /// The polynomials of one bin's lock.
    Lock = 16,
    /// The key under which one sender hashes each record to the secret that opens its rows.
    RecordKey = 17,
    /// The key of the entries that a record sends for rules that give it no key.
    Filler = 18,
    /// The key from which the next three follow, and which a reader is given.
    ResultKey = 19,
    ResultMask = 20,
    CoverCount = 21,
    CommonItem = 22,
    /// The key under which both senders hash their cover keys.
    CoverKey = 23,
    /// What hides each sender's closing sums, where both have any.
    ClosingPad = 24,
    /// These two follow from a sender's private seed, and never from the shared one.
    KeepersSecret = 25,
    Laplace = 26,
    /// These two, and a gate's polynomials, follow from the keeper's secret.
    GateTag = 27,
    RoundingPad = 28,
    /// This follows from a row's key.
    RowPad = 29,
    /// A sender's private seed, in a simulation that must be reproducible.
    PrivateSeed = 30,
    /// The order of a blind job's strata, which follows from the result key.
    StrataOrder = 31,
}

impl Purpose {
    /// The id of a stream in `round`. `index` tells senders, couples or batches apart, where a
    /// purpose has several streams.
    pub fn in_round(self, round: Round, index: usize) -> StreamId {
        StreamId { round, purpose: self as u32, index: index as u32 }
    }

    /// The id of a stream that is drawn once in a whole run.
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
    /// The randomness of a step's first round, which is its only one where nothing is repeated or
    /// lost.
    pub fn for_step(randomness: &'a dyn Randomness, step: u64) -> Self {
        Self { randomness, round: Round { step, ..Round::default() } }
    }

    pub fn stream(self, purpose: Purpose, index: usize) -> Box<dyn RandomStream + 'a> {
        self.randomness.stream(purpose.in_round(self.round, index))
    }
}

/// The run's name, by which Charlie checks that the senders used one seed. It shows nothing else of
/// the seed.
pub fn run_name(seed: &Seed) -> String {
    let key = seed.key(Purpose::RunName.once(0));
    key[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}
