//! A fit's coefficients with their intervals, and its correlations.

use super::charts::{Scale, chart, label_cells, number_cell, number_headings};
use qprod_base::page::headline;
use qprod_base::text::{grouped, listed};
use qprod_protocol::result::statistics::{Coefficient, Counted, Fit, Rounded};

const UNDEFINED: &str = "–";
const NAMED_IN_TITLE: usize = 3;

pub fn title(fit: &Fit) -> String {
    let (response, predictors) = (&fit.columns[0], &fit.columns[1..]);
    match predictors.len() {
        ..=NAMED_IN_TITLE => format!("{response} predicted from {}", listed(predictors, "and")),
        many => format!("{response} predicted from {many} columns"),
    }
}

/// A number to about four significant digits.
fn short(value: f64) -> String {
    match value.abs().log10().floor() {
        _ if value == 0.0 => "0".into(),
        power @ -4.0..9.0 => grouped(&format!("{value:.*}", (3.0 - power).max(0.0) as usize)),
        _ => format!("{value:.3e}"),
    }
}

fn shown(value: &Option<Rounded>, show: fn(f64) -> String) -> String {
    value.as_ref().map_or(UNDEFINED.into(), |value| show(value.value()))
}

fn term_row(term: &Coefficient, interval: Option<[f64; 2]>) -> String {
    let value = term.value.value();
    let cells = [
        short(value),
        interval
            .map_or(UNDEFINED.into(), |[low, high]| format!("{} to {}", short(low), short(high))),
        shown(&term.p, |p| if p < 0.0001 { "&lt; 0.0001".into() } else { format!("{p:.4}") }),
    ];
    let ends = interval.unwrap_or([value; 2]);
    let plot = Scale::over(ends.into_iter().flat_map(|end| [end, -end])).interval(value, ends);
    label_cells(&[&term.term]) + &cells.map(|cell| number_cell(&cell)).concat() + &plot
}

fn correlations(fit: &Fit) -> String {
    let scale = Scale::over([-1.0, 1.0]);
    let cell = |value: &Option<Rounded>| {
        scale.shaded(
            value.as_ref().map_or(0.0, Rounded::value),
            &shown(value, |r| format!("{r:.2}").replace("-0.00", "0.00")),
        )
    };
    let rows = fit.columns.iter().zip(&fit.correlations);
    let rows =
        rows.map(|(name, row)| label_cells(&[name]) + &row.iter().map(cell).collect::<String>());
    chart("heat", &format!("<td>{}", number_headings(&fit.columns)), rows)
}

pub fn body(fit: &Fit) -> String {
    let counted = match fit.counted {
        Counted::CommonKeys => "Keys in common",
        Counted::Keys => "Keys in the fit",
        Counted::Pairs => "Matching pairs",
    };
    let mut body = headline(&[
        (counted, grouped(&fit.n.to_string())),
        ("R squared", shown(&fit.r_squared, |share| format!("{share:.4}"))),
    ]);
    body.extend(fit.counted.caution().map(|caution| format!("<p>{caution}</p>\n")));
    if fit.n <= 2 * fit.columns.len() as u64 {
        body += "<p class=\"caution\">With so few keys, the sums behind this fit may give away single rows.</p>\n";
    }

    let head =
        label_cells(&["Term"]) + &number_headings(&["Coefficient", "95% interval", "p"]) + "<td>";
    let rows =
        fit.terms.iter().zip(fit.intervals()).map(|(term, interval)| term_row(term, interval));
    body += "<h2>Coefficients</h2>\n";
    body += &chart("plotted", &head, rows);
    body += "<p class=\"note\">Ordinary least squares. Each row is drawn to its own scale, and the upright line is zero. \
             The intervals and p assume independent, normal errors of equal spread.</p>\n";
    body + "<h2>Correlations</h2>\n" + &correlations(fit)
}
