//! All that an audit finds for one apparatus: its figures, their cost, and how to reach the target.

use super::density::Density;
use super::leak::Leak;
use super::threshold::Coincidences;
use super::{ClassView, Figures, Setup, closed, density, vote};
use crate::apparatus::Apparatus;
use qprod_base::{Progress, Result, require};

/// Some number of runs for each product, and what they cost.
#[derive(Clone, Copy)]
pub struct Plan {
    pub runs: u32,
    /// The fewest coincidences that read as 1. Without it Charlie takes a vote.
    pub threshold: Option<u32>,
    /// The pairs that one product takes on average, counting those that are lost.
    pub pairs: f64,
    /// Products a second, if the source's rate is known.
    pub rate: Option<f64>,
    pub leak_total: f64,
}

pub struct Evaluation {
    /// The figures after the runs that were asked for.
    pub figures: Figures,
    /// The leak to a Charlie who controls the source, unless it is too costly to work out.
    pub leak_untrusted: Option<f64>,
    pub asked: Plan,
    /// The runs that reach the target with the measurement as it was given.
    pub to_target: Option<Plan>,
    /// Whether fewer runs than those are known not to reach it.
    pub is_fewest: bool,
    /// For detectors that only click: how often they fire together.
    pub coincidences: Option<Coincidences>,
    /// For those detectors: the threshold that reaches the target with the fewest pairs.
    pub by_threshold: Option<Plan>,
}

impl Evaluation {
    /// The way to the target that takes the fewest pairs.
    pub fn cheapest(&self) -> Option<Plan> {
        [self.to_target, self.by_threshold]
            .into_iter()
            .flatten()
            .min_by(|a, b| a.pairs.total_cmp(&b.pairs))
    }
}

/// Works out figures by density matrix where there is one, and otherwise in closed form.
pub struct Evaluator<'a> {
    pub setup: &'a Setup,
    pub runs: u32,
    pub density: Option<Density<'a>>,
    pub progress: &'a Progress,
}

impl Evaluator<'_> {
    /// The evaluation, and what Charlie gets from each class of inputs in one run.
    pub fn evaluate(
        &self,
        apparatus: &Apparatus,
        twirl: bool,
    ) -> Result<(Evaluation, Vec<ClassView>)> {
        let (single, views) = self.one_run(apparatus, twirl)?;
        let (target, threshold) = (self.setup.target, apparatus.measurement.threshold());
        let plan = |runs| self.plan(apparatus, &single.leak, runs);
        let reaching = match threshold {
            Some(given) => {
                Coincidences::of(&single.readings).runs_for(given, target).map(|runs| (runs, true))
            }
            None => {
                vote::repeats_for(&single.readings, target).map(|(runs, sure)| (runs as u32, sure))
            }
        };

        let (mut coincidences, mut by_threshold) = (None, None);
        if let Some(measurement) = apparatus.measurement.with_threshold() {
            let counting = Apparatus { measurement, ..apparatus.clone() };
            let (Figures { readings, leak, .. }, _) = self.one_run(&counting, twirl)?;
            let best = coincidences.insert(Coincidences::of(&readings)).best(target);
            by_threshold = best.map(|(runs, threshold)| Plan {
                threshold: Some(threshold),
                ..self.plan(&counting, &leak, runs)
            });
        }

        let evaluation = Evaluation {
            leak_untrusted: self.leak_untrusted(apparatus, twirl, &single.leak)?,
            asked: plan(self.runs),
            to_target: reaching.map(|(runs, _)| plan(runs)),
            is_fewest: reaching.is_some_and(|(_, is_fewest)| is_fewest),
            coincidences,
            by_threshold,
            figures: single.after(self.runs, threshold),
        };
        self.progress.advance(1)?;
        Ok((evaluation, views))
    }

    pub fn one_run(&self, apparatus: &Apparatus, twirl: bool) -> Result<(Figures, Vec<ClassView>)> {
        let Setup { field, family, .. } = self.setup;
        apparatus.check_parts(field.group())?;
        if let Some(density) = &self.density {
            return density.bench(apparatus, twirl)?.figures(self.progress);
        }
        require!(
            closed::covers(apparatus) && family.is_none(),
            "damping, Kraus operators, gate noise, a source state, a confusion table and a family need the density matrix, whose limit is order {}; use a smaller --field, or only depolarizing, dephasing, loss and readout",
            density::LARGEST_ORDER
        );
        Ok((closed::figures(field, apparatus), Vec::new()))
    }

    fn leak_untrusted(
        &self,
        apparatus: &Apparatus,
        twirl: bool,
        leak: &Leak,
    ) -> Result<Option<f64>> {
        let Some(density) = &self.density else {
            return Ok((twirl || !apparatus.source_noise.disturbs()).then_some(0.0));
        };
        let exact = (!leak.is_bound).then_some(leak.one_try);
        density.bench(apparatus, twirl)?.leak_untrusted(exact, self.progress)
    }

    fn plan(&self, apparatus: &Apparatus, leak: &Leak, runs: u32) -> Plan {
        let digits = self.setup.field.group().digits();
        let each_try = f64::from(digits) * apparatus.mean_emitted();
        let pairs = f64::from(runs) * each_try / apparatus.acceptance().powi(digits as i32);
        Plan {
            runs,
            threshold: apparatus.measurement.threshold(),
            pairs,
            rate: self.setup.pair_rate.map(|rate| rate / pairs),
            leak_total: leak.total(runs as usize),
        }
    }
}
