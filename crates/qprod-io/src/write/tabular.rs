//! Results that have labelled rows and columns.

use super::text::{csv_row, defused};
use qprod_base::text::spelt_out;
use qprod_protocol::statistics::{CrossTable, Fit, Rounded};
use serde_json::{Map, Value, json};
use std::borrow::Cow;
use unicode_width::UnicodeWidthStr;

pub struct Tabular {
    pub headings: Vec<String>,
    /// So many columns at the left hold text. The others hold a number, or nothing.
    pub labels: usize,
    pub rows: Vec<Vec<String>>,
}

impl From<&CrossTable> for Tabular {
    fn from(table: &CrossTable) -> Self {
        let row = |(index, numbers): (usize, &Vec<_>)| {
            let labels = table.labels(index).into_iter().map(String::from);
            labels.chain(numbers.iter().map(ToString::to_string)).collect()
        };
        let rows = table.rows.iter().enumerate().map(row).collect();
        Self { headings: table.headings(), labels: table.dimensions.len(), rows }
    }
}

impl From<&Fit> for Tabular {
    fn from(fit: &Fit) -> Self {
        let mut rows = Vec::new();
        for term in &fit.terms {
            let texts =
                term.statistics().map(|value| value.map(Rounded::to_string).unwrap_or_default());
            rows.push([&[term.term.clone()][..], &texts].concat());
        }
        let headings = ["term"].into_iter().chain(STATISTICS).map(String::from).collect();
        Self { headings, labels: 1, rows }
    }
}

const STATISTICS: [&str; 4] = ["coefficient", "std_error", "t", "p"];

impl Tabular {
    pub fn write_csv(&self, out: &mut Vec<u8>) {
        csv_row(self.headings.iter().map(|heading| defused(heading)), out);
        for row in &self.rows {
            let (labels, numbers) = row.split_at(self.labels);
            csv_row(
                labels.iter().map(|label| defused(label)).chain(numbers.iter().map(Cow::from)),
                out,
            );
        }
    }

    /// For a terminal: text to the left, and numbers with their points in line.
    pub fn aligned(&self) -> String {
        let columns: Vec<_> = (0..self.headings.len()).map(|column| self.padded(column)).collect();
        let line = |row: usize| {
            let cells: Vec<_> = columns.iter().map(|column| &*column[row]).collect();
            format!("{}\n", cells.join("  ").trim_end())
        };
        (0..=self.rows.len()).map(line).collect()
    }

    /// A column's heading and cells, all equally wide.
    fn padded(&self, column: usize) -> Vec<String> {
        let (is_text, cells) = (column < self.labels, self.rows.iter().map(|row| &row[column]));
        let fraction =
            |number: &str| number.find(['.', 'e']).map_or(0, |point| number.len() - point);
        let longest = cells.clone().map(|cell| fraction(cell)).max().unwrap_or(0);
        let mut shown = vec![spelt_out(&self.headings[column])];
        shown.extend(cells.map(|cell| match is_text {
            true => spelt_out(cell),
            false => format!("{cell}{}", " ".repeat(longest - fraction(cell))),
        }));

        let width = shown.iter().map(|cell| cell.width()).max().unwrap_or(0);
        let pad = |cell: String| {
            let spaces = " ".repeat(width - cell.width());
            if is_text { cell + &spaces } else { spaces + &cell }
        };
        shown.into_iter().map(pad).collect()
    }
}

/// An object for each row. Sums are strings, so that no reader rounds them.
pub fn table_json(table: &CrossTable) -> Value {
    let Tabular { headings, labels, rows } = table.into();
    let object = |row: Vec<String>| {
        let value = |(column, cell): (usize, String)| match cell.parse::<u64>() {
            Ok(count) if column == labels => json!(count),
            _ => json!(cell),
        };
        Map::from_iter(headings.iter().cloned().zip(row.into_iter().enumerate().map(value)))
    };
    rows.into_iter().map(object).collect()
}

pub fn fit_json(fit: &Fit) -> Value {
    let number = |value: Option<&Rounded>| json!(value.map(Rounded::value));
    let mut terms = Vec::new();
    for term in &fit.terms {
        let mut object = json!({ "term": term.term });
        STATISTICS
            .into_iter()
            .zip(term.statistics())
            .for_each(|(name, value)| object[name] = number(value));
        terms.push(object);
    }
    let by_column =
        |values: Vec<Value>| Value::Object(fit.columns.iter().cloned().zip(values).collect());
    let rows = fit
        .correlations
        .iter()
        .map(|row| by_column(row.iter().map(|value| number(value.as_ref())).collect()));
    json!({
        "n": fit.n,
        "r_squared": number(fit.r_squared.as_ref()),
        "terms": terms,
        "correlations": by_column(rows.collect()),
    })
}
