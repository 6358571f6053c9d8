//! Gathers rows into records: those that agree in every column that the rules name.

use super::counts::KeyCounts;
use super::records::{MOST_ROWS_OF_A_RECORD, RecordNeeds, Records, WIDEST_ROW};
use super::values::{RowPart, RowValues};
use crate::keys::{CELL_SEPARATOR, Items, MOST_ITEMS, Places};
use qprod_base::{Result, counted, invalid, require};
use std::sync::Arc;

const SPLIT: &str =
    "split both files in the same way by a column that is always right, such as the year of birth";

pub struct RecordRows {
    needs: Arc<RecordNeeds>,
    /// For each row: its cleaned cells, its taken cells and its line.
    cells: Items,
    taken: Items,
    lines: Vec<u64>,
    /// The taken cells of the row that is being read.
    row: String,
}

impl RecordRows {
    pub fn new(needs: Arc<RecordNeeds>) -> Self {
        Self {
            needs,
            cells: Items::default(),
            taken: Items::default(),
            lines: Vec::new(),
            row: String::new(),
        }
    }

    pub fn add_values(&mut self, values: &mut dyn RowValues) -> Result<()> {
        self.row.clear();
        for index in 0..self.needs.takes.iter().flatten().count() {
            self.row.extend((index > 0).then_some(CELL_SEPARATOR));
            let start = self.row.len();
            self.row.push_str(values.text(index)?);
            let fault = match (self.row.len(), self.needs.padding.width) {
                _ if self.row[start..].contains(CELL_SEPARATOR) => {
                    invalid!("this cell holds a NUL character; remove it")
                }
                (width, _) if width > WIDEST_ROW => {
                    invalid!(
                        "the taken cells have {width} bytes up to here, and the limit is {WIDEST_ROW}; take fewer or shorter columns"
                    )
                }
                (width, Some(most)) if width > most => {
                    invalid!(
                        "the taken cells have {width} bytes up to here, and the job pads to {most}; raise --pad-width"
                    )
                }
                _ => continue,
            };
            return Err(fault.at(values.place(RowPart::Text(index))));
        }
        Ok(())
    }

    /// Completes a row.
    pub fn add_key(&mut self, line: u64, cells: &str) -> Result<()> {
        require!(
            (self.lines.len() as u64) + 1 < MOST_ITEMS,
            "there are 2^28 rows or more, which is the limit; {SPLIT}"
        );
        let has_room = self.cells.make_room(cells.len()) && self.taken.make_room(self.row.len());
        require!(has_room, "the rows do not fit in memory; {SPLIT}");
        self.cells.push(cells);
        self.taken.push(&self.row);
        self.lines.push(line);
        Ok(())
    }

    /// For the input called `name`. Errors have their places.
    pub fn finish(self, name: &str, places: Places<'_>, counts: &mut KeyCounts) -> Result<Records> {
        let Self { needs, cells, taken, lines, .. } = self;
        let (cells, owners) = cells.deduplicated();
        (counts.keys, counts.repeated) = (cells.len() as u64, (owners.len() - cells.len()) as u64);
        let rows = if needs.takes.is_some() { owners.len() as u64 } else { 0 };
        check_sizes(&needs, counts.keys, rows).map_err(|error| error.at(name))?;

        let mut records = Records::new(&cells, &needs);
        if needs.takes.is_some() {
            let mut rows = vec![0; records.count()];
            for (&owner, &line) in owners.iter().zip(&lines) {
                rows[owner as usize] += 1;
                require!(
                    rows[owner as usize] <= MOST_ROWS_OF_A_RECORD,
                    "this row's record has over {MOST_ROWS_OF_A_RECORD} rows, which is the limit; match on more columns, or if these cells mean none give --missing",
                    at = places(line, None)
                );
            }
            (records.rows, records.owners) = (taken, owners);
        }
        counts.confused = records.uses.iter().map(|rule| rule.confused).sum();
        counts.keyless = records.without_keys();
        Ok(records)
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
