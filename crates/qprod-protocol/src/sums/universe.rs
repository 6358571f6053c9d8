//! Sums over a universe: the dot product's masked terms, with vectors in place of numbers.
//!
//! For each item, pairs carry a + r and b + s, which are uniform. The total of their products
//! exceeds the true sum by the total of (a + r)·s, which Alice knows, and of r·b, which Bob knows.
//! Those are their *corrections*, and a closing step carries the two added together.

use super::plan::{MOST_BYTES_FOR_A_KEY, Primes, SumPlan, Sums};
use super::section::Section;
use crate::pairs::{Batch, Cost, Holders, Labels, Paulis};
use crate::paulis::schemes::{PrivateSum, Protocol};
use crate::randomness::{Purpose, RoundRandomness};
use qprod_base::Result;
use qprod_data::input::Totals;
use qprod_field::Block;
use std::sync::Arc;

/// The most items of the universe in one step. This is part of the wire format.
const MOST_STEP_ROWS: usize = 1 << 11;

/// A job whose sums run on pairs as well as on pads.
pub trait SumsJob {
    fn plan(&self, primes: Primes) -> Result<UniversePlan>;
}

pub struct UniversePlan {
    pub sum_plan: Arc<SumPlan>,
    closings: Vec<PrivateSum>,
    rows: usize,
    step_rows: usize,
}

/// How a section's components go on pairs: one of Alice's beside one of Bob's while both have any, and
/// then two of the same sender's.
struct Pairing {
    paired: usize,
    surplus: usize,
    owner: usize,
}

impl Pairing {
    fn of(section: &Section) -> Self {
        let [alice, bob] = [0, 1].map(|sender| section.components(sender));
        Self {
            paired: alice.min(bob),
            surplus: alice.abs_diff(bob),
            owner: usize::from(bob > alice),
        }
    }
}

fn end_to_end(section: &Section, columns: &[Block], rows: usize) -> Block {
    let mut whole = section.group().zeros(columns.len() * rows);
    for (index, column) in columns.iter().enumerate() {
        whole.copy(index * rows, column, 0, rows);
    }
    whole
}

fn in_columns(whole: &Block, rows: usize) -> impl Iterator<Item = Block> {
    (0..whole.len()).step_by(rows).map(move |start| whole.slice(start, rows))
}

impl UniversePlan {
    pub(crate) fn new(sum_plan: Arc<SumPlan>, rows: usize) -> Self {
        let closing = |section: &Section| PrivateSum {
            group: section.group().clone(),
            senders: 2,
            shares: Purpose::ClosingShare,
        };
        let closings = sum_plan.sections.iter().map(closing).collect();
        let record = sum_plan.vector_bytes(0).max(sum_plan.vector_bytes(1)).max(1);
        Self {
            sum_plan,
            closings,
            rows,
            step_rows: (MOST_BYTES_FOR_A_KEY / record).min(MOST_STEP_ROWS),
        }
    }

    pub fn rows(&self) -> u64 {
        self.rows as u64
    }

    /// The number of steps before the closing step, which is also the closing step's index.
    pub fn blocks(&self) -> u64 {
        self.rows.div_ceil(self.step_rows) as u64
    }

    fn slots(&self, step: u64) -> std::ops::Range<usize> {
        let first = step as usize * self.step_rows;
        first..self.rows.min(first + self.step_rows)
    }

    pub fn layout(&self, step: u64) -> Vec<Batch<'_>> {
        let mut layout = Vec::new();
        for (section, closing) in self.sum_plan.sections.iter().zip(&self.closings) {
            if step == self.blocks() {
                layout.extend(closing.layout(section.sums.len()));
                continue;
            }
            let (Pairing { paired, surplus, owner }, rows) =
                (Pairing::of(section), self.slots(step).len());
            let group = section.group();
            layout.push(Batch {
                group,
                holders: Holders::Split(0, 1),
                len: paired * rows,
                folded: false,
            });
            let len = (surplus * rows).div_ceil(2);
            layout.push(Batch { group, holders: Holders::Alone(owner), len, folded: true });
        }
        layout
    }

    /// The cost of one run with no loss.
    pub fn cost(&self) -> Cost {
        let mut cost = Cost::default();
        (0..=self.blocks()).for_each(|step| cost.add(&self.layout(step), 1));
        cost
    }

    /// A sender's operators for the items of `random`'s step, and its corrections for them.
    pub fn send(
        &self,
        sender: usize,
        totals: &Totals,
        random: RoundRandomness<'_>,
    ) -> Result<(Vec<Paulis>, Sums)> {
        let selection = totals.select(self.slots(random.round.step));
        let (rows, mut paulis, mut corrections) = (selection.lanes, Vec::new(), Vec::new());
        for (index, section) in self.sum_plan.sections.iter().enumerate() {
            let mut stream = random.stream(Purpose::DotMask, index);
            let [r, s] = [0, 1].map(|owner| -> Vec<Block> {
                let components = 0..section.components(owner);
                components.map(|_| stream.draw(section.group().elements(), rows)).collect()
            });
            let vectors = section.vectors(sender, &selection)?;
            let masked = if sender == 0 {
                let x = section.add(r, &vectors);
                corrections.push(section.add_up(section.products(&x, &s)));
                x
            } else {
                corrections.push(section.add_up(section.products(&r, &vectors)));
                section.add(s, &vectors)
            };

            let Pairing { paired, owner, .. } = Pairing::of(section);
            let own = Some(end_to_end(section, &masked[..paired], rows));
            paulis.push(if sender == 0 {
                Paulis { x: own, z: None }
            } else {
                Paulis { x: None, z: own }
            });
            if sender == owner {
                let (x, z) = end_to_end(section, &masked[paired..], rows).halves();
                paulis.push(Paulis::both(x, z));
            }
        }
        Ok((paulis, corrections))
    }

    /// A sender's operators for the closing step, from the total of its corrections.
    pub fn close(
        &self,
        sender: usize,
        corrections: &Sums,
        random: RoundRandomness<'_>,
    ) -> Vec<Paulis> {
        let sections = self.closings.iter().zip(corrections);
        sections.flat_map(|(closing, terms)| closing.send(sender, terms, random).paulis).collect()
    }

    /// What Charlie adds to each sum for a step.
    pub fn receive(&self, step: u64, labels: &[Labels]) -> Sums {
        let sections = self.sum_plan.sections.iter();
        if step == self.blocks() {
            let each = sections.zip(&self.closings).zip(labels.chunks(1));
            let excess = each
                .map(|((section, closing), labels)| closing.receive(section.sums.len(), labels));
            return self.sum_plan.negated(excess.collect());
        }
        let rows = self.slots(step).len();
        let of_section = |(section, [both, alone]): (&Section, &[Labels; 2])| {
            let Pairing { surplus, owner, .. } = Pairing::of(section);
            let mut masked =
                [&both.x, &both.z].map(|whole| Vec::from_iter(in_columns(whole, rows)));
            masked[owner]
                .extend(in_columns(&Block::join(&alone.x, &alone.z, surplus * rows), rows));
            section.add_up(section.products(&masked[0], &masked[1]))
        };
        sections.zip(labels.as_chunks().0).map(of_section).collect()
    }
}
