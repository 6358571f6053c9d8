//! Line charts of a sweep.

use super::scale::Scale;
use super::svg::{COLUMN, GREY, line, svg, text, upright};

const HEIGHT: f64 = 290.0;
/// The left, right, top and bottom of the plot.
const PLOT: [f64; 4] = [62.0, COLUMN - 16.0, 56.0, 240.0];
/// The colour, the dashes and the radius of the rings of each series in turn. The colours are from Okabe
/// and Ito's set for colour-blind readers. Dashes and sizes keep series apart where they coincide,
/// and in grey print.
const STYLES: [(&str, &str, f64); 3] =
    [("#0072b2", "none", 2.0), ("#d55e00", "6 3", 3.5), ("#009e73", "2 2", 5.0)];
/// The most rings in a series, beyond which they would merge into a band.
const MOST_RINGS: usize = 21;

type Point = (f64, f64);

/// One quantity at each point of the sweep, where it is known.
pub struct Series {
    pub name: String,
    /// The values without the twirl, which are drawn as a line.
    pub plain: Vec<Option<f64>>,
    /// The values with it, which are drawn as rings, so that they still show on top of the line.
    pub twirled: Vec<Option<f64>>,
}

/// The swept parameter.
#[derive(Clone)]
pub struct Axis {
    pub title: String,
    pub values: Vec<f64>,
    pub is_logarithmic: bool,
    /// The audited value, at which an upright line stands.
    pub marked: Option<f64>,
}

pub struct Chart {
    pub axis: Axis,
    pub y_title: String,
    pub series: Vec<Series>,
}

fn polyline(points: &[Point], colour: &str, dashes: &str) -> String {
    let path: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
    format!(
        r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="1.8" stroke-dasharray="{dashes}"/>"#,
        path.join(" ")
    )
}

fn ring((x, y): Point, colour: &str, radius: f64) -> String {
    format!(
        r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="none" stroke="{colour}" stroke-width="1.2"/>"#
    )
}

fn x_at(share: f64) -> f64 {
    PLOT[0] + share * (PLOT[1] - PLOT[0])
}

fn y_at(share: f64) -> f64 {
    PLOT[3] - share * (PLOT[3] - PLOT[2])
}

impl Chart {
    /// Every value that is known.
    pub fn values(&self) -> impl Iterator<Item = f64> {
        let all = self.series.iter().flat_map(|series| series.plain.iter().chain(&series.twirled));
        all.flatten().copied().filter(|value| value.is_finite())
    }

    fn body(&self) -> String {
        let (xs, values) = (&self.axis.values, self.values().collect::<Vec<_>>());
        let across = Scale::new(xs[0], xs[xs.len() - 1], self.axis.is_logarithmic);
        let up = Scale::holding(&values);
        let mut body = self.axes(&across, &up, up.is_logarithmic && values.contains(&0.0));

        let placed = |values: &[Option<f64>]| -> Vec<Option<Point>> {
            let place =
                |(&x, &y): (_, &Option<f64>)| Some((x_at(across.share(x)?), y_at(up.share(y?)?)));
            xs.iter().zip(values).map(place).collect()
        };
        let (mut legend, mut has_rings) = (Vec::new(), false);
        for (series, (colour, dashes, radius)) in self.series.iter().zip(STYLES) {
            let (plain, twirled) = (placed(&series.plain), placed(&series.twirled));
            for stretch in plain.split(Option::is_none).filter(|stretch| !stretch.is_empty()) {
                body += &polyline(
                    &stretch.iter().flatten().copied().collect::<Vec<_>>(),
                    colour,
                    dashes,
                );
            }
            let rings = twirled.iter().step_by(xs.len().div_ceil(MOST_RINGS)).flatten();
            has_rings |= twirled.iter().any(Option::is_some);
            body.extend(rings.map(|&point| ring(point, colour, radius)));
            if plain.iter().chain(&twirled).any(Option::is_some) {
                legend.push((
                    polyline(&[(0.0, 0.0), (20.0, 0.0)], colour, dashes),
                    series.name.clone(),
                ));
            }
        }
        let is_zero = |series: &Series| series.twirled.iter().all(|&value| value == Some(0.0));
        let is_off_axis = !has_rings && self.series.iter().all(is_zero);
        let name = if is_off_axis { "twirled: all 0" } else { "twirled" };
        legend.push((ring((10.0, 0.0), GREY, 3.5), name.into()));
        if let Some((marked, share)) = self.axis.marked.and_then(|x| Some((x, across.share(x)?))) {
            let style = format!(r#"stroke="{GREY}" stroke-dasharray="1 2""#);
            body += &line([x_at(share), PLOT[2], x_at(share), PLOT[3]], &style);
            legend.push((line([10.0, -6.0, 10.0, 6.0], &style), format!("audited at {marked}")));
        }

        for (index, (sample, name)) in legend.into_iter().enumerate() {
            let (x, y) = (PLOT[0] - 16.0 + (index % 2) as f64 * 126.0, 11 + index / 2 * 15);
            let name = text(25.0, 4.0, "start", name);
            body += &format!(r#"<g transform="translate({x} {y})">{sample}{name}</g>"#);
        }
        body
    }

    fn axes(&self, across: &Scale, up: &Scale, omits_zero: bool) -> String {
        let ([left, right, top, bottom], solid) = (PLOT, format!(r#"stroke="{GREY}""#));
        let y_title = format!("{}{}", self.y_title, if omits_zero { " (0 not drawn)" } else { "" });
        let mut body = upright(13.0, (top + bottom) / 2.0, "middle", y_title);
        body += &text((left + right) / 2.0, bottom + 34.0, "middle", &self.axis.title);
        for (share, label) in up.ticks() {
            body += &line([left, y_at(share), right, y_at(share)], r##"stroke="#dfe3e8""##);
            body += &text(left - 7.0, y_at(share) + 4.0, "end", label);
        }
        for (share, label) in across.ticks() {
            body += &line([x_at(share), bottom, x_at(share), bottom + 4.0], &solid);
            body += &text(x_at(share), bottom + 18.0, "middle", label);
        }
        body + &line([left, top, left, bottom], &solid)
            + &line([left, bottom, right, bottom], &solid)
    }

    /// One figure of these charts, two in a row. Each is as wide as a journal's column.
    pub fn draw(charts: &[&Self]) -> String {
        let place = |(index, chart): (usize, &&Self)| {
            let (x, y) = ((index % 2) as f64 * COLUMN, (index / 2) as f64 * HEIGHT);
            format!(r#"<g transform="translate({x} {y})">{}</g>"#, chart.body())
        };
        let body: String = charts.iter().enumerate().map(place).collect();
        let titles: Vec<_> = charts.iter().map(|chart| chart.y_title.as_str()).collect();
        let against = charts.first().map_or("", |chart| &chart.axis.title);
        let (columns, rows) = (charts.len().min(2), charts.len().div_ceil(2));
        let label = format!("{}. Against: {against}", titles.join(". "));
        svg(COLUMN * columns as f64, HEIGHT * rows as f64, &label, &body)
    }
}
