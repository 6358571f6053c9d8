//! The Pauli frame: Paulis map Bell states to Bell states, so tracking the label is exact.
//!
//! A Pauli error commutes with the senders' operators up to a phase, and passes through
//! teleportation. So wherever it strikes, it only adds to the label.

use super::{Apparatus, Observed, SourceState, each_digit, sample};
use crate::noise::{Arm, Model};
use qprod_base::{Result, require};
use qprod_field::random::{Keystream, RandomStream};
use qprod_field::{Block, Group};
use qprod_protocol::pairs::{Batch, Labels, Paulis, ideal_labels};

pub fn check(apparatus: &Apparatus) -> Result<()> {
    for model in apparatus.models() {
        require!(
            model.is_pauli(),
            "the frame backend takes only Pauli noise and loss, and {model} is neither; add --backend statevector"
        );
    }
    require!(
        !apparatus.teleport || apparatus.source_state.is_none(),
        "the frame backend cannot give the outcomes of teleporting over a measured state; add --backend statevector"
    );
    Ok(())
}

pub fn ideal(batch: &Batch<'_>, paulis: [Paulis; 2]) -> Observed {
    Observed { labels: ideal_labels(batch, paulis), outcomes: None }
}

pub fn measure(
    apparatus: &Apparatus,
    batch: &Batch<'_>,
    paulis: [Paulis; 2],
    stream: &mut Keystream,
) -> Observed {
    let (group, digit) = (batch.group, &batch.group.digit());
    let gates = (!apparatus.gate_noise.is_empty())
        .then(|| paulis.clone().map(|paulis| applied_gates(batch, paulis)));

    let labels = each_digit(group, &ideal_labels(batch, paulis), |index, mut labels| {
        for model in apparatus.exposures() {
            labels = strike(model, None, digit, labels, stream);
        }
        if let Some(gates) = &gates {
            for (arm, applied) in Arm::BOTH.into_iter().zip(gates) {
                for model in apparatus.gate_noise.on(arm) {
                    labels = strike(model, Some(&applied[index]), digit, labels, stream);
                }
            }
        }
        match &apparatus.source_state {
            Some(source) => add_source_labels(source, digit, labels, stream),
            None => labels,
        }
    });

    // A sender's outcome is uniform. It leaves the inverse of its Pauli on Charlie's half, and his
    // correction cancels that, so the label does not change.
    let mut uniform = || stream.draw(group.elements(), batch.len);
    let outcomes =
        apparatus.teleport.then(|| Arm::BOTH.map(|_| Labels { x: uniform(), z: uniform() }));
    Observed { labels, outcomes }
}

/// For each digit, the plane of the qudits whose operator is not the identity.
fn applied_gates(batch: &Batch<'_>, paulis: Paulis) -> Vec<Block> {
    let (x, z) = paulis.complete(batch);
    let digits = batch.group.split(&x).into_iter().zip(batch.group.split(&z));
    digits.map(|(x, z)| x.nonzero().or(&z.nonzero())).collect()
}

/// Adds a random Pauli error to each qudit that the noise strikes. If `among` is given, it can
/// strike only the qudits that this plane marks.
fn strike(
    model: &Model,
    among: Option<&Block>,
    digit: &Group,
    Labels { mut x, mut z }: Labels,
    stream: &mut Keystream,
) -> Labels {
    let (Model::Depolarizing(strength) | Model::Dephasing(strength)) = *model else {
        return Labels { x, z };
    };
    let len = x.len();
    let struck = among.into_iter().fold(stream.chances(strength, len), Block::and);
    let mut kick = || stream.draw(digit.elements(), len).keep(&struck);
    z = digit.add(z, &kick());
    if let Model::Depolarizing(_) = model {
        x = digit.add(x, &kick());
    }
    Labels { x, z }
}

/// Adds a label drawn from the source's diagonal in the Bell basis. After Paulis alone, a Bell
/// measurement sees nothing else of the source.
fn add_source_labels(
    source: &SourceState,
    digit: &Group,
    Labels { x, z }: Labels,
    stream: &mut Keystream,
) -> Labels {
    let d = source.register.order as u128;
    let drawn: Vec<_> =
        (0..x.len()).map(|_| sample(&source.bell_chances, stream) as u128).collect();
    let shifts = Block::from_words(digit.width(), drawn.iter().map(|label| label / d));
    let phases = Block::from_words(digit.width(), drawn.iter().map(|label| label % d));
    Labels { x: digit.add(x, &shifts), z: digit.add(z, &phases) }
}
