//! The cells of a key in a file's row, and what storing them as numbers or in UTC may have done to them.

use crate::read::formats::grid::Grid;
use crate::read::formats::row::{CellKind, Mark, Row};
use crate::read::layout::Layout;
use crate::read::layout::sighting::Sighting;
use crate::read::options::ReadOptions;
use crate::read::values::missing::text_of;
use crate::read::values::number_cells::{SURVIVING_DIGITS, whole_digits};
use qprod_base::{Place, Result, Warning, quoted, require};
use qprod_data::cell::Missing;
use qprod_data::keys::{KeyKind, KeyRules};

/// Gives `take` the cells of a row's key. `missing` has the missing texts of each of its `columns`.
#[inline]
pub fn with_key<T>(
    row: &Row,
    columns: &[usize],
    missing: &[Missing],
    rules: &KeyRules,
    take: impl FnOnce(&[&str]) -> T,
) -> Result<T> {
    let (is_version_1, has_zones) = (rules.version() == 1, row.has_zones());
    if let (&[column], false) = (columns, has_zones) {
        return Ok(take(&[key_cell(row, column, &missing[0], is_version_1)?]));
    }
    let cells = columns
        .iter()
        .zip(missing)
        .map(|(&column, missing)| key_cell(row, column, missing, is_version_1));
    let cells = cells.collect::<Result<Vec<_>>>()?;
    if !has_zones {
        return Ok(take(&cells));
    }
    // Only a date is shown its zone. Under another kind the text is the key, and must stay as it is.
    let with_zone = |(part, &column): (usize, &usize)| {
        let is_date = rules.kind(part) == KeyKind::Date && row.kind(column) == CellKind::Text;
        is_date.then(|| row.with_zone(column)).flatten()
    };
    let zoned: Vec<_> = columns.iter().enumerate().map(with_zone).collect();
    let cells = zoned.iter().zip(cells).map(|(zoned, cell)| zoned.as_deref().unwrap_or(cell));
    Ok(take(&cells.collect::<Vec<_>>()))
}

/// Warns of each column whose times are used as text in UTC. Dates are left to their cleaner, which
/// can move them to another zone.
pub fn times_in_utc(layout: &Layout, options: &ReadOptions, rules: &KeyRules) -> Vec<Warning> {
    let Grid::Dataset(records, _) = &layout.grid else { return Vec::new() };
    let mut columns = if options.has_values() { layout.values.clone() } else { Vec::new() };
    for (part, &column) in layout.keys.iter().enumerate() {
        columns.extend((rules.kind(part) != KeyKind::Date).then_some(column));
    }
    columns.retain(|&column| options.job_dates.iter().all(|&date| layout.values[date] != column));
    let warning = |column: usize| {
        let cause = "these times have a zone and were read in UTC, where midnight falls on another day than in most places";
        let remedy = "save the column as local times with no zone, or as dates";
        let place = Place::from(&layout.name).in_columns(layout.names(&[column]));
        Warning::new("times-in-utc", place, 1, cause, remedy)
    };
    columns.into_iter().filter(|&column| records.is_in_utc(column)).map(warning).collect()
}

#[inline]
fn key_cell<'a>(
    row: &'a Row,
    column: usize,
    missing: &Missing,
    is_version_1: bool,
) -> Result<&'a str> {
    let cell = row.cell(column);
    match row.kind(column) {
        CellKind::Text | CellKind::Exact => {}
        CellKind::Error => return text_of(row, column, missing),
        CellKind::Number if row.marks(column).any(|mark| *mark == Mark::Coarse) => {
            return Err(qprod_base::invalid!(
                "the key {} is stored in floating point of under 64 bits, which may have rounded it; export the column again from its source, as text",
                quoted(cell)
            ));
        }
        CellKind::Number | CellKind::ZeroPadded => require!(
            whole_digits(cell).len() <= SURVIVING_DIGITS,
            "the key {} is stored in floating point, which keeps only {SURVIVING_DIGITS} digits; export the column again from its source, as text",
            quoted(cell)
        ),
    }
    if is_version_1 {
        for mark in row.marks(column) {
            if let Mark::Version1(text) = mark {
                return Ok(text);
            }
        }
    }
    Ok(cell)
}

/// Keys that a workbook shows with leading zeros, in columns where zeros count.
pub struct ZeroPadded {
    /// The place of each such column in the key and in the row.
    watched: Vec<(usize, usize)>,
    seen: Sighting<(usize, String)>,
}

impl ZeroPadded {
    pub fn new(layout: &Layout, rules: &KeyRules) -> Self {
        let counts_zeros =
            |&(part, _): &(usize, usize)| matches!(rules.kind(part), KeyKind::Text | KeyKind::Id);
        let columns = layout.keys.iter().copied().enumerate();
        let watched =
            if layout.is_sheet() { columns.filter(counts_zeros).collect() } else { Vec::new() };
        Self { watched, seen: Sighting::default() }
    }

    #[inline]
    pub fn look_at(&mut self, row: &Row) {
        if let Some(&(part, column)) =
            self.watched.iter().find(|(_, column)| row.kind(*column) == CellKind::ZeroPadded)
        {
            self.seen.record(row.line, || (part, row.cell(column).into()));
        }
    }

    pub fn warning(&self, layout: &Layout, rules: &KeyRules) -> Option<Warning> {
        let (line, (part, cell)) = self.seen.first.as_ref()?;
        let cause =
            format!("the key is {}, and only its cell's format shows leading zeros", quoted(cell));
        let remedy = rules.advice(layout.keys.len(), *part, KeyKind::Number);
        let place = layout.place(*line, &[layout.keys[*part]]);
        Some(Warning::new("zeros-from-a-format", place, self.seen.count, cause, remedy))
    }
}
