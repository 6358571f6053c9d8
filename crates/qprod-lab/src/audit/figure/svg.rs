//! The few SVG elements that the figures use.

pub const GREY: &str = "#59636e";
/// The width of a journal's column, 86 mm, in pixels. At that width the text is 8 points high.
pub const COLUMN: f64 = 324.0;

pub fn svg(width: f64, height: f64, label: &str, body: &str) -> String {
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}" height="{height}" role="img" aria-label="{label}" font-family="Helvetica, Arial, sans-serif" font-size="11" fill="#1f2328"><rect width="{width}" height="{height}" fill="#fff"/>{body}</svg>
"##
    )
}

pub fn text(x: f64, y: f64, anchor: &str, words: impl std::fmt::Display) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" text-anchor="{anchor}">{words}</text>"#)
}

pub fn upright(x: f64, y: f64, anchor: &str, words: impl std::fmt::Display) -> String {
    format!(
        r#"<g transform="translate({x:.1} {y:.1}) rotate(-90)">{}</g>"#,
        text(0.0, 0.0, anchor, words)
    )
}

pub fn line([x1, y1, x2, y2]: [f64; 4], style: &str) -> String {
    format!(r#"<path d="M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}" {style}/>"#)
}
