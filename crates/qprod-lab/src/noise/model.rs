//! What one kind of noise does to one qudit.

use super::Amount;
use crate::matrix::Matrices;
use crate::qudit::roots_of_unity;
use num_complex::Complex64;
use qprod_base::{Result, invalid, quoted, require};
use qprod_field::{Group, short_form};
use std::{fmt, sync::Arc};

const LARGEST_KRAUS_DIMENSION: usize = 128;

#[derive(Clone, Debug)]
pub enum Model {
    Depolarizing(f64),
    Dephasing(f64),
    Damping(f64),
    Loss(f64),
    Kraus(Arc<Matrices>),
}

/// The non-zero entries of an operator, as (row, column, value).
pub type Sparse = Vec<(usize, usize, Complex64)>;

impl Model {
    /// Reads a model, and also gives its strength as it was written.
    pub fn parse(
        text: &str,
        load: impl Fn(&str) -> Result<Matrices>,
    ) -> Result<(Self, Option<Amount>)> {
        let (name, value) = text.split_once(':').unwrap_or((text, ""));
        let (name, shown) = (name.trim(), quoted(text));
        let make = match name.to_ascii_lowercase().as_str() {
            "depolarizing" | "depolarising" => Self::Depolarizing,
            "dephasing" => Self::Dephasing,
            "damping" => Self::Damping,
            "loss" => Self::Loss,
            "kraus" => return Ok((Self::kraus(load(value)?)?, None)),
            _ => {
                return Err(invalid!(
                    "{shown} is not a noise model; use depolarizing:P, dephasing:P, damping:P, loss:P or kraus:FILE, with alice: or bob: in front for one arm"
                ));
            }
        };
        let name = make(0.0).name();
        let refusal = || Amount::refusal(&shown, name);
        let amount = Amount::parse(value).ok_or_else(refusal)?;
        let strength = amount.probability(name)?.ok_or_else(refusal)?;
        Ok((make(strength), Some(amount)))
    }

    fn kraus(operators: Matrices) -> Result<Self> {
        let Matrices { name, size: d, entries } = &operators;
        require!(
            (2..=LARGEST_KRAUS_DIMENSION).contains(d),
            "Kraus operators of size {d} are outside the limits of 2 to {LARGEST_KRAUS_DIMENSION}",
            at = name
        );
        for (i, j) in (0..d * d).map(|cell| (cell / d, cell % d)) {
            let sum: Complex64 = entries.chunks_exact(*d).map(|row| row[i].conj() * row[j]).sum();
            require!(
                (sum - f64::from(i == j)).norm() < 1e-6,
                "the sum of K†K has {sum:.7} at row {i}, column {j}, so it is not the identity; give a complete set of Kraus operators",
                at = name
            );
        }
        Ok(Self::Kraus(Arc::new(operators)))
    }

    /// Whether the Pauli frame can follow this model.
    pub fn is_pauli(&self) -> bool {
        matches!(self, Self::Depolarizing(_) | Self::Dephasing(_) | Self::Loss(_))
    }

    pub fn name(&self) -> &'static str {
        match self {
            Self::Depolarizing(_) => "depolarizing",
            Self::Dephasing(_) => "dephasing",
            Self::Damping(_) => "damping",
            Self::Loss(_) => "loss",
            Self::Kraus(_) => "kraus",
        }
    }

    pub fn strength(&self) -> Option<f64> {
        match *self {
            Self::Depolarizing(x) | Self::Dephasing(x) | Self::Damping(x) | Self::Loss(x) => {
                Some(x)
            }
            Self::Kraus(_) => None,
        }
    }

    /// Whether the model can change a qudit that arrives, as loss cannot.
    pub fn disturbs(&self) -> bool {
        !matches!(self, Self::Loss(_)) && self.strength() != Some(0.0)
    }

    pub fn loss(&self) -> f64 {
        if let Self::Loss(chance) = *self { chance } else { 0.0 }
    }

    pub fn check(&self, group: &Group) -> Result<()> {
        require!(
            self.loss() < 1.0,
            "with loss:1 no qudit ever arrives; give a probability below 1"
        );
        if let Self::Kraus(operators) = self {
            require!(
                *group.dimension() == operators.size.into(),
                "the Kraus operators have size {}, but this job has qudits of dimension {}; give operators of that size",
                operators.size,
                short_form(group.dimension()),
                at = &operators.name
            );
        }
        Ok(())
    }

    /// The Kraus operators of the model's effect on a qudit that arrives.
    pub fn kraus_operators(&self, d: usize) -> Box<dyn Iterator<Item = Sparse> + '_> {
        let pauli_mixture = |strength: f64, shifts: usize| {
            let (roots, each) = (roots_of_unity(d), strength / (shifts * d) as f64);
            (0..shifts * d).map(move |index| {
                let scale = if index == 0 { 1.0 - strength + each } else { each }.sqrt();
                (0..d).map(|k| ((k + index / d) % d, k, roots[k * index % d] * scale)).collect()
            })
        };
        match *self {
            Self::Depolarizing(strength) => Box::new(pauli_mixture(strength, d)),
            Self::Dephasing(strength) => Box::new(pauli_mixture(strength, 1)),
            Self::Loss(_) => Box::new(pauli_mixture(0.0, 1).take(1)),
            Self::Damping(gamma) => {
                // For each k, the chance that `lost` of k quanta decay. Pascal's rule gives these
                // binomial chances without overflow.
                let mut chances = vec![0.0; d];
                Box::new((0..d).map(move |lost| {
                    let fewer = std::mem::replace(&mut chances, vec![f64::from(lost == 0); d]);
                    for k in 1..d {
                        chances[k] = (1.0 - gamma) * chances[k - 1] + gamma * fewer[k - 1];
                    }
                    (lost..d).map(|k| (k - lost, k, chances[k].sqrt().into())).collect()
                }))
            }
            Self::Kraus(ref operators) => {
                Box::new(operators.entries.chunks(d * d).map(move |matrix| {
                    matrix
                        .iter()
                        .enumerate()
                        .map(|(cell, &entry)| (cell / d, cell % d, entry))
                        .collect()
                }))
            }
        }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Kraus(operators) => write!(f, "kraus:{}", operators.name),
            _ => write!(f, "{}:{}", self.name(), self.strength().unwrap_or_default()),
        }
    }
}
