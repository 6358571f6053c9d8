//! An audit as one self-contained HTML page, with no script.

use super::figure::{BLUE, Chart, ORANGE, Series, heat_map};
use super::summary::chance_text;
use super::{Audit, Figures};
use crate::family::SmallField;
use qprod_base::page::{escaped, headline, page};

const STYLE: &str = include_str!("report.css");

fn download(file: &str, media_type: &str, content: &str) -> String {
    let encoded = content
        .replace('%', "%25")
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
        let series = |name, colour, twirled: bool, value: fn(&Figures) -> f64| {
            let values = self
                .points
                .iter()
                .map(|point| value(&point.figures[usize::from(twirled)]))
                .collect();
            Series { name, colour, twirled, values }
        };
        let errors = vec![
            series("worst inputs", ORANGE, false, |figures| figures.error_max),
            series("worst, twirled", ORANGE, true, |figures| figures.error_max),
            series("mean", BLUE, false, |figures| figures.error_mean),
            series("mean, twirled", BLUE, true, |figures| figures.error_mean),
        ];
        let leaks = vec![
            series("not twirled", ORANGE, false, |figures| figures.leak),
            series("twirled", BLUE, true, |figures| figures.leak),
        ];
        let charts = [
            Chart { title: "Chance of a wrong product", series: errors },
            Chart { title: "Leak (trace distance)", series: leaks },
        ];
        let axis = format!("{} in {}", sweep.title(), self.setup.field);
        Some(Chart::draw(&charts, &axis, &sweep.strengths, sweep.current(&self.setup.apparatus)))
    }

    fn view_figure(&self) -> Option<String> {
        Some(heat_map(
            &SmallField::new(self.setup.field.clone()).ok()?,
            self.figures.view.as_ref()?,
        ))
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
            let cells = point
                .figures
                .iter()
                .flat_map(|f| [f.error_mean, f.error_max, f.leak])
                .map(|chance| format!("<td>{}", chance_text(chance)));
            format!(
                "<tr><td>{}{}<td>{:.2}",
                point.strength,
                cells.collect::<String>(),
                point.pairs_per_product
            )
        });
        format!(
            "<h2>Error and leak against noise</h2>\n{figure}<p class=\"note\">Only the {title} varies. A dashed line marks the audited strength. {} · {}</p>\n\
             <details><summary>The numbers</summary><div class=\"wide\"><table><tr><th><th colspan=3>Not twirled<th colspan=3>Twirled<th>\
             <tr><th>{title}{columns}{columns}<th>Pairs a product{}</table></div></details>\n",
            download("sweep.svg", "image/svg+xml", &figure),
            download("sweep.csv", "text/csv", &self.csv()),
            rows.collect::<String>(),
            title = sweep.title(),
            columns = "<th>Mean error<th>Worst error<th>Leak",
        )
    }

    fn view_section(&self) -> String {
        let body = match self.view_figure() {
            Some(figure) => format!(
                "<p>Each row is one pair of inputs, and shows how likely each label is in one run. Colour outside the diagonal blocks is error. \
                 Rows that differ within a block are a leak. A leak can also hide from this honest measurement; the figure above covers every measurement.</p>\n\
                 {figure}<p class=\"note\">{}</p>",
                download("view.svg", "image/svg+xml", &figure)
            ),
            None => "<p>This field is too large to draw. Under Pauli noise, inputs with the same product give the same distribution of labels.</p>".into(),
        };
        format!("<h2>What Charlie sees</h2>\n{body}\n")
    }

    pub fn html(&self) -> String {
        let Figures { error_max, leak, .. } = self.figures;
        let mood = if leak > 0.0 {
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
             <table>{conditions}</table>\n{}{}<h2>Definitions</h2>\n\
             <p>The <b>error</b> of two inputs is the chance that Charlie reads another product than theirs; the mean is over uniform inputs. \
             The <b>leak</b> is the largest trace distance between the states that reach him in one run, averaged over the family, for two inputs with the same product. \
             With <b>twirling</b>, both senders also apply a shared random Pauli operator.</p>\n\
             <p class=\"note\">Computed from the stated model by qprod {}; nothing here was measured on hardware by qprod. \
             The protocol is from R. B. Christensen and P. Popovski, <i>Private Product Computation Using Quantum Entanglement</i>.</p>\n",
            self.setup.field,
            self.sweep_section(),
            self.view_section(),
            env!("CARGO_PKG_VERSION"),
        );
        page("qprod audit", STYLE, &body)
    }
}
