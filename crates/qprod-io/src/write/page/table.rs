//! A table's counts and sums: bars for one dimension, and heat maps for more.

use super::charts::{Scale, chart, label, label_cells, number_cell, number_headings};
use qprod_base::counted;
use qprod_base::page::{escaped, headline};
use qprod_base::text::{grouped, listed};
use qprod_protocol::result::statistics::{CrossTable, MeasureKind, TableRow};

pub fn title(table: &CrossTable) -> String {
    let what = if table.measures.len() > 1 { "Counts and sums" } else { "Counts" };
    match &table.label_headings()[..table.dimensions.len()] {
        [] => format!("{what} over the {}", table.counted.in_words()),
        headings => format!("{what} by {}", listed(headings, "and")),
    }
}

pub fn body(table: &CrossTable, common: Option<u64>) -> String {
    let mut figures =
        Vec::from_iter(common.map(|keys| ("Keys in common", grouped(&keys.to_string()))));
    figures.push(("Rows in the table", grouped(&table.rows.len().to_string())));
    let mut body = headline(&figures);

    let alone = table.rows.iter().filter(|row| row.count() == Some(1)).count() as u64;
    if alone > 0 && table.protections.epsilon.is_none() {
        body += &format!(
            "<p class=\"caution\">The count is 1 in {}. Such a row describes a single key, which may be one person. Think before you pass this page on.</p>\n",
            counted(alone, "row")
        );
    }
    for remark in table.remarks() {
        body += &format!("<p>{}</p>\n", label(&remark));
    }
    for (index, measure) in table.measures.iter().enumerate().filter(|_| !table.rows.is_empty()) {
        body += &format!("<h2>{}</h2>\n", label(&measure.heading));
        if measure.kind == MeasureKind::Keys {
            body += &format!(
                "<p class=\"note\">The {} that have a row here on both sides. A {} with rows in several groups counts in each.</p>\n",
                table.counted.in_words(),
                table.counted.noun()
            );
        }
        for rows in table.rows.chunk_by(|a, b| a.only_in == b.only_in) {
            if let Some((names, sender)) = table.senders.as_ref().zip(rows[0].only_in) {
                // The other sender's columns add up to nothing over keys that it lacks.
                let is_nothing = |row: &TableRow| {
                    !row.is_hidden() && row.value(index).is_none_or(|own| own.to_i128() == Some(0))
                };
                if index > 0 && rows.iter().all(is_nothing) {
                    continue;
                }
                body += &format!("<h3>Keys that only {} has</h3>\n", label(&names[sender]));
            }
            let chart = Chart::new(table, rows, index);
            body += &if chart.dimensions.len() < 2 {
                chart.bars(&measure.heading)
            } else {
                chart.heat_map()
            };
        }
    }
    body
}

/// One measure, over the rows that have the same dimensions.
struct Chart<'a> {
    table: &'a CrossTable,
    rows: &'a [TableRow],
    /// The positions of the dimensions in which these rows have values.
    dimensions: Vec<usize>,
    /// Each row's value, as a float to draw and as markup to show.
    values: Vec<(f64, String)>,
    scale: Scale,
}

impl<'a> Chart<'a> {
    fn new(table: &'a CrossTable, rows: &'a [TableRow], measure: usize) -> Self {
        let decimals = rows.iter().filter_map(|row| row.value(measure)).map(|own| own.decimals());
        let decimals = decimals.max().unwrap_or(0);
        let value = |row: &TableRow| match row.value(measure) {
            Some(number) => {
                let (text, own) = (number.to_string(), number.decimals());
                let point = if decimals > 0 && own == 0 { "." } else { "" };
                let zeros = "0".repeat((decimals - own) as usize);
                (text.parse().unwrap_or(0.0), format!("{}{point}{zeros}", grouped(&text)))
            }
            None if measure == 0 => (0.0, escaped(&table.hidden_mark())),
            None => (0.0, if row.is_hidden() { "hidden" } else { "–" }.into()),
        };
        let values: Vec<_> = rows.iter().map(value).collect();
        let dimensions =
            (0..table.dimensions.len()).filter(|&own| rows[0].positions[own].is_some());
        let scale = Scale::over(values.iter().map(|(value, _)| *value));
        Self { table, rows, dimensions: dimensions.collect(), values, scale }
    }

    /// Cells for those of `all` labels that belong to the first so many `dimensions`.
    fn cells(&self, all: &[&str], dimensions: usize) -> String {
        label_cells(&Vec::from_iter(self.dimensions[..dimensions].iter().map(|&own| all[own])))
    }

    fn bars(&self, heading: &str) -> String {
        let dimensions = self.dimensions.len();
        let rows = self.rows.iter().zip(&self.values).map(|(row, (value, text))| {
            self.cells(&self.table.labels(row), dimensions)
                + &number_cell(text)
                + &self.scale.bar(*value)
        });
        let head =
            self.cells(&self.table.label_headings(), dimensions) + &number_headings(&[heading]);
        chart("plotted", &(head + "<td>"), rows)
    }

    /// A heat map in which the last dimension runs across, and the others down.
    fn heat_map(&self) -> String {
        let down = self.dimensions.len() - 1;
        let across = &self.table.dimensions[self.dimensions[down]];
        let head = format!(
            "<td colspan=\"{down}\"><th colspan=\"{}\">{}<tr>{}{}",
            across.values.len(),
            label(&across.heading),
            self.cells(&self.table.label_headings(), down),
            number_headings(&across.values)
        );
        let lines =
            self.rows.chunks(across.values.len()).zip(self.values.chunks(across.values.len()));
        let lines = lines.map(|(rows, values)| {
            let cells: String =
                values.iter().map(|(value, text)| self.scale.shaded(*value, text)).collect();
            self.cells(&self.table.labels(&rows[0]), down) + &cells
        });
        chart("heat", &head, lines)
    }
}
