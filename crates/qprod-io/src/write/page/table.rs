//! A table's counts and sums: bars for one dimension, and heat maps for more.

use super::charts::{Scale, chart, label, label_cells, number_cell, number_headings};
use qprod_base::counted;
use qprod_base::page::headline;
use qprod_base::text::{grouped, listed};
use qprod_data::numbers::Number;
use qprod_protocol::result::statistics::CrossTable;

pub fn title(table: &CrossTable) -> String {
    let what = if table.measures.len() > 1 { "Counts and sums" } else { "Counts" };
    match &table.headings()[..table.dimensions.len()] {
        [] => format!("{what} over the common keys"),
        headings => format!("{what} by {}", listed(headings, "and")),
    }
}

pub fn body(table: &CrossTable, common: Option<u64>) -> String {
    let mut figures =
        Vec::from_iter(common.map(|keys| ("Keys in common", grouped(&keys.to_string()))));
    figures.push(("Rows in the table", grouped(&table.rows.len().to_string())));
    let mut body = headline(&figures);

    let alone = table.rows.iter().filter(|row| row[0] == Number::from(1)).count() as u64;
    if alone > 0 {
        body += &format!(
            "<p class=\"caution\">The count is 1 in {}. Such a row describes a single key, which may be one person. Think before you pass this page on.</p>\n",
            counted(alone, "row")
        );
    }
    for (index, heading) in table.measures.iter().enumerate().filter(|_| !table.rows.is_empty()) {
        let measure = Measure::new(table, index);
        body += &format!("<h2>{}</h2>\n", label(heading));
        if index == 0 {
            body += "<p class=\"note\">The common keys that have a row here on both sides. A key with rows in several groups counts in each.</p>\n";
        }
        body +=
            &if table.dimensions.len() < 2 { measure.bars(heading) } else { measure.heat_map() };
    }
    body
}

struct Measure<'a> {
    table: &'a CrossTable,
    /// Each row's value, as a float to draw and as exact text to show.
    values: Vec<(f64, String)>,
    scale: Scale,
}

impl<'a> Measure<'a> {
    fn new(table: &'a CrossTable, index: usize) -> Self {
        let texts: Vec<_> = table.rows.iter().map(|row| row[index].to_string()).collect();
        let fraction = |text: &String| text.split_once('.').map_or(0, |(_, digits)| digits.len());
        let decimals = texts.iter().map(fraction).max().unwrap_or(0);
        let value = |text: &String| {
            let point = if decimals > 0 && fraction(text) == 0 { "." } else { "" };
            (
                text.parse().unwrap_or(0.0),
                format!("{}{point}{}", grouped(text), "0".repeat(decimals - fraction(text))),
            )
        };
        let values: Vec<_> = texts.iter().map(value).collect();
        Self { table, scale: Scale::over(values.iter().map(|(value, _)| *value)), values }
    }

    fn bars(&self, heading: &str) -> String {
        let headings = &self.table.headings()[..self.table.dimensions.len()];
        let rows = self.values.iter().enumerate().map(|(row, (value, text))| {
            label_cells(&self.table.labels(row)) + &number_cell(text) + &self.scale.bar(*value)
        });
        chart("plotted", &(label_cells(headings) + &number_headings(&[heading]) + "<td>"), rows)
    }

    /// A heat map in which the last dimension runs across, and the others down.
    fn heat_map(&self) -> String {
        let down = self.table.dimensions.len() - 1;
        let across = &self.table.dimensions[down];
        let head = format!(
            "<td colspan=\"{down}\"><th colspan=\"{}\">{}<tr>{}{}",
            across.values.len(),
            label(&across.heading),
            label_cells(&self.table.headings()[..down]),
            number_headings(&across.values)
        );
        let rows = self.values.chunks(across.values.len()).enumerate().map(|(line, values)| {
            let cells: String =
                values.iter().map(|(value, text)| self.scale.shaded(*value, text)).collect();
            label_cells(&self.table.labels(line * values.len())[..down]) + &cells
        });
        chart("heat", &head, rows)
    }
}
