//! The Pauli frame: Paulis map Bell states to Bell states, so tracking the label is exact.

use crate::noise::Model;
use qprod_field::random::{Keystream, RandomStream};
use qprod_protocol::pairs::{Batch, Labels};

/// Adds a random Pauli error to each qudit that the noise strikes. Such errors commute with the
/// senders' operators up to a phase, so source and channel act alike.
pub fn disturb<'a>(
    models: impl Iterator<Item = &'a Model> + Clone,
    batch: &Batch<'_>,
    labels: Labels,
    stream: &mut Keystream,
) -> Labels {
    let digit = batch.group.digit();
    let digits = batch.group.split(&labels.x).into_iter().zip(batch.group.split(&labels.z));
    let disturbed = digits.map(|(mut x, mut z)| {
        for model in models.clone().flat_map(|model| [model; 2]) {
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
