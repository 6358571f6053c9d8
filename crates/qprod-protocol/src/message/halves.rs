//! A sender's half of a job gives frames, and the receiver's half takes them. Neither does I/O: a
//! carrier moves the frames.

use crate::pairs::Cost;
use crate::release::Note;
use crate::result::{Outcome, Sink};
use qprod_base::{Error, Progress, Result, peer_fault};
use qprod_field::random::Seed;
use std::ops::Range;

/// The most rows that a job may have. The limit keeps counts of pairs within 64 bits, and a carrier
/// refuses a larger shape.
pub const MOST_ROWS: u64 = 1 << 48;

/// The public sizes of one sender's message: all that the receiver is told ahead of its frames.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shape {
    pub rows: u64,
    /// The bytes of encrypted text or secret after each tag, in a job where the input decides that.
    pub width: usize,
    /// The number of cells in a key, or 0 where the job fixes that or has no keys.
    pub columns: usize,
    /// In a linkage, the number of records that the rows belong to.
    pub records: u64,
}

impl Shape {
    /// Whether two senders' keys could match. A sender with no keys may not know its number of columns.
    pub fn has_keys_like(self, other: Self) -> bool {
        self.columns == other.columns || self.columns == 0 || other.columns == 0
    }
}

/// A sender's shape, with the name by which messages call that sender.
#[derive(Clone, Debug)]
pub struct Announcement {
    pub sender: String,
    pub shape: Shape,
}

impl Announcement {
    pub(crate) fn check_universe_rows(&self, rows: u64) -> Result<()> {
        match self.shape.rows == rows {
            true => Ok(()),
            false => Err(self.malformed("a number of rows that is not the universe's")),
        }
    }

    /// The error for a sender who sent `what`, which no honest sender does.
    pub fn malformed(&self, what: &str) -> Error {
        malformed(&self.sender, what)
    }
}

pub fn malformed(party: &str, what: &str) -> Error {
    peer_fault!("{party} sent {what}; check that every party runs an unaltered qprod")
}

/// The threads that a half may use, and where it looks for a request to stop.
#[derive(Clone, Copy)]
pub struct Work<'a> {
    pub threads: usize,
    pub progress: &'a Progress,
}

/// A sender whose input is checked, and who waits for the seed.
pub trait Sender: Send {
    fn shape(&self) -> Shape;

    /// The bytes in all the frames of its message.
    fn bytes(&self) -> u64;

    /// Replaces the fresh randomness that this sender keeps to itself, if it has any. Only a
    /// simulation that must be reproducible calls this.
    fn fix_private_seed(&mut self, _private: Seed) {}

    /// Starts the message. This consumes the sender, since two messages under one seed give the
    /// inputs away.
    fn start<'a>(self: Box<Self>, seed: &'a Seed, work: Work<'_>) -> Result<Box<dyn Message + 'a>>
    where
        Self: 'a;
}

/// Takes one frame, in parts that need not be copied together.
pub type Outbox<'a> = dyn FnMut(&[&[u8]]) -> Result<()> + Send + 'a;

/// A sender's one message, made as it is asked for.
pub trait Message: Send {
    fn frames(&self) -> u64;

    /// Gives `out` these frames. A carrier asks for each frame once, and in order.
    fn write(&mut self, frames: Range<u64>, work: Work<'_>, out: &mut Outbox<'_>) -> Result<()>;

    /// What this sender gives the other, if that one reads the result. It must not reach Charlie.
    fn note(&self, _work: Work<'_>) -> Result<Option<Note>> {
        Ok(None)
    }

    /// The pairs that this message would use, if pads did not stand in for them.
    fn cost(&self) -> Cost {
        Cost::default()
    }
}

/// Where the receiver gets each sender's frames.
pub trait Inbox: Sync {
    fn next(&self, sender: usize) -> Result<Vec<u8>>;

    /// Takes back a frame that has been read, to use its memory again.
    fn recycle(&self, _frame: Vec<u8>) {}
}

/// The receiver's half of a job, once it has accepted the senders' shapes.
pub trait Receiver {
    /// The bytes in all the frames that it expects.
    fn bytes(&self) -> u64;

    /// Reads every frame of every sender. A result too long to hold goes to `sink`.
    fn receive(
        self: Box<Self>,
        inbox: &dyn Inbox,
        sink: &mut dyn Sink,
        work: Work<'_>,
    ) -> Result<Outcome>;
}
