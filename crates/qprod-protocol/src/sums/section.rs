//! The sums that are computed in one field, and the components that they need.
//!
//! Values travel in columns: a block for each component or sum, with a lane for each key.

use super::plan::Roles;
use super::question::{Grid, Pair, Term};
use num_bigint::BigUint;
use qprod_base::Result;
use qprod_data::input::Selection;
use qprod_data::numbers::Embedding;
use qprod_field::{Block, Field, Group};
use std::borrow::Borrow;

pub struct Section {
    embedding: Embedding,
    /// The groups of each sender in one stratum, and the number of strata.
    groups: [usize; 2],
    strata: usize,
    /// A sender's components are these terms for its first group, then for its second, and so on.
    terms: [Vec<Term>; 2],
    /// These components come last, and a key has each of them once.
    key_terms: [Vec<Term>; 2],
    /// The sums of one stratum.
    pub sums: Vec<Sum>,
}

pub struct Sum {
    /// The sum's position among all the sums of the grid, and how far that moves with each stratum.
    index: usize,
    step: usize,
    /// The component of Alice's and the component of Bob's that it multiplies.
    components: [usize; 2],
    /// Any component that each sender adds up alone.
    own: [Option<usize>; 2],
}

impl Section {
    /// The section for those of the grid's pairs that `is_wanted` picks.
    pub fn new(embedding: Embedding, grid: &Grid, is_wanted: impl Fn(&Pair) -> bool) -> Self {
        let (terms, key_terms) = Default::default();
        let (groups, strata) = (grid.groups_in_a_stratum(), grid.stratum_count());
        let mut section = Self { embedding, groups, strata, terms, key_terms, sums: Vec::new() };
        for pair in grid.panels.iter().flat_map(|panel| &panel.pairs).filter(|pair| is_wanted(pair))
        {
            for sender in 0..2 {
                section.include(sender, pair.terms[sender]);
                pair.own[sender].inspect(|&term| section.include(sender, term));
            }
        }

        let mut first = 0;
        for panel in &grid.panels {
            let (pairs, [_, row_of_alice]) = (panel.pairs.len(), grid.groups_in(panel));
            let step = grid.rows_to_next_stratum(panel) * pairs;
            let [hers, his] =
                [0, 1].map(|own| if panel.is_by_group[own] { groups[own] } else { 1 });
            for groups in (0..hers * his).map(|row| [row / his, row % his]) {
                let indexes = first + (groups[0] * row_of_alice + groups[1]) * pairs..;
                for (index, pair) in indexes.zip(&panel.pairs).filter(|(_, pair)| is_wanted(pair)) {
                    let find =
                        |sender: usize, term| section.component(sender, groups[sender], term);
                    let components = [0, 1].map(|sender| find(sender, pair.terms[sender]));
                    let own = [0, 1].map(|sender| pair.own[sender].map(|term| find(sender, term)));
                    section.sums.push(Sum { index, step, components, own });
                }
            }
            first += grid.rows_in(panel) * pairs;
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

    /// The number of sums in all the strata. A block of them goes stratum by stratum.
    pub fn lanes(&self) -> usize {
        self.strata * self.sums.len()
    }

    /// The position in the grid of each of those sums.
    pub fn indexes(&self) -> impl Iterator<Item = usize> {
        let of_stratum = |stratum| self.sums.iter().map(move |sum| sum.index + stratum * sum.step);
        (0..self.strata).flat_map(of_stratum)
    }

    /// Whether the first stratum has the sum with this position in the grid.
    pub fn has_sum(&self, index: usize) -> bool {
        self.sums.binary_search_by_key(&index, |sum| sum.index).is_ok()
    }

    pub fn components(&self, sender: usize) -> usize {
        self.groups[sender] * self.terms[sender].len() + self.key_terms[sender].len()
    }

    /// The leader's component that is 1 for every real key, if the `roles` leave that out.
    pub fn constant(&self, roles: Roles) -> Option<usize> {
        let is_alike = roles.is_lean && self.groups[roles.leader] == 1;
        self.terms[roles.leader].iter().position(|&term| is_alike && term == Term::One)
    }

    /// The number of components that the leader sends.
    pub fn masked_components(&self, roles: Roles) -> usize {
        self.components(roles.leader) - usize::from(self.constant(roles).is_some())
    }

    /// Each sum's factors: its place among the components that the leader sends, unless it is the
    /// constant, and the follower's component.
    pub fn factors(&self, roles: Roles) -> impl Iterator<Item = (Option<usize>, usize)> {
        let constant = self.constant(roles).unwrap_or(usize::MAX);
        self.sums.iter().map(move |sum| {
            let own = sum.components[roles.leader];
            let sent = (own != constant).then(|| own - usize::from(own > constant));
            (sent, sum.components[roles.follower()])
        })
    }

    /// The number of sums for which the follower sends a correction.
    pub fn corrections(&self, roles: Roles) -> usize {
        self.factors(roles).filter(|(own, _)| own.is_some()).count()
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
        Ok(components)
    }

    /// The follower's components. One negative factor makes a negative product, and it is among these.
    pub fn signed_vectors(&self, sender: usize, selection: &Selection) -> Result<Vec<Block>> {
        let mut components = self.vectors(sender, selection)?;
        if !selection.negative_lanes.is_empty() {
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

    /// What each of the selected keys adds to each sum alone.
    pub fn own_terms(
        &self,
        sender: usize,
        selection: &Selection,
    ) -> Result<impl Iterator<Item = Block>> {
        let (vectors, none) =
            (self.vectors(sender, selection)?, self.group().zeros(selection.lanes));
        let column = move |sum: &Sum| sum.own[sender].map_or(&none, |own| &vectors[own]).clone();
        Ok(self.sums.iter().map(column))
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
