//! A sweep's numbers: as JSON and CSV for programs, and as tables for a terminal and the report.

use super::quantity::{self, *};
use super::{Audit, SweepPoint};
use serde_json::{Map, Value};

/// Neighbouring columns that share a heading.
struct Columns {
    heading: String,
    twirl: bool,
    quantities: Vec<Quantity>,
}

/// A table with a row for each point of the sweep, whose first column is the swept value.
pub struct Table {
    /// Each heading over the titles, and the number of columns that it spans.
    headings: Vec<(String, usize)>,
    /// The columns' titles, and then their cells.
    rows: Vec<Vec<String>>,
}

impl Audit {
    /// A record for each point, without the twirl and with it.
    pub(super) fn sweep_records(&self) -> Vec<Map<String, Value>> {
        let record = |point: &SweepPoint, twirl: bool| {
            let place = [("strength", point.strength.into()), ("twirl", twirl.into())];
            let values = quantity::ALL.map(|each| (each.key, each.json(point.with(twirl))));
            place.into_iter().chain(values).map(|(key, value)| (key.into(), value)).collect()
        };
        self.points
            .iter()
            .flat_map(|point| [false, true].map(|twirl| record(point, twirl)))
            .collect()
    }

    /// The sweep's numbers. A cell is blank where JSON has null.
    pub fn csv(&self) -> String {
        let keys = ["strength", "twirl"].into_iter().chain(quantity::ALL.map(|each| each.key));
        let keys: Vec<_> = keys.collect();
        let cell = |value: &Value| match value {
            Value::Null => String::new(),
            _ => value.as_f64().map_or_else(|| value.to_string(), |number| number.to_string()),
        };
        let line = |record: Map<_, _>| {
            keys.iter().map(|&key| cell(&record[key])).collect::<Vec<_>>().join(",") + "\n"
        };
        keys.join(",") + "\n" + &self.sweep_records().into_iter().map(line).collect::<String>()
    }

    /// The errors and costs, with the twirl or without as was asked, and then the leaks both ways.
    pub(super) fn sweep_tables(&self) -> Vec<Table> {
        let twirl = self.setup.twirl;
        let known = |heading: String, mut quantities: Vec<Quantity>| {
            quantities.retain(|each| {
                self.points.iter().any(|point| (each.of)(point.with(twirl)).is_some())
            });
            Columns { heading, twirl, quantities }
        };
        let costs = [
            known("as audited".into(), vec![MEAN_ERROR, WORST_ERROR, PAIRS, RATE]),
            known(
                format!("to reach {:e}", self.setup.target),
                vec![BEST_RUNS, BEST_THRESHOLD, BEST_PAIRS, BEST_RATE],
            ),
        ];
        let leaks = [("not twirled", false), ("twirled", true)].map(|(heading, twirl)| Columns {
            heading: heading.into(),
            twirl,
            quantities: vec![LEAK, TOTAL_LEAK, UNTRUSTED_LEAK],
        });
        [costs, leaks].iter().filter_map(|groups| self.sweep_table(groups)).collect()
    }

    fn sweep_table(&self, groups: &[Columns]) -> Option<Table> {
        let sweep = self.setup.sweep.as_ref()?;
        let groups = || groups.iter().filter(|group| !group.quantities.is_empty());
        let row = |first: String, cell: &dyn Fn(&Quantity, bool) -> String| {
            let cells = groups()
                .flat_map(|group| group.quantities.iter().map(|each| cell(each, group.twirl)));
            std::iter::once(first).chain(cells).collect()
        };
        let mut rows = vec![row(sweep.title(), &|each, _| each.title.into())];
        for point in &self.points {
            let strength = match sweep.is_logarithmic {
                true => format!("{:.2e}{}", point.strength, sweep.unit()),
                false => format!("{}{}", point.strength, sweep.unit()),
            };
            rows.push(row(strength, &|each, twirl| each.text(point.with(twirl))));
        }
        let headings =
            groups().map(|group| (group.heading.clone(), group.quantities.len())).collect();
        Some(Table { headings, rows })
    }
}

impl Table {
    /// Lays the table out in right-aligned columns, two spaces apart.
    pub fn text(&self) -> String {
        let width = |column: usize| {
            self.rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0)
        };
        let mut widths: Vec<_> = (0..self.rows[0].len()).map(width).collect();

        let (mut text, mut first) = (" ".repeat(widths[0]), 1);
        for (heading, columns) in &self.headings {
            let heading = format!("- {heading} -");
            let span = widths[first..][..*columns].iter().sum::<usize>() + 2 * (columns - 1);
            widths[first] += heading.len().saturating_sub(span);
            text += &format!("  {heading:-^span$}");
            first += columns;
        }
        for row in &self.rows {
            let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:>width$}"));
            text += &format!("\n{}", cells.collect::<Vec<_>>().join("  "));
        }
        text + "\n"
    }

    pub fn html(&self) -> String {
        let heading =
            |(heading, columns): &(String, usize)| format!("<th colspan={columns}>{heading}");
        let mut html = format!("<tr><th>{}", self.headings.iter().map(heading).collect::<String>());
        for (index, row) in self.rows.iter().enumerate() {
            let tag = if index == 0 { "<th>" } else { "<td>" };
            html += &format!("<tr>{tag}{}", row.join(tag));
        }
        format!("<div class=\"wide\"><table>{html}</table></div>")
    }
}
