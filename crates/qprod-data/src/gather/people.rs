//! Makes records of rows, for a job that matches by rules.
//!
//! Rows are one record if they have the same matched cells, or with `--person` the same id. A person's
//! record then has the commonest value in each column.

use super::gathering::CleanRow;
use super::{KeyCounts, Source};
use crate::input::{Records, Rule};
use crate::keys::{CELL_SEPARATOR, Items, KeyRules, SPLIT_BY_KEY};
use qprod_base::{Result, Warning, require};

/// With `--person`: the matched cells of each row.
#[derive(Default)]
pub struct People(Items);

/// The commonest of some `cells` that is not blank, or on a tie the last. Each has its row.
fn commonest<'a>(cells: &mut Vec<(&'a str, usize)>) -> &'a str {
    cells.retain(|(cell, _)| !cell.is_empty());
    cells.sort_unstable();
    let best =
        cells.chunk_by(|a, b| a.0 == b.0).max_by_key(|same| (same.len(), same[same.len() - 1].1));
    best.map_or("", |same| same[0].0)
}

impl People {
    pub fn push(&mut self, row: &CleanRow<'_>) -> Result<()> {
        if let Some(cells) = row.cells_of_person {
            require!(
                self.0.make_room(cells.len()),
                "the rows do not fit in memory; {SPLIT_BY_KEY}"
            );
            self.0.push(cells);
        }
        Ok(())
    }

    /// Each person's joined cells, given the person of each row.
    fn settled(&self, owners: &[u32], columns: usize) -> Items {
        let mut order = Vec::from_iter(owners.iter().copied().zip(0..));
        order.sort_unstable();
        let (mut people, mut joined) = (Items::default(), String::new());
        let mut by_column = vec![Vec::new(); columns];
        for rows in order.chunk_by(|a, b| a.0 == b.0) {
            by_column.iter_mut().for_each(Vec::clear);
            for &(_, row) in rows {
                let cells = self.0.get(row).unwrap_or_default().split(CELL_SEPARATOR);
                by_column.iter_mut().zip(cells).for_each(|(column, cell)| column.push((cell, row)));
            }
            joined.clear();
            for (column, cells) in by_column.iter_mut().enumerate() {
                joined.extend((column > 0).then_some(CELL_SEPARATOR));
                joined += commonest(cells);
            }
            people.push(&joined);
        }
        people
    }

    /// The records of the rows, given their distinct `keys` and the one that each row has.
    pub fn records(
        &self,
        (keys, owners): (&Items, &[u32]),
        (cleaning, rules): (&KeyRules, &[Rule]),
    ) -> Records {
        if self.0.is_empty() {
            return Records::new(keys, cleaning, rules);
        }
        let cells = self.settled(owners, cleaning.names().len());
        let mut records = Records::new(&cells, cleaning, rules);
        records.is_copy =
            cells.first_copies().into_iter().zip(0..).map(|(first, own)| first != own).collect();
        records
    }

    /// Counts the keys that the `records` lost, and gives any warnings about them.
    pub fn judge(
        &self,
        records: &Records,
        source: &dyn Source,
        counts: &mut KeyCounts,
    ) -> Vec<Warning> {
        counts.confused = records.uses.iter().map(|rule| rule.confused).sum();
        counts.keyless = records.without_keys();
        let confused = records.many_confused(source.name()).filter(|_| self.0.is_empty());
        records.idle_rule(source.name()).into_iter().chain(confused).collect()
    }
}
