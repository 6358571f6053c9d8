//! The chance of each label for each input, both grouped by product.

use super::svg::{COLUMN, GREY, line, svg, text, upright};
use crate::family::{Label, SmallField};

const LEFT: f64 = 38.0;
const TOP: f64 = 40.0;
const SIDE: f64 = 250.0;
/// The shares of the highest chance that the key names. Their square roots are evenly spaced.
const KEY_SHARES: [f64; 5] = [0.0, 0.0625, 0.25, 0.5625, 1.0];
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

    let key_top = TOP + SIDE + 12.0;
    let body = cells(&rows, highest) + &axes(small, &points) + &key(highest, key_top);
    svg(COLUMN, key_top + 46.0, "Heat map of Charlie's label for each input", &body)
}

fn cells(rows: &[Vec<f64>], highest: f64) -> String {
    let cell = SIDE / rows.len() as f64;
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

fn axes(small: &SmallField, points: &[Label]) -> String {
    let (cell, is_named) = (SIDE / points.len() as f64, small.order <= LARGEST_NAMED_ORDER);
    let border = format!(r#"stroke="{GREY}" stroke-width="0.7""#);
    let rules = |at: f64| {
        line([LEFT, TOP + at, LEFT + SIDE, TOP + at], &border)
            + &line([LEFT + at, TOP, LEFT + at, TOP + SIDE], &border)
    };

    let (mut body, mut names, mut start) = (rules(SIDE), String::new(), 0.0);
    for class in points.chunk_by(|&a, &b| small.product(a) == small.product(b)) {
        let (product, middle) = (small.product(class[0]), start + class.len() as f64 * cell / 2.0);
        body += &rules(start);
        if is_named {
            body +=
                &text(LEFT + SIDE + 4.0, TOP + middle + 4.0, "start", format!("ab = {product}"));
            for (index, [a, b]) in class.iter().enumerate() {
                let at = start + (index as f64 + 0.5) * cell + 3.5;
                names += &text(LEFT - 3.0, TOP + at, "end", format!("{a},{b}"));
                names += &upright(LEFT + at, TOP - 3.0, "start", format!("{a},{b}"));
            }
        } else {
            body += &text(LEFT - 4.0, TOP + middle + 4.0, "end", product);
            body += &text(LEFT + middle, TOP - 5.0, "middle", product);
        }
        start += class.len() as f64 * cell;
    }
    let (read, given) = if is_named { ("", "") } else { (", by x·z", ", by a·b") };
    body += &format!(r#"<g font-size="{}">{names}</g>"#, cell.min(11.0));
    body +=
        &text(LEFT + SIDE / 2.0, 14.0, "middle", format!("The label x,z that Charlie reads{read}"));
    body + &upright(13.0, TOP + SIDE / 2.0, "middle", format!("The inputs a,b{given}"))
}

fn key(highest: f64, top: f64) -> String {
    const SWATCHES: u8 = 50;
    let width = SIDE / f64::from(SWATCHES);
    let swatch = |n: u8| {
        let (x, depth) = (LEFT + width * f64::from(n), f64::from(n) / f64::from(SWATCHES - 1));
        let (wide, fill) = (width + 0.5, shade(depth * depth));
        format!(r#"<rect x="{x}" y="{top}" width="{wide}" height="10" fill="{fill}"/>"#)
    };
    let tick = |share: f64| {
        let x = LEFT + SIDE * share.sqrt();
        line([x, top, x, top + 14.0], &format!(r#"stroke="{GREY}""#))
            + &text(x, top + 25.0, "middle", format!("{:.3}", share * highest))
    };
    (0..SWATCHES).map(swatch).chain(KEY_SHARES.map(tick)).collect::<String>()
        + &text(LEFT + SIDE / 2.0, top + 40.0, "middle", "Probability, on a square-root scale")
}
