//! Noise at one place in the apparatus. It acts on every qudit separately.
//!
//! A [`Noise`] is a list of models, each on one arm or on both, and `model` says what each kind
//! does to a qudit. `amount` turns decibels, lengths and waits into a model's probability. The
//! apparatus and the audit both use these definitions.

mod amount;
mod model;

pub(crate) use amount::{Amount, Measure};
pub(crate) use model::{Model, Sparse};

use crate::matrix::Matrices;
use qprod_base::{Error, Result, invalid, require};
use std::{fmt, str::FromStr};

const MOST_MODELS: usize = 16;

/// The way from the source through one sender to Charlie. With more senders, these are the first and
/// the second holder of each pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arm {
    Alice,
    Bob,
}

impl Arm {
    pub const BOTH: [Self; 2] = [Self::Alice, Self::Bob];

    /// Splits off a leading `alice:` or `bob:`.
    pub fn split_from(text: &str) -> (Option<Self>, &str) {
        let (first, rest) = text.split_once(':').unwrap_or_default();
        let is_named = |arm: &Self| first.trim().eq_ignore_ascii_case(arm.name());
        Self::BOTH.into_iter().find(is_named).map_or((None, text), |arm| (Some(arm), rest))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Alice => "alice",
            Self::Bob => "bob",
        }
    }
}

/// A model, on one arm or on both.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub arm: Option<Arm>,
    pub model: Model,
    /// The model's strength as it was written. Kraus operators have none.
    pub amount: Option<Amount>,
}

impl Step {
    pub fn parse(text: &str, load: impl Fn(&str) -> Result<Matrices>) -> Result<Self> {
        let (arm, model) = Arm::split_from(text);
        let (model, amount) = Model::parse(model, load)?;
        Ok(Self { arm, model, amount })
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(arm) = self.arm {
            write!(f, "{}:", arm.name())?;
        }
        match &self.amount {
            Some(amount) => write!(f, "{}:{amount}", self.model.name()),
            None => write!(f, "{}", self.model),
        }
    }
}

/// Models that apply in order.
#[derive(Clone, Debug, Default)]
pub struct Noise(pub(crate) Vec<Step>);

impl Noise {
    /// Like `parse`, and also takes `kraus:NAME`, whose operators `load` supplies.
    pub fn parse_with(text: &str, load: impl Fn(&str) -> Result<Matrices>) -> Result<Self> {
        require!(text.split(',').count() <= MOST_MODELS, "give at most {MOST_MODELS} noise models");
        text.split(',').map(|text| Step::parse(text, &load)).collect::<Result<_>>().map(Self)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(crate) fn models(&self) -> impl Iterator<Item = &Model> + Clone {
        self.0.iter().map(|step| &step.model)
    }

    /// Each model with each arm that it acts on, in order.
    pub(crate) fn by_arm(&self) -> impl Iterator<Item = (Arm, &Model)> + Clone {
        self.0.iter().flat_map(|step| {
            let arms = Arm::BOTH.into_iter().filter(|&arm| step.arm.is_none_or(|own| own == arm));
            arms.map(|arm| (arm, &step.model))
        })
    }

    pub(crate) fn on(&self, arm: Arm) -> impl Iterator<Item = &Model> + Clone {
        self.by_arm().filter(move |&(own, _)| own == arm).map(|(_, model)| model)
    }

    /// The chance that a qudit of this arm is not lost here.
    pub(crate) fn survival(&self, arm: Arm) -> f64 {
        self.on(arm).map(|model| 1.0 - model.loss()).product()
    }

    /// Whether the noise can change a qudit that arrives, as loss cannot.
    pub(crate) fn disturbs(&self) -> bool {
        self.models().any(Model::disturbs)
    }
}

impl FromStr for Noise {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse_with(text, |_| {
            Err(invalid!("kraus:FILE needs the qprod command or Python package"))
        })
    }
}

impl fmt::Display for Noise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(Step::to_string).collect::<Vec<_>>().join(","))
    }
}
