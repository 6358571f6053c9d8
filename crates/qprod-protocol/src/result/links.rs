//! The result of a linkage.

use super::Form;
use qprod_base::{Error, Result, Warning, counted, phrase, require};
use qprod_data::keys::{CELL_SEPARATOR, Items};
use std::collections::BTreeMap;
use std::ops::Range;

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

/// The further columns that the receiver of a linkage asks for.
#[derive(Clone, Copy, Default)]
pub struct LinkColumns {
    pub shared_keys: bool,
    pub row_numbers: bool,
}

impl LinkColumns {
    /// Refuses them for a result of any other `form` than linked rows.
    pub fn check(self, form: Form) -> Result<()> {
        require!(
            !self.shared_keys || form == Form::LinkedRows,
            "--shared-keys is for link with --take; leave it out"
        );
        require!(
            !self.row_numbers || form == Form::LinkedRows,
            "--row-numbers is for link with --take; leave it out"
        );
        Ok(())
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
    /// The senders' names.
    pub senders: [String; 2],
    pub(crate) shared_keys: Vec<u32>,
    pub(crate) sides: [LinkedRows; 2],
}

/// One line of the result: a row of Alice's beside a row of Bob's.
pub struct Line<'a> {
    /// The link's number, from 1. It means nothing outside this run.
    pub link: u64,
    pub shared_keys: u32,
    /// The number of each sender's row among its record's, from 1. Their order is random.
    pub row_numbers: [u32; 2],
    pub cells: Vec<&'a str>,
}

impl LinkedRows {
    fn rows_of(&self, link: usize) -> Range<u32> {
        link.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[link]
    }

    /// A link's rows, each with its number.
    fn of_link(&self, link: usize) -> impl Iterator<Item = (u32, &str)> {
        (1..).zip(self.rows_of(link).filter_map(|row| self.rows.get(row as usize)))
    }
}

impl Links {
    /// Fails if any linked row could not be opened. Call this before using the lines.
    pub fn check(&self) -> Result<()> {
        self.sides.iter().find_map(|side| side.fault.clone()).map_or(Ok(()), Err)
    }

    /// A warning of any links with several rows on both sides, unless the `columns` tell the rows apart.
    pub fn repeated_rows(&self, columns: LinkColumns) -> Option<Warning> {
        let repeats = |&link: &usize| self.sides.iter().all(|side| side.rows_of(link).len() > 1);
        let links = (0..self.shared_keys.len()).filter(repeats).count() as u64;
        (links > 0 && !columns.row_numbers).then(|| {
            let cause = format!(
                "in {} both records have several rows, so each row stands on several lines, and adding up a column counts it several times",
                counted(links, "link")
            );
            let remedy = phrase!("give --row-numbers=true, and add up one sender's column over the lines in which the other's row is 1");
            Warning::new("repeated-rows", "the result", 1, cause, remedy)
        })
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
                    .filter_map(|taken| rows[taken.sender].1.split(CELL_SEPARATOR).nth(taken.cell));
                Line {
                    link: link as u64 + 1,
                    shared_keys,
                    row_numbers: rows.map(|row| row.0),
                    cells: cells.collect(),
                }
            })
        })
    }
}
