//! The circuit of a few pairs, as gates.
//!
//! Pair k has Alice's qudit at 2k and Bob's at 2k + 1, whose measurements give x and z. With
//! teleportation, pair k has six qudits from 6k on: those two, Alice's extra half and Charlie's,
//! and Bob's extra half and Charlie's. The senders' outcomes, four for each pair, are then recorded
//! before all the labels.

use crate::qudit::Pauli;

/// The x or the z of a Pauli operator.
#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    X,
    Z,
}

#[derive(Clone, Copy)]
pub enum Gate {
    Fourier {
        qudit: usize,
        inverse: bool,
    },
    Sum {
        control: usize,
        target: usize,
        inverse: bool,
    },
    Pauli {
        part: Part,
        qudit: usize,
        power: usize,
    },
    /// A Pauli whose power is an outcome that was recorded earlier.
    Correction {
        part: Part,
        qudit: usize,
        record: usize,
    },
    /// Keeps a compiler from cancelling the entanglement and applying the answer directly.
    Barrier,
    Measure {
        qudit: usize,
        record: usize,
    },
}

#[derive(Clone, Copy)]
pub struct Layout {
    pub pairs: usize,
    pub teleport: bool,
}

impl Layout {
    pub fn qudits_per_pair(teleport: bool) -> usize {
        if teleport { 6 } else { 2 }
    }

    /// The number of qudits. Each is measured once, so this is also the number of measurements.
    pub fn qudits(self) -> usize {
        self.pairs * Self::qudits_per_pair(self.teleport)
    }

    /// The number of teleportation's outcomes, which are recorded before the labels.
    pub fn outcomes(self) -> usize {
        self.qudits() - 2 * self.pairs
    }

    /// Where each pair's qudits start.
    pub fn starts(self) -> impl Iterator<Item = usize> {
        (0..self.qudits()).step_by(Self::qudits_per_pair(self.teleport))
    }

    /// The couples of qudits that stand at these offsets within each pair's qudits.
    fn couples(self, offsets: &[[usize; 2]]) -> Vec<[usize; 2]> {
        let of_pair = |start| offsets.iter().map(move |couple| couple.map(|offset| start + offset));
        self.starts().flat_map(of_pair).collect()
    }

    /// Gates that can act at the same time, in order. `paulis` has Alice's and Bob's for each pair.
    pub fn layers(self, paulis: &[Pauli]) -> Vec<Vec<Gate>> {
        let sources: &[_] = if self.teleport { &[[0, 1], [2, 3], [4, 5]] } else { &[[0, 1]] };
        let sources = self.couples(sources);
        let mut layers =
            vec![fouriers(&sources, false), sums(&sources, false), vec![Gate::Barrier]];

        let encoded = self.couples(&[[0, 1]]);
        for part in [Part::Z, Part::X] {
            let powers = paulis.iter().map(|pauli| pauli[part as usize]);
            let applied =
                encoded.as_flattened().iter().zip(powers).filter(|&(_, power)| power != 0);
            layers
                .push(applied.map(|(&qudit, power)| Gate::Pauli { part, qudit, power }).collect());
        }
        layers.push(vec![Gate::Barrier]);
        if !self.teleport {
            layers.extend(bell_measurement(&encoded, 0));
            return layers;
        }

        layers.extend(bell_measurement(&self.couples(&[[0, 2], [1, 4]]), 0));
        let received = self.couples(&[[3, 5]]);
        for part in [Part::Z, Part::X] {
            let correction = |(index, &qudit): (usize, &usize)| Gate::Correction {
                part,
                qudit,
                record: 2 * index + part as usize,
            };
            layers.push(received.as_flattened().iter().enumerate().map(correction).collect());
        }
        layers.extend(bell_measurement(&received, self.outcomes()));
        layers
    }
}

fn fouriers(couples: &[[usize; 2]], inverse: bool) -> Vec<Gate> {
    couples.iter().map(|&[_, qudit]| Gate::Fourier { qudit, inverse }).collect()
}

fn sums(couples: &[[usize; 2]], inverse: bool) -> Vec<Gate> {
    couples.iter().map(|&[target, control]| Gate::Sum { control, target, inverse }).collect()
}

fn bell_measurement(couples: &[[usize; 2]], first_record: usize) -> [Vec<Gate>; 3] {
    let measured = couples.as_flattened().iter().zip(first_record..);
    let measured = measured.map(|(&qudit, record)| Gate::Measure { qudit, record }).collect();
    [sums(couples, true), fouriers(couples, true), measured]
}
