//! An audit as one self-contained HTML page, with no script.

use super::Audit;
use super::figure::{Chart, heat_map};
use crate::apparatus::measurement::Device;
use crate::family::SmallField;
use crate::noise::Model;
use qprod_base::page::{escaped, headline, page};
use serde_json::Value;

const STYLE: &str = include_str!("report.css");

fn download(file: &str, media_type: &str, content: &str) -> String {
    let encoded = content
        .replace('%', "%25")
        .replace('&', "%26")
        .replace('#', "%23")
        .replace('\n', "%0A")
        .replace('"', "%22")
        .replace('<', "%3C")
        .replace('>', "%3E");
    format!(
        r#"<a download="{file}" href="data:{media_type};charset=utf-8,{encoded}">Save {file}</a>"#
    )
}

impl Audit {
    /// Every chart of the sweep in one figure, and then each as a figure of its own.
    fn sweep_figures(&self) -> Vec<(&'static str, String)> {
        let charts = self.charts();
        let all: Vec<_> = charts.iter().map(|(_, chart)| chart).collect();
        let together = (!all.is_empty()).then(|| ("sweep.svg", Chart::draw(&all)));
        together
            .into_iter()
            .chain(charts.iter().map(|(name, chart)| (*name, Chart::draw(&[chart]))))
            .collect()
    }

    fn view_figure(&self) -> Option<String> {
        let small =
            SmallField::new(self.setup.field.clone()).ok().filter(|_| !self.views.is_empty())?;
        let mut labels_of = vec![&[][..]; small.order * small.order];
        for view in &self.views {
            view.inputs.iter().for_each(|&input| labels_of[small.cell(input)] = &view.labels);
        }
        Some(heat_map(&small, |input, label| labels_of[small.cell(input)][small.cell(label)]))
    }

    /// Each figure's file name and SVG.
    pub fn svg_figures(&self) -> Vec<(&'static str, String)> {
        let view = self.view_figure().map(|svg| ("view.svg", svg));
        self.sweep_figures().into_iter().chain(view).collect()
    }

    fn sweep_section(&self) -> String {
        let figures = self.sweep_figures();
        let (Some(sweep), Some((_, together))) = (&self.setup.sweep, figures.first()) else {
            return String::new();
        };
        let mut links: Vec<_> =
            figures.iter().map(|(name, svg)| download(name, "image/svg+xml", svg)).collect();
        links.push(download("sweep.csv", "text/csv", &self.csv()));
        format!(
            "<h2>Error, leak and cost</h2>\n<p>{} Lines are without the twirl, and rings with it.</p>\n\
             {together}<p class=\"note\">{}</p>\n<details><summary>The numbers</summary>{}</details>\n",
            sweep.description(&self.setup.apparatus),
            links.join(" · "),
            self.sweep_tables().iter().map(|table| table.html()).collect::<String>(),
        )
    }

    fn view_section(&self) -> String {
        let body = match self.view_figure() {
            Some(figure) => format!(
                "<p>Each row is one pair of inputs, and shows how likely each label is in one run. Shade outside the diagonal blocks is error. \
                 Rows that differ within a block are a leak. A leak can also hide from this honest measurement; the leak above covers every measurement.</p>\n\
                 <div class=\"view\">{figure}</div><p class=\"note\">{}</p>",
                download("view.svg", "image/svg+xml", &figure)
            ),
            None => "<p>This field is too large to draw. Under Pauli noise, inputs with the same product give the same distribution of labels.</p>".into(),
        };
        format!("<h2>What Charlie sees</h2>\n{body}\n")
    }

    /// The command, and a copy of each matrix and family that it read.
    fn inputs_section(&self, command: &str) -> String {
        let apparatus = &self.setup.apparatus;
        let mut matrices = Vec::new();
        matrices
            .extend(apparatus.source_state.iter().map(|source| ("source-state", &source.given)));
        for model in apparatus.models() {
            if let Model::Kraus(operators) = model {
                matrices.push(("kraus", operators));
            }
        }
        if let Device::Confusion(table) = &apparatus.measurement.0 {
            matrices.push(("confusion", table));
        }

        let copy = |name: &str, file: &str, content: &str| {
            format!("<li>{}: {}", escaped(name), download(file, "application/json", content))
        };
        let mut copies = String::new();
        for (number, (kind, given)) in (1..).zip(matrices) {
            copies +=
                &copy(&given.name, &format!("{number}-{kind}.json"), &given.json().to_string());
        }
        if let Some(family) = &self.setup.family {
            copies += &copy("The family", "family.json", &family.file_text(&Value::Null));
        }
        if !copies.is_empty() {
            copies =
                format!("<p>This page holds the inputs as they were read.</p><ul>{copies}</ul>\n");
        }
        format!("<h2>How it was made</h2>\n<pre>{}</pre>\n{copies}", escaped(command))
    }

    /// The whole page. `command` is what the user typed or called.
    pub fn html(&self, command: &str) -> String {
        let error_max = self.found.figures.error_max;
        let mood = if self.leaks() || self.found.leak_untrusted != Some(0.0) {
            "leaks"
        } else if error_max > self.setup.target {
            "errs"
        } else {
            ""
        };
        let verdict: String =
            self.verdict().iter().map(|line| format!("<p>{}</p>", escaped(line))).collect();
        let headline = headline(&self.headline());
        let conditions: String = self
            .conditions()
            .iter()
            .map(|(name, value)| format!("<tr><th>{name}<td>{}", escaped(value)))
            .collect();
        let body = format!(
            "<h1>Audit of private products in {}</h1>\n<div class=\"verdict {mood}\">{verdict}</div>\n{headline}\
             <table>{conditions}</table>\n{}{}{}<h2>Definitions</h2>\n\
             <p>The <b>error</b> of two inputs is the chance that Charlie reads another product than theirs; the mean is over uniform inputs. \
             The <b>leak</b> is the largest trace distance between the states that reach him in one try, averaged over the family, for two inputs with the same product. It is conditional on both qudits arriving. \
             The <b>total leak</b> bounds that distance for all the runs of one product and all their lost tries. \
             The <b>untrusted leak</b> is that of one such try if Charlie also holds the purification of the stated source. Whoever makes a source could choose a state that leaks more. \
             With <b>twirling</b>, both senders also apply a shared random Pauli operator. That takes the same shared randomness as a one-time pad, which would show Charlie just as little with no pairs at all.</p>\n\
             <p class=\"note\">Computed from the stated model by qprod {}; nothing here was measured on hardware by qprod. \
             The protocol is from R. B. Christensen and P. Popovski, <i>Private Product Computation Using Quantum Entanglement</i>.</p>\n",
            self.setup.field,
            self.sweep_section(),
            self.view_section(),
            self.inputs_section(command),
            env!("CARGO_PKG_VERSION"),
        );
        page("qprod audit", STYLE, &body)
    }
}
