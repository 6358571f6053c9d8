//! What every protocol on a block of rows has.

use crate::pairs::{Batch, Labels, Paulis};
use crate::randomness::RoundRandomness;
use qprod_field::Block;

pub struct Sent {
    /// One entry for each batch that this sender holds, in the layout's order.
    pub paulis: Vec<Paulis>,
    /// For each row, this sender's part of what Charlie's value is too large by.
    pub correction: Option<Block>,
}

impl From<Vec<Paulis>> for Sent {
    fn from(paulis: Vec<Paulis>) -> Self {
        Self { paulis, correction: None }
    }
}

pub trait Protocol: Send + Sync {
    /// The pairs that `rows` rows use. This is public.
    fn layout(&self, rows: usize) -> Vec<Batch<'_>>;
    fn send(&self, sender: usize, values: &Block, random: RoundRandomness<'_>) -> Sent;
    /// Charlie's value for each row, from the labels of each batch.
    fn receive(&self, rows: usize, labels: &[Labels]) -> Block;
    /// Whether the job needs nothing of a label but x·z.
    fn reads_only_products(&self) -> bool {
        false
    }
}
