//! The chance of each label for each input, both grouped by product.

use super::svg::{GREY, line, svg, text, upright};
use crate::family::{Label, SmallField};

const LEFT: f64 = 84.0;
const TOP: f64 = 84.0;
/// The largest order at which each input and label is named. In a larger field there is room to
/// name only the products.
const LARGEST_NAMED_ORDER: usize = 5;

/// A grey from white to black, by the square root of `share`, so that small chances show. Colours
/// are kept for the charts.
fn shade(share: f64) -> String {
    let depth = (share.sqrt() * 48.0).round() / 48.0;
    let level = (255.0 - 225.0 * depth) as u8;
    format!("#{level:02x}{level:02x}{level:02x}")
}

/// Draws the heat map. `chance` takes an input and a label.
pub fn heat_map(small: &SmallField, chance: impl Fn(Label, Label) -> f64) -> String {
    let mut points: Vec<Label> = small.points().collect();
    points.sort_by_key(|&point| small.product(point));
    let row = |&input: &Label| points.iter().map(|&label| chance(input, label)).collect();
    let rows: Vec<Vec<f64>> = points.iter().map(row).collect();
    let highest = rows.iter().flatten().fold(0.0, |a: f64, &b| a.max(b));

    let side = if small.order < 4 { 320.0 } else { 560.0 };
    let key_top = TOP + side + 18.0;
    let body = cells(&rows, highest, side) + &axes(small, &points, side) + &key(highest, key_top);
    svg(LEFT + side + 70.0, key_top + 38.0, "Heat map of Charlie's label for each input", &body)
}

fn cells(rows: &[Vec<f64>], highest: f64, side: f64) -> String {
    let cell = side / rows.len() as f64;
    let mut body = String::from(r#"<g shape-rendering="crispEdges">"#);
    for (index, row) in rows.iter().enumerate() {
        let shades: Vec<_> = row.iter().map(|chance| shade(chance / highest)).collect();
        let (mut x, y) = (LEFT, TOP + index as f64 * cell);
        for run in shades.chunk_by(|a, b| a == b) {
            let width = run.len() as f64 * cell;
            // The squares overlap a little, or rounding would leave white hairlines.
            let (wide, tall) = (width + 0.1, cell + 0.1);
            body += &format!(
                r#"<rect x="{x:.2}" y="{y:.2}" width="{wide:.2}" height="{tall:.2}" fill="{}"/>"#,
                run[0]
            );
            x += width;
        }
    }
    body + "</g>"
}

fn axes(small: &SmallField, points: &[Label], side: f64) -> String {
    let (cell, is_named) = (side / points.len() as f64, small.order <= LARGEST_NAMED_ORDER);
    let border = format!(r#"stroke="{GREY}" stroke-width="0.7""#);
    let rules = |at: f64| {
        line([LEFT, TOP + at, LEFT + side, TOP + at], &border)
            + &line([LEFT + at, TOP, LEFT + at, TOP + side], &border)
    };
    let above = |at: f64, words: String| upright(LEFT + at + 4.0, TOP - 6.0, "start", words);

    let (mut body, mut start) = (rules(side), 0.0);
    for class in points.chunk_by(|&a, &b| small.product(a) == small.product(b)) {
        let (product, middle) = (small.product(class[0]), start + class.len() as f64 * cell / 2.0);
        body += &rules(start);
        body += &text(LEFT + side + 8.0, TOP + middle + 4.0, "start", format!("ab = {product}"));
        if is_named {
            for (index, [a, b]) in class.iter().enumerate() {
                let at = start + (index as f64 + 0.5) * cell;
                body += &text(LEFT - 6.0, TOP + at + 4.0, "end", format!("{a},{b}"));
                body += &above(at, format!("{a},{b}"));
            }
        } else {
            body += &above(middle, format!("xz = {product}"));
        }
        start += class.len() as f64 * cell;
    }
    body += &text(LEFT + side / 2.0, 22.0, "middle", "The label x,z that Charlie reads");
    body + &upright(
        if is_named { 34.0 } else { 66.0 },
        TOP + side / 2.0,
        "middle",
        "The inputs a,b",
    )
}

fn key(highest: f64, top: f64) -> String {
    let swatch = |n: u8| {
        let (x, fill) = (LEFT + 5.0 * f64::from(n), shade(f64::from(n) / 39.0));
        format!(r#"<rect x="{x}" y="{top}" width="5.5" height="12" fill="{fill}"/>"#)
    };
    (0..40).map(swatch).collect::<String>()
        + &text(LEFT, top + 27.0, "middle", 0)
        + &text(LEFT + 200.0, top + 27.0, "middle", format!("{highest:.3}"))
        + &text(LEFT + 210.0, top + 10.0, "start", "probability")
}
