//! Varying one parameter of the apparatus.

use crate::apparatus::Apparatus;
use crate::apparatus::measurement::Device;
use crate::noise::{Arm, Model, Noise, Step};
use qprod_base::{Error, Result, invalid, quoted, require};

const MOST_STEPS: usize = 201;
const DEFAULT_STEPS: usize = 11;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Source,
    Gate,
    Channel,
    Measurement,
}

impl Place {
    const ALL: [Self; 4] = [Self::Source, Self::Gate, Self::Channel, Self::Measurement];

    fn name(self) -> &'static str {
        match self {
            Self::Source => "source",
            Self::Gate => "gate",
            Self::Channel => "channel",
            Self::Measurement => "measurement",
        }
    }

    fn noise(self, apparatus: &mut Apparatus) -> Option<&mut Noise> {
        match self {
            Self::Source => Some(&mut apparatus.source_noise),
            Self::Gate => Some(&mut apparatus.gate_noise),
            Self::Channel => Some(&mut apparatus.channel_noise),
            Self::Measurement => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Sweep {
    place: Place,
    arm: Option<Arm>,
    /// A noise model, or a setting of the measurement.
    parameter: String,
    pub strengths: Vec<f64>,
}

impl Sweep {
    fn new(
        place: Place,
        arm: Option<Arm>,
        parameter: &str,
        [from, to]: [f64; 2],
        steps: usize,
    ) -> Self {
        let strength = |step: usize| {
            ((from + (to - from) * step as f64 / (steps - 1) as f64) * 1e12).round() / 1e12
        };
        Self {
            place,
            arm,
            parameter: parameter.into(),
            strengths: (0..steps).map(strength).collect(),
        }
    }

    /// The sweep that a report shows when none was asked for. It varies the first imperfection that
    /// has a strength, from none to about twice that strength.
    pub fn around(apparatus: &Apparatus) -> Self {
        let mut apparatus = apparatus.clone();
        for place in Place::ALL {
            for Step { arm, model, .. } in place.noise(&mut apparatus).iter().flat_map(|noise| &noise.0)
            {
                if let Some(strength) = model.strength().filter(|_| model.disturbs()) {
                    let range = [0.0, (2.0 * strength).min(1.0)];
                    return Self::new(place, *arm, model.name(), range, DEFAULT_STEPS);
                }
            }
        }
        let (place, parameter, range) = match apparatus.measurement.0 {
            Device::Readout(chance) if chance > 0.0 => {
                (Place::Measurement, "readout", [0.0, (2.0 * chance).min(0.5)])
            }
            Device::BeamSplitter(splitter) => {
                let least = (2.0 * splitter.visibility - 1.0).clamp(0.0, 0.9);
                (Place::Measurement, "visibility", [least, 1.0])
            }
            _ => (Place::Channel, "depolarizing", [0.0, 0.2]),
        };
        Self::new(place, None, parameter, range, DEFAULT_STEPS)
    }

    pub fn title(&self) -> String {
        let owner = match self.arm {
            Some(Arm::Alice) => "Alice's ",
            Some(Arm::Bob) => "Bob's ",
            None => "",
        };
        format!("{owner}{} {}", self.place.name(), self.parameter)
    }

    /// The title, with the symbol that the manual gives the parameter.
    pub(super) fn axis(&self) -> String {
        let meaning = match self.parameter.as_str() {
            "depolarizing" | "dephasing" => " λ, per qudit",
            "damping" => " γ, per quantum",
            "loss" => " η, per qudit",
            "readout" => " error, per outcome",
            "dark" => " counts, per detector and try",
            _ => "",
        };
        let mut axis = self.title() + meaning;
        axis[..1].make_ascii_uppercase();
        axis
    }

    fn is_of(&self, step: &Step) -> bool {
        step.arm == self.arm && step.model.name() == self.parameter
    }

    /// The strength that the apparatus has, if it has this parameter.
    pub fn current(&self, apparatus: &Apparatus) -> Option<f64> {
        if let Some(noise) = self.place.noise(&mut apparatus.clone()) {
            return noise.0.iter().find(|step| self.is_of(step))?.model.strength();
        }
        match apparatus.measurement.0 {
            Device::Readout(chance) if self.parameter == "readout" => Some(chance),
            Device::BeamSplitter(mut splitter) => splitter.parameter(&self.parameter).copied(),
            _ => None,
        }
    }

    /// The apparatus with the swept parameter replaced, or added.
    pub fn apply(&self, apparatus: &Apparatus, strength: f64) -> Result<Apparatus> {
        let mut varied = apparatus.clone();
        let Some(Noise(steps)) = self.place.noise(&mut varied) else {
            varied.measurement.set(&self.parameter, strength)?;
            return Ok(varied);
        };
        let step = Step { arm: self.arm, model: model_of(&self.parameter, strength)?, amount: None };
        match steps.iter_mut().find(|step| self.is_of(step)) {
            Some(given) => *given = step,
            None => steps.push(step),
        }
        Ok(varied)
    }
}

fn model_of(name: &str, strength: f64) -> Result<Model> {
    Model::parse(&format!("{name}:{strength}"), |_| {
        Err(invalid!("Kraus operators have no strength"))
    })
    .map(|(model, _)| model)
}

impl std::str::FromStr for Sweep {
    type Err = Error;

    /// Reads `PLACE:[ARM:]PARAMETER:FROM:TO[:STEPS]`.
    fn from_str(text: &str) -> Result<Self> {
        let malformed = || {
            invalid!(
                "{} is not a sweep; write source, gate, channel or measurement, what varies there, and a range within 0 to 1, as in source:damping:0:0.3, channel:bob:loss:0:0.5:21 or measurement:visibility:0.8:1",
                quoted(text)
            )
        };
        let (place, rest) = text.split_once(':').ok_or_else(malformed)?;
        let place = Place::ALL.into_iter().find(|own| own.name() == place).ok_or_else(malformed)?;
        let (arm, rest) =
            if place == Place::Measurement { (None, rest) } else { Arm::split_from(rest) };
        let parts: Vec<_> = rest.split(':').collect();
        let (parameter, from, to, steps) = match parts[..] {
            [parameter, from, to] => (parameter, from, to, DEFAULT_STEPS),
            [parameter, from, to, steps] => {
                (parameter, from, to, steps.parse().map_err(|_| malformed())?)
            }
            _ => return Err(malformed()),
        };
        let number = |text: &str| {
            text.parse().ok().filter(|p| (0.0..=1.0).contains(p)).ok_or_else(malformed)
        };
        let (from, to) = (number(from)?, number(to)?);
        require!(
            (2..=MOST_STEPS).contains(&steps) && from < to,
            "a sweep rises, in 2 to {MOST_STEPS} steps; correct {}",
            quoted(text)
        );

        let parameter = match place {
            Place::Measurement => parameter,
            _ => model_of(parameter, 0.0).map_err(|_| malformed())?.name(),
        };
        let sweep = Self::new(place, arm, parameter, [from, to], steps);
        sweep.apply(&Apparatus::default(), to)?;
        Ok(sweep)
    }
}
