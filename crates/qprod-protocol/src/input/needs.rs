//! The forms of input that jobs ask for.

use crate::keys::{Items, KeyRules, Lookup, Universe};
use crate::numbers::{Arithmetic, Column};
use qprod_base::{Result, invalid};

#[derive(Clone)]
pub enum Needs {
    /// A column of numbers. Rows meet by position.
    Numbers(Arithmetic),
    /// Rows with keys, which go through a [`Collector`](super::Collector).
    Keys(KeyNeeds),
}

#[derive(Clone)]
pub enum KeyNeeds {
    /// The distinct keys themselves.
    Set(KeyRules, SetLimits),
    /// For each item of a universe, whether the sender has it.
    Members(Lookup),
    /// For each key of a universe, the sender's number or else 0.
    Numbers(Lookup, Arithmetic),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct SetLimits {
    /// The job's own limit on the bytes in an item.
    pub widest: Option<usize>,
    pub pad_items: Option<u64>,
    pub pad_width: Option<usize>,
}

impl Needs {
    /// What the user's numbers must fit, if the job takes any.
    pub fn arithmetic(&self) -> Option<&Arithmetic> {
        match self {
            Self::Numbers(arithmetic) | Self::Keys(KeyNeeds::Numbers(_, arithmetic)) => {
                Some(arithmetic)
            }
            Self::Keys(_) => None,
        }
    }

    pub fn keys(&self) -> Option<&KeyNeeds> {
        match self {
            Self::Numbers(_) => None,
            Self::Keys(keys) => Some(keys),
        }
    }

    pub fn universe(&self) -> Option<&Universe> {
        Some(&self.keys()?.lookup()?.universe)
    }
}

impl KeyNeeds {
    pub fn lookup(&self) -> Option<&Lookup> {
        match self {
            Self::Set(..) => None,
            Self::Members(lookup) | Self::Numbers(lookup, _) => Some(lookup),
        }
    }

    pub fn rules(&self) -> &KeyRules {
        match self {
            Self::Set(rules, _) => rules,
            Self::Members(lookup) | Self::Numbers(lookup, _) => &lookup.rules,
        }
    }

    /// Whether each row has a number beside its key.
    pub fn has_numbers(&self) -> bool {
        matches!(self, Self::Numbers(..))
    }
}

/// One sender's private data.
pub enum Input<'a> {
    /// Also a set or a keyed column, laid out along the universe.
    Numbers(Box<dyn Column + 'a>),
    /// A set with no universe, and the number of cells in each of its keys.
    Items { items: Items, columns: usize },
}

impl<'a> Input<'a> {
    pub fn into_column(self) -> Result<Box<dyn Column + 'a>> {
        match self {
            Self::Numbers(column) => Ok(column),
            Self::Items { .. } => Err(invalid!("this job needs numbers, and was given items")),
        }
    }

    pub fn into_items(self) -> Result<(Items, usize)> {
        match self {
            Self::Numbers(_) => Err(invalid!("this job needs items, and was given numbers")),
            Self::Items { items, columns } => Ok((items, columns)),
        }
    }
}
