//! Gathers rows with groups and numbers, and adds up those of one key and group.
//!
//! Once all rows are in, `adding` makes each key's totals. With a window of days, `window` first splits
//! each key by day.

mod adding;
mod window;

use super::gathering::{CleanRow, Ending, Gathering};

use super::Source;
use crate::input::groups::{Labels, MOST_GROUPS};
use crate::input::terms::{RuleSets, Terms};
use crate::input::totals::{Matching, Totals, TotalsNeeds};
use crate::input::{Input, StrataNeeds};
use adding::Adding;

use crate::keys::{Items, MOST_ITEMS, SPLIT_BY_KEY};
use crate::numbers::Number;
use qprod_base::{Error, Result, counted, invalid, quoted, require};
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
    /// With a window: the day of each row.
    days: Vec<Option<i32>>,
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
            days: Vec::new(),
        }
    }
}

impl Gathering for TotalGathering {
    fn push(&mut self, row: CleanRow<'_>) -> Result<()> {
        let CleanRow { line, key, slot, values, .. } = row;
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
        if self.needs.columns.day.is_some() {
            self.days.push(values.day);
        }
        self.positions.extend(values.groups.iter().copied());
        self.numbers.extend_from_slice(&values.numbers);
        Ok(())
    }

    fn finish(mut self: Box<Self>, ending: Ending<'_>) -> Result<Input<'static>> {
        let Ending { source, key_columns, mut labels, dropped, people, counts, warnings } = ending;
        let name = source.name();
        let needs = self.needs.clone();
        let (keys, slots) = std::mem::take(&mut self.keys).deduplicated();
        let mut totals = Totals { key_columns, ..Totals::default() };
        let spreads_rows = needs.columns.day.as_ref().is_some_and(|day| day.after.is_some());
        if let Matching::Tags(_, limit) = &needs.matching {
            self.slots = slots;

            if !spreads_rows {
                let noun = if needs.rules.is_empty() { "key" } else { "record" };
                limit.admit(keys.len() as u64, noun).map_err(|error| error.at(name))?;
            }
            // No dummy can stand for a window's terms, which are unknown for a dropped key. Nor can one
            // have a stratum, and the strata's sizes are disclosed anyway.
            if !spreads_rows && needs.columns.strata.is_none_or(|strata| strata.columns == 0) {
                totals.dummies = dropped.dummies(&keys);
                counts.dummies = totals.dummies.keys;
            }
        }
        let mut order = self.placed(&mut labels).map_err(|error| error.at(name))?;
        order.sort_unstable();
        counts.keys += order.chunk_by(|a, b| a.slot == b.slot).count() as u64;
        let merged = order
            .windows(2)
            .filter(|two| (two[0].slot, two[0].group) == (two[1].slot, two[1].group));
        counts.repeated = merged.count() as u64;

        let named = needs.matching.lookup().map_or(&keys, |lookup| lookup.universe.items());
        let mut adding = Adding::new(&self, named, source, totals);
        let days = match &needs.columns.day {
            Some(day) => Some(adding.add_days(day, &mut order)?),
            None => {
                for rows in order.chunk_by(|a, b| a.slot == b.slot) {
                    adding.add_slot(rows[0].slot as usize, rows)?;
                }
                None
            }
        };
        let (mut totals, warning) = adding.finish(days.as_ref().map_or(named.len(), Vec::len));
        warnings.extend(warning);
        counts.terms = days.as_ref().filter(|_| spreads_rows).map(|days| days.len() as u64);

        let rules = (!needs.rules.is_empty()).then(|| {
            let records = people.records(&keys, needs.matching.rules(), &needs.rules);
            warnings.extend(people.judge(&records, source, counts));
            Box::new(RuleSets::new(records, &needs.rules))
        });
        (totals.keys, totals.terms) = (keys, Terms { days, rules, copies: None });
        totals.values = labels.into_iter().map(|labels| labels.values).collect();
        if let Some(strata) = needs.columns.strata {
            totals
                .stratify(strata)
                .map_err(|key| self.in_too_many_strata(&totals, key, strata, source))?;
        }
        Ok(Input::Totals(totals))
    }
}

impl TotalGathering {
    fn in_too_many_strata(
        &self,
        totals: &Totals,
        key: usize,
        strata: StrataNeeds,
        source: &dyn Source,
    ) -> Error {
        let row = self.slots.iter().rposition(|&slot| slot as usize == key).unwrap_or(0);
        invalid!(
            "the key {} is in more than {}, which is the job's limit; raise --max-groups, or keep one row for each key with --first",
            quoted(totals.keys.get(key).unwrap_or_default()),
            counted(strata.most_of_a_key as u64, "disclosed group"),
            at = source.place(self.lines[row], None)
        )
    }

    /// Gives each row its group, now that every value is known.
    fn placed(&self, labels: &mut [Labels]) -> Result<Vec<Placed>> {
        let placed = self.slots.iter().zip(0..).map(|(&slot, row)| Placed { slot, group: 0, row });
        let (mut placed, columns, mut groups) = (Vec::from_iter(placed), labels.len(), 1);
        if self.needs.columns.has_one_group {
            return Ok(placed);
        }
        for (column, labels) in labels.iter_mut().enumerate() {
            let positions = self.positions.iter().skip(column).step_by(columns).copied();
            let moved = labels.settle(positions.clone());
            groups *= labels.values.len();
            require!(
                groups <= MOST_GROUPS,
                "its --by columns make over {MOST_GROUPS} groups, which is the limit; group by fewer columns or values"
            );
            for (row, position) in placed.iter_mut().zip(positions) {
                row.group = row.group * labels.values.len() as u32 + moved[position as usize];
            }
        }
        Ok(placed)
    }
}
