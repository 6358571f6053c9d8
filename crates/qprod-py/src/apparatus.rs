//! An apparatus, in the forms that `python/qprod/_convert.py` gives its parts.

use numpy::Complex64;
use pyo3::prelude::*;
use qprod_base::{Notes, Result};
use qprod_field::Field;
use qprod_lab::apparatus::{Apparatus, Backend, Measurement};
use qprod_lab::matrix::Matrices;
use qprod_lab::noise::Noise;
use std::path::PathBuf;

/// Matrices as Python gives them: a file, or an array's shape and entries.
#[derive(FromPyObject)]
enum MatricesFrom {
    File(PathBuf),
    Array(Vec<usize>, Vec<(f64, f64)>),
}

impl MatricesFrom {
    fn load(&self, name: &str) -> Result<Matrices> {
        match self {
            Self::File(path) => qprod_lab_files::load_matrices(path),
            Self::Array(shape, entries) => Matrices::new(
                name.into(),
                shape,
                entries.iter().map(|&(re, im)| Complex64::new(re, im)).collect(),
            ),
        }
    }
}

/// Noise or a measurement: text as the command takes it, or Kraus operators or a confusion table.
#[derive(FromPyObject)]
enum PartFrom {
    Text(String),
    Matrices(MatricesFrom),
}

fn noise(given: &Option<PartFrom>, name: &str) -> Result<Noise> {
    match given {
        None => Ok(Noise::default()),
        Some(PartFrom::Text(text)) => {
            qprod_lab_files::load_noise(text).map_err(|error| error.at(name))
        }
        Some(PartFrom::Matrices(operators)) => Noise::parse_with("kraus", |_| operators.load(name)),
    }
}

fn measurement(given: &Option<PartFrom>) -> Result<Measurement> {
    const NAME: &str = "measurement";
    match given {
        None => Ok(Measurement::default()),
        Some(PartFrom::Text(text)) => {
            qprod_lab_files::load_measurement(text).map_err(|error| error.at(NAME))
        }
        Some(PartFrom::Matrices(table)) => {
            Measurement::parse_with("confusion", |_| table.load(NAME))
        }
    }
}

/// The apparatus's options among a function's keyword arguments.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct ApparatusOptions {
    source_state: Option<MatricesFrom>,
    correct_source: bool,
    source_noise: Option<PartFrom>,
    gate_noise: Option<PartFrom>,
    channel_noise: Option<PartFrom>,
    teleport: bool,
    measurement: Option<PartFrom>,
}

impl ApparatusOptions {
    /// Loads the apparatus that the options describe. With `registers_of`, the source state may be
    /// of two whole registers of that field.
    pub fn apparatus(
        &self,
        backend: Backend,
        registers_of: Option<&Field>,
        notes: &Notes,
    ) -> Result<Apparatus> {
        let state =
            self.source_state.as_ref().map(|state| state.load("source_state")).transpose()?;
        Ok(Apparatus {
            backend,
            source_noise: noise(&self.source_noise, "source_noise")?,
            gate_noise: noise(&self.gate_noise, "gate_noise")?,
            channel_noise: noise(&self.channel_noise, "channel_noise")?,
            teleport: self.teleport,
            measurement: measurement(&self.measurement)?,
            source_state: qprod_lab_files::measured_source(
                state,
                self.correct_source,
                registers_of,
                notes,
            )?,
        })
    }
}
