//! The formats of other tools, and circuits written in those that are text.

use super::cirq;
use super::gates::{Gate, Layout, Part};
use crate::qudit::Pauli;
use qprod_base::{Error, Result, invalid, quoted};
use serde_json::json;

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
                "no format is called {}; use qasm3, qasm2, stim, cirq, ditqasm, sdim or netqasm",
                quoted(name)
            )
        })
    }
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

    /// Whether a gate can depend on an earlier outcome.
    pub(super) fn can_teleport(self) -> bool {
        !matches!(self, Self::Ditqasm | Self::Sdim)
    }

    pub(super) fn largest_dimension(self, teleport: bool) -> usize {
        match self {
            Self::Qasm2 | Self::Qasm3 | Self::Stim => 2,
            // MQT Qudits makes a d^2 × d^2 matrix for each of a pair's d sums.
            Self::Ditqasm => 31,
            // Six qudits have d^6 amplitudes.
            Self::Cirq if teleport => 13,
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

    pub(super) fn write(self, d: usize, layout: Layout, paulis: &[Pauli]) -> String {
        let (n, layers) = (layout.qudits(), layout.layers(paulis));
        let head = match self {
            Self::Cirq => return cirq::circuit(d, layout, &layers),
            Self::Qasm2 => {
                // OpenQASM 2 has conditions only on whole registers, so each outcome gets a
                // register.
                let outcomes: String =
                    (0..layout.outcomes()).map(|k| format!("creg m{k}[1];\n")).collect();
                let labels = 2 * layout.pairs;
                format!(
                    "OPENQASM 2.0;\ninclude \"qelib1.inc\";\nqreg q[{n}];\n{outcomes}creg c[{labels}];\n"
                )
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
        let lines = |gate| match self {
            Self::Stim => stim_line(layout, gate),
            Self::Sdim => sdim_lines(d, gate),
            _ => self.qasm_lines(d, layout, gate),
        };
        layers.concat().into_iter().fold(head, |text, gate| text + &lines(gate))
    }

    /// One gate in OpenQASM or DITQASM. DITQASM has neither powers nor inverses, so its gates are
    /// repeated.
    fn qasm_lines(self, d: usize, layout: Layout, gate: Gate) -> String {
        use {Format::*, Gate::*};
        let name = |part| if part == Part::X { "x" } else { "z" };
        match (self, gate) {
            (Ditqasm, Fourier { qudit, inverse: true }) => format!("h q[{qudit}];\n").repeat(3),
            (_, Fourier { qudit, .. }) => format!("h q[{qudit}];\n"),
            (Ditqasm, Sum { control, target, inverse }) => {
                format!("csum q[{control}], q[{target}];\n").repeat(if inverse { d - 1 } else { 1 })
            }
            (_, Sum { control, target, .. }) => format!("cx q[{control}], q[{target}];\n"),
            (_, Pauli { part, qudit, power }) => {
                format!("{} q[{qudit}];\n", name(part)).repeat(power)
            }
            (Qasm2, Correction { part, qudit, record }) => {
                format!("if (m{record} == 1) {} q[{qudit}];\n", name(part))
            }
            (_, Correction { part, qudit, record }) => {
                format!("if (c[{record}]) {} q[{qudit}];\n", name(part))
            }
            (Ditqasm, Barrier) => String::new(),
            (_, Barrier) => "barrier q;\n".into(),
            (Ditqasm, Measure { qudit, record }) => {
                format!("measure q[{qudit}] -> meas[{record}];\n")
            }
            (Qasm3, Measure { qudit, record }) => format!("c[{record}] = measure q[{qudit}];\n"),
            (_, Measure { qudit, record }) => match record.checked_sub(layout.outcomes()) {
                Some(bit) => format!("measure q[{qudit}] -> c[{bit}];\n"),
                None => format!("measure q[{qudit}] -> m{record}[0];\n"),
            },
        }
    }
}

fn stim_line(layout: Layout, gate: Gate) -> String {
    let name = |part| if part == Part::X { "X" } else { "Z" };
    match gate {
        Gate::Fourier { qudit, .. } => format!("H {qudit}\n"),
        Gate::Sum { control, target, .. } => format!("CX {control} {target}\n"),
        Gate::Pauli { part, qudit, .. } => format!("{} {qudit}\n", name(part)),
        Gate::Correction { part, qudit, record } => {
            format!("C{} rec[-{}] {qudit}\n", name(part), layout.outcomes() - record)
        }
        Gate::Barrier => "TICK\n".into(),
        Gate::Measure { qudit, .. } => format!("M {qudit}\n"),
    }
}

fn sdim_lines(d: usize, gate: Gate) -> String {
    let suffix = |inverse| if inverse { "_INV" } else { "" };
    let reciprocal = |k: usize| (1..d).find(|other| k * other % d == 1).unwrap_or(1);
    // sdim has no powers, but conjugating by a multiplication gives them.
    let conjugated = |name, qudit, before, after| match before {
        1 => format!("{name} {qudit}\n"),
        _ => format!("MUL {qudit} a={before}\n{name} {qudit}\nMUL {qudit} a={after}\n"),
    };
    match gate {
        Gate::Fourier { qudit, inverse } => format!("H{} {qudit}\n", suffix(inverse)),
        Gate::Sum { control, target, inverse } => {
            format!("CNOT{} {control} {target}\n", suffix(inverse))
        }
        Gate::Pauli { part: Part::X, qudit, power } => {
            conjugated("X", qudit, reciprocal(power), power)
        }
        Gate::Pauli { part: Part::Z, qudit, power } => {
            conjugated("Z", qudit, power, reciprocal(power))
        }
        Gate::Correction { .. } => unreachable!("export refuses to teleport in this format"),
        Gate::Barrier => String::new(),
        Gate::Measure { qudit, .. } => format!("M {qudit}\n"),
    }
}
