//! The cells that are computed in one field, and the entries that they need.
//!
//! Values travel in columns: a block for each entry or cell, with a lane for each key.

use super::question::{Grid, Term};
use qprod_base::Result;
use qprod_data::input::Selection;
use qprod_data::numbers::Embedding;
use qprod_field::{Block, Field, Group};
use std::borrow::Borrow;

pub struct Section {
    embedding: Embedding,
    groups: [usize; 2],
    /// A sender's entries are these terms for its first group, then for its second, and so on.
    terms: [Vec<Term>; 2],
    pub cells: Vec<Cell>,
}

pub struct Cell {
    /// Among all the cells of the grid.
    pub index: usize,
    entries: [usize; 2],
}

impl Section {
    /// For the pairs of terms that have these places in the `grid`.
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

        let mut cells = Vec::new();
        for both in 0..grid.groups[0] * grid.groups[1] {
            let groups = [both / grid.groups[1], both % grid.groups[1]];
            for (pair, places) in pairs.iter().zip(&places) {
                let entries =
                    [0, 1].map(|sender| groups[sender] * terms[sender].len() + places[sender]);
                cells.push(Cell { index: both * grid.pairs.len() + pair, entries });
            }
        }
        Self { embedding, groups: grid.groups, terms, cells }
    }

    pub fn field(&self) -> &Field {
        self.embedding.field()
    }

    pub fn group(&self) -> &Group {
        self.field().group()
    }

    pub fn entries(&self, sender: usize) -> usize {
        self.groups[sender] * self.terms[sender].len()
    }

    pub fn lane_bytes(&self) -> usize {
        self.field().width().div_ceil(8)
    }

    /// A sender's entries for the selected keys.
    pub fn vectors(&self, sender: usize, selection: &Selection) -> Result<Vec<Block>> {
        let terms = &self.terms[sender];
        let values = self.term_values(terms, selection)?;
        if self.groups[sender] == 1 && selection.rows.len() == selection.lanes {
            return Ok(values);
        }
        let mut entries = vec![self.group().zeros(selection.lanes); self.entries(sender)];
        for (term, values) in values.iter().enumerate() {
            let places =
                selection.rows.iter().map(|&(lane, group)| (group * terms.len() + term, lane));
            values.distribute(places, &mut entries);
        }
        Ok(entries)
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

    /// Column by column.
    pub fn add(&self, columns: Vec<Block>, others: &[Block]) -> Vec<Block> {
        columns
            .into_iter()
            .zip(others)
            .map(|(column, other)| self.group().add(column, other))
            .collect()
    }

    /// Each cell's column of products, from a column for each entry of Alice's and of Bob's.
    pub fn products(&self, alice: &[Block], bob: &[Block]) -> impl Iterator<Item = Block> {
        self.cells.iter().map(|&Cell { entries: [i, j], .. }| self.field().mul(&alice[i], &bob[j]))
    }

    /// From a column for each cell to a lane for each cell, which holds the column's sum.
    pub fn sums(&self, columns: impl Iterator<Item: Borrow<Block>>) -> Block {
        let mut sums = self.group().zeros(self.cells.len());
        for (cell, column) in columns.enumerate() {
            sums.copy(cell, &self.group().sum(column.borrow()), 0, 1);
        }
        sums
    }
}
