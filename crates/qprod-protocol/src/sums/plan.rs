//! The fields in which a question's sums are computed, which every party works out alike.

use super::question::{Grid, Question};
use super::section::Section;
use crate::result::Answer;
use num_bigint::{BigInt, BigUint};
use qprod_base::{Result, require};
use qprod_data::numbers::{Arithmetic, Bounds, Embedding, Number};
use qprod_field::{Block, Field};
use std::sync::Arc;

/// The most bytes that a sender may have to send for one key.
pub const MOST_BYTES_FOR_A_KEY: usize = 1 << 20;

/// How a sum gets a modulus that it cannot wrap round.
#[derive(Clone, Copy, PartialEq)]
pub enum Primes {
    /// One prime that is large enough.
    One,
    /// The primes 2, 3, 5 and so on, until their product is large enough. This suits an apparatus
    /// whose qudits are small.
    Smallest,
}

/// A block for each section, with a lane for each of its sums.
pub type Sums = Vec<Block>;

pub struct SumPlan {
    question: Arc<dyn Question>,
    pub(super) sections: Vec<Section>,
    len: usize,
    /// For each pair of terms, the digits after the point in its sums. Counts and field elements,
    /// which have no sign, have `None`.
    scales: Vec<Option<u16>>,
}

fn smallest_primes(span: &BigUint) -> Vec<Field> {
    let (mut primes, mut product) = (Vec::new(), BigUint::from(1u8));
    for candidate in 2u32.. {
        if product > *span {
            break;
        }
        if primes.iter().all(|prime| candidate % prime != 0) {
            primes.push(candidate);
            product *= candidate;
        }
    }
    primes.into_iter().map(|prime| Field::from_prime(prime.into())).collect()
}

/// Makes separate sections for counts, sums of numbers and sums of products, so that each has
/// fields no larger than it needs.
fn sections_by_degree(
    grid: &Grid,
    degrees: &[usize],
    bounds: Bounds,
    keys: u64,
    primes: Primes,
) -> Result<Vec<Section>> {
    let mut sections = Vec::new();
    for degree in 0..=degrees.iter().copied().max().unwrap_or(0) {
        let pairs: Vec<_> = (0..degrees.len()).filter(|&pair| degrees[pair] == degree).collect();
        if pairs.is_empty() {
            continue;
        }
        let one = bounds.field(degree, keys)?;
        let fields = match primes {
            Primes::One => vec![one],
            Primes::Smallest => smallest_primes(&bounds.span(degree, keys)),
        };
        let section = |field| Section::new(Embedding::for_residues(field, bounds), grid, &pairs);
        sections.extend(fields.into_iter().map(section));
    }
    Ok(sections)
}

impl SumPlan {
    /// Plans the sums over at most `keys` keys. `inferred` bounds each key's totals wherever the
    /// job states no digits or decimals.
    pub(crate) fn new(
        question: Arc<dyn Question>,
        inferred: Bounds,
        keys: u64,
        primes: Primes,
    ) -> Result<Self> {
        let grid = question.grid();
        let degrees: Vec<_> = grid.pairs.iter().map(|[a, b]| a.degree() + b.degree()).collect();
        let (sections, scales) = match question.arithmetic() {
            Arithmetic::Field(field) => {
                let pairs = Vec::from_iter(0..degrees.len());
                (vec![Section::new(field.into(), &grid, &pairs)], vec![None; degrees.len()])
            }
            Arithmetic::Decimals(stated) => {
                let bounds = stated.or(inferred);
                let scale = |&degree| (degree > 0).then(|| degree as u16 * bounds.decimals as u16);
                let sections = sections_by_degree(&grid, &degrees, bounds, keys.max(1), primes)?;
                (sections, degrees.iter().map(scale).collect())
            }
        };

        let len = grid.groups[0] * grid.groups[1] * degrees.len();
        let sum_plan = Self { question, sections, len, scales };
        require!(
            sum_plan.vector_bytes(0).max(sum_plan.vector_bytes(1) + sum_plan.sum_bytes())
                <= MOST_BYTES_FOR_A_KEY,
            "this job needs over 1 MiB for each key, which is the limit; ask for fewer groups or sums, or give a --digits and --decimals no larger than the inputs need"
        );
        Ok(sum_plan)
    }

    /// The bytes in all of a sender's components for one key.
    pub fn vector_bytes(&self, sender: usize) -> usize {
        self.sections.iter().map(|section| section.components(sender) * section.lane_bytes()).sum()
    }

    /// The bytes in one value for each sum.
    pub fn sum_bytes(&self) -> usize {
        self.sections.iter().map(|section| section.sums.len() * section.lane_bytes()).sum()
    }

    pub fn zeros(&self) -> Sums {
        self.sections.iter().map(|section| section.group().zeros(section.sums.len())).collect()
    }

    pub fn add(&self, total: &mut Sums, terms: Sums) {
        for ((section, total), terms) in self.sections.iter().zip(total).zip(terms) {
            *total = section.group().add(terms, total);
        }
    }

    pub fn negated(&self, sums: Sums) -> Sums {
        self.sections.iter().zip(sums).map(|(section, sums)| section.group().neg(sums)).collect()
    }

    pub fn answer(&self, sums: &Sums) -> Answer {
        let mut residues = vec![Residue::default(); self.len];
        for (section, sums) in self.sections.iter().zip(sums) {
            let order = section.field().largest() + 1u8;
            for (lane, sum) in section.sums.iter().enumerate() {
                residues[sum.index].refine(&sums.get(lane), &order);
            }
        }
        let numbers = residues.into_iter().zip(self.scales.iter().cycle());
        self.question.answer(numbers.map(|(residue, &scale)| residue.number(scale)).collect())
    }
}

/// What the sections so far say of a sum: its value modulo the product of their fields' orders.
#[derive(Clone)]
struct Residue {
    value: BigUint,
    modulus: BigUint,
}

impl Default for Residue {
    fn default() -> Self {
        Self { value: BigUint::ZERO, modulus: 1u8.into() }
    }
}

impl Residue {
    /// Takes in the sum's value modulo one more `order`, by the Chinese remainder theorem.
    fn refine(&mut self, value: &BigUint, order: &BigUint) {
        let inverse = (&self.modulus % order).modinv(order).expect("the orders are coprime");
        let steps = (value + order - &self.value % order) * inverse % order;
        self.value += steps * &self.modulus;
        self.modulus *= order;
    }

    /// The sum as a number. With a scale, the upper half of the range reads as negative.
    fn number(self, scale: Option<u16>) -> Number {
        let is_negative = scale.is_some() && &self.value * 2u8 > self.modulus;
        let wrap = if is_negative { self.modulus } else { BigUint::ZERO };
        Number::big(BigInt::from(self.value) - BigInt::from(wrap), scale.unwrap_or(0))
    }
}
