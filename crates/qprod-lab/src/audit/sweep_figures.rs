//! Which charts a sweep gets, and which series each one has.

use super::Audit;
use super::figure::{Axis, Chart, Series};
use super::quantity::*;

impl Audit {
    /// Each chart with the name of its file. A chart with nothing to show is left out.
    pub(super) fn charts(&self) -> Vec<(&'static str, Chart)> {
        let Some(sweep) = &self.setup.sweep else { return Vec::new() };
        let axis = Axis {
            title: sweep.axis(),
            values: sweep.strengths.clone(),
            is_logarithmic: sweep.is_logarithmic,
            marked: sweep.current(&self.setup.apparatus),
        };
        let chart = |y_title: &str, series: &[(&str, Quantity)]| Chart {
            axis: axis.clone(),
            y_title: y_title.into(),
            series: series.iter().map(|(name, quantity)| self.series(name, quantity)).collect(),
        };

        let errors = [("worst inputs", WORST_ERROR), ("mean", MEAN_ERROR)];
        let leaks = [
            ("one try", LEAK),
            ("total, at most", TOTAL_LEAK),
            ("untrusted source", UNTRUSTED_LEAK),
        ];
        let reaching = format!("for an error of {:e}", self.setup.target);
        let mut charts = vec![
            ("error.svg", chart(&format!("Error in {}", self.setup.field), &errors)),
            ("leak.svg", chart("Leak, as a trace distance", &leaks)),
            (
                "pairs.svg",
                chart("Pairs a product", &[("as audited", PAIRS), (&reaching, BEST_PAIRS)]),
            ),
            (
                "rate.svg",
                chart("Products a second", &[("as audited", RATE), (&reaching, BEST_RATE)]),
            ),
        ];
        charts.retain(|(_, chart)| chart.values().next().is_some());
        charts
    }

    fn series(&self, name: &str, quantity: &Quantity) -> Series {
        let [plain, twirled] = [false, true].map(|twirl| {
            self.points.iter().map(|point| (quantity.of)(point.with(twirl))).collect()
        });
        Series { name: name.into(), plain, twirled }
    }
}
