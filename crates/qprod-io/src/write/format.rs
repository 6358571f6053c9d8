//! Results as text, CSV, JSON and `.npy`.

use super::tabular::{Lines, Tabular, fit_json};
use super::text::{csv_row, defused, harmless, json_text};
use qprod_base::{Error, Result, invalid, require};
use qprod_data::keys::{CELL_SEPARATOR, Items};
use qprod_data::numbers::{Embedding, Number};
use qprod_field::{Block, short_form};
use qprod_protocol::result::statistics::Measure;
use qprod_protocol::result::{Answer, Report, in_words};
use serde_json::{Value, json};
use std::borrow::Cow;

pub fn no_labels_in_npy() -> Error {
    invalid!("this result has labels, which .npy cannot hold; write .csv, .xlsx or .json")
}

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Text,
    /// Text with control characters spelt out.
    Terminal,
    Csv,
    Json,
    Npy,
}

/// Everything that `--json` gives beside the result.
pub fn report_json(report: &Report) -> Value {
    let outcome = &report.outcome;
    let mut by_dimension = Vec::new();
    for (dimension, pairs) in outcome.cost.by_dimension() {
        by_dimension.push(json!({ "dimension": short_form(dimension), "pairs": pairs }));
    }
    let mut facts = json!({
        "pairs": outcome.cost.pairs(),
        "cost": {
            "pairs": by_dimension,
            "qubits_per_product": outcome.per_product(outcome.cost.qubits()),
            "pad_bits_per_product": outcome.per_product(outcome.cost.pad_bits()),
        },
        "learned": in_words(&report.disclosure.receiver),
    });
    if report.disclosure.protections.is_blind() {
        facts["readers_learned"] = json!(in_words(&report.disclosure.readers));
    }
    if let Answer::Table(table) = &outcome.answer {
        for Measure { heading, kind, margin } in &table.measures {
            let Some(margin) = margin else { continue };
            let count = margin.to_i128().and_then(|own| i64::try_from(own).ok());
            facts["margin"][heading] =
                count.filter(|_| kind.is_whole()).map_or(json!(margin.to_string()), Value::from);
        }
    }
    if let Some((field, rows)) = &outcome.extent {
        (facts["field"], facts["modulus"], facts["rows"]) =
            (json!(field.order()), json!(field.modulus()), json!(rows));
    }
    if let Some(common) = outcome.common {
        facts["common"] = json!(common);
    }
    if let Some(counts) = &outcome.links {
        (facts["links"], facts["ties"], facts["candidates"]) =
            (json!(counts.links()), json!(counts.ties), json!(counts.candidates));
        facts["links_by_shared_keys"] = json!(counts.by_shared_keys);
    }
    facts
}

fn npy_header(element: &str, shape: &str) -> Vec<u8> {
    let text = format!("{{'descr': '{element}', 'fortran_order': False, 'shape': ({shape}), }}");
    let len = (text.len() + 11).next_multiple_of(64) - 10;
    [
        b"\x93NUMPY\x01\x00",
        &(len as u16).to_le_bytes()[..],
        format!("{text:0$}\n", len - 1).as_bytes(),
    ]
    .concat()
}

fn npy_integer(number: &Number) -> Result<[u8; 8]> {
    let integer = number.to_i128().and_then(|value| i64::try_from(value).ok());
    integer.map(i64::to_le_bytes).ok_or_else(|| invalid!("a result is not a 64-bit integer, so .npy cannot hold it exactly; write .txt, .csv or .json"))
}

/// The headings over a list of items: one for each cell of a key.
pub fn item_headings(items: &Items) -> Vec<String> {
    match items.iter().next().map_or(1, |item| item.split(CELL_SEPARATOR).count()) {
        1 => vec!["item".into()],
        columns => (1..=columns).map(|number| format!("key{number}")).collect(),
    }
}

impl Format {
    pub fn start_products(self, embedding: &Embedding, rows: u64, out: &mut Vec<u8>) -> Result<()> {
        match self {
            Self::Text | Self::Terminal => {}
            Self::Csv => out.extend_from_slice(b"product\n"),
            Self::Json => out.extend_from_slice(b"{\"result\":["),
            Self::Npy => {
                require!(
                    embedding.scale().is_some() || embedding.width() <= 64,
                    "elements of {} do not fit .npy's 64 bits; write .txt, .csv or .json",
                    embedding.field()
                );
                let element = match (embedding.scale(), embedding.width() / 8) {
                    (Some(_), _) => "<i8".into(),
                    (None, 1) => "|u1".into(),
                    (None, bytes) => format!("<u{bytes}"),
                };
                out.extend(npy_header(&element, &format!("{rows},")));
            }
        }
        Ok(())
    }

    pub fn products(
        self,
        embedding: &Embedding,
        products: &Block,
        is_first: bool,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        if self == Self::Npy && embedding.scale().is_none() {
            let start = out.len();
            out.resize(start + products.len() * embedding.width() / 8, 0);
            embedding.write_words(products, &mut out[start..]);
            return Ok(());
        }
        for (position, number) in embedding.decode(products).enumerate() {
            match self {
                Self::Npy => out.extend(npy_integer(&number)?),
                Self::Json => {
                    out.extend_from_slice(if is_first && position == 0 { b"\"" } else { b",\"" });
                    number.write_to(out);
                    out.push(b'"');
                }
                _ => {
                    number.write_to(out);
                    out.push(b'\n');
                }
            }
        }
        Ok(())
    }

    /// Writes a result that was not streamed, and closes the JSON object with `facts`. `tabular`
    /// has the rows of a table, a fit or links.
    pub fn finish(
        self,
        answer: &Answer,
        tabular: Option<&Tabular<'_>>,
        facts: &Value,
        out: Lines<'_>,
    ) -> Result<()> {
        if self == Self::Json && !matches!(answer, Answer::Products) {
            out(b"{\"result\":")?;
        }
        let mut text = Vec::new();
        match answer {
            Answer::Products => text.extend((self == Self::Json).then_some(b']')),
            Answer::Parcels(_) => {}
            Answer::Number(number) => {
                self.scalar("dot", number, json!(number.to_string()), &mut text)?
            }
            Answer::Count(count) => {
                self.scalar("count", &(*count).into(), json!(count), &mut text)?
            }
            Answer::Items(items) => self.items(items, &mut text),
            Answer::Regression(regression) if self == Self::Json => {
                text = json_text(&fit_json(regression.fit()?)).into()
            }
            Answer::Table(_) | Answer::Regression(_) | Answer::Links(_) => {
                tabular.into_iter().try_for_each(|tabular| self.tabular(tabular, out))?;
            }
        }
        if self == Self::Json {
            text.extend_from_slice(format!(",{}\n", &json_text(facts)[1..]).as_bytes());
        }
        out(&text)
    }

    fn scalar(self, heading: &str, number: &Number, json: Value, out: &mut Vec<u8>) -> Result<()> {
        out.extend(match self {
            Self::Text | Self::Terminal => format!("{number}\n").into_bytes(),
            Self::Csv => format!("{heading}\n{number}\n").into_bytes(),
            Self::Json => json.to_string().into_bytes(),
            Self::Npy => match number.to_i128().and_then(|value| u64::try_from(value).ok()) {
                Some(word) => [npy_header("<u8", "1,"), word.to_le_bytes().into()].concat(),
                None => [npy_header("<i8", "1,"), npy_integer(number)?.into()].concat(),
            },
        });
        Ok(())
    }

    fn tabular(self, tabular: &Tabular<'_>, out: Lines<'_>) -> Result<()> {
        match self {
            Self::Text | Self::Csv => tabular.write_csv(out),
            Self::Terminal => tabular.write_aligned(out),
            Self::Json => tabular.write_json(out),
            Self::Npy => Err(no_labels_in_npy()),
        }
    }

    fn items(self, items: &Items, out: &mut Vec<u8>) {
        let cells = || items.iter().map(|item| item.split(CELL_SEPARATOR));
        let columns = cells().next().map_or(1, Iterator::count);
        match self {
            Self::Text => items.iter().for_each(|item| text_line(item, Cow::from, out)),
            Self::Terminal => items.iter().for_each(|item| text_line(item, harmless, out)),
            Self::Csv => {
                csv_row(item_headings(items).into_iter().map(Cow::from), out);
                match columns {
                    1 => items.iter().for_each(|item| csv_row([defused(item)].into_iter(), out)),
                    _ => cells().for_each(|cells| csv_row(cells.map(defused), out)),
                }
            }
            Self::Json => {
                let key = |item: &str| {
                    if columns == 1 { json!(item) } else { item.split(CELL_SEPARATOR).collect() }
                };
                out.extend(json_text(&items.iter().map(key).collect()).into_bytes());
            }
            Self::Npy => {
                let width = cells().flatten().map(|cell| cell.chars().count()).max().unwrap_or(1);
                let shape = if columns == 1 {
                    format!("{},", items.len())
                } else {
                    format!("{}, {columns}", items.len())
                };
                out.extend(npy_header(&format!("<U{width}"), &shape));
                for cell in cells().flatten() {
                    let padded = cell.chars().chain(std::iter::repeat('\0')).take(width);
                    out.extend(padded.flat_map(|c| (c as u32).to_le_bytes()));
                }
            }
        }
    }
}

fn text_line<'a>(item: &'a str, show: fn(&'a str) -> Cow<'a, str>, out: &mut Vec<u8>) {
    if memchr::memchr3(CELL_SEPARATOR as u8, b'\n', b'\r', item.as_bytes()).is_some() {
        return csv_row(item.split(CELL_SEPARATOR).map(show), out);
    }
    out.extend_from_slice(show(item).as_bytes());
    out.push(b'\n');
}
