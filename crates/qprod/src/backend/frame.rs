//! The Pauli frame: Paulis map Bell states to Bell states, so tracking the label is exact.

use super::{Apparatus, Batch, Labels, Paulis};
use crate::noise::Model;
use crate::random::{Keystream, RandomStream};

/// Lemma 1.
pub fn labels(batch: &Batch<'_>, [left, right]: [Paulis; 2]) -> Labels {
    let group = batch.group;
    let left_x = left.x.unwrap_or_else(|| group.zeros(batch.len));
    let x = right.x.iter().fold(left_x, |x, right| group.sub(x, right));
    let z = [left.z, right.z].into_iter().flatten().reduce(|left, right| group.add(left, &right));
    Labels { x, z: z.unwrap_or_else(|| group.zeros(batch.len)) }
}

/// Adds a random Pauli error to each qudit that the noise strikes. Such errors commute with the
/// senders' operators up to a phase, so source and channel act alike.
pub fn disturb(
    apparatus: &Apparatus,
    batch: &Batch<'_>,
    labels: Labels,
    stream: &mut Keystream,
) -> Labels {
    let digit = batch.group.digit();
    let digits = batch.group.split(&labels.x).into_iter().zip(batch.group.split(&labels.z));
    let disturbed = digits.map(|(mut x, mut z)| {
        for model in apparatus.models().flat_map(|model| [model; 2]) {
            let (Model::Depolarizing(strength) | Model::Dephasing(strength)) = *model else {
                continue;
            };
            let struck = stream.chances(strength, batch.len);
            let mut kick = || stream.draw(digit.elements(), batch.len).keep(&struck);
            z = digit.add(z, &kick());
            if let Model::Depolarizing(_) = model {
                x = digit.add(x, &kick());
            }
        }
        (x, z)
    });
    let (x, z) = disturbed.unzip();
    Labels { x: batch.group.merge(x), z: batch.group.merge(z) }
}
