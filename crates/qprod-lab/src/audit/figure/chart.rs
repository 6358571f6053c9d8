//! Line charts of a sweep.

use super::svg::{GREY, line, svg, text, upright};

const SIZE: (f64, f64) = (430.0, 350.0);
/// The left, right, top and bottom of the plot.
const PLOT: [f64; 4] = [74.0, 414.0, 72.0, 304.0];

/// What a series shows. Each quantity has a colour of its own, from Okabe and Ito's set for
/// colour-blind readers.
#[derive(Clone, Copy)]
pub enum Quantity {
    MeanError,
    WorstError,
    Leak,
    TotalLeak,
}

impl Quantity {
    fn name_and_colour(self) -> (&'static str, &'static str) {
        match self {
            Self::MeanError => ("mean", "#0072b2"),
            Self::WorstError => ("worst inputs", "#d55e00"),
            Self::Leak => ("one run", "#009e73"),
            Self::TotalLeak => ("total, at most", "#cc79a7"),
        }
    }
}

pub struct Series {
    pub quantity: Quantity,
    /// A twirled series is drawn as rings, so that it still shows where it lies on another series.
    pub twirled: bool,
    pub values: Vec<f64>,
}

/// The swept parameter.
pub struct Axis<'a> {
    pub title: String,
    pub values: &'a [f64],
    /// The audited value, at which a dashed line stands.
    pub marked: Option<f64>,
}

pub struct Chart {
    pub y_title: &'static str,
    pub series: Vec<Series>,
}

/// A round distance between ticks that cuts `span` into about five.
fn tick_step(span: f64) -> f64 {
    let power = 10f64.powf((span / 5.0).log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|step| span / step <= 6.0)
        .unwrap_or(10.0 * power)
}

fn ticks(from: f64, to: f64, step: f64) -> impl Iterator<Item = (f64, String)> {
    let decimals = (-step.log10() - 1e-9).ceil().max(0.0) as usize;
    let steps = (from / step - 1e-9).ceil() as i64..=(to / step + 1e-9).floor() as i64;
    steps.map(move |n| n as f64 * step).map(move |value| {
        (value, if decimals > 4 { format!("{value:.1e}") } else { format!("{value:.decimals$}") })
    })
}

impl Series {
    fn marks(&self, points: &[(f64, f64)]) -> String {
        let (_, colour) = self.quantity.name_and_colour();
        if self.twirled {
            // Rings come in two sizes, so that two series both show where they coincide.
            let radius =
                if matches!(self.quantity, Quantity::MeanError | Quantity::Leak) { 3 } else { 5 };
            let ring = |(x, y): &(f64, f64)| {
                format!(
                    r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="none" stroke="{colour}" stroke-width="1.5"/>"#
                )
            };
            return points.iter().step_by(points.len().div_ceil(25)).map(ring).collect();
        }
        let path: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        format!(
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="2"/>"#,
            path.join(" ")
        )
    }

    fn legend(&self, x: f64, y: f64) -> String {
        let (name, _) = self.quantity.name_and_colour();
        let (sample, suffix) = match self.twirled {
            true => (vec![(x + 9.0, y)], ", twirled"),
            false => (vec![(x, y), (x + 18.0, y)], ""),
        };
        self.marks(&sample) + &text(x + 25.0, y + 4.0, "start", format!("{name}{suffix}"))
    }
}

impl Chart {
    fn body(&self, axis: &Axis<'_>) -> String {
        let ([left, right, top, bottom], xs) = (PLOT, axis.values);
        let (from, to) = (xs[0], xs[xs.len() - 1].max(xs[0] + 1e-12));
        let highest =
            self.series.iter().flat_map(|series| &series.values).fold(0.0, |a: f64, &b| a.max(b));
        let highest = if highest > 1e-300 { highest } else { 0.1 };
        let step = tick_step(highest);
        let ceiling = (highest / step - 1e-9).ceil() * step;
        let x_at = |x: f64| left + (x - from) / (to - from) * (right - left);
        let y_at = |y: f64| bottom - y / ceiling * (bottom - top);

        let solid = format!(r#"stroke="{GREY}""#);
        let mut body = upright(16.0, (top + bottom) / 2.0, "middle", self.y_title);
        body += &text((left + right) / 2.0, bottom + 38.0, "middle", &axis.title);
        for (y, label) in ticks(0.0, ceiling, step) {
            body += &line([left, y_at(y), right, y_at(y)], r##"stroke="#dfe3e8""##);
            body += &text(left - 9.0, y_at(y) + 4.0, "end", label);
        }
        for (x, label) in ticks(from, to, tick_step(to - from)) {
            body += &line([x_at(x), bottom, x_at(x), bottom + 5.0], &solid);
            body += &text(x_at(x), bottom + 19.0, "middle", label);
        }
        body += &(line([left, top, left, bottom], &solid)
            + &line([left, bottom, right, bottom], &solid));

        let legend_at =
            |index: usize| (left + (index % 2) as f64 * 150.0, 16.0 + (index / 2) as f64 * 18.0);
        for (index, series) in self.series.iter().enumerate() {
            let points: Vec<_> =
                xs.iter().zip(&series.values).map(|(&x, &y)| (x_at(x), y_at(y))).collect();
            let (x, y) = legend_at(index);
            body += &(series.marks(&points) + &series.legend(x, y));
        }
        if let Some(marked) = axis.marked.filter(|marked| (from..=to).contains(marked)) {
            let ((x, y), dashed) =
                (legend_at(self.series.len()), solid + r#" stroke-dasharray="3 3""#);
            body += &line([x_at(marked), top, x_at(marked), bottom], &dashed);
            body += &line([x, y, x + 18.0, y], &dashed);
            body += &text(x + 25.0, y + 4.0, "start", format!("audited, {marked}"));
        }
        body
    }

    /// Charts side by side.
    pub fn draw(charts: &[Self], axis: &Axis<'_>) -> String {
        let (width, height) = SIZE;
        let place = |(index, chart): (usize, &Self)| {
            format!(
                r#"<g transform="translate({} 0)">{}</g>"#,
                index as f64 * width,
                chart.body(axis)
            )
        };
        let body: String = charts.iter().enumerate().map(place).collect();
        svg(
            width * charts.len() as f64,
            height,
            &format!("Error and leak against: {}", axis.title),
            &body,
        )
    }
}
