//! Varying one noise parameter.

use crate::apparatus::Apparatus;
use crate::noise::{Model, Noise};
use qprod_base::{Error, Result, invalid, quoted, require};

const MOST_STEPS: usize = 201;

#[derive(Clone, Debug)]
pub struct Sweep {
    at_source: bool,
    model: String,
    pub strengths: Vec<f64>,
}

fn name_of(model: &Model) -> String {
    model.to_string().split(':').next().unwrap_or_default().into()
}

impl Sweep {
    fn new(at_source: bool, model: String, from: f64, to: f64, steps: usize) -> Self {
        let strength = |step: usize| {
            ((from + (to - from) * step as f64 / (steps - 1) as f64) * 1e12).round() / 1e12
        };
        Self { at_source, model, strengths: (0..steps).map(strength).collect() }
    }

    /// For a report: the first noise that has a strength, from 0 to about twice that.
    pub fn around(apparatus: &Apparatus) -> Self {
        let places = [(true, &apparatus.source_noise), (false, &apparatus.channel_noise)];
        let given = places.into_iter().flat_map(|(at_source, noise)| {
            noise.models().iter().map(move |model| (at_source, model))
        });
        let mut sweeps = given.filter_map(|(at_source, model)| {
            Some(Self::new(
                at_source,
                name_of(model),
                0.0,
                (2.0 * strength_of(model).filter(|&s| s > 0.0)?).min(1.0),
                11,
            ))
        });
        sweeps.next().unwrap_or_else(|| Self::new(false, "depolarizing".into(), 0.0, 0.2, 11))
    }

    pub fn title(&self) -> String {
        format!("{} {}", if self.at_source { "source" } else { "channel" }, self.model)
    }

    /// The strength that the apparatus has, which is 0 if it lacks this noise.
    pub fn current(&self, apparatus: &Apparatus) -> f64 {
        let noise = if self.at_source { &apparatus.source_noise } else { &apparatus.channel_noise };
        noise
            .models()
            .iter()
            .find(|model| name_of(model) == self.model)
            .and_then(strength_of)
            .unwrap_or(0.0)
    }

    /// The apparatus with the swept noise replaced, or added.
    pub fn apply(&self, apparatus: &Apparatus, strength: f64) -> Result<Apparatus> {
        let mut varied = apparatus.clone();
        let Noise(models) =
            if self.at_source { &mut varied.source_noise } else { &mut varied.channel_noise };
        let at = models.iter().position(|model| name_of(model) == self.model);
        models.splice(
            at.map_or(models.len()..models.len(), |at| at..at + 1),
            format!("{}:{strength}", self.model).parse::<Noise>()?.0,
        );
        Ok(varied)
    }
}

fn strength_of(model: &Model) -> Option<f64> {
    let (Model::Depolarizing(strength) | Model::Dephasing(strength) | Model::Damping(strength)) =
        *model
    else {
        return None;
    };
    Some(strength)
}

impl std::str::FromStr for Sweep {
    type Err = Error;

    /// Reads `PLACE:MODEL:FROM:TO`, with an optional `:STEPS`.
    fn from_str(text: &str) -> Result<Self> {
        let malformed = || {
            invalid!(
                "{} is not a sweep; write source or channel, a model, and a range within 0 to 1, as in source:damping:0:0.3 or channel:loss:0:0.5:21",
                quoted(text)
            )
        };
        let parts: Vec<_> = text.split(':').collect();
        let [place @ ("source" | "channel"), model, from, to, ref steps @ ..] = parts[..] else {
            return Err(malformed());
        };
        let number = |text: &str| {
            text.parse().ok().filter(|p| (0.0..=1.0).contains(p)).ok_or_else(malformed)
        };
        let steps =
            if steps.is_empty() { 11 } else { steps.join(":").parse().map_err(|_| malformed())? };
        let (from, to) = (number(from)?, number(to)?);
        require!(
            (2..=MOST_STEPS).contains(&steps) && from < to,
            "a sweep rises, in 2 to {MOST_STEPS} steps; correct {}",
            quoted(text)
        );
        let Ok([model]) =
            <[_; 1]>::try_from(format!("{model}:0").parse::<Noise>().map_err(|_| malformed())?.0)
        else {
            return Err(malformed());
        };
        Ok(Self::new(place == "source", name_of(&model), from, to, steps))
    }
}
