//! The fields in which a question's sums are computed, which every party works out alike.

use super::question::{Grid, Pair, Question, Term};
use super::section::Section;
use crate::release::{Laplace, Parcels, Protections, RowKind, Slot, Treatment};
use crate::result::statistics::Counted;
use num_bigint::BigUint;
use qprod_base::{Result, require};
use qprod_data::numbers::{Arithmetic, Bounds, Embedding, Number};
use qprod_field::{Block, Field};
use std::collections::BTreeSet;
use std::sync::Arc;

/// The most bytes that a sender may have to send for one key.
pub const MOST_BYTES_FOR_A_KEY: usize = 1 << 20;

/// The most bytes that may go to a reader, who holds them all at once.
const MOST_BYTES_TO_A_READER: u64 = 256 << 20;
/// An input has under 2^28 rows, which these bounds hold.
const BOUNDS_OF_ROWS: Bounds = Bounds { digits: 9, decimals: 0 };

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

/// Who does what where keys meet by their tags.
#[derive(Clone, Copy)]
pub struct Roles {
    /// The sender whose entries Charlie goes through. The other is the follower.
    pub leader: usize,
    /// Whether a component of the leader's that is always 1 is left out.
    pub is_lean: bool,
}

impl Roles {
    pub fn follower(self) -> usize {
        1 - self.leader
    }

    /// The bytes of the values that a sender has for one key.
    fn key_bytes(self, sections: &[Section], sender: usize) -> usize {
        let values = |section: &Section| match sender == self.leader {
            true => section.masked_components(self),
            false => section.components(sender) + section.corrections(self),
        };
        sections.iter().map(|section| values(section) * section.lane_bytes()).sum()
    }

    /// A sender who discloses must lead. Otherwise Alice does, unless a lean job is smaller with Bob.
    fn choose(grid: &Grid, sections: &[Section], is_lean: bool) -> Self {
        let [alice, bob] = [0, 1].map(|leader| Self { leader, is_lean });
        let bytes = |roles: Self| roles.key_bytes(sections, 0) + roles.key_bytes(sections, 1);
        let bob_leads = grid.strata.as_ref().map(|strata| strata.sender == 1);
        if bob_leads.unwrap_or(is_lean && bytes(bob) < bytes(alice)) { bob } else { alice }
    }
}

/// What decides the fields, beside the question and its protections.
#[derive(Clone, Copy)]
pub struct Sizing {
    /// Bounds on each key's totals, wherever the job states no digits or decimals.
    pub inferred: Bounds,
    /// The most keys that one sum can add up.
    pub keys: u64,
    pub primes: Primes,
    /// Whether the job has cover keys, which take a share of any epsilon.
    pub has_cover: bool,
    pub counted: Counted,
    /// Whether the messages may be smaller than those that builds of job file 2 read.
    pub is_lean: bool,
}

pub struct SumPlan {
    pub(super) question: Arc<dyn Question>,
    pub(super) protections: Protections,
    pub(super) counted: Counted,
    pub(super) grid: Grid,
    pub(super) roles: Roles,
    pub(super) sections: Vec<Section>,
    /// For each panel, the form of each pair's sums.
    pub(super) forms: Vec<Vec<SumForm>>,
    /// The rows of sums. This gives their moduli even where no reader gets a parcel.
    pub(super) parcels: Parcels,
}

/// How the sums of one pair read as numbers, and what noise they get.
pub(super) struct SumForm {
    /// The digits after the point. Exact counts and field elements, which have no sign, have `None`.
    pub scale: Option<u16>,
    /// What each sender adds, in units of the last digit.
    pub noise: Option<Laplace>,
}

/// How large a pair's sums can be. Each magnitude has fields of its own, no larger than it needs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Magnitude {
    /// Sums of products of so many numbers. With none, they are counts.
    Degree(usize),
    Rows,
}

impl Magnitude {
    const COUNT: Self = Self::Degree(0);

    fn of(pair: &Pair) -> Self {
        match pair.terms {
            [Term::Rows(_), _] | [_, Term::Rows(_)] => Self::Rows,
            [alice, bob] => Self::Degree(alice.degree() + bob.degree()),
        }
    }

    /// The bounds on each factor, given those on the user's numbers, and how many factors there are.
    fn factors(self, bounds: Bounds) -> (Bounds, usize) {
        match self {
            Self::Degree(degree) => (bounds, degree),
            Self::Rows => (BOUNDS_OF_ROWS, 1),
        }
    }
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

/// A question in exact decimals, while its plan is made.
struct Decimals<'a> {
    grid: &'a Grid,
    protections: &'a Protections,
    sizing: Sizing,
    bounds: Bounds,
}

impl Decimals<'_> {
    /// The noise for a sum to which one key adds at most `largest` in any row.
    fn noise(&self, largest: BigUint) -> Option<Laplace> {
        let (sensitivity, measures) =
            (largest * self.grid.rows_of_a_key, self.grid.panels[0].pairs.len());
        self.protections.noise(sensitivity, measures, self.sizing.has_cover)
    }

    fn form(&self, pair: &Pair) -> SumForm {
        let (bounds, factors) = Magnitude::of(pair).factors(self.bounds);
        let scaled = |clamp: &Number| clamp.scaled(bounds.decimals).into_parts().1;
        let noise = self.noise(pair.clamps.iter().map(scaled).product());
        let has_sign = factors > 0 || noise.is_some();
        SumForm { scale: has_sign.then_some(factors as u16 * bounds.decimals as u16), noise }
    }

    /// The number of largest terms that a sum of this magnitude must have room for.
    fn room(&self, magnitude: Magnitude) -> u64 {
        let reach = self.noise(1u8.into()).map(|noise| noise.reach_of_two());
        let noise = reach.map(|reach| u64::try_from(reach).unwrap_or(u64::MAX));
        // A sum that has both senders' own totals can have the keys of both.
        let mut pairs = self.grid.panels.iter().flat_map(|panel| &panel.pairs);
        let inputs = 1 + u64::from(pairs.any(|pair| pair.own.iter().all(Option::is_some)));
        let terms = (inputs * self.sizing.keys.max(1)).saturating_add(noise.unwrap_or(0));
        if magnitude != Magnitude::COUNT {
            return terms;
        }
        // A count has no sign, unless it is noisy. Rounding it needs the same spare half.
        let hiding = self.protections.enforced();
        let with_spare_half = hiding.round.or(noise.map(|_| 0));
        let terms =
            with_spare_half.map_or(terms, |step| terms.saturating_mul(2).saturating_add(step));
        terms.max(hiding.min_count.unwrap_or(0))
    }

    fn sections(&self) -> Result<Vec<Section>> {
        let pairs = self.grid.panels.iter().flat_map(|panel| &panel.pairs);
        let mut sections = Vec::new();
        for magnitude in BTreeSet::from_iter(pairs.map(Magnitude::of)) {
            let ((bounds, factors), room) = (magnitude.factors(self.bounds), self.room(magnitude));
            let one = bounds.field(factors, room)?;
            let fields = match self.sizing.primes {
                Primes::One => vec![one],
                Primes::Smallest => smallest_primes(&bounds.span(factors, room)),
            };
            let section = |field| {
                let embedding = Embedding::for_residues(field, bounds);
                Section::new(embedding, self.grid, |pair| Magnitude::of(pair) == magnitude)
            };
            sections.extend(fields.into_iter().map(section));
        }
        Ok(sections)
    }
}

/// The grid's rows, with the modulus that the `sections` give each sum together.
fn row_kinds(grid: &Grid, sections: &[Section]) -> Vec<RowKind> {
    let (mut kinds, mut first) = (Vec::new(), 0);
    for panel in &grid.panels {
        let slot = |(position, pair): (usize, &Pair)| {
            let holding = sections.iter().filter(|section| section.has_sum(first + position));
            let treatment = match Magnitude::of(pair) {
                _ if position == 0 && panel.withholds_count => Treatment::Withheld,
                Magnitude::COUNT | Magnitude::Rows => Treatment::Count,
                Magnitude::Degree(_) => Treatment::Passed,
            };
            Slot { modulus: holding.map(Section::order).product(), treatment }
        };
        let rows = grid.rows_in(panel);
        kinds.push(RowKind { rows, slots: panel.pairs.iter().enumerate().map(slot).collect() });
        first += rows * panel.pairs.len();
    }
    kinds
}

impl SumPlan {
    pub(crate) fn new(
        question: Arc<dyn Question>,
        protections: Protections,
        sizing: Sizing,
    ) -> Result<Self> {
        let owned_grid = question.grid();
        let grid = &owned_grid;
        let forms = |form: &dyn Fn(&Pair) -> SumForm| -> Vec<Vec<_>> {
            grid.panels.iter().map(|panel| panel.pairs.iter().map(form).collect()).collect()
        };
        let (sections, forms) = match question.arithmetic() {
            Arithmetic::Field(field) => (
                vec![Section::new(field.into(), grid, |_| true)],
                forms(&|_| SumForm { scale: None, noise: None }),
            ),
            Arithmetic::Decimals(stated) => {
                let bounds = stated.or(sizing.inferred.covering(question.least_bounds()));
                let decimals = Decimals { grid, protections: &protections, sizing, bounds };
                (decimals.sections()?, forms(&|pair| decimals.form(pair)))
            }
        };

        let parcels = Parcels::new(row_kinds(grid, &sections), protections.enforced());
        let counted = match sizing.counted {
            Counted::CommonKeys if !protections.is_none() => Counted::Keys,
            counted => counted,
        };
        let (roles, grid) = (Roles::choose(grid, &sections, sizing.is_lean), owned_grid);
        let sum_plan =
            Self { question, protections, counted, grid, roles, sections, forms, parcels };
        require!(
            sum_plan.key_bytes(0).max(sum_plan.key_bytes(1)) <= MOST_BYTES_FOR_A_KEY,
            "this job needs over 1 MiB for each key, which is the limit; ask for fewer groups or sums, or give a --digits and --decimals no larger than the inputs need"
        );
        require!(
            sum_plan.parcels.note_bytes() + sum_plan.parcels.parcel_bytes()
                <= MOST_BYTES_TO_A_READER,
            "hiding and rounding so many rows would send a reader over 256 MiB, which is the limit; ask for fewer groups, or lower --min-count or --round"
        );
        Ok(sum_plan)
    }

    /// The bytes in all of a sender's components for one key.
    pub fn vector_bytes(&self, sender: usize) -> usize {
        self.sections.iter().map(|section| section.components(sender) * section.lane_bytes()).sum()
    }

    /// The bytes of the values that a sender sends for one key, where keys meet by their tags.
    pub fn key_bytes(&self, sender: usize) -> usize {
        self.roles.key_bytes(&self.sections, sender)
    }

    /// The bytes in one value for each sum.
    pub fn sum_bytes(&self) -> usize {
        self.sections.iter().map(|section| section.lanes() * section.lane_bytes()).sum()
    }

    pub fn zeros(&self) -> Sums {
        self.sections.iter().map(|section| section.group().zeros(section.lanes())).collect()
    }

    pub fn add(&self, total: &mut Sums, terms: Sums) {
        for ((section, total), terms) in self.sections.iter().zip(total).zip(terms) {
            *total = section.group().add(terms, total);
        }
    }

    pub fn negated(&self, sums: Sums) -> Sums {
        self.sections.iter().zip(sums).map(|(section, sums)| section.group().neg(sums)).collect()
    }
}
