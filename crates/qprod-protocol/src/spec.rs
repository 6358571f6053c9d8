//! What the parties agree on in public, wherever the job runs.

use crate::jobs::intersect::tagged::{MOST_ITEMS, WIDEST_ITEM};
use crate::keys::Universe;
use crate::numbers::{Bounds, Embedding, MOST_DIGITS};
use crate::schemes::ManySenders;
use qprod_base::{Error, Result, invalid, quoted, require};
use qprod_field::Field;
use std::sync::Arc;

pub const MOST_SENDERS: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Task {
    #[default]
    Product,
    Dot,
    Intersect,
}

impl Task {
    pub fn name(self) -> &'static str {
        match self {
            Self::Product => "product",
            Self::Dot => "dot",
            Self::Intersect => "intersect",
        }
    }
}

impl std::str::FromStr for Task {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = [Self::Product, Self::Dot, Self::Intersect]
            .into_iter()
            .find(|task| task.name() == name);
        known.ok_or_else(|| {
            invalid!("no job is called {}; use product, dot or intersect", quoted(name))
        })
    }
}

/// How products are encoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scheme {
    /// The article's protocol for two senders, and masked factors for more.
    #[default]
    Paper,
    /// Private sums of logarithms: fewer qubits' worth, for fields up to order 2^20.
    Compact,
}

impl std::str::FromStr for Scheme {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "paper" => Ok(Self::Paper),
            "compact" => Ok(Self::Compact),
            _ => Err(invalid!("no scheme is called {}; use paper or compact", quoted(name))),
        }
    }
}

#[derive(Clone, Default)]
pub struct Spec {
    pub task: Task,
    pub senders: usize,
    pub field: Option<Field>,
    pub digits: Option<u32>,
    pub decimals: Option<u32>,
    pub scheme: Scheme,
    pub bits: bool,
    pub count: bool,
    pub universe: Option<Arc<Universe>>,
    pub ignore_case: bool,
    pub ignore_unknown: bool,
    pub pad_items: Option<u64>,
    pub pad_width: Option<usize>,
}

impl Spec {
    /// Refuses options that contradict each other or would be ignored.
    pub fn check(&self) -> Result<()> {
        let (task, senders) = (self.task, self.senders);
        let (keyed, sets) = (self.universe.is_some(), task == Task::Intersect);
        let bounded = self.digits.is_some() || self.decimals.is_some();
        let padded = self.pad_items.is_some() || self.pad_width.is_some();
        let rules = [
            (
                self.field.is_some(),
                !sets && !self.bits,
                "--field is for product, and for dot without --bits",
            ),
            (
                bounded,
                self.input_field().is_none(),
                "--digits and --decimals are for exact decimals: product or dot with no --field or --bits",
            ),
            (
                self.scheme == Scheme::Compact,
                task == Task::Product && self.field.is_some(),
                "--scheme compact is for product with a --field of order up to 2^20",
            ),
            (self.bits, task == Task::Dot, "--bits is for dot"),
            (self.count, sets, "--count is for intersect"),
            (keyed, task != Task::Product, "--universe is for dot and intersect"),
            (
                self.ignore_case,
                sets || keyed,
                "--ignore-case is for intersect, and for dot with a --universe",
            ),
            (self.ignore_unknown, keyed, "--ignore-unknown needs a --universe"),
            (
                padded,
                self.is_tagged(),
                "--pad-items and --pad-width are for intersect with no --universe",
            ),
            (
                self.pad_width.is_some(),
                !self.count,
                "--pad-width has no use with --count, which sends no items",
            ),
        ];
        for (given, allowed, rule) in rules {
            require!(!given || allowed, "{rule}; leave it out, or change the job");
        }
        require!(
            (2..=MOST_SENDERS).contains(&senders),
            "a job takes 2 to {MOST_SENDERS} senders, not {senders}"
        );
        require!(senders == 2 || task != Task::Dot, "a dot product takes 2 senders, not {senders}");
        require!(
            senders == 2 || !self.is_tagged(),
            "an intersection of {senders} sets needs a --universe"
        );
        require!(
            self.pad_items.is_none_or(|n| (1..MOST_ITEMS).contains(&n)),
            "--pad-items must be from 1 to 2^28-1"
        );
        require!(
            self.pad_width.is_none_or(|n| (1..=WIDEST_ITEM).contains(&n)),
            "--pad-width must be from 1 to {WIDEST_ITEM}"
        );
        let [digits, decimals] = [self.digits, self.decimals].map(|bound| bound.unwrap_or(0));
        require!(
            digits.max(decimals) as usize <= MOST_DIGITS,
            "--digits and --decimals have a limit of {MOST_DIGITS}"
        );
        match &self.field {
            Some(field) if self.scheme == Scheme::Compact => {
                ManySenders::compact_order(field).map(drop)
            }
            None if bounded => {
                Embedding::for_decimals(Bounds { digits, decimals }, senders, 1).map(drop)
            }
            _ => Ok(()),
        }
    }

    /// Whether this is an intersection with no universe.
    pub fn is_tagged(&self) -> bool {
        self.task == Task::Intersect && self.universe.is_none()
    }

    /// Whether inputs are rows with keys, rather than a column of numbers.
    pub fn is_keyed(&self) -> bool {
        self.task == Task::Intersect || self.universe.is_some()
    }

    /// The field that inputs must lie in, or `None` for exact decimals.
    pub fn input_field(&self) -> Option<Field> {
        if self.bits || self.task == Task::Intersect {
            Some(Field::binary())
        } else {
            self.field.clone()
        }
    }

    pub fn stated_bounds(&self) -> Bounds {
        Bounds {
            digits: self.digits.unwrap_or(u32::MAX),
            decimals: self.decimals.unwrap_or(u32::MAX),
        }
    }
}
