//! How often an imperfect apparatus gives Charlie a wrong product, and how much more it tells him.
//!
//! An audit calculates, and does not sample. `density` gives one run's error and `leak` from
//! density matrices in small fields, and `closed` gives formulas for Pauli noise in larger ones.
//! `vote` works out what repeats do to the error, and `threshold` what counting coincidences does.
//! An `evaluation` joins those with the cost in pairs, and a [`Sweep`] varies one parameter.
//!
//! The [`Audit`] is then shown by `summary` as JSON or text, by `verdict` in plain words, and by
//! `report` as a page. `sweep_tables` and `sweep_figures` show each `quantity` of a sweep, and
//! `figure` draws.

mod closed;
mod density;
mod evaluation;
mod figure;
mod leak;
mod quantity;
mod report;
mod summary;
mod sweep;
mod sweep_figures;
mod sweep_tables;
#[cfg(test)]
mod tests;
mod threshold;
mod verdict;
mod vote;

pub use sweep::Sweep;

use crate::apparatus::Apparatus;
use crate::family::{Family, Label};
use crate::matrix::Matrix;
use crate::repeat;
use density::Density;
use evaluation::{Evaluation, Evaluator};
use leak::Leak;
use num_complex::Complex64;
use qprod_base::{Progress, Result, require};
use qprod_field::Field;

pub struct Setup {
    pub field: Field,
    pub apparatus: Apparatus,
    pub twirl: bool,
    pub repeat: Option<u32>,
    /// The user's own family, in place of the article's.
    pub family: Option<Family>,
    /// The worst error to reach by repeating.
    pub target: f64,
    /// The pairs that the source emits in a second.
    pub pair_rate: Option<f64>,
    pub sweep: Option<Sweep>,
}

/// What Charlie reads in one run, for a class of inputs.
struct Reading {
    /// The class's share of all inputs.
    weight: f64,
    /// Whether the inputs' product is 0.
    is_zero: bool,
    error: f64,
    /// The chances of the wrong values, each with how many values have that chance. They may be
    /// overstated, and are never understated.
    wrong: Vec<(f64, f64)>,
}

/// What Charlie gets in one run, for a class of inputs.
struct ClassView {
    inputs: Vec<Label>,
    /// The state that reaches Charlie. With teleportation it is taken after his corrections, and
    /// averaged over the outcomes.
    state: Matrix,
    /// The chance that he reads each label.
    labels: Vec<f64>,
}

struct Figures {
    error_mean: f64,
    error_max: f64,
    /// Whether the errors are exact, and not upper bounds.
    exact: bool,
    leak: Leak,
    readings: Vec<Reading>,
}

struct SweepPoint {
    strength: f64,
    /// What is found without twirling, and with it.
    evaluations: [Evaluation; 2],
}

impl SweepPoint {
    fn with(&self, twirl: bool) -> &Evaluation {
        &self.evaluations[usize::from(twirl)]
    }
}

pub struct Audit {
    setup: Setup,
    found: Evaluation,
    /// Charlie's view of each class, in the order of the readings. The closed form has none.
    views: Vec<ClassView>,
    /// What twirling would give, if it is not on already.
    if_twirled: Option<Figures>,
    points: Vec<SweepPoint>,
}

/// Inputs that give Charlie the same state.
pub struct InputClass {
    pub inputs: Vec<Label>,
    /// The chance of a wrong product after all the runs.
    pub error: f64,
    /// The density matrix, row by row.
    pub state: Vec<Complex64>,
}

pub fn audit(setup: Setup, progress: &Progress) -> Result<Audit> {
    let Setup { apparatus, twirl, .. } = &setup;
    let runs = repeat::runs(setup.repeat, &apparatus.measurement)?;
    require!(
        setup.target > 0.0 && setup.target < 1.0,
        "--target must be a probability between 0 and 1"
    );
    require!(
        setup.pair_rate.is_none_or(|rate| rate > 0.0 && rate.is_finite()),
        "--pair-rate must be a number of pairs a second above 0, such as 1e6"
    );
    let family = setup.family_as_tables()?;
    let density = family.as_ref().map(Density::new).transpose()?;
    let evaluator = Evaluator { setup: &setup, runs, density, progress };

    let strengths = setup.sweep.as_ref().map_or(0, |sweep| sweep.strengths.len());
    progress.begin("auditing", 1 + 2 * strengths as u64);
    let (found, views) = evaluator.evaluate(apparatus, *twirl)?;
    let if_twirled = match twirl {
        true => None,
        false => Some(evaluator.one_run(apparatus, true)?.0.after(runs, found.asked.threshold)),
    };
    let mut points = Vec::new();
    if let Some(sweep) = &setup.sweep {
        for &strength in &sweep.strengths {
            let varied = sweep.apply(apparatus, strength)?;
            let evaluate = |twirl| evaluator.evaluate(&varied, twirl).map(|(found, _)| found);
            points.push(SweepPoint { strength, evaluations: [evaluate(false)?, evaluate(true)?] });
        }
    }
    Ok(Audit { found, views, if_twirled, points, setup })
}

impl Setup {
    /// The family, if the field is small enough for a density matrix.
    fn family_as_tables(&self) -> Result<Option<Family>> {
        let field = &self.field;
        require!(
            self.family.as_ref().is_none_or(|family| family.field() == field),
            "the family is not over {field:?}; leave out --field"
        );
        if field.order_within(density::LARGEST_ORDER).is_none() {
            return Ok(None);
        }
        match &self.family {
            Some(family) => Ok(Some(family.clone())),
            None => Family::article(field.clone(), false).map(Some),
        }
    }
}

impl Audit {
    /// Every input, in its class. The list is empty if the field is too large for a density matrix.
    pub fn input_classes(&self) -> Vec<InputClass> {
        let Evaluation { figures, asked, .. } = &self.found;
        let class = |(view, reading): (&ClassView, &Reading)| InputClass {
            inputs: view.inputs.clone(),
            error: reading.after(asked.runs, asked.threshold).0,
            state: view.state.transpose().as_slice().to_vec(),
        };
        self.views.iter().zip(&figures.readings).map(class).collect()
    }
}

impl Reading {
    /// The error after this many runs, by a vote or with a threshold, and whether that is exact
    /// rather than an upper bound.
    fn after(&self, runs: u32, threshold: Option<u32>) -> (f64, bool) {
        match threshold {
            Some(threshold) => (self.counted(runs, threshold), true),
            None => self.voted(runs as usize),
        }
    }
}

impl Figures {
    /// Turns the errors of one run into those after this many.
    fn after(mut self, runs: u32, threshold: Option<u32>) -> Self {
        // A vote between two runs is no better than one run.
        if runs > 2 || threshold.is_some() {
            let after = |reading: &Reading| (reading.weight, reading.after(runs, threshold));
            let errors: Vec<_> = self.readings.iter().map(after).collect();
            self.error_mean = errors.iter().map(|(weight, (error, _))| weight * error).sum();
            self.error_max = errors.iter().map(|(_, (error, _))| *error).fold(0.0, f64::max);
            self.exact &= errors.iter().all(|(_, (_, exact))| *exact);
        }
        self
    }
}
