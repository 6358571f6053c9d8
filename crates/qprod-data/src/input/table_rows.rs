//! Gathers a table's rows, and adds up those of one key and group.

use super::counts::KeyCounts;
use super::groups::{Labels, MOST_SUMS, NearMiss};
use super::totals::{Matching, Totals, TotalsNeeds};
use super::values::{RowPart, RowValues};
use crate::keys::{Items, MOST_ITEMS, Places, SPLIT_BY_KEY};
use crate::numbers::{Arithmetic, Bounds, Number};
use qprod_base::{Result, Warning, invalid, phrase, quoted, require};
use std::sync::Arc;

pub struct TableRows {
    needs: Arc<TotalsNeeds>,
    labels: Vec<Labels>,
    /// For each row that is kept: its key, or its slot in the universe.
    keys: Items,
    slots: Vec<u32>,
    lines: Vec<u64>,
    /// Row after row: the position of each group's value, and each number.
    positions: Vec<u32>,
    numbers: Vec<Number>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Placed {
    slot: u32,
    group: u32,
    row: u32,
}

impl TableRows {
    pub fn new(needs: Arc<TotalsNeeds>) -> Self {
        let columns = &needs.columns;
        let labels = columns.groups.iter().map(|group| Labels::new(group, columns.drops_unlisted));
        Self {
            labels: labels.collect(),
            needs,
            keys: Items::default(),
            slots: Vec::new(),
            lines: Vec::new(),
            positions: Vec::new(),
            numbers: Vec::new(),
        }
    }

    /// Takes the next row's values, and returns whether the row is kept.
    pub fn add_values(
        &mut self,
        line: u64,
        values: &mut dyn RowValues,
        counts: &mut KeyCounts,
    ) -> Result<bool> {
        let is_kept =
            self.read_groups(line, values, counts)? && self.read_numbers(values, counts)?;
        if !is_kept {
            self.positions.truncate(self.lines.len() * self.labels.len());
            self.numbers.truncate(self.lines.len() * self.needs.columns.numbers_in_a_row());
        }
        Ok(is_kept)
    }

    fn read_groups(
        &mut self,
        line: u64,
        values: &mut dyn RowValues,
        counts: &mut KeyCounts,
    ) -> Result<bool> {
        for (index, labels) in self.labels.iter_mut().enumerate() {
            let Some(value) = values.group(index)? else {
                counts.incomplete += 1;
                return Ok(false);
            };
            let found = labels.find(line, &value);
            match found.map_err(|error| error.at(values.place(RowPart::Text(index))))? {
                Some(position) => self.positions.push(position),
                None => {
                    counts.unlisted += 1;
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    fn read_numbers(&mut self, values: &mut dyn RowValues, counts: &mut KeyCounts) -> Result<bool> {
        let columns = &self.needs.columns;
        for index in 0..columns.numbers_in_a_row() {
            let Some(number) = values.number(index)? else {
                counts.incomplete += 1;
                return Ok(false);
            };
            if let Some(arithmetic) = &columns.arithmetic {
                let admitted = arithmetic.admit(&number);
                admitted.map_err(|error| error.at(values.place(RowPart::Number(index))))?;
            }
            self.numbers.push(number);
        }
        Ok(true)
    }

    /// Completes a row that is kept. It has a `slot` if there is a universe.
    pub fn add_key(&mut self, line: u64, key: &str, slot: Option<usize>) -> Result<()> {
        require!(
            (self.lines.len() as u64) + 1 < MOST_ITEMS,
            "there are 2^28 rows or more, which is the limit; {SPLIT_BY_KEY}"
        );
        let numbers = self.needs.columns.numbers_in_a_row();
        let has_room = self.keys.make_room(key.len())
            && self.lines.try_reserve(1).is_ok()
            && self.numbers.try_reserve(numbers).is_ok();
        require!(has_room, "the rows do not fit in memory; {SPLIT_BY_KEY}");
        match slot {
            Some(slot) => self.slots.push(slot as u32),
            None => self.keys.push(key),
        }
        self.lines.push(line);
        Ok(())
    }

    pub fn warnings(&self, places: Places<'_>) -> Vec<Warning> {
        let columns = self.needs.columns.groups.iter().map(|grouping| &grouping.column);
        let warning = |(labels, column): (&Labels, &String)| {
            let NearMiss { row, found, listed } = labels.near_miss.as_ref()?;
            let (found, listed, column) = (quoted(found), quoted(listed), quoted(column));
            let cause = phrase!(
                "this row was dropped for its {found} under {column}, though --by lists {listed}"
            );
            let remedy = "if those are the same, spell them alike in the file";
            Some(Warning::new("dropped-near-group", places(*row, None), 1, cause, remedy))
        };
        self.labels.iter().zip(columns).filter_map(warning).collect()
    }

    /// For the input called `name`. Errors have their places.
    pub fn finish(
        mut self,
        name: &str,
        places: Places<'_>,
        counts: &mut KeyCounts,
    ) -> Result<Totals> {
        let needs = self.needs.clone();
        let mut table = Totals::default();
        let slots = match &needs.matching {
            Matching::Universe(lookup) => lookup.universe.items().len(),
            Matching::Tags(_, limit) => {
                (table.keys, self.slots) = std::mem::take(&mut self.keys).deduplicated();
                limit.admit(table.keys.len() as u64).map_err(|error| error.at(name))?;
                table.keys.len()
            }
        };
        let mut order = self.placed().map_err(|error| error.at(name))?;
        order.sort_unstable();

        table.numbers_in_a_row = needs.columns.numbers_in_a_row();
        table.totals.reserve(self.numbers.len());
        for of_key in order.chunk_by(|a, b| a.slot == b.slot) {
            let slot = of_key[0].slot as usize;
            table.starts.resize(slot + 1, table.groups.len() as u32);
            for rows in of_key.chunk_by(|a, b| a.group == b.group) {
                self.add_up(rows, &mut table, places)?;
            }
            counts.keys += 1;
        }
        table.starts.resize(slots + 1, table.groups.len() as u32);
        counts.repeated = (order.len() - table.groups.len()) as u64;
        table.values = self.labels.into_iter().map(|labels| labels.values).collect();
        Ok(table)
    }

    /// Gives each row its group, now that every value is known.
    fn placed(&mut self) -> Result<Vec<Placed>> {
        let placed = self.slots.iter().zip(0..).map(|(&slot, row)| Placed { slot, group: 0, row });
        let (mut placed, columns, mut groups) = (Vec::from_iter(placed), self.labels.len(), 1);
        for (column, labels) in self.labels.iter_mut().enumerate() {
            let positions = self.positions.iter().skip(column).step_by(columns).copied();
            let moved = labels.settle(positions.clone());
            groups *= labels.values.len();
            require!(
                groups <= MOST_SUMS,
                "its --by columns make over {MOST_SUMS} groups, which is the limit; group by fewer columns or values"
            );
            for (row, position) in placed.iter_mut().zip(positions) {
                row.group = row.group * labels.values.len() as u32 + moved[position as usize];
            }
        }
        Ok(placed)
    }

    /// Makes one row of the table from the `rows` of one key and group.
    fn add_up(&self, rows: &[Placed], table: &mut Totals, places: Places<'_>) -> Result<()> {
        let columns = &self.needs.columns;
        let place = |placed: &Placed| places(self.lines[placed.row as usize], None);
        let keys =
            self.needs.matching.lookup().map_or(&table.keys, |lookup| lookup.universe.items());
        let key = || quoted(keys.get(rows[0].slot as usize).unwrap_or_default());
        if let (Some(remedy), [_, second, ..]) = (&columns.if_repeated, rows) {
            return Err(invalid!("the key {} is repeated; {remedy}", key(), at = place(second)));
        }

        let stated = columns.arithmetic.as_ref().and_then(Arithmetic::bounds).unwrap_or_default();
        for column in 0..table.numbers_in_a_row {
            let number = |placed: &Placed| {
                &self.numbers[placed.row as usize * table.numbers_in_a_row + column]
            };
            let total =
                rows[1..].iter().fold(number(&rows[0]).clone(), |sum, row| sum.plus(number(row)));
            let own = Bounds::of(&total);
            require!(
                own.digits <= stated.limits().digits,
                "the rows of the key {} add up to {total} under {}, and the job allows {} digits before the point; raise --digits (digits in a job file)",
                key(),
                quoted(&columns.numbers[column]),
                stated.limits().digits,
                at = place(&rows[rows.len() - 1])
            );
            table.bounds = table.bounds.covering(own);
            table.totals.push(total);
        }
        table.groups.push(rows[0].group);
        Ok(())
    }
}
