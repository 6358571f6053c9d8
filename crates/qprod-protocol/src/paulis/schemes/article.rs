//! The article's protocol (Figure 1): one freshly encoded pair for each product.

use super::{Encodings, Protocol, Sent};
use crate::pairs::{Batch, Holders, Labels};
use crate::randomness::{Purpose, RoundRandomness};
use qprod_field::{Block, Field};

pub struct Article(pub Field);

impl Protocol for Article {
    fn layout(&self, rows: usize) -> Vec<Batch<'_>> {
        vec![Batch {
            group: self.0.group(),
            holders: Holders::Shared(0, 1),
            len: rows,
            folded: false,
        }]
    }

    fn send(&self, sender: usize, values: &Block, random: RoundRandomness<'_>) -> Sent {
        let encodings =
            Encodings::draw(&self.0, &mut *random.stream(Purpose::Encoding, 0), values.len());
        let role = if sender == 0 { Encodings::alice } else { Encodings::bob };
        vec![role(encodings, &self.0, values)].into()
    }

    fn receive(&self, _: usize, labels: &[Labels]) -> Block {
        self.0.mul(&labels[0].x, &labels[0].z)
    }

    fn reads_only_products(&self) -> bool {
        true
    }
}
