//! A last row that only adds up the others.

use crate::read::formats::grid::Grid;
use crate::read::formats::row::{CellKind, Row};
use crate::read::layout::data_rows::DataRows;
use crate::read::layout::total_label::total_label;
use crate::read::numerals::spell_number;
use qprod_base::words::Idiom;
use qprod_base::{Error, Result, Warning, invalid, phrase, quoted};

const MARKS: [char; 2] = ['.', ','];

/// Refuses a row of totals, or warns of one. Call it once every row has been read. Only a suspect
/// row costs a second reading.
pub fn check(data: &DataRows) -> Result<Option<Warning>> {
    if matches!(&data.layout.grid, Grid::Dataset(records, _) if records.is_bare()) {
        return Ok(None);
    }
    let skipped = data.options.skip_last;
    let Some((below, row)) = find(data).filter(|_| skipped != Some(0)) else { return Ok(None) };

    let (place, label) = (data.layout.row_place(row.line), total_label(row));
    let called =
        label.map_or("has no label".into(), |label| format!("is called {}", quoted(label)));
    let cause = format!("this row {called}, and equals the sum of those above");
    let rows = data.rows_left_at_the_end() + below as u64 + 1;
    let remedy = phrase!(
        "to end the table above it give --skip-last={rows}, and for a file that ends with data --skip-last=0 {}",
        Idiom::ForEachInput
    );
    if skipped.is_none() && label.is_some() && below == 0 {
        return Err(invalid!("{cause}; {remedy}", at = place));
    }
    Ok(Some(Warning::new("total-row", place, 1, cause, remedy)))
}

/// A row of totals near the end, and the number of rows below it.
fn find(data: &DataRows) -> Option<(usize, &Row)> {
    let (layout, rows) = (&data.layout, Vec::from_iter(data.last_rows()));
    // Sums under an empty label are as common, but a job with keys skips that row anyway.
    let is_labelled = |row: &&Row| !row.cell(0).is_empty();
    let alone_lacks_label = layout.keys.is_empty()
        && layout.value() > 0
        && !layout.has_one_column()
        && matches!(&rows[..], [last, above @ ..] if !is_labelled(last) && above.iter().all(is_labelled));
    let is_suspect =
        |below: usize, row: &Row| total_label(row).is_some() || below == 0 && alone_lacks_label;
    rows.iter()
        .copied()
        .enumerate()
        .find(|&(below, row)| is_suspect(below, row) && is_sum(data, row.line))
}

/// For a table that has been read to its end: the refusal of its last row, if that is a total and
/// stands on this `line`.
pub fn refusal_of(data: &DataRows, line: u64) -> Option<Error> {
    data.last_rows().next().filter(|last| last.line == line)?;
    check(data).err()
}

/// Whether some number on this line is the sum of its column: of the rows in use, or of the hidden ones too.
fn is_sum(data: &DataRows, line: u64) -> bool {
    let whole = data.restarted_with(0..data.layout.columns.len());
    let with_hidden = (data.hidden_rows > 0).then(|| whole.restarted_with_hidden());
    with_hidden.into_iter().chain([whole]).any(|data| is_sum_in(data, line))
}

/// A column's running sum. Floating point serves here, since a total may have been rounded, and the
/// sum is no result.
#[derive(Clone, Copy, Default)]
struct Sum {
    all: f64,
    without_subtotals: f64,
    rows: u32,
}

fn is_sum_in(mut data: DataRows, line: u64) -> bool {
    let has_own = data.options.key.is_none() || data.options.has_values();
    let own_columns = if has_own { data.layout.values.clone() } else { Vec::new() };
    let mut sums: Vec<[Sum; 2]> = Vec::new();
    while data.advance().unwrap_or(false) {
        let row = data.row();
        sums.resize(sums.len().max(row.len()), Default::default());
        let is_subtotal = total_label(row).is_some();
        for (column, sums) in sums.iter_mut().enumerate() {
            for (mark, sum) in MARKS.into_iter().zip(sums) {
                let Some((value, unit)) = value(row, column, mark) else { continue };
                // In any column but the job's own, a zero or one repeated value is too weak a sign.
                let is_telling = own_columns.contains(&column) || value != 0.0 && sum.rows > 1;
                if row.line == line && is_telling && sum.equals(value, unit) {
                    return true;
                }
                sum.all += value;
                sum.without_subtotals += if is_subtotal { 0.0 } else { value };
                sum.rows = sum.rows.saturating_add(1);
            }
        }
    }
    false
}

impl Sum {
    /// Whether `total` is this sum. Each row may have been rounded to the total's last `unit`, and
    /// such errors add up at random.
    fn equals(self, total: f64, unit: f64) -> bool {
        let rounding = unit * f64::from(self.rows).sqrt() / 2.0;
        let slack = rounding.clamp(total.abs() * 1e-12, total.abs() / 100.0);
        let is_near = |sum: f64| (sum - total).abs() <= slack;
        self.rows > 0 && (is_near(self.all) || is_near(self.without_subtotals))
    }
}

/// A cell's number, and the size of its last digit.
fn value(row: &Row, column: usize, mark: char) -> Option<(f64, f64)> {
    let mark = if row.kind(column) == CellKind::Text { mark } else { '.' };
    let text = spell_number(row.cell(column), mark)?.to_string();
    let decimals = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());
    let number = text.parse().ok().filter(|number: &f64| number.is_finite())?;
    Some((number, 0.1f64.powi(decimals as i32)))
}
