//! What a job asks of two senders' inputs, as a grid of sums.

use crate::jobs::options::Setting;
use crate::release::Protections;
use crate::result::statistics::Counted;
use crate::result::{Answer, Form};
use qprod_base::{Result, Warning};
use qprod_data::input::{Totals, ValueNeeds};
use qprod_data::numbers::{Arithmetic, Bounds, Number};
use std::sync::Arc;

/// One number that a key has in one of its sender's groups. If the key has no row in that group,
/// every term is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Term {
    /// 1, which counts the key.
    One,
    /// The key's total in the sender's column of numbers with this index.
    Total(usize),
    /// The product of the key's totals in two such columns.
    Product(usize, usize),
    /// The key's number of rows, which is its total with this index.
    Rows(usize),
    /// -1, whatever groups the key is in. It takes the common keys out of the other sender's own total.
    MinusOne,
    /// 0, for a sum that is all the other sender's own.
    Zero,
}

impl Term {
    /// How many of the user's numbers the term multiplies, which decides how large its sums can be.
    pub fn degree(self) -> usize {
        match self {
            Self::One | Self::Rows(_) | Self::MinusOne | Self::Zero => 0,
            Self::Total(_) => 1,
            Self::Product(..) => 2,
        }
    }

    /// Whether a key has the term once for each group, rather than once in all.
    pub fn is_by_group(self) -> bool {
        !matches!(self, Self::MinusOne | Self::Zero)
    }
}

/// What one sum adds up: a term of Alice's times a term of Bob's, over the common keys.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pair {
    pub terms: [Term; 2],
    /// A term that each sender also adds up alone, over all its keys.
    pub own: [Option<Term>; 2],
    /// For noise: the largest size that a clamp allows each factor.
    pub clamps: Vec<Number>,
}

impl From<[Term; 2]> for Pair {
    fn from(terms: [Term; 2]) -> Self {
        Self { terms, own: [None; 2], clamps: Vec::new() }
    }
}

impl Pair {
    /// The sum of one sender's `term` over all its keys, plus its product with `other` over the common ones.
    pub fn of_kept(sender: usize, term: Term, other: Term) -> Self {
        let mut pair = Self::from([other; 2]);
        (pair.terms[sender], pair.own[sender]) = (term, Some(term));
        pair
    }
}

/// Rows that each have a sum for every pair. Where rows can be hidden, the first pair is their count.
pub struct Panel {
    /// Whether there is a row for each of this sender's groups. Bob's change fastest.
    pub is_by_group: [bool; 2],
    pub pairs: Vec<Pair>,
    /// Whether the count only decides if the row is hidden, and is no part of the answer.
    pub withholds_count: bool,
}

impl Panel {
    /// A row for each group of Alice's with each group of Bob's.
    pub fn of_common_keys(pairs: impl IntoIterator<Item: Into<Pair>>) -> Self {
        let pairs = pairs.into_iter().map(Into::into).collect();
        Self { is_by_group: [true; 2], pairs, withholds_count: false }
    }
}

/// All of a question's sums: panel by panel, row by row, and pair by pair.
pub struct Grid {
    pub groups: [usize; 2],
    pub panels: Vec<Panel>,
    /// For noise: the most rows that adding or removing one key can change.
    pub rows_of_a_key: u64,
    pub strata: Option<Strata>,
}

/// The groups of the columns that one sender discloses. They change slowest among its groups.
#[derive(Clone)]
pub struct Strata {
    pub sender: usize,
    pub count: usize,
    /// The number of groups that the sender's other columns make.
    pub groups_within: usize,
    /// The most strata that one key may be in.
    pub most_of_a_key: usize,
    /// The disclosed columns' headings.
    pub columns: Vec<String>,
}

impl Grid {
    /// A grid of one row.
    pub fn of_row(panel: Panel) -> Self {
        Self { groups: [1, 1], panels: vec![panel], rows_of_a_key: 1, strata: None }
    }

    /// How many of each sender's groups have rows in this panel.
    pub fn groups_in(&self, panel: &Panel) -> [usize; 2] {
        [0, 1].map(|sender| if panel.is_by_group[sender] { self.groups[sender] } else { 1 })
    }

    pub fn rows_in(&self, panel: &Panel) -> usize {
        self.groups_in(panel).iter().product()
    }

    /// The number of strata, where a grid that discloses nothing has one.
    pub fn stratum_count(&self) -> usize {
        self.strata.as_ref().map_or(1, |strata| strata.count)
    }

    /// How many groups each sender has in one stratum.
    pub fn groups_in_a_stratum(&self) -> [usize; 2] {
        let mut groups = self.groups;
        self.strata.iter().for_each(|strata| groups[strata.sender] = strata.groups_within);
        groups
    }

    /// How many rows lie between a row of this panel and the same one in the next stratum.
    pub fn rows_to_next_stratum(&self, panel: &Panel) -> usize {
        match &self.strata {
            Some(Strata { sender: 0, groups_within, .. }) => {
                groups_within * self.groups_in(panel)[1]
            }
            strata => strata.as_ref().map_or(0, |strata| strata.groups_within),
        }
    }

    /// For each row, the row that takes its place once each stratum has its number in `order`.
    pub fn renumbered_rows(&self, order: &[u32]) -> Vec<usize> {
        let mut rows = Vec::new();
        for panel in &self.panels {
            let (first, step) = (rows.len(), self.rows_to_next_stratum(panel));
            rows.extend((0..self.rows_in(panel)).map(|row| {
                let stratum = row.checked_div(step).map_or(0, |above| above % order.len());
                first + row - stratum * step + order[stratum] as usize * step
            }));
        }
        rows
    }
}

/// The sums of a grid, as their reader may see them.
pub struct Released<'a> {
    /// Each row's sums, or `None` if it is hidden.
    pub rows: Vec<Option<Vec<Number>>>,
    /// With noise: for each pair of the first panel, the half-width that holds 95% of its errors.
    pub margins: Vec<Number>,
    pub protections: &'a Protections,
    pub counted: Counted,
}

/// What `table`, `regress` and `dot` by key each supply. The engine does the rest.
pub trait Question: Send + Sync {
    /// The job's name.
    fn name(&self) -> &'static str;

    fn settings(&self) -> Vec<Setting>;

    fn columns(&self, sender: usize) -> ValueNeeds;

    /// What the sums are computed in.
    fn arithmetic(&self) -> Arithmetic;

    fn grid(&self) -> Grid;

    /// Bounds that the fields must hold whatever the inputs are.
    fn least_bounds(&self) -> Bounds {
        Bounds::default()
    }

    fn answer(&self, released: Released<'_>) -> Answer;

    /// The ways round the `protections` that this question leaves open.
    fn loopholes(&self, _protections: &Protections) -> Vec<Warning> {
        Vec::new()
    }

    fn form(&self) -> Form {
        Form::Statistics
    }

    /// What the sums show, in words that follow "learns".
    fn reveals(&self) -> &'static str;

    /// What the question asks for, in words that follow "asks for".
    fn asks(&self, _counted: Counted) -> String {
        self.reveals().into()
    }

    /// This question with the groups that the inputs have, where it listed none. Only a rehearsal
    /// can ask that, since it needs both inputs.
    fn settled(&self, _tables: [&Totals; 2]) -> Result<Option<Arc<dyn Question>>> {
        Ok(None)
    }
}
