//! The result of a linkage.

use qprod_base::{Error, Result};
use qprod_data::keys::{CELL_SEPARATOR, Items};
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LinkCounts {
    /// The number of candidates, each of which is two records that share any key.
    pub candidates: u64,
    /// The records, of either sender, that have two or more best candidates.
    pub ties: u64,
    /// How many links rest on one key, on two, and so on.
    pub by_shared_keys: BTreeMap<u32, u64>,
}

impl LinkCounts {
    pub fn links(&self) -> u64 {
        self.by_shared_keys.values().sum()
    }
}

/// A column that `--take` puts in the result.
#[derive(Clone)]
pub struct Taken {
    pub heading: String,
    pub sender: usize,
    /// The column's position among the cells that its sender's rows carry.
    pub cell: usize,
}

/// One sender's rows, link after link.
#[derive(Default)]
pub struct LinkedRows {
    pub(crate) rows: Items,
    pub(crate) ends: Vec<u32>,
    /// Why a linked row could not be opened. The fault shows that a record was linked, so no sender
    /// may hear of it.
    pub(crate) fault: Option<Error>,
}

pub struct Links {
    pub takes: Vec<Taken>,
    pub(crate) shared_keys: Vec<u32>,
    pub(crate) sides: [LinkedRows; 2],
}

/// One line of the result: a row of Alice's beside a row of Bob's.
pub struct Line<'a> {
    /// The link's number, from 1. It means nothing outside this run.
    pub link: u64,
    pub shared_keys: u32,
    pub cells: Vec<&'a str>,
}

impl LinkedRows {
    fn of_link(&self, link: usize) -> impl Iterator<Item = &str> {
        let start = link.checked_sub(1).map_or(0, |before| self.ends[before]);
        (start..self.ends[link]).filter_map(|row| self.rows.get(row as usize))
    }
}

impl Links {
    /// Fails if any linked row could not be opened. Call this before using the lines.
    pub fn check(&self) -> Result<()> {
        self.sides.iter().find_map(|side| side.fault.clone()).map_or(Ok(()), Err)
    }

    /// The result's lines. Each link has one for each row of Alice's record with each row of Bob's.
    pub fn lines(&self) -> impl Iterator<Item = Line<'_>> {
        let [alice, bob] = &self.sides;
        self.shared_keys.iter().enumerate().flat_map(move |(link, &shared_keys)| {
            let pairs = alice
                .of_link(link)
                .flat_map(move |hers| bob.of_link(link).map(move |his| [hers, his]));
            pairs.map(move |rows| {
                let cells = self
                    .takes
                    .iter()
                    .filter_map(|taken| rows[taken.sender].split(CELL_SEPARATOR).nth(taken.cell));
                Line { link: link as u64 + 1, shared_keys, cells: cells.collect() }
            })
        })
    }
}
