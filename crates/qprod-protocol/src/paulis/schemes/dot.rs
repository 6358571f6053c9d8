//! The terms of a dot product over any field.
//!
//! A pair carries (a + r, b + s), which is uniform. Its product exceeds ab by (a + r)·s + r·b, whose
//! first term Alice knows and whose second Bob knows. One closing pair carries the sum of all those.

use super::{Protocol, Sent};
use crate::pairs::{Batch, Holders, Labels, Paulis};
use crate::randomness::{Purpose, RoundRandomness};
use qprod_field::{Block, Field};

pub struct MaskedTerms(pub Field);

impl Protocol for MaskedTerms {
    fn layout(&self, rows: usize) -> Vec<Batch<'_>> {
        vec![Batch {
            group: self.0.group(),
            holders: Holders::Split(0, 1),
            len: rows,
            folded: false,
        }]
    }

    fn send(&self, sender: usize, values: &Block, random: RoundRandomness<'_>) -> Sent {
        let (field, group, mut stream) =
            (&self.0, self.0.group(), random.stream(Purpose::DotMask, 0));
        let [r, s] = [(); 2].map(|()| stream.draw(group.elements(), values.len()));
        let (correction, paulis) = if sender == 0 {
            let x = group.add(r, values);
            (field.mul(&x, &s), Paulis { x: Some(x), z: None })
        } else {
            (field.mul(&r, values), Paulis { x: None, z: Some(group.add(s, values)) })
        };
        Sent { paulis: vec![paulis], correction: Some(correction) }
    }

    fn receive(&self, _: usize, labels: &[Labels]) -> Block {
        self.0.mul(&labels[0].x, &labels[0].z)
    }
}
