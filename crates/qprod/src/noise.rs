//! Noise for a simulation, read from text.

use qprod_base::{Error, Result};
use std::{fmt, str::FromStr};

/// Noise on each qudit: one model, or several separated by commas, applied in order.
///
/// | Model | Action on a qudit of dimension d |
/// |---|---|
/// | `depolarizing:λ` | ρ → (1−λ)ρ + λ·I/d |
/// | `dephasing:λ` | ρ → (1−λ)ρ + λ·diag(ρ) |
/// | `damping:γ` | Each quantum of excitation decays with probability γ. Needs the state vector. |
/// | `loss:η` | The qudit is lost with probability η, and its row is run again, freshly encoded. |
///
/// Loss may also be written `loss:3dB`, `loss:10km` (at 0.2 dB/km) or `loss:10km@0.35`. A wait with its
/// T₂ or T₁ is `dephasing:49us/1ms` or `damping:49us/1ms`.
///
/// With `alice:` or `bob:` in front, a model acts on that arm only.
///
/// ```
/// let noise: qprod::Noise = "depolarizing:0.02,loss:0.1".parse()?;
/// assert_eq!(noise.to_string(), "depolarizing:0.02,loss:0.1");
/// # Ok::<(), qprod::Error>(())
/// ```
#[derive(Clone, Default)]
pub struct Noise(pub(crate) qprod_lab::noise::Noise);

impl FromStr for Noise {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        text.parse().map(Self)
    }
}

impl fmt::Display for Noise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::Debug for Noise {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.0, f)
    }
}
