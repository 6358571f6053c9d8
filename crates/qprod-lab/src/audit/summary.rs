//! An audit as JSON, CSV and text.

use super::{Audit, Figures, Setup, SweepPoint};
use crate::apparatus::SourceState;
use crate::noise::Noise;
use serde_json::{Value, json};

/// Six decimals, or three significant digits of a smaller number.
pub fn chance_text(chance: f64) -> String {
    match chance {
        0.0 => "0".into(),
        1e-4.. => format!("{chance:.6}"),
        _ => format!("{chance:.2e}"),
    }
}

pub fn pairs_text(pairs: f64) -> String {
    if pairs < 1e9 { format!("{pairs:.2}") } else { format!("{pairs:.2e}") }
}

/// Lays rows out in right-aligned columns, at least two spaces apart.
fn columns(rows: &[Vec<String>]) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells = row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:>width$}"));
        cells.collect::<Vec<_>>().join("  ") + "\n"
    };
    rows.iter().map(line).collect()
}

fn source_text(source: &SourceState) -> String {
    let mut text = format!("{}, with fidelity {:.4}", source.given.name, source.fidelity());
    if let Some([x, z]) = source.correction().filter(|_| source.is_corrected) {
        text += &format!(" after Alice's correction X({x})Z({z})");
    }
    if source.moved > 0.0 {
        text += &format!(", moved by {:.1e} to the nearest state", source.moved);
    }
    text
}

impl Audit {
    fn method(&self) -> &'static str {
        if self.views.is_empty() { "closed form" } else { "density matrix" }
    }

    pub fn json(&self) -> Value {
        let Figures { error_mean, error_max, leak, exact, .. } = &self.figures;
        let repeats = self.repeats.map(|(runs, _)| runs);
        let mut json = json!({
            "error_mean": error_mean,
            "error_max": error_max,
            "leak": leak.one_try,
            "leak_total": leak.total(self.runs()),
            "leak_untrusted": self.leak_untrusted,
            "leak_inputs": leak.inputs.map(|pair| pair.map(|input| input.map(|part| part.to_string()))),
            "exact": *exact && !leak.is_bound,
            "method": self.method(),
            "pairs_per_product": self.pairs(self.runs()),
            "target": {
                "error": self.setup.target,
                "repeats": repeats,
                "pairs_per_product": repeats.map(|runs| self.pairs(runs)),
                "leak_total": repeats.map(|runs| leak.total(runs)),
            },
        });
        if let Some(source) = &self.setup.apparatus.source_state {
            json["source_fidelity"] = source.fidelity().into();
        }
        if self.setup.sweep.is_some() {
            let row = |(point, twirl, figures): (&SweepPoint, bool, &Figures)| {
                json!({
                    "strength": point.strength,
                    "twirl": twirl,
                    "error_mean": figures.error_mean,
                    "error_max": figures.error_max,
                    "leak": figures.leak.one_try,
                    "pairs_per_product": point.pairs_per_product,
                    "leak_total": figures.leak.total(self.runs()),
                })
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
            let (Figures { error_mean, error_max, .. }, leak) = (figures, figures.leak.one_try);
            text += &format!(
                "{strength},{twirl},{error_mean},{error_max},{leak},{pairs_per_product}\n"
            );
        }
        text
    }

    /// What was audited, as names and values.
    pub(super) fn conditions(&self) -> Vec<(&'static str, String)> {
        let Setup { field, apparatus, twirl, family, .. } = &self.setup;
        let noise =
            |noise: &Noise| if noise.is_empty() { "none".into() } else { noise.to_string() };
        let yes_or_no = |flag: bool| if flag { "yes" } else { "no" }.to_string();
        let family = family.as_ref().map(|family| format!("the given one, of {}", family.size()));
        vec![
            ("Field", format!("{field:?}")),
            ("Family", family.unwrap_or("the article's".into())),
            ("Source state", apparatus.source_state.as_deref().map_or("ideal".into(), source_text)),
            ("Source noise", noise(&apparatus.source_noise)),
            ("Gate noise", noise(&apparatus.gate_noise)),
            ("Channel noise", noise(&apparatus.channel_noise)),
            ("Teleportation", yes_or_no(apparatus.teleport)),
            ("Measurement", apparatus.measurement.to_string()),
            ("Twirl", yes_or_no(*twirl)),
            ("Runs in a vote", self.runs().to_string()),
            ("Method", self.method().into()),
        ]
    }

    pub(super) fn headline(&self) -> [(&'static str, String); 5] {
        let Figures { error_mean, error_max, exact, ref leak, .. } = self.figures;
        let shown = |chance: f64, is_bound: bool| {
            format!("{}{}", if is_bound { "≤ " } else { "" }, chance_text(chance))
        };
        let total = leak.total(self.runs());
        [
            ("Mean error", shown(error_mean, !exact)),
            ("Worst error", shown(error_max, !exact)),
            ("Leak", shown(leak.one_try, leak.is_bound)),
            ("Total leak", shown(total, total > 0.0)),
            ("Untrusted leak", self.leak_untrusted.map_or("unknown".into(), chance_text)),
        ]
    }

    pub fn text(&self) -> String {
        let table = |rows: &[(&str, String)]| {
            rows.iter().map(|(name, value)| format!("{name:<16}{value}\n")).collect::<String>()
        };
        let (conditions, headline) = (table(&self.conditions()), table(&self.headline()));
        let text = format!("{conditions}\n{headline}\n{}\n", self.verdict().join("\n"));
        let Some(sweep) = &self.setup.sweep else { return text };

        let titles = ["mean error", "worst error", "leak", "leak, twirled", "total leak", "pairs"];
        let mut rows = vec![[sweep.title()].into_iter().chain(titles.map(String::from)).collect()];
        for SweepPoint { strength, figures, pairs_per_product } in &self.points {
            let chosen = &figures[usize::from(self.setup.twirl)];
            let [plain, twirled] = figures.each_ref().map(|figures| figures.leak.one_try);
            let chances = [
                chosen.error_mean,
                chosen.error_max,
                plain,
                twirled,
                chosen.leak.total(self.runs()),
            ];
            let mut row = vec![strength.to_string()];
            row.extend(chances.map(chance_text));
            row.push(pairs_text(*pairs_per_product));
            rows.push(row);
        }
        format!("{text}\n{}", columns(&rows))
    }
}
