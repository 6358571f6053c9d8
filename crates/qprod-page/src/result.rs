//! Opens the result, as rows and charts to show, and as a file to save.

use crate::host::NewFile;
use crate::steps::Seat;
use crate::wording::{PageWording, with_notes};
use qprod_base::Result;
use qprod_base::text::spelt_out;
use qprod_data::keys::CELL_SEPARATOR;
use qprod_io::{Encoder, Tabular, item_headings, report_charts, report_json};
use qprod_protocol::result::{Answer, Form, LinkColumns, findings};
use serde::Deserialize;
use serde_json::{Value, json};

/// The page shows this many rows, and draws no table that has more.
const SHOWN_ROWS: usize = 500;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Receiving {
    seat: Seat,
    /// The ending of the file to make, `csv` or `xlsx`.
    ending: String,
    shared_keys: bool,
    row_numbers: bool,
}

impl Receiving {
    pub fn receive(&self) -> Result<Value> {
        let seated = self.seat.open(None)?;
        let further = LinkColumns { shared_keys: self.shared_keys, row_numbers: self.row_numbers };
        let encoder =
            Encoder::for_ending(&self.ending, NewFile::called(&format!("result.{}", self.ending)));
        let party = seated.party("")?.showing(further)?;
        let (mut facts, received) =
            party.receive_sealed(&seated.mail, encoder, |encoder, received| {
                let answer = &received.report.outcome.answer;
                let tabular = Tabular::of(answer, further)?;
                encoder.finish(answer, tabular.as_ref(), &report_json(&received.report))?;
                Ok(first_rows(answer, tabular.as_ref()))
            })?;

        let outcome = &received.report.outcome;
        if seated.file.job().form() == Form::Statistics {
            let report = received.page(&seated.file, &PageWording)?;
            NewFile::called("report.html").push(report.as_bytes());
            if facts["rowCount"].as_u64() <= Some(SHOWN_ROWS as u64) {
                facts["charts"] = report_charts(outcome)?.1.into();
            }
        }
        facts["run"] = json!(received.run);
        facts["findings"] = json!(findings(outcome));
        facts["learned"] = json!(seated.learned(&received.report.disclosure, "learned"));
        Ok(with_notes(facts, &seated.notes))
    }
}

fn shown(columns: Vec<(String, bool)>, rows: impl Iterator<Item = Vec<impl AsRef<str>>>) -> Value {
    let (mut first, mut count) = (Vec::new(), 0);
    for row in rows {
        count += 1;
        if count <= SHOWN_ROWS {
            first.push(Vec::from_iter(row.iter().map(|cell| spelt_out(cell.as_ref()))));
        }
    }
    let column = |(heading, is_text): &(String, bool)| json!({ "heading": spelt_out(heading), "isText": is_text });
    json!({ "columns": Value::from_iter(columns.iter().map(column)), "rows": first, "rowCount": count })
}

fn first_rows(answer: &Answer, tabular: Option<&Tabular<'_>>) -> Value {
    let alone = |heading: &str, number: String| {
        shown(vec![(heading.into(), false)], [vec![number]].into_iter())
    };
    match (answer, tabular) {
        (_, Some(tabular)) => {
            let columns =
                tabular.columns.iter().map(|(name, holds)| (name.clone(), holds.is_text()));
            shown(columns.collect(), tabular.rows())
        }
        (Answer::Items(items), _) => {
            let columns = item_headings(items).into_iter().map(|heading| (heading, true));
            shown(columns.collect(), items.iter().map(|item| item.split(CELL_SEPARATOR).collect()))
        }
        (Answer::Count(count), _) => alone("count", count.to_string()),
        (Answer::Number(number), _) => alone("dot", number.to_string()),
        // Products go straight to the file.
        _ => shown(Vec::new(), std::iter::empty::<Vec<&str>>()),
    }
}
