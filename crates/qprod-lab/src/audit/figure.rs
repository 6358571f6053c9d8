//! The report's figures, as SVG that stands alone.

use crate::family::{Label, SmallField};

pub const BLUE: &str = "#0b63a8";
pub const ORANGE: &str = "#d1600a";
const GREY: &str = "#59636e";

pub struct Series {
    pub name: &'static str,
    pub colour: &'static str,
    /// Drawn as rings, so that it shows where it lies on another series.
    pub twirled: bool,
    pub values: Vec<f64>,
}

pub struct Chart {
    pub title: &'static str,
    pub series: Vec<Series>,
}

fn svg(width: f64, height: f64, label: &str, body: &str) -> String {
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" height="{height}" role="img" aria-label="{label}" font-family="system-ui, sans-serif" font-size="12" fill="#1f2328"><rect width="{width}" height="{height}" fill="#fff"/>{body}</svg>
"##
    )
}

fn text(x: f64, y: f64, anchor: &str, words: impl std::fmt::Display) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{words}</text>"#)
}

fn upright(x: f64, y: f64, anchor: &str, words: impl std::fmt::Display) -> String {
    format!(
        r#"<g transform="translate({x:.1} {y:.1}) rotate(-90)">{}</g>"#,
        text(0.0, 0.0, anchor, words)
    )
}

fn line([x1, y1, x2, y2]: [f64; 4], style: &str) -> String {
    format!(r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" {style}/>"#)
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
        let colour = self.colour;
        if self.twirled {
            let rings = points.iter().step_by(points.len().div_ceil(25));
            return rings.map(|(x, y)| format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="4" fill="none" stroke="{colour}" stroke-width="1.6"/>"#)).collect();
        }
        let path: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        format!(
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="2"/>"#,
            path.join(" ")
        )
    }
}

impl Chart {
    const SIZE: (f64, f64) = (420.0, 330.0);

    fn body(&self, x_title: &str, xs: &[f64], marked: f64) -> String {
        let [left, right, top, bottom] = [56.0, 404.0, 72.0, 286.0];
        let (from, to) = (xs[0], xs[xs.len() - 1].max(xs[0] + 1e-12));
        let highest =
            self.series.iter().flat_map(|series| &series.values).fold(0.0, |a: f64, &b| a.max(b));
        let highest = if highest > 1e-300 { highest } else { 0.1 };
        let step = tick_step(highest);
        let ceiling = (highest / step - 1e-9).ceil() * step;
        let x_at = |x: f64| left + (x - from) / (to - from) * (right - left);
        let y_at = |y: f64| bottom - y / ceiling * (bottom - top);
        let mut body = format!(
            r#"<g font-size="14" font-weight="600">{}</g>"#,
            text(left, 20.0, "start", self.title)
        );
        for (y, label) in ticks(0.0, ceiling, step) {
            body += &(line([left, y_at(y), right, y_at(y)], r##"stroke="#dfe3e8""##)
                + &text(left - 9.0, y_at(y) + 4.0, "end", label));
        }
        body.extend(
            ticks(from, to, tick_step(to - from))
                .map(|(x, label)| text(x_at(x), bottom + 19.0, "middle", label)),
        );
        body += &text((left + right) / 2.0, bottom + 37.0, "middle", x_title);
        if marked > from && marked <= to {
            body += &line(
                [x_at(marked), top, x_at(marked), bottom],
                &format!(r#"stroke="{GREY}" stroke-dasharray="3 3""#),
            );
        }
        for (index, series) in self.series.iter().enumerate() {
            body += &series.marks(
                &xs.iter()
                    .zip(&series.values)
                    .map(|(&x, &y)| (x_at(x), y_at(y)))
                    .collect::<Vec<_>>(),
            );
            let (x, y) = (left + (index % 2) as f64 * 150.0, 36.0 + (index / 2) as f64 * 17.0);
            body += &series.marks(&if series.twirled {
                vec![(x + 9.0, y)]
            } else {
                vec![(x, y), (x + 18.0, y)]
            });
            body += &text(x + 25.0, y + 4.0, "start", series.name);
        }
        body
    }

    /// Charts side by side. A dashed line stands at `marked`.
    pub fn draw(charts: &[Self], x_title: &str, xs: &[f64], marked: f64) -> String {
        let (width, height) = Self::SIZE;
        let placed = charts.iter().enumerate().map(|(index, chart)| {
            format!(
                r#"<g transform="translate({} 0)">{}</g>"#,
                index as f64 * width,
                chart.body(x_title, xs, marked)
            )
        });
        svg(
            width * charts.len() as f64,
            height,
            &format!("Error and leak against {x_title}"),
            &placed.collect::<String>(),
        )
    }
}

/// White to deep blue, by the square root, so that small chances show.
fn shade(share: f64) -> String {
    let depth = (share.sqrt() * 48.0).round() / 48.0;
    let [r, g, b] = [8.0, 58.0, 115.0].map(|dark| (255.0 + (dark - 255.0) * depth) as u8);
    format!("#{r:02x}{g:02x}{b:02x}")
}

/// The chance of each label for each input, both grouped by product.
pub fn heat_map(small: &SmallField, view: &[Vec<f64>]) -> String {
    let mut points: Vec<Label> = small.points().collect();
    points.sort_by_key(|&point| small.product(point));
    let [left, top, side] = [84.0, 84.0, if small.order < 4 { 320.0 } else { 560.0 }];
    let (cell, highest) =
        (side / points.len() as f64, view.iter().flatten().fold(0.0, |a: f64, &b| a.max(b)));
    let mut body = String::from(r#"<g shape-rendering="crispEdges">"#);
    for (row, &input) in points.iter().enumerate() {
        let shades: Vec<_> = points
            .iter()
            .map(|&label| shade(view[small.cell(input)][small.cell(label)] / highest))
            .collect();
        let (mut x, y) = (left, top + row as f64 * cell);
        for run in shades.chunk_by(|a, b| a == b) {
            let width = run.len() as f64 * cell;
            // Cells overlap a little, or rounding would leave white hairlines.
            let (wide, tall) = (width + 0.1, cell + 0.1);
            body += &format!(
                r#"<rect x="{x:.2}" y="{y:.2}" width="{wide:.2}" height="{tall:.2}" fill="{}"/>"#,
                run[0]
            );
            x += width;
        }
    }
    body += "</g>";
    let (mut start, border, named) =
        (0.0, format!(r#"stroke="{GREY}" stroke-width="0.7""#), small.order <= 5);
    let labels = |at: f64, words: String| {
        text(left - 6.0, top + at + 4.0, "end", &words)
            + &upright(left + at + 4.0, top - 6.0, "start", &words)
    };
    let rules = |at: f64| {
        line([left, top + at, left + side, top + at], &border)
            + &line([left + at, top, left + at, top + side], &border)
    };
    for class in points.chunk_by(|&a, &b| small.product(a) == small.product(b)) {
        body += &rules(start);
        if named {
            body.extend(class.iter().enumerate().map(|(index, [a, b])| {
                labels(start + (index as f64 + 0.5) * cell, format!("{a},{b}"))
            }));
        }
        let middle = start + class.len() as f64 * cell / 2.0;
        body += &text(
            left + side + 8.0,
            top + middle + 4.0,
            "start",
            format!("ab = {}", small.product(class[0])),
        );
        if !named {
            body += &upright(
                left + middle + 4.0,
                top - 6.0,
                "start",
                format!("xz = {}", small.product(class[0])),
            );
        }
        start += class.len() as f64 * cell;
    }
    body += &(rules(side)
        + &text(left + side / 2.0, 22.0, "middle", "The label x,z that Charlie measures"));
    body += &upright(if named { 34.0 } else { 66.0 }, top + side / 2.0, "middle", "The inputs a,b");
    let key_y = top + side + 18.0;
    body.extend((0..40).map(|n| {
        format!(
            r#"<rect x="{}" y="{key_y}" width="5.5" height="12" fill="{}"/>"#,
            left + 5.0 * f64::from(n),
            shade(f64::from(n) / 39.0)
        )
    }));
    body += &(text(left, key_y + 27.0, "middle", 0)
        + &text(left + 200.0, key_y + 27.0, "middle", format!("{highest:.3}")));
    body += &text(left + 210.0, key_y + 10.0, "start", "probability");
    svg(left + side + 70.0, key_y + 38.0, "Heat map of Charlie's label for each input", &body)
}
