//! An audit as one self-contained HTML page, with no script.

use super::figure::{Axis, Chart, Quantity, Series, heat_map};
use super::summary::{chance_text, pairs_text};
use super::{Audit, Figures};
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
    fn sweep_figure(&self) -> Option<String> {
        let sweep = self.setup.sweep.as_ref()?;
        let both = |quantity: Quantity| {
            [false, true].map(|twirled| {
                let figures = self.points.iter().map(|point| &point.figures[usize::from(twirled)]);
                let values = figures.map(|figures| self.value(quantity, figures)).collect();
                Series { quantity, twirled, values }
            })
        };
        let chart = |y_title, quantities: &[Quantity]| Chart {
            y_title,
            series: quantities.iter().copied().flat_map(both).collect(),
        };
        // With one try the total leak equals that of one run. It is then left out, since its line
        // would hide the other.
        let mut figures = self.points.iter().flat_map(|point| &point.figures);
        let has_total =
            figures.any(|figures| figures.leak.total(self.runs()) > figures.leak.one_try + 1e-9);
        let leaks: &[_] =
            if has_total { &[Quantity::TotalLeak, Quantity::Leak] } else { &[Quantity::Leak] };
        let charts = [
            chart("Probability of a wrong product", &[Quantity::WorstError, Quantity::MeanError]),
            chart("Leak, as a trace distance", leaks),
        ];
        let axis = Axis {
            title: format!("{}, in {}", sweep.axis(), self.setup.field),
            values: &sweep.strengths,
            marked: sweep.current(&self.setup.apparatus),
        };
        Some(Chart::draw(&charts, &axis))
    }

    fn value(&self, quantity: Quantity, figures: &Figures) -> f64 {
        match quantity {
            Quantity::MeanError => figures.error_mean,
            Quantity::WorstError => figures.error_max,
            Quantity::Leak => figures.leak.one_try,
            Quantity::TotalLeak => figures.leak.total(self.runs()),
        }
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
        [("sweep.svg", self.sweep_figure()), ("view.svg", self.view_figure())]
            .into_iter()
            .filter_map(|(name, svg)| Some((name, svg?)))
            .collect()
    }

    fn sweep_section(&self) -> String {
        let (Some(sweep), Some(figure)) = (&self.setup.sweep, self.sweep_figure()) else {
            return String::new();
        };
        let rows = self.points.iter().map(|point| {
            let quantities =
                [Quantity::MeanError, Quantity::WorstError, Quantity::Leak, Quantity::TotalLeak];
            let chances = point
                .figures
                .iter()
                .flat_map(|figures| quantities.map(|quantity| self.value(quantity, figures)));
            let cells: String =
                chances.map(|chance| format!("<td>{}", chance_text(chance))).collect();
            format!("<tr><td>{}{cells}<td>{}", point.strength, pairs_text(point.pairs_per_product))
        });
        format!(
            "<h2>Error and leak against noise</h2>\n{figure}<p class=\"note\">Only one thing varies: {title}. {} · {}</p>\n\
             <details><summary>The numbers</summary><div class=\"wide\"><table><tr><th><th colspan=4>Not twirled<th colspan=4>Twirled<th>\
             <tr><th>{title}{columns}{columns}<th>Pairs a product{}</table></div></details>\n",
            download("sweep.svg", "image/svg+xml", &figure),
            download("sweep.csv", "text/csv", &self.csv()),
            rows.collect::<String>(),
            title = sweep.title(),
            columns = "<th>Mean error<th>Worst error<th>Leak<th>Total leak",
        )
    }

    fn view_section(&self) -> String {
        let body = match self.view_figure() {
            Some(figure) => format!(
                "<p>Each row is one pair of inputs, and shows how likely each label is in one run. Shade outside the diagonal blocks is error. \
                 Rows that differ within a block are a leak. A leak can also hide from this honest measurement; the leak above covers every measurement.</p>\n\
                 {figure}<p class=\"note\">{}</p>",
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
        let error_max = self.figures.error_max;
        let mood = if self.leaks() || self.leak_untrusted != Some(0.0) {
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
             The <b>leak</b> is the largest trace distance between the states that reach him in one run, averaged over the family, for two inputs with the same product. \
             The <b>total leak</b> bounds that distance for all the runs of one product and all their lost tries. \
             The <b>untrusted leak</b> is that of one run if Charlie also holds the source's purification. \
             With <b>twirling</b>, both senders also apply a shared random Pauli operator.</p>\n\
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
