//! What senders do to entangled pairs, and what Charlie measures.
//!
//! Pairs come in [`Batch`]es, and the batches of one step are its *layout*. Each sender applies
//! [`Paulis`] to its halves, and Charlie measures [`Labels`]. Whatever stands in for the pairs
//! needs only these types, so it knows dimensions and addition, and nothing of fields or jobs.
//!
//! [`one_time_pad`] stands in for pairs between ordinary computers, and [`Cost`] counts the pairs
//! that a job uses.

mod cost;
pub mod one_time_pad;

pub use cost::Cost;

use qprod_field::{Block, Group};

/// One sender's operators X(x)Z(z) on a batch. An absent part is the identity. The layout decides
/// which parts are absent, so that shows nothing of the inputs.
#[derive(Clone, Default)]
pub struct Paulis {
    pub x: Option<Block>,
    pub z: Option<Block>,
}

impl Paulis {
    pub fn both(x: Block, z: Block) -> Self {
        Self { x: Some(x), z: Some(z) }
    }

    /// Both parts, with zeros for an absent one.
    pub fn complete(self, batch: &Batch<'_>) -> (Block, Block) {
        let whole = |part: Option<Block>| part.unwrap_or_else(|| batch.group.zeros(batch.len));
        (whole(self.x), whole(self.z))
    }
}

/// What Charlie measures: (xA - xB, zA + zB) for each pair.
pub struct Labels {
    pub x: Block,
    pub z: Block,
}

/// Who holds the halves of a batch's pairs, and which coordinates they drive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Holders {
    /// Both senders drive both coordinates.
    Shared(usize, usize),
    /// The first drives x and the second z.
    Split(usize, usize),
    /// One sender holds both halves: superdense coding.
    Alone(usize),
}

impl Holders {
    pub fn senders(self) -> (usize, Option<usize>) {
        match self {
            Self::Shared(left, right) | Self::Split(left, right) => (left, Some(right)),
            Self::Alone(only) => (only, None),
        }
    }

    /// Whether `sender` drives x, and whether z.
    pub fn driven_by(self, sender: usize) -> (bool, bool) {
        match self {
            Self::Shared(left, right) => {
                (sender == left || sender == right).then_some((true, true))
            }
            Self::Split(left, right) => Some((sender == left, sender == right)),
            Self::Alone(only) => (sender == only).then_some((true, true)),
        }
        .unwrap_or_default()
    }
}

/// Registers of pairs with the same group and the same holders. A register carries one element of
/// the group, in `group.digits()` pairs of dimension `group.dimension()`.
#[derive(Clone, Copy)]
pub struct Batch<'a> {
    pub group: &'a Group,
    pub holders: Holders,
    pub len: usize,
    /// Whether each register serves two rows: x one from the first half, and z one from the second.
    pub folded: bool,
}

impl Batch<'_> {
    pub fn pairs(&self) -> u64 {
        self.len as u64 * u64::from(self.group.digits())
    }
}

/// Gives each batch with its two holders' Paulis. `sent` has a list for each sender, in the order
/// of the batches that it holds.
pub fn by_batch<'a>(
    layout: &'a [Batch<'a>],
    sent: Vec<Vec<Paulis>>,
) -> impl Iterator<Item = (&'a Batch<'a>, [Paulis; 2])> {
    let mut queues: Vec<_> = sent.into_iter().map(Vec::into_iter).collect();
    layout.iter().map(move |batch| {
        let (left, right) = batch.holders.senders();
        let next =
            |sender: Option<usize>| sender.and_then(|s| queues[s].next()).unwrap_or_default();
        (batch, [Some(left), right].map(next))
    })
}

/// The labels that an ideal apparatus gives, by the article's Lemma 1.
pub fn ideal_labels(batch: &Batch<'_>, [left, right]: [Paulis; 2]) -> Labels {
    let group = batch.group;
    let left_x = left.x.unwrap_or_else(|| group.zeros(batch.len));
    let x = right.x.iter().fold(left_x, |x, right| group.sub(x, right));
    let z = [left.z, right.z].into_iter().flatten().reduce(|left, right| group.add(left, &right));
    Labels { x, z: z.unwrap_or_else(|| group.zeros(batch.len)) }
}
