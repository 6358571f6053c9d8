//! The forms of input that jobs ask for.

use super::preparation::Preparation;
use super::records::{RecordNeeds, Records};
use super::totals::{Totals, TotalsNeeds};
use crate::keys::{Items, KeyRules, Lookup, Universe};
use crate::numbers::{Arithmetic, Column};
use qprod_base::{Result, invalid, require};
use std::sync::Arc;

#[derive(Clone)]
pub enum Needs {
    /// A column of numbers. Rows meet by position.
    Numbers(Arithmetic),
    /// Rows with keys, which go through a [`Gatherer`](crate::gather::Gatherer), and what the sender
    /// does to them first.
    Keys(KeyNeeds, Arc<Preparation>),
}

#[derive(Clone)]
pub enum KeyNeeds {
    /// The distinct keys themselves.
    Set(KeyRules, SetLimits),
    /// For each item of a universe, whether the sender has it.
    Members(Lookup),
    /// For each key of a universe, the sender's number or else 0.
    Numbers(Lookup, Arithmetic),
    /// For each key, its groups and its totals in each.
    Totals(Arc<TotalsNeeds>),
    /// Records to link, whose key is every column that a rule names.
    Records(Arc<RecordNeeds>),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct SetLimits {
    /// The job's own limit on the bytes in an item.
    pub widest: Option<usize>,
    pub pad_items: Option<u64>,
    pub pad_width: Option<usize>,
    /// Whether this sender's message holds its items, each filled to the longest.
    pub sends_items: bool,
}

/// What a sender adds to its message in place of the rows that a filter dropped, so that its size is
/// that of the whole input. Any padding that the job states takes precedence.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Dummies {
    /// The keys or records that have no row left, as far as the job's limit allows.
    pub keys: u64,
    pub rows: u64,
    /// The bytes in the longest item, or in the longest taken cells, among those rows.
    pub width: usize,
}

impl Needs {
    /// What the user's numbers must fit, if the job takes any.
    pub fn arithmetic(&self) -> Option<&Arithmetic> {
        match self {
            Self::Numbers(arithmetic) | Self::Keys(KeyNeeds::Numbers(_, arithmetic), _) => {
                Some(arithmetic)
            }
            Self::Keys(KeyNeeds::Totals(totals), _) => totals.columns.arithmetic.as_ref(),
            Self::Keys(..) => None,
        }
    }

    /// Whether each sender chooses a column of numbers.
    pub fn takes_column(&self) -> bool {
        self.keys().is_none_or(KeyNeeds::takes_column)
    }

    pub fn keys(&self) -> Option<&KeyNeeds> {
        match self {
            Self::Numbers(_) => None,
            Self::Keys(keys, _) => Some(keys),
        }
    }

    /// The sender's derived columns, filters and choice of rows, if it has any.
    pub fn preparation(&self) -> Option<&Preparation> {
        let Self::Keys(_, preparation) = self else { return None };
        Some(&**preparation).filter(|preparation| !preparation.is_empty())
    }

    /// Refuses an input called `name` that is only a list of keys, if the job must read its columns.
    pub fn check_suits_list(&self, name: &str) -> Result<()> {
        require!(
            self.preparation().is_none(),
            "{name} has no named columns, which --let and --where need; give a table, and name its key with --key"
        );
        Ok(())
    }

    pub fn universe(&self) -> Option<&Universe> {
        Some(&self.keys()?.lookup()?.universe)
    }
}

impl KeyNeeds {
    pub fn lookup(&self) -> Option<&Lookup> {
        match self {
            Self::Set(..) | Self::Records(_) => None,
            Self::Members(lookup) | Self::Numbers(lookup, _) => Some(lookup),
            Self::Totals(totals) => totals.matching.lookup(),
        }
    }

    pub fn rules(&self) -> &KeyRules {
        match self {
            Self::Set(rules, _) => rules,
            Self::Members(lookup) | Self::Numbers(lookup, _) => &lookup.rules,
            Self::Totals(totals) => totals.matching.rules(),
            Self::Records(records) => &records.cleaning,
        }
    }

    pub fn has_noise(&self) -> bool {
        matches!(self, Self::Totals(totals) if totals.has_noise)
    }

    /// Whether records match by rules, which name the columns that stand in a key's place.
    pub fn has_records(&self) -> bool {
        !self.rules().names().is_empty()
    }

    /// Whether each row has a number beside its key, in a column that the sender chooses.
    pub fn takes_column(&self) -> bool {
        match self {
            Self::Set(..) | Self::Members(_) | Self::Records(_) => false,
            Self::Numbers(..) => true,
            Self::Totals(totals) => totals.columns.takes_column,
        }
    }

    /// The columns that the job itself names beside any key: those of text, then those of numbers.
    pub fn named_columns(&self) -> (Vec<String>, Vec<String>) {
        if let Self::Records(records) = self {
            return (records.takes.clone().unwrap_or_default(), Vec::new());
        }
        let Self::Totals(totals) = self else { return Default::default() };
        let groups = totals.columns.groups.iter().map(|grouping| grouping.column.clone());
        let day = totals.columns.day.iter().map(|day| day.column.clone());
        (groups.chain(day).collect(), totals.columns.numbers.clone())
    }

    /// Whether a row has anything beside its key.
    pub fn has_values(&self) -> bool {
        self.takes_column() || self.named_columns() != Default::default()
    }
}

/// One sender's private data.
pub enum Input<'a> {
    /// A column of numbers, or a set or a keyed column that is laid out along the universe.
    Numbers(Box<dyn Column + 'a>),
    /// A set with no universe, and the number of cells in each of its keys.
    Items {
        items: Items,
        columns: usize,
        dummies: Dummies,
    },
    Totals(Totals),
    Records(Records),
}

impl<'a> Input<'a> {
    pub fn into_column(self) -> Result<Box<dyn Column + 'a>> {
        match self {
            Self::Numbers(column) => Ok(column),
            _ => Err(invalid!("this job needs a column of numbers, and was given something else")),
        }
    }

    pub fn into_items(self) -> Result<(Items, usize, Dummies)> {
        match self {
            Self::Items { items, columns, dummies } => Ok((items, columns, dummies)),
            _ => Err(invalid!("this job needs items, and was given something else")),
        }
    }

    pub fn into_totals(self) -> Result<Totals> {
        match self {
            Self::Totals(totals) => Ok(totals),
            _ => Err(invalid!("this job needs a table, and was given something else")),
        }
    }

    pub fn into_records(self) -> Result<Records> {
        match self {
            Self::Records(records) => Ok(records),
            _ => Err(invalid!("this job needs records, and was given something else")),
        }
    }

    /// The records, if the job matches by rules.
    pub fn records(&self) -> Option<&Records> {
        match self {
            Self::Records(records) => Some(records),
            Self::Totals(totals) => totals.terms.rules.as_ref().map(|rules| &rules.records),
            _ => None,
        }
    }

    /// The distinct keys, where no universe stands in for them.
    pub fn keys(&self) -> Option<&Items> {
        match self {
            Self::Numbers(_) | Self::Records(_) => None,
            Self::Items { items, .. } => Some(items),
            Self::Totals(totals) => Some(&totals.keys).filter(|_| totals.terms.is_plain()),
        }
    }
}
