//! How often an imperfect apparatus gives Charlie a wrong product, and how much more it tells him.
//!
//! An audit calculates, and does not sample. `density` gives one run's error and `leak` from
//! density matrices in small fields, and `closed` gives formulas for Pauli noise in larger ones.
//! `vote` works out what repeats do to the error, and a [`Sweep`] varies one parameter.
//!
//! The [`Audit`] is then shown by `summary` as JSON, CSV or text, by `verdict` in plain words, and
//! by `report` and `figure` as a page.

mod closed;
mod density;
mod figure;
mod leak;
mod report;
mod summary;
mod sweep;
#[cfg(test)]
mod tests;
mod verdict;
mod vote;

pub use sweep::Sweep;

use crate::apparatus::Apparatus;
use crate::family::{Family, Label};
use crate::matrix::Matrix;
use crate::repeat;
use density::Density;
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
    pub sweep: Option<Sweep>,
}

/// What Charlie reads in one run, for a class of inputs.
struct Reading {
    /// The class's share of all inputs.
    weight: f64,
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
    /// The figures without twirling, and with it.
    figures: [Figures; 2],
    pairs_per_product: f64,
}

pub struct Audit {
    setup: Setup,
    figures: Figures,
    /// Charlie's view of each class, in the order of the readings. The closed form has none.
    views: Vec<ClassView>,
    /// The leak to a Charlie who controls the source, unless it is too costly to work out.
    leak_untrusted: Option<f64>,
    /// What twirling would give, if it is not on already.
    if_twirled: Option<Figures>,
    /// How many runs reach the target, and whether fewer are known not to.
    repeats: Option<(usize, bool)>,
    points: Vec<SweepPoint>,
}

/// Inputs that give Charlie the same state.
pub struct InputClass {
    pub inputs: Vec<Label>,
    /// The chance of a wrong product after the vote.
    pub error: f64,
    /// The density matrix, row by row.
    pub state: Vec<Complex64>,
}

pub fn audit(setup: Setup, progress: &Progress) -> Result<Audit> {
    let runs = repeat::runs(setup.repeat, &setup.apparatus.measurement)?;
    require!(
        setup.target > 0.0 && setup.target < 1.0,
        "--target must be a probability between 0 and 1"
    );
    let family = setup.family_as_tables()?;
    let density = family.as_ref().map(Density::new).transpose()?;
    let evaluator = Evaluator { setup: &setup, density, progress };

    let strengths = setup.sweep.as_ref().map_or(0, |sweep| sweep.strengths.len());
    progress.begin("auditing", 3 + 2 * strengths as u64);
    let (single, views) = evaluator.figures(&setup.apparatus, setup.twirl)?;
    let leak_untrusted = evaluator.leak_untrusted(&single.leak)?;
    let if_twirled = match setup.twirl {
        true => None,
        false => Some(evaluator.figures(&setup.apparatus, true)?.0.voted(runs)),
    };
    let points = match &setup.sweep {
        Some(sweep) => evaluator.sweep(sweep, runs)?,
        None => Vec::new(),
    };

    let repeats = vote::repeats_for(&single.readings, setup.target);
    let figures = single.voted(runs);
    Ok(Audit { figures, views, leak_untrusted, if_twirled, repeats, points, setup })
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
    fn runs(&self) -> usize {
        self.setup.repeat.unwrap_or(1) as usize
    }

    fn pairs(&self, runs: usize) -> f64 {
        pairs_for(&self.setup.field, &self.setup.apparatus, runs)
    }

    /// Every input, in its class. The list is empty if the field is too large for a density matrix.
    pub fn input_classes(&self) -> Vec<InputClass> {
        let class = |(view, reading): (&ClassView, &Reading)| InputClass {
            inputs: view.inputs.clone(),
            error: reading.voted(self.runs()).0,
            state: view.state.transpose().as_slice().to_vec(),
        };
        self.views.iter().zip(&self.figures.readings).map(class).collect()
    }
}

/// Works out figures by density matrix where there is one, and otherwise in closed form.
struct Evaluator<'a> {
    setup: &'a Setup,
    density: Option<Density<'a>>,
    progress: &'a Progress,
}

impl Evaluator<'_> {
    fn figures(&self, apparatus: &Apparatus, twirl: bool) -> Result<(Figures, Vec<ClassView>)> {
        let Setup { field, family, .. } = self.setup;
        apparatus.check_parts(field.group())?;
        let found = if let Some(density) = &self.density {
            density.bench(apparatus, twirl)?.figures(self.progress)?
        } else {
            require!(
                closed::covers(apparatus) && family.is_none(),
                "damping, Kraus operators, gate noise, a source state, a confusion table and a family need the density matrix, whose limit is order {}; use a smaller --field, or only depolarizing, dephasing, loss and readout",
                density::LARGEST_ORDER
            );
            (closed::figures(field, apparatus), Vec::new())
        };
        self.progress.advance(1)?;
        Ok(found)
    }

    fn leak_untrusted(&self, leak: &Leak) -> Result<Option<f64>> {
        let Setup { apparatus, twirl, .. } = self.setup;
        let untrusted = match &self.density {
            Some(density) => {
                let exact = (!leak.is_bound).then_some(leak.one_try);
                density.bench(apparatus, *twirl)?.leak_untrusted(exact, self.progress)?
            }
            None => (*twirl || !apparatus.source_noise.disturbs()).then_some(0.0),
        };
        self.progress.advance(1)?;
        Ok(untrusted)
    }

    fn sweep(&self, sweep: &Sweep, runs: u32) -> Result<Vec<SweepPoint>> {
        let mut points = Vec::new();
        for &strength in &sweep.strengths {
            let apparatus = sweep.apply(&self.setup.apparatus, strength)?;
            let plain = self.figures(&apparatus, false)?.0.voted(runs);
            let twirled = self.figures(&apparatus, true)?.0.voted(runs);
            let pairs_per_product = pairs_for(&self.setup.field, &apparatus, runs as usize);
            points.push(SweepPoint { strength, figures: [plain, twirled], pairs_per_product });
        }
        Ok(points)
    }
}

/// The pairs that one product takes on average, counting those of tries that are lost.
fn pairs_for(field: &Field, apparatus: &Apparatus, runs: usize) -> f64 {
    let digits = field.group().digits();
    let each_try = f64::from(digits) * apparatus.mean_emitted();
    runs as f64 * each_try / apparatus.acceptance().powi(digits as i32)
}

impl Figures {
    fn voted(mut self, runs: u32) -> Self {
        if runs > 2 {
            let voted: Vec<_> = self
                .readings
                .iter()
                .map(|reading| (reading.weight, reading.voted(runs as usize)))
                .collect();
            self.error_mean = voted.iter().map(|(weight, (error, _))| weight * error).sum();
            self.error_max = voted.iter().map(|(_, (error, _))| *error).fold(0.0, f64::max);
            self.exact &= voted.iter().all(|(_, (_, exact))| *exact);
        }
        self
    }
}
