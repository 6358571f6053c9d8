//! Gathers the rows of a linkage, with their taken cells.

use super::RowPart;
use super::gathering::{CleanRow, Ending, Gathering};

use super::widths::Widest;
use crate::input::records::{MOST_ROWS_OF_A_RECORD, RecordNeeds, WIDEST_ROW};
use crate::input::{Dummies, Input};
use crate::keys::{Items, MOST_ITEMS};
use qprod_base::{Result, counted, require};
use std::sync::Arc;

const SPLIT: &str =
    "split both files in the same way by a column that is always right, such as the year of birth";

/// About the bytes that a message has for each record under each rule, and for each row's tag.
const ENTRY_BYTES: usize = 48;
const TAG_BYTES: usize = 16;

pub struct RecordGathering {
    needs: Arc<RecordNeeds>,
    /// For each row: its key, its taken cells and its line.
    cells: Items,
    taken: Items,
    lines: Vec<u64>,
    widest: Widest,
}

impl RecordGathering {
    pub fn new(needs: Arc<RecordNeeds>) -> Self {
        let (cells, taken, lines, widest) = Default::default();
        Self { needs, cells, taken, lines, widest }
    }
}

impl Gathering for RecordGathering {
    fn push(&mut self, row: CleanRow<'_>) -> Result<()> {
        require!(
            (self.lines.len() as u64) + 1 < MOST_ITEMS,
            "there are 2^28 rows or more, which is the limit; {SPLIT}"
        );
        let has_room =
            self.cells.make_room(row.key.len()) && self.taken.make_room(row.values.taken.len());
        require!(has_room, "the rows do not fit in memory; {SPLIT}");

        self.cells.push(row.key);
        self.taken.push(&row.values.taken);
        self.lines.push(row.line);
        self.widest.look_at(row.line, &row.values.taken);
        Ok(())
    }

    fn finish(self: Box<Self>, ending: Ending<'_>) -> Result<Input<'static>> {
        let Self { needs, cells, taken, lines, widest } = *self;
        let Ending { source, dropped, people, counts, warnings, .. } = ending;
        let (cells, owners) = cells.deduplicated();
        (counts.keys, counts.repeated) = (cells.len() as u64, (owners.len() - cells.len()) as u64);
        let rows = if needs.takes.is_some() { owners.len() as u64 } else { 0 };
        check_sizes(&needs, counts.keys, rows).map_err(|error| error.at(source.name()))?;

        let mut records = people.records(&cells, &needs.cleaning, &needs.rules);
        let dummies = dropped.dummies(&cells);
        (counts.dummies, records.dummies.keys) = (dummies.keys, dummies.keys);
        if needs.takes.is_some() {
            records.dummies = Dummies {
                rows: dummies.rows.min(MOST_ITEMS - rows),
                width: dummies.width.min(WIDEST_ROW),
                ..dummies
            };
            if needs.padding.width.is_none() && rows > 0 {
                let overhead =
                    TAG_BYTES + ENTRY_BYTES * needs.rules.len() * cells.len() / taken.len();
                let place = |line, cell| source.value_place(line, RowPart::Text(cell));
                warnings.extend(widest.warning(&taken, overhead, place));
            }
            let mut rows = vec![0; records.count()];
            for (&owner, &line) in owners.iter().zip(&lines) {
                rows[owner as usize] += 1;
                require!(
                    rows[owner as usize] <= MOST_ROWS_OF_A_RECORD,
                    "this row's record has over {MOST_ROWS_OF_A_RECORD} rows, which is the limit; match on more columns, or if these cells mean none give --missing",
                    at = source.place(line, None)
                );
            }
            (records.rows, records.owners) = (taken, owners);
        }
        warnings.extend(people.judge(&records, source, counts));
        Ok(Input::Records(records))
    }
}

fn check_sizes(needs: &RecordNeeds, found: u64, rows: u64) -> Result<()> {
    if let Some(most) = needs.padding.records {
        require!(
            found <= most,
            "it has {}, and the job pads to {most}; raise --pad-items",
            counted(found, "record")
        );
    }
    if let Some(most) = needs.padding.rows {
        require!(
            rows <= most,
            "it has {}, and the job pads to {most}; raise --pad-rows",
            counted(rows, "row")
        );
    }
    require!(
        found * (needs.rules.len() as u64) < MOST_ITEMS,
        "its {} under {} make 2^28 keys or more, which is the limit; use fewer rules, or {SPLIT}",
        counted(found, "record"),
        counted(needs.rules.len() as u64, "rule")
    );
    Ok(())
}
