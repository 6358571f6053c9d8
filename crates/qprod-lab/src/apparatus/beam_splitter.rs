//! Two photons on a balanced beam splitter, with a detector at each output.
//!
//! Of the Bell states only the singlet φ11 sends the photons to different detectors. That is the one
//! label with product 1, so the binary protocol needs nothing more.

use crate::repeat::MOST_REPEATS;
use qprod_base::{Result, invalid, quoted, require};
use std::fmt;

#[derive(Clone, Copy, Debug)]
pub struct BeamSplitter {
    /// The share of pairs that interfere. The others choose their outputs independently.
    pub visibility: f64,
    /// The chance that a detector counts a photon that reaches it.
    pub efficiency: f64,
    /// The chance that a detector adds a count of its own during a try.
    pub dark: f64,
    /// Whether the detectors count photons, rather than only click.
    pub counting: bool,
    /// With a threshold every pair is a run, even if no detector fires. Charlie reads 1 if at least
    /// this many runs give a coincidence, and takes no vote.
    pub threshold: Option<u32>,
}

impl Default for BeamSplitter {
    fn default() -> Self {
        Self { visibility: 1.0, efficiency: 1.0, dark: 0.0, counting: false, threshold: None }
    }
}

impl BeamSplitter {
    /// Reads `visibility=V,efficiency=E,dark=D`, or any part of that, and `counting` or `threshold=K`.
    pub fn parse(settings: &str) -> Result<Self> {
        let mut splitter = Self::default();
        for setting in settings.split(',').map(str::trim).filter(|setting| !setting.is_empty()) {
            if setting == "counting" {
                splitter.counting = true;
                continue;
            }
            let (name, value) = setting.split_once('=').unwrap_or((setting, ""));
            let shown = quoted(setting);
            if name.trim() == "threshold" {
                let least = value.trim().parse().ok().filter(|k| (1..=MOST_REPEATS).contains(k));
                splitter.threshold = Some(least.ok_or_else(|| {
                    invalid!("{shown} needs a number of coincidences from 1 to {MOST_REPEATS}, as in threshold=5")
                })?);
                continue;
            }
            let slot = splitter.parameter(name.trim()).ok_or_else(|| {
                invalid!("a beam splitter has no {shown}; use visibility=V, efficiency=E, dark=D, counting or threshold=K")
            })?;
            let chance = value.trim().parse().ok().filter(|chance| (0.0..=1.0).contains(chance));
            *slot = chance
                .ok_or_else(|| invalid!("{shown} needs a number from 0 to 1, as in {name}=0.9"))?;
        }
        require!(
            !splitter.counting || splitter.threshold.is_none(),
            "a threshold is for detectors that only click; leave out counting, or the threshold"
        );
        Ok(splitter)
    }

    pub fn parameter(&mut self, name: &str) -> Option<&mut f64> {
        match name {
            "visibility" => Some(&mut self.visibility),
            "efficiency" => Some(&mut self.efficiency),
            "dark" => Some(&mut self.dark),
            _ => None,
        }
    }

    /// The chances that a try reads 0 and that it reads 1, where each arm's photon arrives with its
    /// `survival`. In the remaining cases Charlie calls the try lost, and their chance does not
    /// depend on the state.
    pub fn readings(&self, survival: [f64; 2], is_singlet: bool) -> [f64; 2] {
        let [a, b] = survival.map(|survival| survival * self.efficiency);
        let apart = (1.0 + if is_singlet { self.visibility } else { -self.visibility }) / 2.0;
        // The detectors are alike, so it does not matter which has more photons.
        let photons = [
            ([1, 1], a * b * apart),
            ([2, 0], a * b * (1.0 - apart)),
            ([1, 0], a * (1.0 - b) + (1.0 - a) * b),
            ([0, 0], (1.0 - a) * (1.0 - b)),
        ];
        let dark = [(0, 1.0 - self.dark), (1, self.dark)];

        let mut readings = [0.0; 2];
        for ([first, second], chance) in photons {
            for (dark_first, chance_first) in dark {
                for (dark_second, chance_second) in dark {
                    if let Some(product) = self.read([first + dark_first, second + dark_second]) {
                        readings[product] += chance * chance_first * chance_second;
                    }
                }
            }
        }
        readings
    }

    /// The product that Charlie reads from the two detectors' counts, or `None` if he calls the try
    /// lost. A lone click is either a product of 0 or a lost photon, and only detectors that count
    /// can tell which.
    fn read(&self, [first, second]: [u8; 2]) -> Option<usize> {
        let is_accepted = match self.counting {
            true => first + second == 2,
            false => first + second > 0 || self.threshold.is_some(),
        };
        is_accepted.then_some(usize::from(first > 0 && second > 0))
    }
}

impl fmt::Display for BeamSplitter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { visibility, efficiency, dark, counting, threshold } = self;
        write!(f, "beam-splitter:visibility={visibility},efficiency={efficiency},dark={dark}")?;
        match threshold {
            Some(least) => write!(f, ",threshold={least}"),
            None => f.write_str(if *counting { ",counting" } else { "" }),
        }
    }
}
