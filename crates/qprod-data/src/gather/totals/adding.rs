//! Adds up the rows of each key and group, with any clamps and limit on groups.

use super::{Placed, TotalGathering};
use crate::gather::Source;
use crate::input::{Tally, Totals};
use crate::keys::Items;
use crate::numbers::{Arithmetic, Bounds};
use qprod_base::{Place, Result, Warning, counted, invalid, phrase, quoted, require};
use std::collections::BTreeSet;

pub struct Adding<'a> {
    pub(super) rows: &'a TotalGathering,
    /// The key in each of the rows' slots.
    pub(super) keys: &'a Items,
    pub(super) source: &'a dyn Source,
    totals: Totals,
    /// The rows that were left out since their keys had too many groups.
    cut: BTreeSet<u32>,
}

impl<'a> Adding<'a> {
    pub fn new(
        rows: &'a TotalGathering,
        keys: &'a Items,
        source: &'a dyn Source,
        mut totals: Totals,
    ) -> Self {
        let columns = &rows.needs.columns;
        totals.totals_in_a_row = columns.numbers_in_a_row() + columns.tallies.len();
        totals.totals.reserve(rows.numbers.len());
        Self { rows, keys, source, totals, cut: BTreeSet::new() }
    }

    pub(super) fn place(&self, row: u32) -> Place {
        self.source.place(self.rows.lines[row as usize], None)
    }

    pub(super) fn key(&self, placed: &Placed) -> &'a str {
        self.keys.get(placed.slot as usize).unwrap_or_default()
    }

    /// Fills a slot, which must come after all earlier ones, from `rows` that are sorted by group.
    #[inline]
    pub(super) fn add_slot(&mut self, slot: usize, rows: &[Placed]) -> Result<()> {
        self.totals.starts.resize(slot + 1, self.totals.groups.len() as u32);
        let mut groups = rows.chunk_by(|a, b| a.group == b.group);
        let Some(most) = self.rows.needs.columns.most_groups.filter(|&most| rows.len() > most)
        else {
            return groups.try_for_each(|rows| self.add_group(rows));
        };
        let mut groups = Vec::from_iter(groups);
        groups.sort_unstable_by_key(|rows| rows[0].row);
        self.cut.extend(groups.iter().skip(most).copied().flatten().map(|placed| placed.row));
        groups.into_iter().take(most).try_for_each(|rows| self.add_group(rows))
    }

    /// Makes one row of the totals from the `rows` of one key and group.
    fn add_group(&mut self, rows: &[Placed]) -> Result<()> {
        let (gathered, columns) = (self.rows, &self.rows.needs.columns);
        if let (Some(remedy), [first, second, ..]) = (&columns.if_repeated, rows) {
            let key = quoted(self.key(first));
            return Err(invalid!(
                "the key {key} is repeated; {remedy}",
                at = self.place(second.row)
            ));
        }

        let stated = columns.arithmetic.as_ref().and_then(Arithmetic::bounds).unwrap_or_default();
        let numbers = columns.numbers_in_a_row();
        for column in 0..self.totals.totals_in_a_row {
            let tally = column.checked_sub(numbers).map(|index| columns.tallies[index]);
            let number =
                |placed: &Placed| &gathered.numbers[placed.row as usize * numbers + column];
            let mut total = match tally {
                None => rows[1..]
                    .iter()
                    .fold(number(&rows[0]).clone(), |sum, row| sum.plus(number(row))),
                Some(tally) => self.tally(tally, rows).into(),
            };
            if let Some(clamp) = columns.clamp(column) {
                total = clamp.apply(total);
            }
            if tally != Some(Tally::Rows { is_count: true }) {
                let own = Bounds::of(&total);
                require!(
                    own.digits <= stated.limits().digits,
                    "the rows of the key {} add up to {total}{}, and the job allows {} digits before the point; raise --digits (digits in a job file)",
                    quoted(self.key(&rows[0])),
                    columns
                        .numbers
                        .get(column)
                        .map(|name| format!(" under {}", quoted(name)))
                        .unwrap_or_default(),
                    stated.limits().digits,
                    at = self.place(rows[rows.len() - 1].row)
                );
                self.totals.bounds = self.totals.bounds.covering(own);
            }
            self.totals.totals.push(total);
        }
        self.totals.groups.push(rows[0].group);
        Ok(())
    }

    fn tally(&self, tally: Tally, rows: &[Placed]) -> u64 {
        match tally {
            Tally::Rows { .. } => rows.len() as u64,
            Tally::One => 1,
            Tally::Has { grouping, position } => {
                let first = rows[0].row as usize * self.rows.needs.columns.groups.len();
                (self.rows.positions[first + grouping] == position).into()
            }
        }
    }

    /// The totals of so many `slots`, and a warning of any rows that were cut.
    pub fn finish(mut self, slots: usize) -> (Totals, Option<Warning>) {
        self.totals.starts.resize(slots + 1, self.totals.groups.len() as u32);
        let warning =
            self.cut.first().zip(self.rows.needs.columns.most_groups).map(|(&first, most)| {
                let cause = format!(
                    "this row was left out, since its key already counts in {}",
                    counted(most as u64, "group")
                );
                let remedy =
                    phrase!("to keep such rows raise --max-groups, which also adds more noise");
                Warning::new(
                    "too-many-groups",
                    self.place(first),
                    self.cut.len() as u64,
                    cause,
                    remedy,
                )
            });
        (self.totals, warning)
    }
}
