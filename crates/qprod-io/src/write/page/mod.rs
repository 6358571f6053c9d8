//! A table or a fit as one HTML page, with what each party learned.
//!
//! `table` and `fit` each give a title and a body, which they draw with `charts`. This file adds
//! the warnings and the disclosure.

mod charts;
mod fit;
mod table;

use super::text::time_text;
use qprod_base::page::{escaped, page};
use qprod_base::{Result, invalid};
use qprod_protocol::result::{Answer, Outcome};

const STYLE: &str = include_str!("style.css");

/// What ties a report to its run.
pub struct Provenance {
    /// When the result came out, in seconds since 1970.
    pub time: i64,
    /// The job's fingerprint and the run's name. A rehearsal on one machine has neither.
    pub job_and_run: Option<(String, String)>,
}

impl Provenance {
    fn markup(&self) -> String {
        let (version, time) = (env!("CARGO_PKG_VERSION"), time_text(self.time));
        let mut text = format!("Made by qprod {version} at {time}.");
        if let Some((fingerprint, run)) = &self.job_and_run {
            text +=
                &format!(" The job's fingerprint is {fingerprint}, and the run's name is {run}.");
        }
        format!("<p class=\"note\">{}</p>\n", escaped(&text))
    }
}

/// The title of a table or a fit, and the markup of its figures and charts.
pub fn report_charts(outcome: &Outcome) -> Result<(String, String)> {
    match &outcome.answer {
        Answer::Table(result) => Ok((table::title(result), table::body(result, outcome.common))),
        Answer::Regression(regression) => {
            regression.fit().map(|own| (fit::title(own), fit::body(own)))
        }
        _ => Err(invalid!("--report is for table and regress; leave it out")),
    }
}

/// The whole page. `learned` has sentences that say how the job was run, and who learned what.
pub fn report_page(
    outcome: &Outcome,
    question: &str,
    learned: &[String],
    warnings: &[String],
    provenance: &Provenance,
) -> Result<String> {
    let (title, result) = report_charts(outcome)?;
    let mut body = format!("<h1>{}</h1>\n", charts::label(&title));
    body += &format!("<p>The job asks for {}.</p>\n", escaped(question));
    for warning in warnings {
        body += &format!("<p class=\"caution\">Warning: {}</p>\n", escaped(warning));
    }
    body += &result;
    body += "<h2>What each party learned</h2>\n";
    for sentence in learned {
        body += &format!("<p>{}</p>\n", escaped(sentence));
    }
    body += match &outcome.answer {
        Answer::Table(table) if table.protections.epsilon.is_some() => {
            "<p>Each further run on the same people adds its epsilon to this one.</p>\n"
        }
        _ => {
            "<p>Two runs on nearly the same files can be subtracted, which shows the rows that differ.</p>\n"
        }
    };
    body += &provenance.markup();
    Ok(page(&title, STYLE, &body))
}
