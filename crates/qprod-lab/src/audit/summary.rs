//! An audit as JSON and text.

use super::evaluation::{Evaluation, Plan};
use super::quantity::{chance_text, pairs_text, percent, rate_text};
use super::{Audit, Figures, Setup};
use crate::apparatus::SourceState;
use crate::noise::Noise;
use serde_json::{Value, json};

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
        let Evaluation { figures, leak_untrusted, asked, to_target, by_threshold, .. } =
            &self.found;
        let Figures { error_mean, error_max, leak, exact, .. } = figures;
        let mut json = json!({
            "error_mean": error_mean,
            "error_max": error_max,
            "leak": leak.one_try,
            "leak_total": asked.leak_total,
            "leak_untrusted": leak_untrusted,
            "leak_inputs": leak.inputs.map(|pair| pair.map(|input| input.map(|part| part.to_string()))),
            "exact": *exact && !leak.is_bound,
            "method": self.method(),
            "pairs_per_product": asked.pairs,
            "products_per_second": asked.rate,
            "target": self.plan_json(*to_target),
        });
        if let Some(coincidences) = self.found.coincidences {
            let counting = &mut json["threshold"];
            *counting = self.plan_json(*by_threshold);
            counting["coincidences"] = by_threshold.and_then(|plan| plan.threshold).into();
            counting["chance_if_0"] = coincidences.if_zero.into();
            counting["chance_if_1"] = coincidences.if_one.into();
        }
        if let Some(source) = &self.setup.apparatus.source_state {
            json["source_fidelity"] = source.fidelity().into();
        }
        if let Some(sweep) = &self.setup.sweep {
            json["sweep"] = self.sweep_records().into();
            json["sweep_unit"] = Some(sweep.unit()).filter(|unit| !unit.is_empty()).into();
        }
        json
    }

    fn plan_json(&self, plan: Option<Plan>) -> Value {
        json!({
            "error": self.setup.target,
            "repeats": plan.map(|plan| plan.runs),
            "pairs_per_product": plan.map(|plan| plan.pairs),
            "products_per_second": plan.and_then(|plan| plan.rate),
            "leak_total": plan.map(|plan| plan.leak_total),
        })
    }

    /// What was audited, as names and values.
    pub(super) fn conditions(&self) -> Vec<(&'static str, String)> {
        let Setup { field, apparatus, twirl, family, .. } = &self.setup;
        let noise = |noise: &Noise| {
            if noise.is_empty() { "none".into() } else { noise.to_string().replace(',', ", ") }
        };
        let family = family.as_ref().map(|family| format!("the given one, of {}", family.size()));
        let mut conditions = vec![
            ("Field", format!("{field:?}")),
            ("Family", family.unwrap_or("the article's".into())),
            ("Source state", apparatus.source_state.as_deref().map_or("ideal".into(), source_text)),
            ("Source noise", noise(&apparatus.source_noise)),
            ("Gate noise", noise(&apparatus.gate_noise)),
            ("Channel noise", noise(&apparatus.channel_noise)),
            ("Teleportation", if apparatus.teleport { "yes, heralded" } else { "no" }.into()),
            ("Measurement", apparatus.measurement.to_string()),
            ("Twirl", if *twirl { "yes" } else { "no" }.into()),
        ];
        if let survival @ [alice, bob] = apparatus.survival()
            && survival != [1.0; 2]
        {
            let (alice, bob) = (percent(alice), percent(bob));
            conditions.push(("Arrival", format!("{alice} of Alice's qudits, and {bob} of Bob's")));
        }
        if let Some(rate) = self.setup.pair_rate {
            conditions.push(("Source rate", format!("{} pairs a second", rate_text(rate))));
        }
        let Plan { runs, threshold, .. } = self.found.asked;
        let runs_are = if threshold.is_some() { "Runs counted" } else { "Runs in a vote" };
        conditions.extend([(runs_are, runs.to_string()), ("Method", self.method().into())]);
        conditions
    }

    pub(super) fn headline(&self) -> Vec<(&'static str, String)> {
        let Evaluation { figures, leak_untrusted, asked, .. } = &self.found;
        let Figures { error_mean, error_max, exact, ref leak, .. } = *figures;
        let shown = |chance: f64, is_bound: bool| {
            format!("{}{}", if is_bound { "≤ " } else { "" }, chance_text(chance))
        };
        let mut headline = vec![
            ("Mean error", shown(error_mean, !exact)),
            ("Worst error", shown(error_max, !exact)),
            ("Leak", shown(leak.one_try, leak.is_bound)),
            ("Total leak", shown(asked.leak_total, asked.leak_total > 0.0)),
            ("Untrusted leak", leak_untrusted.map_or("unknown".into(), chance_text)),
        ];
        if asked.pairs != 1.0 {
            headline.push(("Pairs a product", pairs_text(asked.pairs)));
        }
        headline.extend(asked.rate.map(|rate| ("Products/s", rate_text(rate))));
        headline
    }

    pub fn text(&self) -> String {
        let table = |rows: &[(&str, String)]| {
            rows.iter().map(|(name, value)| format!("{name:<16}{value}\n")).collect::<String>()
        };
        let mut parts = vec![
            table(&self.conditions()),
            table(&self.headline()),
            self.verdict().join("\n") + "\n",
        ];
        let sweep = self.setup.sweep.as_ref();
        parts.extend(sweep.map(|sweep| sweep.description(&self.setup.apparatus) + "\n"));
        parts.extend(self.sweep_tables().iter().map(|table| table.text()));
        parts.join("\n")
    }
}
