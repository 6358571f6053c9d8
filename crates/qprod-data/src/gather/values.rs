//! The third stage: the groups, numbers and taken cells beside a key.

use super::{KeyCounts, RawRow, RowPart, Source};
use crate::input::groups::{Labels, NearMiss};
use crate::input::{KeyNeeds, WIDEST_ROW};
use crate::keys::CELL_SEPARATOR;
use crate::numbers::{Arithmetic, Number};
use qprod_base::{Result, Warning, invalid, phrase, quoted};

/// What one row has beside its key.
#[derive(Default)]
pub struct Values {
    /// The position of its value in each column that groups rows.
    pub groups: Vec<u32>,
    pub numbers: Vec<Number>,
    /// In a linkage: its taken cells, joined.
    pub taken: String,
}

#[derive(Default)]
pub struct ValueReader {
    /// The name of each column that groups rows, and its values.
    groups: Vec<(String, Labels)>,
    numbers: usize,
    arithmetic: Option<Arithmetic>,
    taken: usize,
    pad_width: Option<usize>,
    /// The values of the last row that was read.
    values: Values,
}

impl ValueReader {
    pub fn new(needs: &KeyNeeds) -> Self {
        match needs {
            KeyNeeds::Set(..) | KeyNeeds::Members(_) => Self::default(),
            KeyNeeds::Numbers(_, arithmetic) => {
                Self { numbers: 1, arithmetic: Some(arithmetic.clone()), ..Self::default() }
            }
            KeyNeeds::Totals(needs) => {
                let columns = &needs.columns;
                let groups = columns.groups.iter().map(|grouping| {
                    (grouping.column.clone(), Labels::new(grouping, columns.drops_unlisted))
                });
                Self {
                    groups: groups.collect(),
                    numbers: columns.numbers_in_a_row(),
                    arithmetic: columns.arithmetic.clone(),
                    ..Self::default()
                }
            }
            KeyNeeds::Records(needs) => Self {
                taken: needs.takes.as_ref().map_or(0, Vec::len),
                pad_width: needs.padding.width,
                ..Self::default()
            },
        }
    }

    /// Reads the values beside a key. `None` means that the row is dropped, and `counts` then says
    /// why.
    #[inline]
    pub fn read(
        &mut self,
        row: &mut impl RawRow,
        counts: &mut KeyCounts,
    ) -> Result<Option<&Values>> {
        if !self.read_groups(row, counts)? || !self.read_numbers(row, counts)? {
            return Ok(None);
        }
        self.read_taken(row)?;
        Ok(Some(&self.values))
    }

    #[inline]
    fn read_groups(&mut self, row: &mut impl RawRow, counts: &mut KeyCounts) -> Result<bool> {
        self.values.groups.clear();
        let line = row.line();
        for (index, (_, labels)) in self.groups.iter_mut().enumerate() {
            let Some(value) = row.group(index)? else {
                counts.incomplete += 1;
                return Ok(false);
            };
            let found = labels.find(line, &value);
            let Some(position) =
                found.map_err(|error| error.at(row.place(RowPart::Text(index))))?
            else {
                counts.unlisted += 1;
                return Ok(false);
            };
            self.values.groups.push(position);
        }
        Ok(true)
    }

    #[inline]
    fn read_numbers(&mut self, row: &mut impl RawRow, counts: &mut KeyCounts) -> Result<bool> {
        self.values.numbers.clear();
        for index in 0..self.numbers {
            let Some(number) = row.number(index)? else {
                counts.incomplete += 1;
                return Ok(false);
            };
            if let Some(arithmetic) = &self.arithmetic {
                let admitted = arithmetic.admit(&number);
                admitted.map_err(|error| error.at(row.place(RowPart::Number(index))))?;
            }
            self.values.numbers.push(number);
        }
        Ok(true)
    }

    #[inline]
    fn read_taken(&mut self, row: &mut impl RawRow) -> Result<()> {
        let taken = &mut self.values.taken;
        taken.clear();
        for index in 0..self.taken {
            taken.extend((index > 0).then_some(CELL_SEPARATOR));
            let cell = row.text(index)?;
            taken.push_str(cell);
            let fault = match (taken.len(), self.pad_width) {
                _ if cell.contains(CELL_SEPARATOR) => {
                    invalid!("this cell holds a NUL character; remove it")
                }
                (width, _) if width > WIDEST_ROW => invalid!(
                    "the taken cells have {width} bytes up to here, and the limit is {WIDEST_ROW}; take fewer or shorter columns"
                ),
                (width, Some(most)) if width > most => invalid!(
                    "the taken cells have {width} bytes up to here, and the job pads to {most}; raise --pad-width"
                ),
                _ => continue,
            };
            return Err(fault.at(row.place(RowPart::Text(index))));
        }
        Ok(())
    }

    pub fn warnings(&self, source: &dyn Source) -> Vec<Warning> {
        let warning = |(column, labels): &(String, Labels)| {
            let NearMiss { row, found, listed } = labels.near_miss.as_ref()?;
            let (found, listed, column) = (quoted(found), quoted(listed), quoted(column));
            let cause = phrase!(
                "this row was dropped for its {found} under {column}, though --by lists {listed}"
            );
            let remedy = "if those are the same, spell them alike in the file";
            Some(Warning::new("dropped-near-group", source.place(*row, None), 1, cause, remedy))
        };
        self.groups.iter().filter_map(warning).collect()
    }

    pub fn into_labels(self) -> Vec<Labels> {
        self.groups.into_iter().map(|(_, labels)| labels).collect()
    }
}
