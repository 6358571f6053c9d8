//! Makes records of rows, for a job that matches by rules.
//!
//! Rows are one record if they have the same matched cells, or with `--person` the same id. A person's
//! record then has the commonest value in each column, among all their rows. So no filter changes
//! who a person is.

use super::{KeyCounts, RowPart, Source};
use crate::cell::is_placeholder;
use crate::input::{Records, Rule};
use crate::keys::{CELL_SEPARATOR, Items, KeyRules, SPLIT_BY_KEY};
use qprod_base::{Result, Warning, phrase, quoted, require};

/// With `--person`: the id and the matched cells of each row.
#[derive(Default)]
pub struct People {
    ids: Items,
    cells: Items,
    /// The first row whose id looks like a missing value, its line, and its place among a row's texts.
    placeholder: Option<(usize, u64, usize)>,
}

/// The commonest of some `cells` that is not blank, or on a tie the last. Each has its row.
fn commonest<'a>(cells: &mut Vec<(&'a str, usize)>) -> &'a str {
    cells.retain(|(cell, _)| !cell.is_empty());
    cells.sort_unstable();
    let best =
        cells.chunk_by(|a, b| a.0 == b.0).max_by_key(|same| (same.len(), same[same.len() - 1].1));
    best.map_or("", |same| same[0].0)
}

impl People {
    /// Keeps the row on this `line`, whose `id` is its text in this `place`.
    pub fn push(&mut self, id: &str, cells: &str, line: u64, place: usize) -> Result<()> {
        let has_room = self.ids.make_room(id.len()) && self.cells.make_room(cells.len());
        require!(has_room, "the rows do not fit in memory; {SPLIT_BY_KEY}");
        if self.placeholder.is_none() && is_placeholder(id) {
            self.placeholder = Some((self.ids.len(), line, place));
        }
        self.ids.push(id);
        self.cells.push(cells);
        Ok(())
    }

    /// The joined cells of the people who have these distinct `ids`.
    fn settled(&self, ids: &Items, columns: usize) -> Items {
        let mut all = Items::default();
        ids.iter().chain(self.ids.iter()).for_each(|id| all.push(id));
        let person_of_each_row = all.first_copies().split_off(ids.len()).into_iter().zip(0..);
        let mut order =
            Vec::from_iter(person_of_each_row.filter(|&(person, _)| (person as usize) < ids.len()));
        order.sort_unstable();

        let (mut people, mut joined) = (Items::default(), String::new());
        let mut by_column = vec![Vec::new(); columns];
        for rows in order.chunk_by(|a, b| a.0 == b.0) {
            by_column.iter_mut().for_each(Vec::clear);
            for &(_, row) in rows {
                let cells = self.cells.get(row).unwrap_or_default().split(CELL_SEPARATOR);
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

    /// The records of the rows that were kept, given their distinct `keys`.
    pub fn records(&self, keys: &Items, cleaning: &KeyRules, rules: &[Rule]) -> Records {
        if self.ids.is_empty() {
            return Records::new(keys, cleaning, rules);
        }
        let people = self.settled(keys, cleaning.names().len());
        let mut records = Records::new(&people, cleaning, rules);
        let is_nameless = |((first, own), cells): ((u32, u32), &str)| {
            first != own || cells.trim_matches(CELL_SEPARATOR).is_empty()
        };
        let firsts = people.first_copies().into_iter().zip(0..);
        records.is_nameless = firsts.zip(people.iter()).map(is_nameless).collect();
        records
    }

    fn placeholder_warning(&self, source: &dyn Source) -> Option<Warning> {
        let (row, line, place) = self.placeholder?;
        let (id, part) = (self.ids.get(row)?, RowPart::Text(place));
        let rows = self.ids.iter().filter(|&other| other == id).count() as u64;
        let cause = format!(
            "{} looks like a missing value, yet it makes all its rows one person",
            quoted(id)
        );
        let remedy = phrase!("if it means none, give --missing={id}");
        Some(Warning::new("placeholder", source.value_place(line, part), rows, cause, remedy))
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
        let confused = records.many_confused(source.name()).filter(|_| self.ids.is_empty());
        let idle = records.idle_rule(source.name());
        [idle, confused, self.placeholder_warning(source)].into_iter().flatten().collect()
    }
}
