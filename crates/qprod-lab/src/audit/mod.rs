//! How often an imperfect apparatus gives Charlie a wrong product, and how much more it tells him.

mod closed;
mod density;
mod figure;
mod report;
mod summary;
mod sweep;
#[cfg(test)]
mod tests;
mod vote;

pub use sweep::Sweep;

use crate::apparatus::Apparatus;
use crate::family::Family;
use crate::noise::{Matrices, Model};
use crate::repeat;
use density::Density;
use qprod_base::{Progress, Result, require};
use qprod_field::Field;

pub struct Setup {
    pub field: Field,
    pub apparatus: Apparatus,
    pub twirl: bool,
    pub repeat: Option<u32>,
    /// A measured source state, in place of the ideal pair.
    pub state: Option<Matrices>,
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
    /// The chance of a wrong value, and how many values have it. It may overstate, never understate.
    wrong: Vec<(f64, f64)>,
}

struct Figures {
    error_mean: f64,
    error_max: f64,
    /// The largest trace distance between one run's states for inputs with the same product.
    leak: f64,
    /// Otherwise the errors are upper bounds.
    exact: bool,
    readings: Vec<Reading>,
    /// For each input, the chance of each label.
    view: Option<Vec<Vec<f64>>>,
}

struct SweepPoint {
    strength: f64,
    /// Without twirling, and with.
    figures: [Figures; 2],
    pairs_per_product: f64,
}

pub struct Audit {
    setup: Setup,
    figures: Figures,
    leak_if_twirled: f64,
    /// The runs that reach the target, and whether fewer are known not to.
    repeats: Option<(usize, bool)>,
    points: Vec<SweepPoint>,
}

pub fn audit(setup: Setup, progress: &Progress) -> Result<Audit> {
    let runs = repeat::runs(setup.repeat)?;
    require!(
        setup.target > 0.0 && setup.target < 1.0,
        "--target must be a probability between 0 and 1"
    );
    let family = setup.family_as_tables()?;
    let density = match &family {
        Some(family) => Some(Density::new(family, setup.state.as_ref())?),
        None => None,
    };
    let evaluator = Evaluator { setup: &setup, density, progress };

    let strengths = setup.sweep.as_ref().map_or(0, |sweep| sweep.strengths.len());
    progress.begin("auditing", 2 + 2 * strengths as u64);
    let single = evaluator.figures(&setup.apparatus, setup.twirl)?;
    let leak_if_twirled = if setup.twirl || single.leak == 0.0 {
        single.leak
    } else {
        evaluator.figures(&setup.apparatus, true)?.leak
    };
    let points = match &setup.sweep {
        Some(sweep) => evaluator.sweep(sweep, runs)?,
        None => Vec::new(),
    };

    let repeats = vote::repeats_for(&single.readings, setup.target);
    Ok(Audit { figures: single.voted(runs), leak_if_twirled, repeats, points, setup })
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

/// Works out figures by density matrix where there is one, and otherwise in closed form.
struct Evaluator<'a> {
    setup: &'a Setup,
    density: Option<Density<'a>>,
    progress: &'a Progress,
}

impl Evaluator<'_> {
    fn figures(&self, apparatus: &Apparatus, twirl: bool) -> Result<Figures> {
        let Setup { field, state, family, .. } = self.setup;
        for model in apparatus.models() {
            model.check(field.group())?;
        }
        let figures = if let Some(density) = &self.density {
            density.figures(
                &apparatus.source_noise,
                &apparatus.channel_noise,
                twirl,
                self.progress,
            )?
        } else {
            require!(
                apparatus.models().all(Model::is_pauli) && state.is_none() && family.is_none(),
                "damping, Kraus operators, a source state and a family need the density matrix, whose limit is order {}; use a smaller --field, or only depolarizing, dephasing and loss",
                density::LARGEST_ORDER
            );
            closed::figures(field, apparatus.models())
        };
        self.progress.advance(1)?;
        Ok(figures)
    }

    fn sweep(&self, sweep: &Sweep, runs: u32) -> Result<Vec<SweepPoint>> {
        let mut points = Vec::new();
        for &strength in &sweep.strengths {
            let apparatus = sweep.apply(&self.setup.apparatus, strength)?;
            let plain = self.figures(&apparatus, false)?.voted(runs);
            let twirled = self.figures(&apparatus, true)?.voted(runs);
            let pairs_per_product = pairs_for(&self.setup.field, &apparatus, runs as usize);
            points.push(SweepPoint { strength, figures: [plain, twirled], pairs_per_product });
        }
        Ok(points)
    }
}

/// On average, counting the pairs of runs that are lost.
fn pairs_for(field: &Field, apparatus: &Apparatus, runs: usize) -> f64 {
    let pairs = field.group().digits();
    runs as f64 * f64::from(pairs) / apparatus.survival().powi(pairs as i32)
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
