//! An audit as JSON, CSV and plain words.

use super::{Audit, Figures, Setup, SweepPoint, pairs_for};
use crate::repeat::MOST_REPEATS;
use serde_json::{Value, json};

/// Six decimals, or three significant digits of a smaller number.
pub fn chance_text(chance: f64) -> String {
    match chance {
        0.0 => "0".into(),
        1e-4.. => format!("{chance:.6}"),
        _ => format!("{chance:.2e}"),
    }
}

fn percent(chance: f64) -> String {
    if chance < 1e-4 {
        format!("{:.1e}%", 100.0 * chance)
    } else {
        format!("{:.2}%", 100.0 * chance)
    }
}

impl Audit {
    fn pairs(&self, runs: usize) -> f64 {
        pairs_for(&self.setup.field, &self.setup.apparatus, runs)
    }

    fn runs(&self) -> usize {
        self.setup.repeat.unwrap_or(1) as usize
    }

    fn method(&self) -> &'static str {
        if self.figures.view.is_some() { "density matrix" } else { "closed form" }
    }

    pub fn json(&self) -> Value {
        let Figures { error_mean, error_max, leak, exact, .. } = self.figures;
        let (repeats, pairs) = self.repeats.map(|(runs, _)| (runs, self.pairs(runs))).unzip();
        let mut json = json!({
            "error_mean": error_mean,
            "error_max": error_max,
            "leak": leak,
            "exact": exact,
            "method": self.method(),
            "pairs_per_product": self.pairs(self.runs()),
            "target": { "error": self.setup.target, "repeats": repeats, "pairs_per_product": pairs },
        });
        if self.setup.sweep.is_some() {
            let row = |(point, twirl, figures): (&SweepPoint, bool, &Figures)| {
                let Figures { error_mean, error_max, leak, .. } = figures;
                json!({ "strength": point.strength, "twirl": twirl, "error_mean": error_mean, "error_max": error_max, "leak": leak, "pairs_per_product": point.pairs_per_product })
            };
            json["sweep"] = self.sweep_rows().map(row).collect();
        }
        json
    }

    fn sweep_rows(&self) -> impl Iterator<Item = (&SweepPoint, bool, &Figures)> {
        self.points
            .iter()
            .flat_map(|point| [(point, false, &point.figures[0]), (point, true, &point.figures[1])])
    }

    /// The sweep's numbers.
    pub fn csv(&self) -> String {
        let mut text = String::from("strength,twirl,error_mean,error_max,leak,pairs_per_product\n");
        for (point, twirl, figures) in self.sweep_rows() {
            let SweepPoint { strength, pairs_per_product, .. } = point;
            let Figures { error_mean, error_max, leak, .. } = figures;
            text += &format!(
                "{strength},{twirl},{error_mean},{error_max},{leak},{pairs_per_product}\n"
            );
        }
        text
    }

    /// What was audited, as names and values.
    pub(super) fn conditions(&self) -> Vec<(&'static str, String)> {
        let Setup { field, apparatus, twirl, state, family, .. } = &self.setup;
        let noise = |noise: &crate::noise::Noise| {
            if noise.models().is_empty() { "none".into() } else { noise.to_string() }
        };
        vec![
            ("Field", format!("{field:?}")),
            (
                "Family",
                family.as_ref().map_or("the article's".into(), |family| {
                    format!("the given one, of {}", family.size())
                }),
            ),
            ("Source state", state.as_ref().map_or("ideal".into(), |state| state.name.clone())),
            ("Source noise", noise(&apparatus.source_noise)),
            ("Channel noise", noise(&apparatus.channel_noise)),
            ("Twirl", if *twirl { "yes" } else { "no" }.into()),
            ("Runs in a vote", self.runs().to_string()),
            ("Method", self.method().into()),
        ]
    }

    pub(super) fn headline(&self) -> [(&'static str, String); 3] {
        let bound = if self.figures.exact { "" } else { "≤ " };
        let [mean, worst] = [self.figures.error_mean, self.figures.error_max]
            .map(|error| format!("{bound}{}", chance_text(error)));
        [("Mean error", mean), ("Worst error", worst), ("Leak", chance_text(self.figures.leak))]
    }

    /// The verdict in plain words: on errors, on leaks, and on repeating.
    pub(super) fn verdict(&self) -> [String; 3] {
        [self.verdict_on_errors(), self.verdict_on_leaks(), self.verdict_on_repeats()]
    }

    fn verdict_on_errors(&self) -> String {
        let Figures { error_mean, error_max, exact, .. } = self.figures;
        if error_max == 0.0 {
            return "Charlie always reads the right product.".into();
        }
        let bound = if exact { "" } else { "at most " };
        let (mean, worst) = (percent(error_mean), percent(error_max));
        format!(
            "Charlie reads a wrong product {bound}{mean} of the time on average, and {worst} for the worst inputs."
        )
    }

    fn verdict_on_leaks(&self) -> String {
        let (leak, runs) = (self.figures.leak, self.runs());
        if leak == 0.0 {
            return "Nothing leaks: no measurement can tell apart two inputs with the same product.".into();
        }
        let told_apart = percent(0.5 + leak / 2.0);
        let mut text = format!(
            "The inputs leak: from one run, the best measurement tells some two inputs with the same product apart {told_apart} of the time, where a guess gets 50%."
        );
        if runs > 1 {
            let total = chance_text((leak * runs as f64).min(1.0));
            text += &format!(" Over {runs} runs the leak is at most {total}.");
        }
        text + match (self.setup.twirl, self.leak_if_twirled) {
            (false, 0.0) => " Twirling removes the leak, at no cost in pairs.",
            _ => " Twirling does not remove it: the family itself is not private.",
        }
    }

    fn verdict_on_repeats(&self) -> String {
        let target = self.setup.target;
        let Some((runs, is_fewest)) = self.repeats else {
            return format!(
                "No vote of up to {MOST_REPEATS} runs is shown to bring the worst error within {target:e}."
            );
        };
        let pairs = self.pairs(runs);
        if runs == 1 {
            return format!(
                "One run keeps the worst error within {target:e}, for {pairs:.2} pairs a product."
            );
        }
        let doubt = if is_fewest { "" } else { " (fewer may do)" };
        format!(
            "A vote over {runs} runs brings the worst error within {target:e}{doubt}, for {pairs:.2} pairs a product."
        )
    }

    pub fn text(&self) -> String {
        let table = |rows: &[(&str, String)]| {
            rows.iter().map(|(name, value)| format!("{name:<16}{value}\n")).collect::<String>()
        };
        let mut text = format!(
            "{}\n{}\n{}\n",
            table(&self.conditions()),
            table(&self.headline()),
            self.verdict().join("\n")
        );
        if let Some(sweep) = &self.setup.sweep {
            text += &format!(
                "\n{:>22}{:>13}{:>13}{:>11}{:>15}{:>8}\n",
                sweep.title(),
                "mean error",
                "worst error",
                "leak",
                "leak, twirled",
                "pairs"
            );
            for SweepPoint { strength, figures, pairs_per_product } in &self.points {
                let chosen = &figures[usize::from(self.setup.twirl)];
                let [mean, worst, leak, twirled] =
                    [chosen.error_mean, chosen.error_max, figures[0].leak, figures[1].leak]
                        .map(chance_text);
                text += &format!(
                    "{strength:>22}{mean:>13}{worst:>13}{leak:>11}{twirled:>15}{pairs_per_product:>8.2}\n"
                );
            }
        }
        text
    }
}
