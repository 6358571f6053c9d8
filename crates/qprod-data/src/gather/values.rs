//! The fourth stage: the groups, numbers and taken cells beside a key.

use super::skipped::Skipped;
use super::{KeyCounts, RawRow, RowPart, Source};
use crate::input::groups::{Labels, NearMiss};
use crate::input::{Day, KeyNeeds, WIDEST_ROW};
use crate::keys::CELL_SEPARATOR;
use crate::numbers::{Arithmetic, Extremes, Number};
use qprod_base::{Phrase, Result, Warning, invalid, phrase, quoted};

/// What one row has beside its key.
#[derive(Default)]
pub struct Values {
    /// The position of its value in each column that groups rows.
    pub groups: Vec<u32>,
    pub numbers: Vec<Number>,
    /// For a window: its day, unless that is blank.
    pub day: Option<i32>,
    /// In a linkage: its taken cells, joined.
    pub taken: String,
}

#[derive(Default)]
pub struct ValueReader {
    /// The name of each column that groups rows, and its values.
    groups: Vec<(String, Labels)>,
    day: Option<Day>,
    numbers: usize,
    /// What each column of numbers must fit.
    arithmetic: Vec<Arithmetic>,
    /// The names of the columns of numbers, if each is added up by itself.
    separate_sums: Vec<String>,
    /// One for each column of numbers. Elements of a field have no size, so they have none.
    extremes: Vec<Extremes>,
    skipped: Skipped,
    taken: usize,
    pad_width: Option<usize>,
    /// The values of the last row that was read.
    values: Values,
}

impl ValueReader {
    pub fn new(needs: &KeyNeeds) -> Self {
        let mut reader = match needs {
            KeyNeeds::Set(..) | KeyNeeds::Members(_) => Self::default(),
            KeyNeeds::Numbers(_, arithmetic) => {
                Self { numbers: 1, arithmetic: vec![arithmetic.clone()], ..Self::default() }
            }
            KeyNeeds::Totals(needs) => {
                let columns = &needs.columns;
                let groups = columns.groups.iter().map(|grouping| {
                    (grouping.column.clone(), Labels::new(grouping, columns.drops_unlisted))
                });
                // A clamp comes before the limit on digits, so that no large value can stop a run.
                let of_column = |column| match (columns.arithmetic.clone()?, columns.clamp(column))
                {
                    (Arithmetic::Decimals(stated), Some(_)) => {
                        Some(Arithmetic::Decimals(stated.with_any_digits()))
                    }
                    (arithmetic, _) => Some(arithmetic),
                };
                Self {
                    groups: groups.collect(),
                    day: columns.day.clone(),
                    numbers: columns.numbers_in_a_row(),
                    arithmetic: (0..columns.numbers_in_a_row()).filter_map(of_column).collect(),
                    separate_sums: match columns.has_separate_sums {
                        true => columns.numbers.clone(),
                        false => Vec::new(),
                    },
                    ..Self::default()
                }
            }
            KeyNeeds::Records(needs) => Self {
                taken: needs.takes.as_ref().map_or(0, Vec::len),
                pad_width: needs.padding.width,
                ..Self::default()
            },
        };
        if let Some(Arithmetic::Decimals(_)) = reader.arithmetic.first() {
            reader.extremes.resize_with(reader.numbers, Extremes::default);
        }
        reader
    }

    /// Reads the values beside a key. `None` means that the row is dropped, and `counts` then says
    /// why.
    #[inline]
    pub fn read(
        &mut self,
        row: &mut impl RawRow,
        counts: &mut KeyCounts,
    ) -> Result<Option<&Values>> {
        if let Some(Day { after, .. }) = &self.day {
            self.values.day = row.text(self.groups.len())?.parse().ok();
            // As in SQL, a row with no day lies in no window.
            if self.values.day.is_none() && after.is_some() {
                counts.filtered += 1;
                return Ok(None);
            }
        }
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
                self.skipped.blank(line, RowPart::Text(index));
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
                self.skip_for_number(row, index);
                counts.incomplete += 1;
                return Ok(false);
            };
            if let Some(arithmetic) = self.arithmetic.get(index) {
                let admitted = arithmetic.admit(&number);
                admitted.map_err(|error| error.at(row.place(RowPart::Number(index))))?;
            }
            self.values.numbers.push(number);
        }
        for (extremes, number) in self.extremes.iter_mut().zip(&self.values.numbers) {
            extremes.look_at(row.line(), number);
        }
        Ok(true)
    }

    /// Records a row whose first blank is in the column of numbers with the index `blank`.
    #[cold]
    fn skip_for_number(&mut self, row: &mut impl RawRow, blank: usize) {
        self.skipped.blank(row.line(), RowPart::Number(blank));
        let mut others = (0..self.separate_sums.len()).filter(|&other| other != blank);
        if let Some(other) = others.find(|&other| row.has_amount(other)) {
            self.skipped.lost_amount(row.line(), blank, other);
        }
    }

    /// The bytes in the taken cells of a row that is dropped, whose faults stop nothing.
    pub fn taken_width(&self, row: &mut impl RawRow) -> usize {
        let cells = (0..self.taken).map(|index| row.text(index).map_or(0, str::len));
        cells.sum::<usize>() + self.taken.saturating_sub(1)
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

    /// `kept` counts the rows that no stage dropped.
    pub fn warnings(&self, kept: u64, source: &dyn Source) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for (index, (column, labels)) in self.groups.iter().enumerate() {
            warnings.extend(dropped_group(column, labels, source));
            warnings.extend(twin_groups(index, labels, source));
        }
        for (part, extremes) in (0..).map(RowPart::Number).zip(&self.extremes) {
            let remedy = |codes: &[String]| {
                let options = codes.iter().map(|code| source.advise_missing(part, code));
                phrase!(
                    "to drop such rows give {} --skip-missing=true",
                    Phrase::joined(options, " ")
                )
            };
            warnings.extend(extremes.warning(|line| source.value_place(line, part), remedy));
        }
        warnings.extend(self.skipped.warnings(kept, &self.separate_sums, source));
        warnings
    }

    pub fn into_labels(self) -> Vec<Labels> {
        self.groups.into_iter().map(|(_, labels)| labels).collect()
    }
}

fn dropped_group(column: &str, labels: &Labels, source: &dyn Source) -> Option<Warning> {
    let NearMiss { row, found, other } = labels.near_miss.as_ref()?;
    let (found, listed, column) = (quoted(found), quoted(other), quoted(column));
    let cause =
        phrase!("this row was dropped for its {found} under {column}, though --by lists {listed}");
    let remedy = "if those are the same, spell them alike in the file";
    Some(Warning::new("dropped-near-group", source.place(*row, None), 1, cause, remedy))
}

fn twin_groups(index: usize, labels: &Labels, source: &dyn Source) -> Option<Warning> {
    let NearMiss { row, found, other } = labels.twin.as_ref()?;
    let cause = format!(
        "{} and the earlier {} make two groups, though they differ only in case, spacing, width or a final stop",
        quoted(found),
        quoted(other)
    );
    let remedy = phrase!("spell them alike, or if they do differ list the values in --by");
    let place = source.value_place(*row, RowPart::Text(index));
    Some(Warning::new("twin-groups", place, 1, cause, remedy))
}
