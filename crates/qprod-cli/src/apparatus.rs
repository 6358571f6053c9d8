//! The options that describe a simulated apparatus, and the family that runs on it.

use clap::Args;
use qprod_base::{Notes, Phrase, Result, phrase};
use qprod_field::Field;
use qprod_lab::apparatus::{Apparatus, Backend};
use qprod_lab::family::RunnableFamily;
use qprod_lab_files::{
    load_family, load_matrices, load_measurement, load_noise, measured_source, runnable_family,
};
use std::path::PathBuf;

#[derive(Args)]
#[command(next_help_heading = "Apparatus")]
pub struct ApparatusArgs {
    /// A measured source state: a density matrix in .npy or JSON
    #[arg(long, value_name = "FILE")]
    source_state: Option<PathBuf>,
    /// Alice turns the Bell state that the measured one is nearest to into the protocol's
    #[arg(long)]
    correct_source: bool,
    /// Noise before the senders' operators: depolarizing:P, dephasing:P, damping:P, loss:P or
    /// kraus:FILE, with alice: or bob: in front for one arm; several apply in order. With units:
    /// loss:3dB, loss:10km, loss:10km@0.35, or a wait and T2 or T1 as in dephasing:49us/1ms
    #[arg(long, value_name = "M")]
    source_noise: Vec<String>,
    /// Noise after each operator that is not the identity, in the same forms but loss
    #[arg(long, value_name = "M")]
    gate_noise: Vec<String>,
    /// Noise on the way to Charlie, in the same forms
    #[arg(long, value_name = "M")]
    channel_noise: Vec<String>,
    /// Each sender teleports their qudit to Charlie, over one more pair from the same source. Each
    /// pair is sent again until it arrives
    #[arg(long)]
    teleport: bool,
    /// Charlie's Bell measurement: readout:P, confusion:FILE, or in GF(2)
    /// beam-splitter:visibility=V,efficiency=E,dark=D, with ,counting if the detectors count
    /// photons, or ,threshold=K to read 1 at K coincidences in --repeat pairs
    #[arg(long, value_name = "M")]
    measurement: Option<String>,
    /// Both senders also apply a shared random Pauli, which removes an imperfect source's leak
    #[arg(long)]
    pub twirl: bool,
    /// Take a vote over N freshly encoded runs
    #[arg(long, value_name = "N")]
    pub repeat: Option<u32>,
}

#[derive(Args)]
pub struct FamilyArgs {
    /// A family file, in place of the article's family. It also gives the field
    #[arg(long, value_name = "FILE")]
    family: Option<PathBuf>,
}

impl FamilyArgs {
    pub fn runnable(&self, notes: &Notes) -> Result<Option<RunnableFamily>> {
        let Some(path) = &self.family else { return Ok(None) };
        runnable_family(&load_family(path)?, &path.display().to_string(), notes).map(Some)
    }
}

impl ApparatusArgs {
    /// Loads the apparatus that the flags describe. With `registers_of`, the source state may be of
    /// two whole registers of that field.
    pub fn apparatus(
        &self,
        backend: Backend,
        registers_of: Option<&Field>,
        notes: &Notes,
    ) -> Result<Apparatus> {
        let noise = |option, models: &[String]| match models {
            [] => Ok(Default::default()),
            _ => load_noise(&models.join(",")).map_err(|error| error.at(Phrase::option(option))),
        };
        let measurement = self.measurement.as_deref().map(load_measurement).transpose();
        let state = self.source_state.as_deref().map(load_matrices).transpose()?;
        Ok(Apparatus {
            backend,
            source_noise: noise("source_noise", &self.source_noise)?,
            gate_noise: noise("gate_noise", &self.gate_noise)?,
            channel_noise: noise("channel_noise", &self.channel_noise)?,
            teleport: self.teleport,
            measurement: measurement
                .map_err(|error| error.at(phrase!("--measurement")))?
                .unwrap_or_default(),
            source_state: measured_source(state, self.correct_source, registers_of, notes)?,
        })
    }
}
