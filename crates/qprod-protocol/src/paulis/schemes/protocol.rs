//! What every protocol on a block of rows has.

use crate::pairs::{Batch, Labels, Paulis};
use crate::randomness::RoundRandomness;
use qprod_field::Block;

/// What one sender makes of one block of rows.
pub struct Sent {
    /// The operators for each batch that this sender holds, in the layout's order.
    pub paulis: Vec<Paulis>,
    /// In a dot product, this sender's share of the excess in Charlie's value for each row. The
    /// closing step takes the total off.
    pub correction: Option<Block>,
}

impl From<Vec<Paulis>> for Sent {
    fn from(paulis: Vec<Paulis>) -> Self {
        Self { paulis, correction: None }
    }
}

pub trait Protocol: Send + Sync {
    /// The pairs that `rows` rows use. The layout is public, and must not depend on any input.
    fn layout(&self, rows: usize) -> Vec<Batch<'_>>;
    fn send(&self, sender: usize, values: &Block, random: RoundRandomness<'_>) -> Sent;
    /// Charlie's value for each row, from the labels of each batch.
    fn receive(&self, rows: usize, labels: &[Labels]) -> Block;
    /// Whether Charlie needs nothing of a label but x·z, so that a measurement which gives only
    /// that will do.
    fn reads_only_products(&self) -> bool {
        false
    }
}
