//! The sums that are computed in one field, and the components that they need.
//!
//! Values travel in columns: a block for each component or sum, with a lane for each key.

use super::question::{Grid, Term};
use qprod_base::Result;
use qprod_data::input::Selection;
use qprod_data::numbers::Embedding;
use qprod_field::{Block, Field, Group};
use std::borrow::Borrow;

pub struct Section {
    embedding: Embedding,
    groups: [usize; 2],
    /// A sender's components are these terms for its first group, then for its second, and so on.
    terms: [Vec<Term>; 2],
    pub sums: Vec<Sum>,
}

pub struct Sum {
    /// The sum's position among all the sums of the grid.
    pub index: usize,
    /// The component of Alice's and the component of Bob's that it multiplies.
    components: [usize; 2],
}

impl Section {
    /// The section for the pairs of terms that have these positions in the `grid`.
    pub fn new(embedding: Embedding, grid: &Grid, pairs: &[usize]) -> Self {
        let mut terms = [Vec::new(), Vec::new()];
        let mut place = |sender: usize, term| {
            let known = &mut terms[sender];
            known.iter().position(|&other| other == term).unwrap_or_else(|| {
                known.push(term);
                known.len() - 1
            })
        };
        let places: Vec<_> = pairs
            .iter()
            .map(|&pair| [0, 1].map(|sender| place(sender, grid.pairs[pair][sender])))
            .collect();

        let mut sums = Vec::new();
        for both in 0..grid.groups[0] * grid.groups[1] {
            let groups = [both / grid.groups[1], both % grid.groups[1]];
            for (pair, places) in pairs.iter().zip(&places) {
                let components =
                    [0, 1].map(|sender| groups[sender] * terms[sender].len() + places[sender]);
                sums.push(Sum { index: both * grid.pairs.len() + pair, components });
            }
        }
        Self { embedding, groups: grid.groups, terms, sums }
    }

    pub fn field(&self) -> &Field {
        self.embedding.field()
    }

    pub fn group(&self) -> &Group {
        self.field().group()
    }

    pub fn components(&self, sender: usize) -> usize {
        self.groups[sender] * self.terms[sender].len()
    }

    pub fn lane_bytes(&self) -> usize {
        self.field().width().div_ceil(8)
    }

    /// A sender's components for the selected keys.
    pub fn vectors(&self, sender: usize, selection: &Selection) -> Result<Vec<Block>> {
        let terms = &self.terms[sender];
        let values = self.term_values(terms, selection)?;
        if self.groups[sender] == 1 && selection.rows.len() == selection.lanes {
            return Ok(values);
        }
        let mut components = vec![self.group().zeros(selection.lanes); self.components(sender)];
        for (term, values) in values.iter().enumerate() {
            let places =
                selection.rows.iter().map(|&(lane, group)| (group * terms.len() + term, lane));
            values.distribute(places, &mut components);
        }
        Ok(components)
    }

    /// Each term, with a lane for each selected row.
    fn term_values(&self, terms: &[Term], selection: &Selection) -> Result<Vec<Block>> {
        let mut totals = Vec::new();
        if terms != [Term::One] {
            for column in &selection.totals {
                totals.push(self.embedding.encode(column.into()).map_err(|(_, error)| error)?);
            }
        }
        let values = |term: &Term| match *term {
            Term::One => Block::filled(self.field().width(), selection.rows.len(), &1u8.into()),
            Term::Total(column) => totals[column].clone(),
            Term::Product(first, second) => self.field().mul(&totals[first], &totals[second]),
        };
        Ok(terms.iter().map(values).collect())
    }

    /// Adds each of `others` to the column at the same position.
    pub fn add(&self, columns: Vec<Block>, others: &[Block]) -> Vec<Block> {
        columns
            .into_iter()
            .zip(others)
            .map(|(column, other)| self.group().add(column, other))
            .collect()
    }

    /// Each sum's column of products, from a column for each component of Alice's and of Bob's.
    pub fn products(&self, alice: &[Block], bob: &[Block]) -> impl Iterator<Item = Block> {
        self.sums.iter().map(|&Sum { components: [i, j], .. }| self.field().mul(&alice[i], &bob[j]))
    }

    /// Adds up each sum's column, and gives the totals as a block with a lane for each sum.
    pub fn add_up(&self, columns: impl Iterator<Item: Borrow<Block>>) -> Block {
        let mut sums = self.group().zeros(self.sums.len());
        for (sum, column) in columns.enumerate() {
            sums.copy(sum, &self.group().sum(column.borrow()), 0, 1);
        }
        sums
    }
}
