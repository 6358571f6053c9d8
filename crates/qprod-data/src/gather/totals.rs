//! Gathers rows with groups and numbers, and adds up those of one key and group.

use super::Source;
use super::gathering::{CleanRow, Ending, Gathering};
use crate::input::Input;
use crate::input::groups::{Labels, MOST_SUMS};
use crate::input::totals::{Matching, Totals, TotalsNeeds};

use crate::keys::{Items, MOST_ITEMS, SPLIT_BY_KEY};
use crate::numbers::{Arithmetic, Bounds, Number};
use qprod_base::{Result, invalid, quoted, require};
use std::sync::Arc;

pub struct TotalGathering {
    needs: Arc<TotalsNeeds>,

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

impl TotalGathering {
    pub fn new(needs: Arc<TotalsNeeds>) -> Self {
        Self {
            needs,
            keys: Items::default(),
            slots: Vec::new(),
            lines: Vec::new(),
            positions: Vec::new(),
            numbers: Vec::new(),
        }
    }
}

impl Gathering for TotalGathering {
    fn push(&mut self, row: CleanRow<'_>) -> Result<()> {
        let CleanRow { line, key, slot, values } = row;
        require!(
            (self.lines.len() as u64) + 1 < MOST_ITEMS,
            "there are 2^28 rows or more, which is the limit; {SPLIT_BY_KEY}"
        );

        let has_room = self.keys.make_room(key.len())
            && self.lines.try_reserve(1).is_ok()
            && self.numbers.try_reserve(values.numbers.len()).is_ok();
        require!(has_room, "the rows do not fit in memory; {SPLIT_BY_KEY}");
        match slot {
            Some(slot) => self.slots.push(slot as u32),
            None => self.keys.push(key),
        }
        self.lines.push(line);
        self.positions.extend(values.groups.iter().copied());
        self.numbers.extend_from_slice(&values.numbers);
        Ok(())
    }

    fn finish(mut self: Box<Self>, ending: Ending<'_>) -> Result<Input<'static>> {
        let Ending { source, key_columns, mut labels, dropped, counts, .. } = ending;
        let name = source.name();
        let needs = self.needs.clone();
        let mut totals = Totals { key_columns, ..Totals::default() };
        let slots = match &needs.matching {
            Matching::Universe(lookup) => lookup.universe.items().len(),
            Matching::Tags(_, limit) => {
                (totals.keys, self.slots) = std::mem::take(&mut self.keys).deduplicated();
                limit.admit(totals.keys.len() as u64).map_err(|error| error.at(name))?;
                totals.dummies = dropped.dummies(&totals.keys);
                counts.dummies = totals.dummies.keys;
                totals.keys.len()
            }
        };
        let mut order = self.placed(&mut labels).map_err(|error| error.at(name))?;
        order.sort_unstable();

        totals.numbers_in_a_row = needs.columns.numbers_in_a_row();
        totals.totals.reserve(self.numbers.len());
        for of_key in order.chunk_by(|a, b| a.slot == b.slot) {
            let slot = of_key[0].slot as usize;
            totals.starts.resize(slot + 1, totals.groups.len() as u32);
            for rows in of_key.chunk_by(|a, b| a.group == b.group) {
                self.add_up(rows, &mut totals, source)?;
            }
            counts.keys += 1;
        }
        totals.starts.resize(slots + 1, totals.groups.len() as u32);
        counts.repeated = (order.len() - totals.groups.len()) as u64;
        totals.values = labels.into_iter().map(|labels| labels.values).collect();
        Ok(Input::Totals(totals))
    }
}

impl TotalGathering {
    /// Gives each row its group, now that every value is known.
    fn placed(&self, labels: &mut [Labels]) -> Result<Vec<Placed>> {
        let placed = self.slots.iter().zip(0..).map(|(&slot, row)| Placed { slot, group: 0, row });
        let (mut placed, columns, mut groups) = (Vec::from_iter(placed), labels.len(), 1);
        for (column, labels) in labels.iter_mut().enumerate() {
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

    /// Makes one row of the totals from the `rows` of one key and group.
    fn add_up(&self, rows: &[Placed], totals: &mut Totals, source: &dyn Source) -> Result<()> {
        let columns = &self.needs.columns;
        let place = |placed: &Placed| source.place(self.lines[placed.row as usize], None);
        let keys =
            self.needs.matching.lookup().map_or(&totals.keys, |lookup| lookup.universe.items());
        let key = || quoted(keys.get(rows[0].slot as usize).unwrap_or_default());
        if let (Some(remedy), [_, second, ..]) = (&columns.if_repeated, rows) {
            return Err(invalid!("the key {} is repeated; {remedy}", key(), at = place(second)));
        }

        let stated = columns.arithmetic.as_ref().and_then(Arithmetic::bounds).unwrap_or_default();
        for column in 0..totals.numbers_in_a_row {
            let number = |placed: &Placed| {
                &self.numbers[placed.row as usize * totals.numbers_in_a_row + column]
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
            totals.bounds = totals.bounds.covering(own);
            totals.totals.push(total);
        }
        totals.groups.push(rows[0].group);
        Ok(())
    }
}
