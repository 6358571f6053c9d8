//! Varying one parameter of the apparatus.

use crate::apparatus::Apparatus;
use crate::apparatus::measurement::Device;
use crate::noise::{Amount, Arm, Measure, Noise, Step};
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
    /// The end of the range, whose unit every strength has.
    end: Amount,
    /// Whether the strengths rise by a constant factor, rather than a constant difference.
    pub(super) is_logarithmic: bool,
    pub strengths: Vec<f64>,
}

/// `steps` numbers from one end of a range to the other, without the noise of their last digits.
fn spaced([from, to]: [f64; 2], steps: usize, is_logarithmic: bool) -> Vec<f64> {
    let inner = |step: usize| {
        let share = step as f64 / (steps - 1) as f64;
        let rounded = match is_logarithmic {
            true => format!("{:.5e}", from.powf(1.0 - share) * to.powf(share)),
            false => format!("{:.11e}", from + (to - from) * share),
        };
        rounded.parse().unwrap_or(to).clamp(from, to)
    };
    [from].into_iter().chain((1..steps - 1).map(inner)).chain([to]).collect()
}

impl Sweep {
    /// A sweep of the default number of even steps.
    fn even(place: Place, arm: Option<Arm>, parameter: &str, from: f64, end: Amount) -> Self {
        let strengths = spaced([from, end.number], DEFAULT_STEPS, false);
        Self { place, arm, parameter: parameter.into(), end, is_logarithmic: false, strengths }
    }

    /// The sweep that a report shows when none was asked for. It varies the last fibre's length, or
    /// else the first imperfection that has a strength, from none to about twice what was given.
    pub fn around(apparatus: &Apparatus) -> Self {
        let mut steps = Vec::new();
        for place in Place::ALL {
            let noise = place.noise(&mut apparatus.clone()).cloned().unwrap_or_default();
            steps.extend(
                noise.0.into_iter().filter_map(|step| Some((place, step.amount.clone()?, step))),
            );
        }
        steps.retain(|(_, given, _)| given.number > 0.0);
        let fibre = steps.iter().rfind(|(_, given, _)| given.measure() == Measure::Length);
        if let Some((place, given, step)) =
            fibre.or(steps.iter().find(|(.., step)| step.model.disturbs()))
        {
            let up_to = |number| {
                Self::even(
                    *place,
                    step.arm,
                    step.model.name(),
                    0.0,
                    Amount { number, ..given.clone() },
                )
            };
            let doubled = up_to(2.0 * given.number);
            return match given.measure() {
                _ if doubled.apply(apparatus, doubled.end.number).is_ok() => doubled,
                Measure::Probability => up_to(1.0),
                _ => up_to(given.number),
            };
        }
        let (place, parameter, from, to) = match apparatus.measurement.0 {
            Device::Readout(chance) if chance > 0.0 => {
                (Place::Measurement, "readout", 0.0, (2.0 * chance).min(0.5))
            }
            Device::BeamSplitter(splitter) => {
                let least = (2.0 * splitter.visibility - 1.0).clamp(0.0, 0.9);
                (Place::Measurement, "visibility", (least * 1e12).round() / 1e12, 1.0)
            }
            _ => (Place::Channel, "depolarizing", 0.0, 0.2),
        };
        Self::even(place, None, parameter, from, Amount { number: to, unit: String::new() })
    }

    pub fn title(&self) -> String {
        let owner = match self.arm {
            Some(Arm::Alice) => "Alice's ",
            Some(Arm::Bob) => "Bob's ",
            None => "",
        };
        format!("{owner}{} {}", self.place.name(), self.parameter)
    }

    /// The strengths' unit, such as `km`. It is empty for probabilities.
    pub(super) fn unit(&self) -> &str {
        self.end.own_unit()
    }

    /// The title, with the parameter's unit or the symbol that the manual gives it.
    pub(super) fn axis(&self) -> String {
        let each = if self.arm.is_none() { " per arm" } else { "" };
        let meaning = match (self.end.measure(), self.parameter.as_str()) {
            (Measure::Length, _) => {
                format!(": km{each}, at {} dB/km", self.end.attenuation().unwrap_or_default())
            }
            (Measure::Attenuation, _) => format!(": dB{each}"),
            (Measure::Wait, model) => {
                let time = if model == "damping" { "T₁" } else { "T₂" };
                let lifetime = self.end.lifetime().map(|time| time.to_string()).unwrap_or_default();
                format!(": wait in {}, {time} = {lifetime}", self.unit()).replace("us", "µs")
            }
            (_, "depolarizing" | "dephasing") => " λ, per qudit".into(),
            (_, "damping") => " γ, per quantum".into(),
            (_, "loss") => " η, per qudit".into(),
            (_, "readout") => " error, per outcome".into(),
            (_, "dark") => " counts, per detector and try".into(),
            _ => String::new(),
        };
        let mut axis = self.title() + &meaning;
        axis[..1].make_ascii_uppercase();
        axis
    }

    /// Whether the sweep takes this step's place. A length replaces a length, but not a loss in
    /// decibels beside it.
    fn replaces(&self, step: &Step) -> bool {
        step.arm == self.arm
            && step.model.name() == self.parameter
            && step.amount.as_ref().is_some_and(|given| given.measure() == self.end.measure())
    }

    /// What the apparatus has in the swept parameter's place.
    fn given(&self, apparatus: &Apparatus) -> Option<Amount> {
        if let Some(noise) = self.place.noise(&mut apparatus.clone()) {
            return noise.0.iter().find(|step| self.replaces(step))?.amount.clone();
        }
        let number = match apparatus.measurement.0 {
            Device::Readout(chance) if self.parameter == "readout" => chance,
            Device::BeamSplitter(mut splitter) => *splitter.parameter(&self.parameter)?,
            _ => return None,
        };
        Some(Amount { number, unit: String::new() })
    }

    /// The strength that the apparatus has, if it has this parameter in the sweep's unit.
    pub(super) fn current(&self, apparatus: &Apparatus) -> Option<f64> {
        self.given(apparatus).filter(|given| given.unit == self.end.unit).map(|given| given.number)
    }

    /// A sentence on what varies, and whether it replaces part of the apparatus.
    pub(super) fn description(&self, apparatus: &Apparatus) -> String {
        let how = match self.given(apparatus) {
            Some(given) => format!("in place of {given}"),
            None => "added to the apparatus".into(),
        };
        format!("Only one thing varies: {}, {how}.", self.title())
    }

    /// The apparatus with the swept parameter replaced, or added.
    pub fn apply(&self, apparatus: &Apparatus, strength: f64) -> Result<Apparatus> {
        let mut varied = apparatus.clone();
        let Some(Noise(steps)) = self.place.noise(&mut varied) else {
            varied.measurement.set(&self.parameter, strength)?;
            return Ok(varied);
        };
        let written = format!("{}:{strength}{}", self.parameter, self.end.unit);
        let step = Step { arm: self.arm, ..step_of(&written)? };
        match steps.iter_mut().find(|step| self.replaces(step)) {
            Some(given) => *given = step,
            None => steps.push(step),
        }
        Ok(varied)
    }
}

fn step_of(text: &str) -> Result<Step> {
    Step::parse(text, |_| Err(invalid!("Kraus operators have no strength")))
}

impl std::str::FromStr for Sweep {
    type Err = Error;

    /// Reads `PLACE:[ARM:]PARAMETER:FROM:TO[:STEPS][:log]`.
    fn from_str(text: &str) -> Result<Self> {
        let shown = quoted(text);
        let malformed = || {
            invalid!(
                "{shown} is not a sweep; write source, gate, channel or measurement, what varies there, and a range within 0 to 1 or with a unit, as in source:damping:0:0.3, channel:bob:loss:0:50km:21 or measurement:dark:1e-8:1e-3:log"
            )
        };
        let (place, rest) = text.split_once(':').ok_or_else(malformed)?;
        let place = Place::ALL.into_iter().find(|own| own.name() == place).ok_or_else(malformed)?;
        let (arm, rest) =
            if place == Place::Measurement { (None, rest) } else { Arm::split_from(rest) };
        let (rest, is_logarithmic) =
            rest.strip_suffix(":log").map_or((rest, false), |rest| (rest, true));
        let (parameter, from, to, steps) = match rest.split(':').collect::<Vec<_>>()[..] {
            [parameter, from, to] => (parameter, from, to, DEFAULT_STEPS),
            [parameter, from, to, steps] => {
                (parameter, from, to, steps.parse().map_err(|_| malformed())?)
            }
            _ => return Err(malformed()),
        };

        let (from, end) = Amount::parse(from).zip(Amount::parse(to)).ok_or_else(malformed)?;
        let is_probability = end.unit.is_empty() && end.number <= 1.0;
        if !is_probability && (end.unit.is_empty() || place == Place::Measurement) {
            return Err(malformed());
        }
        require!(
            from.number == 0.0 || from.unit == end.unit || from.unit == end.own_unit(),
            "the ends of a sweep have one unit, as in 10km:50km; correct {shown}"
        );
        require!(
            (2..=MOST_STEPS).contains(&steps) && from.number < end.number,
            "a sweep rises, in 2 to {MOST_STEPS} steps; correct {shown}"
        );
        require!(
            !is_logarithmic || from.number > 0.0,
            "a logarithmic sweep starts above 0; correct {shown}"
        );

        let parameter = match place {
            Place::Measurement => parameter,
            _ => step_of(&format!("{parameter}:0")).map_err(|_| malformed())?.model.name(),
        };
        let strengths = spaced([from.number, end.number], steps, is_logarithmic);
        let sweep =
            Self { place, arm, parameter: parameter.into(), end, is_logarithmic, strengths };
        sweep.apply(&Apparatus::default(), sweep.end.number)?;
        Ok(sweep)
    }
}
