//! A question's two halves, round either way in which keys meet.
//!
//! This adds the closing steps, which both ways share. A keeper's message ends with one more frame,
//! which holds its secret.

use super::closing::Closing;
use super::plan::{SumPlan, Sums};
use crate::message::{Announcement, Inbox, Message, Outbox, Receiver, Sender, Shape, Work};
use crate::pairs::Cost;
use crate::release::{KEY_BYTES, Note, ResultKey};
use crate::result::statistics::Counted;
use crate::result::{Outcome, Sink};
use qprod_base::Result;
use qprod_data::input::Totals;
use qprod_field::random::Seed;
use std::ops::Range;
use std::sync::Arc;
use zeroize::Zeroizing;

/// The part of a sender's half that depends on how keys meet.
pub trait KeySender: Send {
    fn shape(&self) -> Shape;

    fn bytes(&self) -> u64;

    fn totals(&mut self) -> &mut Totals;

    /// Starts the message, with closing sums that start from `closing`.
    fn start<'a>(
        self: Box<Self>,
        seed: &'a Seed,
        closing: Sums,
        work: Work<'_>,
    ) -> Result<Box<dyn Message + 'a>>;
}

/// The part of Charlie's half that depends on how keys meet.
pub trait KeyReceiver {
    fn bytes(&self) -> u64;

    fn add_up(&self, inbox: &dyn Inbox, work: Work<'_>) -> Result<Totalled>;
}

pub struct Totalled {
    pub sums: Sums,
    /// The number of tags that both senders sent, if keys meet by their tags.
    pub common: Option<u64>,
    pub cost: Cost,
}

/// The bytes that a message has after those of its keys.
pub fn secret_bytes(plan: &SumPlan, sender: usize) -> u64 {
    if plan.protections.is_keeper(sender) { KEY_BYTES as u64 } else { 0 }
}

pub struct WholeSender {
    plan: Arc<SumPlan>,
    index: usize,
    keys: Box<dyn KeySender>,
    private: Seed,
}

impl WholeSender {
    pub fn new(plan: Arc<SumPlan>, index: usize, keys: Box<dyn KeySender>) -> Result<Self> {
        Ok(Self { plan, index, keys, private: Seed::fresh()? })
    }
}

impl Sender for WholeSender {
    fn shape(&self) -> Shape {
        self.keys.shape()
    }

    fn bytes(&self) -> u64 {
        self.keys.bytes() + secret_bytes(&self.plan, self.index)
    }

    fn fix_private_seed(&mut self, private: Seed) {
        self.private = private;
    }

    fn start<'a>(self: Box<Self>, seed: &'a Seed, work: Work<'_>) -> Result<Box<dyn Message + 'a>>
    where
        Self: 'a,
    {
        let Self { plan, index, mut keys, private } = *self;
        if let Some(order) = plan.strata_order(&ResultKey::of(seed).0) {
            keys.totals().renumber_strata(&order);
        }
        let mut closing = plan.closing(index, keys.totals(), seed, &private)?;
        let keys = keys.start(seed, std::mem::take(&mut closing.start), work)?;
        Ok(Box::new(WholeMessage { plan, closing, keys }))
    }
}

struct WholeMessage<'a> {
    plan: Arc<SumPlan>,
    closing: Closing,
    keys: Box<dyn Message + 'a>,
}

impl Message for WholeMessage<'_> {
    fn frames(&self) -> u64 {
        self.keys.frames() + u64::from(self.closing.secret.is_some())
    }

    fn write(&mut self, frames: Range<u64>, work: Work<'_>, out: &mut Outbox<'_>) -> Result<()> {
        let of_keys = self.keys.frames();
        if frames.start < of_keys {
            self.keys.write(frames.start..frames.end.min(of_keys), work, out)?;
        }
        match self.closing.secret.as_ref().filter(|_| frames.contains(&of_keys)) {
            Some(secret) => out(&[secret.expose()]),
            None => Ok(()),
        }
    }

    fn note(&self, work: Work<'_>) -> Result<Option<Note>> {
        self.plan.note(&self.closing, work.progress)
    }

    fn cost(&self) -> Cost {
        self.keys.cost()
    }
}

pub struct WholeReceiver {
    pub plan: Arc<SumPlan>,
    pub announced: Vec<Announcement>,
    pub keys: Box<dyn KeyReceiver>,
}

impl WholeReceiver {
    fn read_secret(&self, sender: usize, inbox: &dyn Inbox) -> Result<Option<Seed>> {
        if !self.plan.protections.is_keeper(sender) {
            return Ok(None);
        }
        let frame = Zeroizing::new(inbox.next(sender)?);
        let bytes = frame[..].try_into();
        let bytes =
            bytes.map_err(|_| self.announced[sender].malformed("a frame of the wrong length"))?;
        Ok(Some(Seed::from_bytes(bytes)))
    }
}

impl Receiver for WholeReceiver {
    fn bytes(&self) -> u64 {
        self.keys.bytes() + secret_bytes(&self.plan, 0) + secret_bytes(&self.plan, 1)
    }

    fn receive(
        self: Box<Self>,
        inbox: &dyn Inbox,
        _: &mut dyn Sink,
        work: Work<'_>,
    ) -> Result<Outcome> {
        let Totalled { sums, common, cost } = self.keys.add_up(inbox, work)?;
        let secrets = [self.read_secret(0, inbox)?, self.read_secret(1, inbox)?];
        let answer =
            self.plan.conclude(&sums, secrets.each_ref().map(Option::as_ref), work.progress)?;
        let common = common.filter(|_| self.plan.counted == Counted::CommonKeys);
        Ok(Outcome { common, cost, ..answer.into() })
    }
}
