//! The circuit of a few pairs, in each tool's own format.
//!
//! Pair k has Alice's qudit at 2k and Bob's at 2k + 1, and they measure x and z.

use crate::qudit::roots_of_unity;
use qprod_base::{Error, Result, invalid, quoted};
use serde_json::{Value, json};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    Qasm2,
    Qasm3,
    Stim,
    Cirq,
    Ditqasm,
    Sdim,
}

impl std::str::FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        serde_json::from_value(json!(name)).map_err(|_| {
            invalid!(
                "no format is called {}; use qasm3, qasm2, stim, cirq, ditqasm or sdim",
                quoted(name)
            )
        })
    }
}

#[derive(Clone, Copy)]
enum Gate {
    Fourier {
        qudit: usize,
        inverse: bool,
    },
    /// Adds Bob's qudit, which is the one after, to Alice's.
    Sum {
        alice: usize,
        inverse: bool,
    },
    X {
        qudit: usize,
        power: usize,
    },
    Z {
        qudit: usize,
        power: usize,
    },
    /// Without these a compiler cancels the entanglement and applies the answer directly.
    Barrier,
    Measure(usize),
}

/// Gates that can act at the same time, in order. `paulis` has each qudit's [x, z].
fn layers(paulis: &[[usize; 2]]) -> Vec<Vec<Gate>> {
    let pairs = |gate: &dyn Fn(usize) -> Gate| (0..paulis.len()).step_by(2).map(gate).collect();
    let part = |part: usize, gate: fn(usize, usize) -> Gate| {
        paulis
            .iter()
            .enumerate()
            .filter(|(_, pauli)| pauli[part] != 0)
            .map(|(qudit, pauli)| gate(qudit, pauli[part]))
            .collect()
    };
    vec![
        pairs(&|alice| Gate::Fourier { qudit: alice + 1, inverse: false }),
        pairs(&|alice| Gate::Sum { alice, inverse: false }),
        vec![Gate::Barrier],
        part(1, |qudit, power| Gate::Z { qudit, power }),
        part(0, |qudit, power| Gate::X { qudit, power }),
        vec![Gate::Barrier],
        pairs(&|alice| Gate::Sum { alice, inverse: true }),
        pairs(&|alice| Gate::Fourier { qudit: alice + 1, inverse: true }),
        (0..paulis.len()).map(Gate::Measure).collect(),
    ]
}

impl Format {
    pub fn ending(self) -> &'static str {
        match self {
            Self::Qasm2 | Self::Qasm3 => "qasm",
            Self::Stim => "stim",
            Self::Cirq => "json",
            Self::Ditqasm => "ditqasm",
            Self::Sdim => "chp",
        }
    }

    /// What follows `STEM.result.` in the name of a result's file.
    pub fn result_ending(self) -> &'static str {
        match self {
            Self::Qasm2 | Self::Qasm3 => "json",
            Self::Stim => "01",
            Self::Cirq => "csv",
            Self::Ditqasm | Self::Sdim => "txt",
        }
    }

    pub(super) fn largest_dimension(self) -> usize {
        match self {
            Self::Qasm2 | Self::Qasm3 | Self::Stim => 2,
            // MQT Qudits makes a d^2 × d^2 matrix for each of a pair's d sums.
            Self::Ditqasm => 31,
            // Cirq's outcomes are 8-bit integers.
            Self::Cirq => 127,
            Self::Sdim => 65_521,
        }
    }

    /// A number of qudits that the tool simulates in moments, even with noise.
    pub(super) fn default_width(self, dimension: usize) -> usize {
        match self {
            Self::Stim => 512,
            Self::Sdim => 32,
            _ => 2 * 4096usize.ilog(dimension * dimension).max(1) as usize,
        }
    }

    pub(super) fn write(self, d: usize, paulis: &[[usize; 2]]) -> String {
        let (n, layers) = (paulis.len(), layers(paulis));
        let head = match self {
            Self::Cirq => return cirq(d, &layers),
            Self::Qasm2 => {
                format!("OPENQASM 2.0;\ninclude \"qelib1.inc\";\nqreg q[{n}];\ncreg c[{n}];\n")
            }
            Self::Qasm3 => {
                format!("OPENQASM 3.0;\ninclude \"stdgates.inc\";\nqubit[{n}] q;\nbit[{n}] c;\n")
            }
            Self::Stim => String::new(),
            Self::Ditqasm => format!(
                "DITQASM 2.0;\nqreg q [{n}][{}];\ncreg meas[{n}];\n",
                vec![d.to_string(); n].join(",")
            ),
            Self::Sdim => format!("Private products by qprod\n#\nd {d} qudits={n}\n"),
        };
        layers.concat().into_iter().fold(head, |text, gate| text + &self.lines(d, gate))
    }

    fn lines(self, d: usize, gate: Gate) -> String {
        use {Format::*, Gate::*};
        let suffix = |inverse| if inverse { "_INV" } else { "" };
        let reciprocal = |k: usize| (1..d).find(|other| k * other % d == 1).unwrap_or(1);
        // sdim has no powers, but conjugating by a multiplication gives them.
        let conjugated = |name, qudit, before, after| match before {
            1 => format!("{name} {qudit}\n"),
            _ => format!("MUL {qudit} a={before}\n{name} {qudit}\nMUL {qudit} a={after}\n"),
        };
        match (self, gate) {
            (Stim, Fourier { qudit, .. }) => format!("H {qudit}\n"),
            (Stim, Sum { alice, .. }) => format!("CX {} {alice}\n", alice + 1),
            (Stim, X { qudit, .. }) => format!("X {qudit}\n"),
            (Stim, Z { qudit, .. }) => format!("Z {qudit}\n"),
            (Stim, Barrier) => "TICK\n".into(),
            (Stim | Sdim, Measure(qudit)) => format!("M {qudit}\n"),
            (Sdim, Fourier { qudit, inverse }) => format!("H{} {qudit}\n", suffix(inverse)),
            (Sdim, Sum { alice, inverse }) => {
                format!("CNOT{} {} {alice}\n", suffix(inverse), alice + 1)
            }
            (Sdim, X { qudit, power }) => conjugated("X", qudit, reciprocal(power), power),
            (Sdim, Z { qudit, power }) => conjugated("Z", qudit, power, reciprocal(power)),
            (Sdim | Ditqasm, Barrier) => String::new(),
            // DITQASM has neither powers nor inverses, so gates are repeated.
            (Ditqasm, Fourier { qudit, inverse }) => {
                format!("h q[{qudit}];\n").repeat(if inverse { 3 } else { 1 })
            }
            (Ditqasm, Sum { alice, inverse }) => format!("csum q[{}], q[{alice}];\n", alice + 1)
                .repeat(if inverse { d - 1 } else { 1 }),
            (Ditqasm, Measure(qudit)) => format!("measure q[{qudit}] -> meas[{qudit}];\n"),
            (_, Fourier { qudit, .. }) => format!("h q[{qudit}];\n"),
            (_, Sum { alice, .. }) => format!("cx q[{}], q[{alice}];\n", alice + 1),
            (_, X { qudit, power }) => format!("x q[{qudit}];\n").repeat(power),
            (_, Z { qudit, power }) => format!("z q[{qudit}];\n").repeat(power),
            (_, Barrier) => "barrier q;\n".into(),
            (Qasm3, Measure(qudit)) => format!("c[{qudit}] = measure q[{qudit}];\n"),
            (_, Measure(qudit)) => format!("measure q[{qudit}] -> c[{qudit}];\n"),
        }
    }
}

/// Each qudit has its own key: Cirq packs a joint key's outcomes as if they were bits.
pub(super) fn cirq_key(qudit: usize) -> String {
    format!("{}{}", ["x", "z"][qudit % 2], qudit / 2)
}

fn cirq(d: usize, layers: &[Vec<Gate>]) -> String {
    let line = |qudit: usize| {
        if d == 2 {
            json!({ "cirq_type": "LineQubit", "x": qudit })
        } else {
            json!({ "cirq_type": "LineQid", "x": qudit, "dimension": d })
        }
    };
    let on = |qudit, gate: Value| json!({ "cirq_type": "GateOperation", "gate": gate, "qubits": [line(qudit)] });
    let power = |name: &str, power: usize| json!({ "cirq_type": name, "exponent": power, "global_shift": 0.0, "dimension": d });
    let roots = roots_of_unity(d);
    let fourier = |inverse: bool| {
        let entry = |k: usize| {
            let value = roots[if inverse { (d - k % d) % d } else { k % d }] / (d as f64).sqrt();
            json!({ "cirq_type": "complex", "real": value.re, "imag": value.im })
        };
        let matrix: Vec<Value> = (0..d).map(|i| (0..d).map(|j| entry(i * j)).collect()).collect();
        json!({ "cirq_type": "MatrixGate", "matrix": matrix, "qid_shape": [d], "name": if inverse { "F^-1" } else { "F" } })
    };
    // A sum is one controlled shift for each value of Bob's qudit, each in its own moment.
    let operation = |gate: &Gate, value: usize| match *gate {
        Gate::Sum { alice, inverse } => Some(json!({
            "cirq_type": "ControlledOperation",
            "controls": [line(alice + 1)],
            "control_values": { "cirq_type": "ProductOfSums", "data": [[value]] },
            "sub_operation": on(alice, power("XPowGate", if inverse { d - value } else { value })),
        })),
        _ if value > 1 => None,
        Gate::Barrier => None,
        Gate::Fourier { qudit, inverse } => Some(on(qudit, fourier(inverse))),
        Gate::X { qudit, power: k } => Some(on(qudit, power("XPowGate", k))),
        Gate::Z { qudit, power: k } => Some(on(qudit, power("ZPowGate", k))),
        Gate::Measure(qudit) => Some(on(
            qudit,
            json!({ "cirq_type": "MeasurementGate", "num_qubits": 1, "key": cirq_key(qudit), "invert_mask": [], "qid_shape": [d] }),
        )),
    };
    let moments = layers.iter().flat_map(|layer| {
        (1..d)
            .map(|value| layer.iter().filter_map(|gate| operation(gate, value)).collect::<Vec<_>>())
    });
    let moments = moments
        .filter(|operations| !operations.is_empty())
        .map(|operations| json!({ "cirq_type": "Moment", "operations": operations }));
    format!("{}\n", json!({ "cirq_type": "Circuit", "moments": moments.collect::<Vec<_>>() }))
}
