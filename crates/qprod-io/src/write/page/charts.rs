//! Bars, intervals and shades, drawn inside HTML tables.

use qprod_base::page::escaped;
use qprod_base::text::spelt_out;

const BLUE: [f64; 3] = [33.0, 102.0, 172.0];
const ORANGE: [f64; 3] = [179.0, 80.0, 6.0];
/// The largest share of the full colour in a shade. Up to this, dark text on it has a contrast of
/// 4.5 or more.
const DEEPEST_SHADE: f64 = 0.68;

pub fn label(text: &str) -> String {
    escaped(&spelt_out(text))
}

/// A chart as an HTML table. `class` adds to its style, and `head` and `rows` are markup.
pub fn chart(class: &str, head: &str, rows: impl Iterator<Item = String>) -> String {
    let rows: String = rows.map(|row| format!("<tr>{row}\n")).collect();
    format!(
        "<div class=\"wide\"><table class=\"chart {class}\">\n<thead><tr>{head}\n<tbody>\n{rows}</table></div>\n"
    )
}

pub fn label_cells(labels: &[impl AsRef<str>]) -> String {
    labels.iter().map(|text| format!("<th>{}", label(text.as_ref()))).collect()
}

pub fn number_headings(labels: &[impl AsRef<str>]) -> String {
    labels.iter().map(|text| format!("<th class=\"number\">{}", label(text.as_ref()))).collect()
}

pub fn number_cell(text: &str) -> String {
    format!("<td class=\"number\">{text}")
}

/// A range of values that includes zero.
#[derive(Clone, Copy)]
pub struct Scale {
    low: f64,
    high: f64,
}

impl Scale {
    pub fn over(values: impl IntoIterator<Item = f64>) -> Self {
        let widen =
            |Self { low, high }, value: f64| Self { low: low.min(value), high: high.max(value) };
        values
            .into_iter()
            .filter(|value| value.is_finite())
            .fold(Self { low: 0.0, high: 0.0 }, widen)
    }

    fn percent(self, value: f64) -> f64 {
        let share = (value - self.low) / (self.high - self.low);
        if share.is_nan() { 0.0 } else { 100.0 * share.clamp(0.0, 1.0) }
    }

    fn stretch(self, class: &str, from: f64, to: f64) -> String {
        let [left, right] = [from.min(to), from.max(to)].map(|end| self.percent(end));
        format!("<i class=\"{class}\" style=\"left:{left:.1}%;width:{:.1}%\"></i>", right - left)
    }

    fn plot(self, marks: &str) -> String {
        format!(
            "<td class=\"plot\"><div class=\"track\">{}{marks}</div>",
            self.stretch("zero", 0.0, 0.0)
        )
    }

    pub fn bar(self, value: f64) -> String {
        self.plot(&self.stretch(if value < 0.0 { "bar negative" } else { "bar" }, 0.0, value))
    }

    pub fn interval(self, value: f64, [low, high]: [f64; 2]) -> String {
        let dot = format!("<i class=\"dot\" style=\"left:{:.1}%\"></i>", self.percent(value));
        self.plot(&(self.stretch("span", low, high) + &dot))
    }

    pub fn shaded(self, value: f64, text: &str) -> String {
        let share = value.abs() / self.high.max(-self.low);
        let depth = if share.is_nan() { 0.0 } else { DEEPEST_SHADE * share.min(1.0) };
        let colour = if value < 0.0 { ORANGE } else { BLUE };
        let [red, green, blue] = colour.map(|full| (255.0 + (full - 255.0) * depth) as u8);
        format!("<td class=\"number\" style=\"background:#{red:02x}{green:02x}{blue:02x}\">{text}")
    }
}
