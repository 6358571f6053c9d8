//! Identities and job files.

use crate::errors::raised;
use crate::inputs::{Described, Held};
use crate::interruptibly;
use crate::job_options::JobOptions;
use crate::warnings::Warnings;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use qprod_io::Origin;
use qprod_party::disk::{Parties, Setup};
use qprod_party::{Forecast, Identity};
use qprod_protocol::jobs::options::Venue;
use std::path::PathBuf;

/// Writes a new identity, and returns its public key.
#[pyfunction]
pub fn keygen(path: PathBuf) -> PyResult<String> {
    let saved = Identity::generate()
        .and_then(|identity| identity.save(&path).map(|()| identity.public_key()));
    saved.map(|key| key.to_string()).map_err(raised)
}

#[pyfunction]
pub fn pubkey(path: PathBuf) -> PyResult<String> {
    Identity::load(&path).map(|identity| identity.long_key().to_string()).map_err(raised)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct InitOptions {
    dir: PathBuf,
    job: String,
    sender: Vec<String>,
    receiver: Option<String>,
    senders: Option<usize>,
    port: Option<u16>,
    invitation_days: Option<u32>,
}

/// Writes a job file, and returns its path.
#[pyfunction]
pub fn init(
    py: Python<'_>,
    universe: Option<Described<'_>>,
    keywords: &Bound<'_, PyDict>,
    warnings: Warnings,
) -> PyResult<PathBuf> {
    let (options, init) = (JobOptions::among(keywords)?, keywords.extract::<InitOptions>()?);
    let universe = universe.as_ref().map(Described::given).transpose()?;
    let universe_file = universe.as_ref().and_then(|given| match &given.held {
        Held::Table(Origin::Path(path)) => Some((&**path, given.options.clone())),
        _ => None,
    });
    let setup = Setup {
        dir: &init.dir,
        job: &init.job,
        parties: match &init.receiver {
            Some(receiver) => Parties::Named { senders: &init.sender, receiver },
            None => Parties::Trial { senders: init.senders, port: init.port },
        },
        universe: universe_file,
        invitation_days: init.invitation_days,
    };
    warnings.conclude(interruptibly(py, |progress| {
        let mut options = options.for_venue(Venue::NewJobFile)?;
        if let Some(universe) = &universe {
            options.set_universe(|rules| universe.universe(rules, &warnings.notes, progress));
        }
        let file = setup.write(options, &warnings.notes)?;
        Forecast::of(&file, None)
            .iter()
            .flat_map(Forecast::lines)
            .for_each(|line| warnings.log(&line));
        Ok(setup.job_path())
    }))
}
