//! A one-time pad in place of a pair, for ordinary computers.
//!
//! With a shared uniform (r, s) the left sender sends (x + r, z + s) and the right one
//! (x + r, z - s). Each message alone is uniform, and the two give the label and nothing more.
//! Applied as operators to real pairs, the same masks are the twirl.

use super::{Batch, Holders, Labels, Paulis, by_batch, ideal_labels};
use crate::randomness::{Purpose, RoundRandomness};
use qprod_field::Block;

/// Adds the pad to one holder's operators on batch number `index`.
fn mask(
    batch: &Batch<'_>,
    index: usize,
    is_left: bool,
    paulis: Paulis,
    random: RoundRandomness<'_>,
) -> Paulis {
    let (group, mut stream) = (batch.group, random.stream(Purpose::Pad, index));
    let (x, z) = paulis.complete(batch);
    let x = group.add(x, &stream.draw(group.elements(), batch.len));
    let s = stream.draw(group.elements(), batch.len);
    Paulis::both(x, if is_left { group.add(z, &s) } else { group.sub(z, &s) })
}

/// Adds the pad to both holders' operators. On real pairs this is the twirl, which leaves the ideal
/// label unchanged.
pub fn twirl(
    batch: &Batch<'_>,
    index: usize,
    [left, right]: [Paulis; 2],
    random: RoundRandomness<'_>,
) -> [Paulis; 2] {
    [mask(batch, index, true, left, random), mask(batch, index, false, right, random)]
}

/// The parts of the frame that `sender` sends Charlie for one step. A coordinate that one sender
/// drives alone is already the label's, so it needs no pad.
pub fn message(
    layout: &[Batch<'_>],
    sender: usize,
    paulis: Vec<Paulis>,
    random: RoundRandomness<'_>,
) -> Vec<Block> {
    let held =
        layout.iter().enumerate().filter(|(_, b)| b.holders.driven_by(sender) != (false, false));
    let sent = held.zip(paulis).map(|((index, batch), paulis)| match batch.holders {
        Holders::Shared(left, _) => mask(batch, index, sender == left, paulis, random),
        Holders::Split(..) | Holders::Alone(_) => paulis,
    });
    sent.flat_map(|paulis| [paulis.x, paulis.z]).flatten().collect()
}

fn coordinate_bytes(batch: &Batch<'_>) -> usize {
    (batch.len * batch.group.width()).div_ceil(8)
}

/// The length of a sender's frame for one step.
pub fn bytes(layout: &[Batch<'_>], sender: usize) -> usize {
    let of_batch = |batch: &Batch<'_>| {
        let (x, z) = batch.holders.driven_by(sender);
        (usize::from(x) + usize::from(z)) * coordinate_bytes(batch)
    };
    layout.iter().map(of_batch).sum()
}

/// Reads a sender's frame for one step. It gives `None` if the length is wrong or a value is out of
/// range.
pub fn parse(layout: &[Batch<'_>], sender: usize, mut bytes: &[u8]) -> Option<Vec<Paulis>> {
    let mut paulis = Vec::new();
    for batch in layout {
        let (drives_x, drives_z) = batch.holders.driven_by(sender);
        let x = if drives_x { Some(take_coordinate(batch, &mut bytes)?) } else { None };
        let z = if drives_z { Some(take_coordinate(batch, &mut bytes)?) } else { None };
        if drives_x || drives_z {
            paulis.push(Paulis { x, z });
        }
    }
    bytes.is_empty().then_some(paulis)
}

fn take_coordinate(batch: &Batch<'_>, bytes: &mut &[u8]) -> Option<Block> {
    let part = bytes.split_off(..coordinate_bytes(batch))?;
    let block = Block::from_fill(batch.group.width(), batch.len, |out| out.copy_from_slice(part));
    let spare_bits_are_zero = block.bytes().last() == part.last();
    (spare_bits_are_zero && batch.group.elements().outside(&block).is_none()).then_some(block)
}

/// The labels of one step, from every sender's parsed frame. The pads cancel, since the frames
/// combine just as operators do on a pair.
pub fn labels(layout: &[Batch<'_>], messages: Vec<Vec<Paulis>>) -> Vec<Labels> {
    by_batch(layout, messages).map(|(batch, paulis)| ideal_labels(batch, paulis)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use qprod_field::Group;

    #[test]
    fn a_message_must_have_the_exact_length_and_range() {
        for (dimension, good, bad) in
            [(5, vec![4, 0, 1, 2, 3, 4], vec![5, 0, 1, 2, 3, 4]), (2, vec![7, 5], vec![7, 8])]
        {
            let group = &Group::cyclic(dimension);
            let layout = [Batch { group, holders: Holders::Shared(0, 1), len: 3, folded: false }];
            assert!(parse(&layout, 0, &good).is_some());
            for message in [&bad, &good[1..], &[&good[..], &[0]].concat()] {
                assert!(parse(&layout, 0, message).is_none());
            }
        }
    }
}
