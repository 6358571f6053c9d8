//! The sums that are computed in one field, and the components that they need.
//!
//! Values travel in columns: a block for each component or sum, with a lane for each key.

use super::question::{Grid, Pair, Term};
use num_bigint::BigUint;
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
    /// These components come last, and a key has each of them once.
    key_terms: [Vec<Term>; 2],
    pub sums: Vec<Sum>,
}

pub struct Sum {
    /// The sum's position among all the sums of the grid.
    pub index: usize,
    /// The component of Alice's and the component of Bob's that it multiplies.
    components: [usize; 2],
    /// Any component that each sender adds up alone.
    own: [Option<usize>; 2],
}

impl Section {
    /// The section for those of the grid's pairs that `is_wanted` picks.
    pub fn new(embedding: Embedding, grid: &Grid, is_wanted: impl Fn(&Pair) -> bool) -> Self {
        let (terms, key_terms) = Default::default();
        let mut section =
            Self { embedding, groups: grid.groups, terms, key_terms, sums: Vec::new() };
        for pair in grid.panels.iter().flat_map(|panel| &panel.pairs).filter(|pair| is_wanted(pair))
        {
            for sender in 0..2 {
                section.include(sender, pair.terms[sender]);
                pair.own[sender].inspect(|&term| section.include(sender, term));
            }
        }

        let mut first = 0;
        for panel in &grid.panels {
            let [_, of_bob] = grid.groups_in(panel);
            for row in 0..grid.rows_in(panel) {
                let groups = [row / of_bob, row % of_bob];
                for (index, pair) in (first..).zip(&panel.pairs).filter(|(_, pair)| is_wanted(pair))
                {
                    let find =
                        |sender: usize, term| section.component(sender, groups[sender], term);
                    let components = [0, 1].map(|sender| find(sender, pair.terms[sender]));
                    let own = [0, 1].map(|sender| pair.own[sender].map(|term| find(sender, term)));
                    section.sums.push(Sum { index, components, own });
                }
                first += panel.pairs.len();
            }
        }
        section
    }

    fn include(&mut self, sender: usize, term: Term) {
        let known = if term.is_by_group() { &mut self.terms } else { &mut self.key_terms };
        if !known[sender].contains(&term) {
            known[sender].push(term);
        }
    }

    /// The position of a term that was included, in one of its sender's groups.
    fn component(&self, sender: usize, group: usize, term: Term) -> usize {
        let (known, groups_before) = match term.is_by_group() {
            true => (&self.terms[sender], group),
            false => (&self.key_terms[sender], self.groups[sender]),
        };
        let place = known.iter().position(|&other| other == term).expect("the term was included");
        groups_before * self.terms[sender].len() + place
    }

    pub fn field(&self) -> &Field {
        self.embedding.field()
    }

    pub fn group(&self) -> &Group {
        self.field().group()
    }

    pub fn order(&self) -> BigUint {
        self.field().largest() + 1u8
    }

    /// Whether the section has the sum with this position in the grid.
    pub fn has_sum(&self, index: usize) -> bool {
        self.sums.binary_search_by_key(&index, |sum| sum.index).is_ok()
    }

    pub fn components(&self, sender: usize) -> usize {
        self.groups[sender] * self.terms[sender].len() + self.key_terms[sender].len()
    }

    pub fn lane_bytes(&self) -> usize {
        self.field().width().div_ceil(8)
    }

    /// A sender's components for the selected keys.
    pub fn vectors(&self, sender: usize, selection: &Selection) -> Result<Vec<Block>> {
        let mut components = self.by_group(sender, selection)?;
        for &term in &self.key_terms[sender] {
            let mut values = self.group().zeros(selection.lanes);
            if term == Term::MinusOne {
                selection.rows.iter().for_each(|&(lane, _)| values.set_word(lane, 1));
            }
            components.push(self.group().neg(values));
        }
        // One negative factor makes a negative product, and it is Bob's.
        if sender == 1 && !selection.negative_lanes.is_empty() {
            let mut plane = Block::zeros(1, selection.lanes);
            selection.negative_lanes.iter().for_each(|&lane| plane.set_word(lane, 1));
            for component in &mut components {
                component.scatter(&plane, &self.group().neg(component.gather(&plane)));
            }
        }
        Ok(components)
    }

    fn by_group(&self, sender: usize, selection: &Selection) -> Result<Vec<Block>> {
        let terms = &self.terms[sender];
        let values = self.term_values(terms, selection)?;
        if self.groups[sender] == 1 && selection.rows.len() == selection.lanes {
            return Ok(values);
        }
        let mut components =
            vec![self.group().zeros(selection.lanes); self.groups[sender] * terms.len()];
        for (term, values) in values.iter().enumerate() {
            let places =
                selection.rows.iter().map(|&(lane, group)| (group * terms.len() + term, lane));
            values.distribute(places, &mut components);
        }
        Ok(components)
    }

    /// Each term, with a lane for each selected row.
    fn term_values(&self, terms: &[Term], selection: &Selection) -> Result<Vec<Block>> {
        let mut encoded = vec![None::<Block>; selection.totals.len()];
        let mut total = |column: usize| -> Result<Block> {
            if let Some(known) = &encoded[column] {
                return Ok(known.clone());
            }
            let block = self.embedding.encode((&selection.totals[column]).into());
            Ok(encoded[column].insert(block.map_err(|(_, error)| error)?).clone())
        };
        let values = |term: &Term| match *term {
            Term::Total(column) | Term::Rows(column) => total(column),
            Term::Product(first, second) => Ok(self.field().mul(&total(first)?, &total(second)?)),
            _ => Ok(Block::filled(self.field().width(), selection.rows.len(), &1u8.into())),
        };
        terms.iter().map(values).collect()
    }

    pub fn has_own_totals(&self, sender: usize) -> bool {
        self.sums.iter().any(|sum| sum.own[sender].is_some())
    }

    /// What a sender adds to each sum alone, for the selected keys.
    pub fn own_totals(&self, sender: usize, selection: &Selection) -> Result<Block> {
        let (vectors, none) = (self.vectors(sender, selection)?, self.group().zeros(1));
        let column = |sum: &Sum| sum.own[sender].map_or(&none, |component| &vectors[component]);
        Ok(self.add_up(self.sums.iter().map(column)))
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
