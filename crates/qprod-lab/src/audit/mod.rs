//! How often an imperfect apparatus gives Charlie a wrong product, and how much more it tells him.

mod closed;
mod density;
mod figure;
mod report;
mod sweep;
#[cfg(test)]
mod tests;
mod vote;

pub use sweep::Sweep;

use crate::apparatus::Apparatus;
use crate::family::Family;
use crate::noise::{Matrices, Model};
use crate::simulator::MOST_REPEATS;
use density::Density;
use qprod_base::{Progress, Result, require};
use qprod_field::Field;
use serde_json::{Value, json};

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
    let (field, runs) = (&setup.field, setup.repeat.unwrap_or(1));
    require!((1..=MOST_REPEATS).contains(&runs), "--repeat must be from 1 to {MOST_REPEATS}");
    require!(
        setup.target > 0.0 && setup.target < 1.0,
        "--target must be a probability between 0 and 1"
    );
    let is_small = field.order_within(density::LARGEST_ORDER).is_some();
    let family = match &setup.family {
        Some(family) => Some(family.clone()),
        None => is_small.then(|| Family::article(field.clone(), false)).transpose()?,
    };
    require!(
        family.as_ref().is_none_or(|family| family.field() == field),
        "the family is not over {field:?}; leave out --field"
    );
    let density = family
        .as_ref()
        .filter(|_| is_small)
        .map(|family| Density::new(family, setup.state.as_ref()))
        .transpose()?;
    let evaluate = |apparatus: &Apparatus, twirl: bool| {
        apparatus.models().try_for_each(|model| model.check(field.group()))?;
        let figures = match &density {
            Some(density) => density.figures(
                &apparatus.source_noise,
                &apparatus.channel_noise,
                twirl,
                progress,
            )?,
            None => {
                require!(
                    apparatus.models().all(Model::is_pauli)
                        && setup.state.is_none()
                        && setup.family.is_none(),
                    "damping, Kraus operators, a source state and a family need the density matrix, whose limit is order {}; use a smaller --field, or only depolarizing, dephasing and loss",
                    density::LARGEST_ORDER
                );
                closed::figures(field, apparatus.models())
            }
        };
        progress.advance(1).map(|()| figures)
    };
    let strengths = setup.sweep.as_ref().map_or(&[][..], |sweep| &sweep.strengths);
    progress.begin("auditing", 2 + 2 * strengths.len() as u64);
    let single = evaluate(&setup.apparatus, setup.twirl)?;
    let leak_if_twirled = if setup.twirl || single.leak == 0.0 {
        single.leak
    } else {
        evaluate(&setup.apparatus, true)?.leak
    };
    let mut points = Vec::new();
    for (sweep, &strength) in
        setup.sweep.iter().flat_map(|sweep| strengths.iter().map(move |s| (sweep, s)))
    {
        let apparatus = sweep.apply(&setup.apparatus, strength)?;
        let figures =
            [evaluate(&apparatus, false)?.voted(runs), evaluate(&apparatus, true)?.voted(runs)];
        points.push(SweepPoint {
            strength,
            figures,
            pairs_per_product: pairs_for(field, &apparatus, runs as usize),
        });
    }
    let repeats = vote::repeats_for(&single.readings, setup.target);
    Ok(Audit { figures: single.voted(runs), leak_if_twirled, repeats, points, setup })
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

/// Six decimals, or three significant digits of a smaller number.
fn chance_text(chance: f64) -> String {
    match chance {
        0.0 => "0".into(),
        1e-4.. => format!("{chance:.6}"),
        _ => format!("{chance:.2e}"),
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
        let rows =
            self.sweep_rows().map(|(point, twirl, Figures { error_mean, error_max, leak, .. })| {
                format!(
                    "{},{twirl},{error_mean},{error_max},{leak},{}\n",
                    point.strength, point.pairs_per_product
                )
            });
        rows.fold(
            "strength,twirl,error_mean,error_max,leak,pairs_per_product\n".into(),
            |all: String, row| all + &row,
        )
    }

    /// What was audited, as names and values.
    fn conditions(&self) -> Vec<(&'static str, String)> {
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

    fn headline(&self) -> [(&'static str, String); 3] {
        let bound = if self.figures.exact { "" } else { "≤ " };
        let [mean, worst] = [self.figures.error_mean, self.figures.error_max]
            .map(|error| format!("{bound}{}", chance_text(error)));
        [("Mean error", mean), ("Worst error", worst), ("Leak", chance_text(self.figures.leak))]
    }

    /// The verdict in plain words: on errors, on leaks, and on repeating.
    fn verdict(&self) -> Vec<String> {
        let Figures { error_mean, error_max, leak, exact, .. } = self.figures;
        let percent = |chance: f64| {
            if chance < 1e-4 {
                format!("{:.1e}%", 100.0 * chance)
            } else {
                format!("{:.2}%", 100.0 * chance)
            }
        };
        let (runs, target) = (self.runs(), self.setup.target);
        let mut lines = vec![match error_max {
            0.0 => "Charlie always reads the right product.".into(),
            _ => format!(
                "Charlie reads a wrong product {}{} of the time on average, and {} for the worst inputs.",
                if exact { "" } else { "at most " },
                percent(error_mean),
                percent(error_max)
            ),
        }];
        lines.push(match leak {
            0.0 => "Nothing leaks: no measurement can tell apart two inputs with the same product.".into(),
            _ => format!(
                "The inputs leak: from one run, the best measurement tells some two inputs with the same product apart {} of the time, where a guess gets 50%.{} {}",
                percent(0.5 + leak / 2.0),
                if runs > 1 { format!(" Over {runs} runs the leak is at most {}.", chance_text((leak * runs as f64).min(1.0))) } else { String::new() },
                match (self.setup.twirl, self.leak_if_twirled) {
                    (false, 0.0) => "Twirling removes the leak, at no cost in pairs.",
                    _ => "Twirling does not remove it: the family itself is not private.",
                }
            ),
        });
        lines.push(match self.repeats {
            Some((1, _)) => format!("One run keeps the worst error within {target:e}, for {:.2} pairs a product.", self.pairs(1)),
            Some((runs, fewest)) => format!(
                "A vote over {runs} runs brings the worst error within {target:e}{}, for {:.2} pairs a product.",
                if fewest { "" } else { " (fewer may do)" }, self.pairs(runs)
            ),
            None => format!("No vote of up to {MOST_REPEATS} runs is shown to bring the worst error within {target:e}."),
        });
        lines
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
