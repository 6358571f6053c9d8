//! The quantities of a sweep, which every form of output takes from here, and numbers as text.

use super::evaluation::Evaluation;
use qprod_base::text::grouped;
use serde_json::Value;

#[derive(Clone, Copy)]
enum Kind {
    Chance,
    Count,
    Pairs,
    Rate,
}

pub struct Quantity {
    /// The name in JSON and CSV.
    pub key: &'static str,
    pub title: &'static str,
    kind: Kind,
    /// `None` where the value is unknown, or the target is out of reach.
    pub of: fn(&Evaluation) -> Option<f64>,
}

const fn quantity(
    key: &'static str,
    title: &'static str,
    kind: Kind,
    of: fn(&Evaluation) -> Option<f64>,
) -> Quantity {
    Quantity { key, title, kind, of }
}

use Kind::{Chance, Count, Pairs, Rate};
pub const MEAN_ERROR: Quantity =
    quantity("error_mean", "mean error", Chance, |e| Some(e.figures.error_mean));
pub const WORST_ERROR: Quantity =
    quantity("error_max", "worst error", Chance, |e| Some(e.figures.error_max));
pub const LEAK: Quantity = quantity("leak", "leak", Chance, |e| Some(e.figures.leak.one_try));
pub const TOTAL_LEAK: Quantity =
    quantity("leak_total", "total leak", Chance, |e| Some(e.asked.leak_total));
pub const UNTRUSTED_LEAK: Quantity =
    quantity("leak_untrusted", "untrusted leak", Chance, |e| e.leak_untrusted);
pub const PAIRS: Quantity = quantity("pairs_per_product", "pairs", Pairs, |e| Some(e.asked.pairs));
pub const RATE: Quantity = quantity("products_per_second", "products/s", Rate, |e| e.asked.rate);
pub const BEST_RUNS: Quantity =
    quantity("best_repeats", "runs", Count, |e| Some(e.cheapest()?.runs.into()));
pub const BEST_THRESHOLD: Quantity =
    quantity("best_threshold", "threshold", Count, |e| Some(e.cheapest()?.threshold?.into()));
pub const BEST_PAIRS: Quantity =
    quantity("best_pairs_per_product", "pairs", Pairs, |e| Some(e.cheapest()?.pairs));
pub const BEST_RATE: Quantity =
    quantity("best_products_per_second", "products/s", Rate, |e| e.cheapest()?.rate);
pub const BEST_LEAK: Quantity =
    quantity("best_leak_total", "total leak", Chance, |e| Some(e.cheapest()?.leak_total));

/// The columns of a sweep's CSV. Programs may count on their order, so a new one goes last.
pub const ALL: [Quantity; 12] = [
    MEAN_ERROR,
    WORST_ERROR,
    LEAK,
    PAIRS,
    TOTAL_LEAK,
    UNTRUSTED_LEAK,
    RATE,
    BEST_RUNS,
    BEST_THRESHOLD,
    BEST_PAIRS,
    BEST_RATE,
    BEST_LEAK,
];

impl Quantity {
    pub fn json(&self, evaluation: &Evaluation) -> Value {
        match ((self.of)(evaluation), self.kind) {
            (Some(count), Count) => (count as u64).into(),
            (value, _) => value.into(),
        }
    }

    pub fn text(&self, evaluation: &Evaluation) -> String {
        let Some(value) = (self.of)(evaluation) else { return "-".into() };
        match self.kind {
            Chance => chance_text(value),
            Count => value.to_string(),
            Pairs => pairs_text(value),
            Rate => rate_text(value),
        }
    }
}

/// Six decimals, or three significant digits of a smaller number.
pub fn chance_text(chance: f64) -> String {
    match chance {
        0.0 => "0".into(),
        1e-4.. => format!("{chance:.6}"),
        _ => format!("{chance:.2e}"),
    }
}

pub fn percent(chance: f64) -> String {
    match chance {
        0.0 => "0%".into(),
        1e-4.. => format!("{:.2}%", 100.0 * chance),
        _ => format!("{:.1e}%", 100.0 * chance),
    }
}

pub fn pairs_text(pairs: f64) -> String {
    if pairs < 1e9 { format!("{pairs:.2}") } else { format!("{pairs:.2e}") }
}

/// A whole number, or about three significant digits of a small or a huge one.
pub fn rate_text(rate: f64) -> String {
    match rate {
        100.0..1e12 => grouped(&format!("{rate:.0}")),
        1.0..100.0 => format!("{rate:.2}"),
        0.01..1.0 => format!("{rate:.4}"),
        _ => format!("{rate:.2e}"),
    }
}
