//! Tables, fits and links as rows under headings. The rows are made as they are written, since a
//! linkage can have very many.

use super::text::{csv_row, defused, json_text};
use qprod_base::Result;
use qprod_base::text::spelt_out;
use qprod_data::numbers::Number;
use qprod_protocol::result::statistics::{CrossTable, Fit, Rounded, TableRow};
use qprod_protocol::result::{Answer, Line, LinkColumns, Links};
use serde_json::{Value, json};
use std::borrow::Cow;
use unicode_width::UnicodeWidthStr;

const STATISTICS: [&str; 4] = ["coefficient", "std_error", "t", "p"];

#[derive(Clone, Copy, PartialEq)]
pub enum Holds {
    Text,
    /// A group's value, or nothing in a row that has none.
    Label,
    /// A whole number. A hidden row has a mark or nothing in its place.
    Count,
    /// A decimal, or nothing if it is hidden or undefined.
    Decimal,
}

impl Holds {
    pub fn is_text(self) -> bool {
        matches!(self, Self::Text | Self::Label)
    }

    /// Whether this cell stands for no value, so that JSON and data frames have a null.
    pub fn is_null(self, cell: &str) -> bool {
        self != Self::Text && cell.is_empty() || self == Self::Count && cell.starts_with('<')
    }
}

type Row<'a> = Vec<Cow<'a, str>>;
type Rows<'a> = Box<dyn Iterator<Item = Row<'a>> + 'a>;
/// Takes the result, a line at a time.
pub type Lines<'a> = &'a mut dyn FnMut(&[u8]) -> Result<()>;

pub struct Tabular<'a> {
    pub columns: Vec<(String, Holds)>,
    rows: Box<dyn Fn() -> Rows<'a> + 'a>,
}

impl<'a> Tabular<'a> {
    /// The answer as rows, or `None` unless it is a table, a fit or links. Links also get the
    /// `further` columns.
    pub fn of(answer: &'a Answer, further: LinkColumns) -> Result<Option<Self>> {
        Ok(match answer {
            Answer::Table(table) => Some(Self::of_table(table)),
            Answer::Regression(regression) => Some(Self::of_fit(regression.fit()?)),
            Answer::Links(links) => links.check().map(|()| Some(Self::of_links(links, further)))?,
            Answer::Products
            | Answer::Number(_)
            | Answer::Count(_)
            | Answer::Items(_)
            | Answer::Parcels(_) => None,
        })
    }

    fn of_table(table: &'a CrossTable) -> Self {
        let labels = table.label_headings().into_iter().map(|own| (own.into(), Holds::Label));
        let measures = table.measures.iter().map(|own| {
            (own.heading.clone(), if own.kind.is_whole() { Holds::Count } else { Holds::Decimal })
        });
        let cells = move |row: &'a TableRow| {
            let cell = |measure| match row.value(measure) {
                Some(number) => number.to_string().into(),
                None if measure == 0 => table.hidden_mark().into(),
                None => Cow::default(),
            };
            let labels = table.labels(row).into_iter().map(Cow::from);
            labels.chain((0..table.measures.len()).map(cell)).collect()
        };
        Self {
            columns: labels.chain(measures).collect(),
            rows: Box::new(move || Box::new(table.rows.iter().map(cells))),
        }
    }

    fn of_fit(fit: &'a Fit) -> Self {
        let statistics = STATISTICS.map(|name| (name.into(), Holds::Decimal));
        let rows = move || {
            fit.terms.iter().map(|term| {
                let texts = term
                    .statistics()
                    .map(|value| value.map(Rounded::to_string).unwrap_or_default().into());
                [Cow::from(&term.term)].into_iter().chain(texts).collect()
            })
        };
        Self {
            columns: [("term".into(), Holds::Text)].into_iter().chain(statistics).collect(),
            rows: Box::new(move || Box::new(rows())),
        }
    }

    fn of_links(links: &'a Links, further: LinkColumns) -> Self {
        let mut columns = vec![("link".into(), Holds::Count)];
        columns.extend(links.takes.iter().map(|taken| (taken.heading.clone(), Holds::Text)));
        columns.extend(further.shared_keys.then(|| ("shared_keys".into(), Holds::Count)));
        let numbered = links.senders.iter().filter(|_| further.row_numbers);
        columns.extend(numbered.map(|sender| (format!("row({sender})"), Holds::Count)));
        let row = move |Line { link, shared_keys, row_numbers, cells }: Line<'a>| {
            let cells =
                [link.to_string().into()].into_iter().chain(cells.into_iter().map(Cow::from));
            let numbers = further.shared_keys.then_some(shared_keys).into_iter();
            let numbers = numbers.chain(row_numbers.into_iter().filter(|_| further.row_numbers));
            cells.chain(numbers.map(|number| number.to_string().into())).collect()
        };
        Self { columns, rows: Box::new(move || Box::new(links.lines().map(row))) }
    }

    pub fn headings(&self) -> Vec<String> {
        self.columns.iter().map(|(heading, _)| heading.clone()).collect()
    }

    pub fn rows(&self) -> Rows<'a> {
        (self.rows)()
    }

    pub(super) fn write_csv(&self, out: Lines<'_>) -> Result<()> {
        let mut line = Vec::new();
        csv_row(self.columns.iter().map(|(heading, _)| defused(heading)), &mut line);
        for row in self.rows() {
            let cells = row.iter().zip(&self.columns);
            csv_row(
                cells.map(|(cell, (_, holds))| {
                    if holds.is_text() && !has_decimal_comma(cell) {
                        defused(cell)
                    } else {
                        Cow::from(&**cell)
                    }
                }),
                &mut line,
            );
            out(&line)?;
            line.clear();
        }
        out(&line)
    }

    /// Writes a JSON object for each row. Decimals are strings, so that no reader rounds them.
    pub(super) fn write_json(&self, out: Lines<'_>) -> Result<()> {
        out(b"[")?;
        for (index, row) in self.rows().enumerate() {
            let member = |(cell, (heading, holds)): (&Cow<'_, str>, &(String, Holds))| {
                let value = match cell.parse::<i64>() {
                    Ok(count) if *holds == Holds::Count => json!(count),
                    _ if holds.is_null(cell) => Value::Null,
                    _ => json!(cell),
                };
                (heading.clone(), value)
            };
            let object = Value::Object(row.iter().zip(&self.columns).map(member).collect());
            out(format!("{}{}", if index > 0 { "," } else { "" }, json_text(&object)).as_bytes())?;
        }
        out(b"]")
    }

    /// Writes aligned columns for a terminal: text to the left, and numbers with their points in
    /// line.
    pub(super) fn write_aligned(&self, out: Lines<'_>) -> Result<()> {
        let mut widths: Vec<_> =
            self.columns.iter().map(|&(_, holds)| Width { holds, whole: 0, fraction: 0 }).collect();
        for row in self.rows() {
            widths.iter_mut().zip(&row).for_each(|(width, cell)| width.fit(&spelt_out(cell)));
        }
        let headings: Vec<_> = self.columns.iter().map(|(heading, _)| spelt_out(heading)).collect();
        for (width, heading) in widths.iter_mut().zip(&headings) {
            width.whole = width.whole.max(heading.width().saturating_sub(width.fraction));
        }

        let mut write =
            |cells: Vec<String>| out(format!("{}\n", cells.join("  ").trim_end()).as_bytes());
        write(
            widths
                .iter()
                .zip(headings)
                .map(|(width, heading)| width.pad(heading, width.fraction))
                .collect(),
        )?;
        self.rows().try_for_each(|row| {
            let cells = widths.iter().zip(&row);
            write(
                cells
                    .map(|(width, cell)| width.pad(spelt_out(cell), width.fraction_of(cell)))
                    .collect(),
            )
        })
    }
}

/// Whether a text is a number such as `-1,5`. It gets no apostrophe, since a spreadsheet would then
/// leave it out of its column's sum.
fn has_decimal_comma(cell: &str) -> bool {
    Number::parse_plain(cell.as_bytes(), b',').is_some()
}

/// The characters that a column needs before its numbers' points, and from the points on.
struct Width {
    holds: Holds,
    whole: usize,
    fraction: usize,
}

impl Width {
    fn fraction_of(&self, cell: &str) -> usize {
        let point = cell.find(['.', 'e']).filter(|_| self.holds == Holds::Decimal);
        point.map_or(0, |point| cell.len() - point)
    }

    fn fit(&mut self, cell: &str) {
        let fraction = self.fraction_of(cell);
        (self.whole, self.fraction) =
            (self.whole.max(cell.width() - fraction), self.fraction.max(fraction));
    }

    fn pad(&self, cell: String, fraction: usize) -> String {
        let spare = self.whole + self.fraction - cell.width();
        let after = if self.holds.is_text() { spare } else { self.fraction - fraction };
        format!("{}{cell}{}", " ".repeat(spare - after), " ".repeat(after))
    }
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
