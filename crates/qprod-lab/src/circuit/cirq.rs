//! Circuits as Cirq's JSON.

use super::gates::{Gate, Layout, Part};
use crate::qudit::roots_of_unity;
use serde_json::{Value, json};

/// The key under which one qudit of a label is measured. Each has its own, since Cirq packs a joint
/// key's outcomes as if they were bits.
pub fn label_key(index: usize) -> String {
    format!("{}{}", ["x", "z"][index % 2], index / 2)
}

pub fn circuit(d: usize, layout: Layout, layers: &[Vec<Gate>]) -> String {
    let writer = Writer { d, layout };
    let mut moments = Vec::new();
    for layer in layers {
        // A sum or a correction is one controlled gate for each value, each in its own moment.
        for value in 1..d {
            let operations: Vec<_> =
                layer.iter().flat_map(|&gate| writer.operations(gate, value)).collect();
            moments.extend((!operations.is_empty()).then(|| moment(operations)));
        }
    }
    format!("{}\n", json!({ "cirq_type": "Circuit", "moments": moments }))
}

fn moment(operations: Vec<Value>) -> Value {
    json!({ "cirq_type": "Moment", "operations": operations })
}

struct Writer {
    d: usize,
    layout: Layout,
}

impl Writer {
    fn operations(&self, gate: Gate, value: usize) -> Vec<Value> {
        let operation = match gate {
            Gate::Sum { control, target, inverse } => json!({
                "cirq_type": "ControlledOperation",
                "controls": [self.line(control)],
                "control_values": { "cirq_type": "ProductOfSums", "data": [[value]] },
                "sub_operation": self.pauli(Part::X, target, if inverse { self.d - value } else { value }),
            }),
            Gate::Correction { part, qudit, record } => json!({
                "cirq_type": "ClassicallyControlledOperation",
                "conditions": [self.condition(record, value)],
                "sub_operation": self.pauli(part, qudit, value),
            }),
            _ if value > 1 => return Vec::new(),
            // Only qubits need barriers, since Cirq's compilers take nothing else.
            Gate::Barrier => {
                let guarded = self.layout.starts().filter(|_| self.d == 2);
                return guarded.map(|qudit| self.barrier(qudit)).collect();
            }
            Gate::Fourier { qudit, inverse } => self.on(qudit, self.fourier(inverse)),
            Gate::Pauli { part, qudit, power } => self.pauli(part, qudit, power),
            Gate::Measure { qudit, record } => self.on(
                qudit,
                json!({ "cirq_type": "MeasurementGate", "num_qubits": 1, "key": self.key(record), "invert_mask": [], "qid_shape": [self.d] }),
            ),
        };
        vec![operation]
    }

    fn key(&self, record: usize) -> String {
        match record.checked_sub(self.layout.outcomes()) {
            Some(index) => label_key(index),
            None => format!("m{record}"),
        }
    }

    fn line(&self, qudit: usize) -> Value {
        match self.d {
            2 => json!({ "cirq_type": "LineQubit", "x": qudit }),
            d => json!({ "cirq_type": "LineQid", "x": qudit, "dimension": d }),
        }
    }

    fn on(&self, qudit: usize, gate: Value) -> Value {
        json!({ "cirq_type": "GateOperation", "gate": gate, "qubits": [self.line(qudit)] })
    }

    fn pauli(&self, part: Part, qudit: usize, power: usize) -> Value {
        let name = if part == Part::X { "XPowGate" } else { "ZPowGate" };
        self.on(qudit, json!({ "cirq_type": name, "exponent": power, "global_shift": 0.0, "dimension": self.d }))
    }

    fn fourier(&self, inverse: bool) -> Value {
        let (d, roots) = (self.d, roots_of_unity(self.d));
        let entry = |k: usize| {
            let value = roots[if inverse { (d - k % d) % d } else { k % d }] / (d as f64).sqrt();
            json!({ "cirq_type": "complex", "real": value.re, "imag": value.im })
        };
        let matrix: Vec<Value> = (0..d).map(|i| (0..d).map(|j| entry(i * j)).collect()).collect();
        json!({ "cirq_type": "MatrixGate", "matrix": matrix, "qid_shape": [d], "name": if inverse { "F^-1" } else { "F" } })
    }

    fn condition(&self, record: usize, value: usize) -> Value {
        let name = self.key(record);
        if self.d == 2 {
            let key = json!({ "cirq_type": "MeasurementKey", "name": name, "path": [] });
            return json!({ "cirq_type": "KeyCondition", "key": key });
        }
        let sides = [
            json!({ "cirq_type": "sympy.Symbol", "name": name }),
            json!({ "cirq_type": "sympy.Integer", "i": value }),
        ];
        json!({ "cirq_type": "SympyCondition", "expr": { "cirq_type": "sympy.Equality", "args": sides } })
    }

    /// A stand-in for a barrier, which Cirq lacks. Cirq merges gates across identities, waits and
    /// tags. A reset that is repeated no times does nothing and compiles to nothing, but it is no
    /// unitary, so gates are not merged across it.
    fn barrier(&self, qudit: usize) -> Value {
        let reset = self.on(qudit, json!({ "cirq_type": "ResetChannel", "dimension": self.d }));
        json!({
            "cirq_type": "CircuitOperation",
            "circuit": { "cirq_type": "FrozenCircuit", "moments": [moment(vec![reset])] },
            "repetitions": 0,
            "qubit_map": [],
            "measurement_key_map": {},
            "param_resolver": { "cirq_type": "ParamResolver", "param_dict": [] },
            "repetition_ids": null,
            "use_repetition_ids": false,
            "parent_path": [],
        })
    }
}
