//! Charlie's Bell measurement: an ideal one, and then the chance of misreading its label.

use super::beam_splitter::BeamSplitter;
use super::sample;
use crate::matrix::Matrices;
use qprod_base::{Result, invalid, quoted, require};
use qprod_field::random::{Keystream, RandomStream};
use qprod_field::{Block, Group, short_form};
use qprod_protocol::pairs::Labels;
use std::{fmt, mem::discriminant, sync::Arc};

/// How far the sum of a printed row of probabilities may be from 1.
const ROUNDING: f64 = 0.02;

#[derive(Clone, Debug, Default)]
pub struct Measurement(pub(crate) Device);

#[derive(Clone, Debug, Default)]
pub(crate) enum Device {
    #[default]
    Ideal,
    /// Each of x and z is misread with this probability, as any other value.
    Readout(f64),
    /// A measured table, with a row for each true label.
    Confusion(Arc<Matrices>),
    BeamSplitter(BeamSplitter),
}

/// For each true label `x * d + z`, the chance of reading each label.
pub(crate) type Confusion = Vec<Vec<f64>>;

impl Measurement {
    /// Reads the text of `--measurement`. `load` supplies the matrix of `confusion:NAME`.
    pub fn parse_with(text: &str, load: impl Fn(&str) -> Result<Matrices>) -> Result<Self> {
        let (name, value) = text.split_once(':').unwrap_or((text, ""));
        let device = match (name.trim().to_ascii_lowercase().as_str(), value) {
            ("ideal", "") => Device::Ideal,
            ("readout", _) => readout(value)?,
            ("confusion", _) => Device::Confusion(Arc::new(checked_table(load(value)?)?)),
            ("beam-splitter", _) => Device::BeamSplitter(BeamSplitter::parse(value)?),
            _ => {
                return Err(invalid!(
                    "{} is not a measurement; use readout:P, confusion:FILE or beam-splitter:visibility=V,efficiency=E,dark=D",
                    quoted(text)
                ));
            }
        };
        Ok(Self(device))
    }

    /// Changes one setting. An ideal measurement becomes the device that has it.
    pub(crate) fn set(&mut self, setting: &str, value: f64) -> Result<()> {
        let mut splitter = self.beam_splitter().copied().unwrap_or_default();
        let changed = match splitter.parameter(setting) {
            Some(slot) => {
                *slot = value;
                Device::BeamSplitter(splitter)
            }
            None if setting == "readout" => readout(&value.to_string())?,
            None => {
                return Err(invalid!(
                    "a measurement has no {}; use readout, visibility, efficiency or dark",
                    quoted(setting)
                ));
            }
        };
        require!(
            self.is_ideal() || discriminant(&self.0) == discriminant(&changed),
            "the measurement {self} has no {setting} to vary; leave out --measurement, or sweep something else"
        );
        self.0 = changed;
        Ok(())
    }

    pub(crate) fn is_ideal(&self) -> bool {
        matches!(self.0, Device::Ideal)
    }

    pub(crate) fn beam_splitter(&self) -> Option<&BeamSplitter> {
        if let Device::BeamSplitter(splitter) = &self.0 { Some(splitter) } else { None }
    }

    /// The fewest coincidences that Charlie reads as 1, if he counts them rather than vote.
    pub(crate) fn threshold(&self) -> Option<u32> {
        self.beam_splitter()?.threshold
    }

    /// The same detectors with a threshold, if they are a beam splitter's and only click.
    pub(crate) fn with_threshold(&self) -> Option<Self> {
        let splitter = self.beam_splitter().filter(|splitter| !splitter.counting)?;
        Some(Self(Device::BeamSplitter(BeamSplitter { threshold: Some(1), ..*splitter })))
    }

    pub(crate) fn check(&self, group: &Group) -> Result<()> {
        match &self.0 {
            Device::Confusion(table) => require!(
                group.dimension().pow(2) == table.size.into(),
                "the table has {} rows, but this job has qudits of dimension d = {}; give a row for each of the d² labels",
                table.size,
                short_form(group.dimension()),
                at = &table.name
            ),
            Device::BeamSplitter(_) => require!(
                *group.dimension() == 2u8.into() && group.digits() == 1,
                "a beam splitter tells only whether a product of bits is 1; use --field 2, or another --measurement"
            ),
            Device::Ideal | Device::Readout(_) => {}
        }
        Ok(())
    }

    /// The chance that Charlie accepts a pair whose qudits each arrive with their `survival`.
    pub(crate) fn acceptance(&self, survival: [f64; 2]) -> f64 {
        match self.beam_splitter() {
            Some(splitter) if splitter.threshold.is_some() => 1.0,
            Some(splitter) => splitter.readings(survival, true).iter().sum::<f64>().min(1.0),
            None => survival[0] * survival[1],
        }
    }

    /// The chances of each reading, among the pairs that Charlie accepts, or `None` for an ideal
    /// measurement. A beam splitter reads only (1, 1) or (0, 0).
    pub(crate) fn confusion(&self, d: usize, survival: [f64; 2]) -> Option<Confusion> {
        let row = |label: usize| match &self.0 {
            Device::Ideal => None,
            Device::Readout(chance) => {
                let part = |same: bool| if same { 1.0 - chance } else { chance / (d - 1) as f64 };
                let both = |read: usize| part(read / d == label / d) * part(read % d == label % d);
                Some((0..d * d).map(both).collect())
            }
            Device::Confusion(table) => {
                Some(table.entries[label * d * d..][..d * d].iter().map(|entry| entry.re).collect())
            }
            Device::BeamSplitter(splitter) => {
                let [zero, one] = splitter.readings(survival, label == 3);
                Some(vec![zero, 0.0, 0.0, one])
            }
        };
        let normalised = |row: Vec<f64>| {
            let sum: f64 = row.iter().sum();
            row.into_iter().map(|chance| chance / sum).collect()
        };
        (0..d * d).map(|label| row(label).map(normalised)).collect()
    }

    /// What Charlie reads, for pairs of single qudits with these true labels.
    pub(super) fn misread(
        &self,
        digit: &Group,
        survival: [f64; 2],
        Labels { mut x, mut z }: Labels,
        stream: &mut Keystream,
    ) -> Labels {
        if let Device::Readout(chance) = self.0 {
            let [x, z] = [x, z].map(|part| misread_part(digit, chance, part, stream));
            return Labels { x, z };
        }
        let d = usize::try_from(digit.dimension()).unwrap_or(1);
        let Some(confusion) = self.confusion(d, survival) else { return Labels { x, z } };
        for lane in 0..x.len() {
            let read =
                sample(&confusion[x.word(lane) as usize * d + z.word(lane) as usize], stream);
            x.set_word(lane, (read / d) as u128);
            z.set_word(lane, (read % d) as u128);
        }
        Labels { x, z }
    }
}

fn readout(chance: &str) -> Result<Device> {
    match chance.trim().parse() {
        Ok(chance @ 0.0..=0.5) => Ok(Device::Readout(chance)),
        _ => Err(invalid!(
            "{} is no readout error; give a probability from 0 to 0.5, as in readout:0.02",
            quoted(chance)
        )),
    }
}

/// How often a uniform value must be added to an outcome to make it wrong with this `chance`. That
/// is more often than `chance`, since the value may be 0.
pub(crate) fn scrambling(chance: f64, dimension: f64) -> f64 {
    chance / (1.0 - dimension.recip())
}

fn misread_part(digit: &Group, chance: f64, part: Block, stream: &mut Keystream) -> Block {
    let dimension = usize::try_from(digit.dimension()).map_or(f64::MAX, |d| d as f64);
    let struck = stream.chances(scrambling(chance, dimension), part.len());
    let kicks = stream.draw(digit.elements(), part.len()).keep(&struck);
    digit.add(part, &kicks)
}

fn checked_table(table: Matrices) -> Result<Matrices> {
    let Matrices { name, size, entries } = &table;
    require!(entries.len() == size * size, "{name} holds several matrices; give one table");
    for (index, row) in entries.chunks(*size).enumerate() {
        let sum: f64 = row.iter().map(|entry| entry.re).sum();
        require!(
            row.iter().all(|entry| entry.re >= 0.0 && entry.im == 0.0)
                && (sum - 1.0).abs() <= ROUNDING,
            "these are not probabilities that add up to 1; give in row x·d + z the chance of reading each label when the true one is (x, z)",
            at = format!("{name}, row {index} counting from 0")
        );
    }
    Ok(table)
}

impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Device::Ideal => f.write_str("ideal"),
            Device::Readout(chance) => write!(f, "readout:{chance}"),
            Device::Confusion(table) => write!(f, "confusion:{}", table.name),
            Device::BeamSplitter(splitter) => write!(f, "{splitter}"),
        }
    }
}
