//! Jobs with every party in this process.

use crate::apparatus::ApparatusOptions;
use crate::inputs::{Described, Given, Held};
use crate::interruptibly;
use crate::job_options::JobOptions;
use crate::laboratory::runnable_family;
use crate::results::{FurtherColumns, Outcome, Products, to_python};
use crate::warnings::Warnings;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use qprod_base::{Notes, Result, parallel};
use qprod_data::input::{Input, Needs};
use qprod_io::{Inspection, load_together, warn_of_near_misses};
use qprod_lab::simulator;
use qprod_lab::simulator::Settings;
use qprod_protocol::jobs;
use qprod_protocol::jobs::options::{Venue, sender_name};
use qprod_protocol::message::Work;
use qprod_protocol::result::LinkColumns;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct SimulationOptions {
    backend: String,
    family: Option<String>,
    twirl: bool,
    repeat: Option<u32>,
    seed: Option<u64>,
    threads: Option<usize>,
}

impl SimulationOptions {
    fn settings(&self, apparatus: &ApparatusOptions, notes: &Notes) -> Result<Settings> {
        let &Self { twirl, repeat, seed, threads, .. } = self;
        let apparatus = apparatus.apparatus(self.backend.parse()?, None, notes)?;
        let family = runnable_family(self.family.as_deref(), notes)?;
        Ok(Settings { apparatus, family, twirl, repeat, seed, threads })
    }
}

/// The names by which a rehearsal's options refer to this many senders.
#[pyfunction]
pub fn owners(senders: usize) -> Vec<String> {
    (0..senders).map(sender_name).collect()
}

#[pyfunction]
pub fn simulate(
    py: Python<'_>,
    job: &str,
    inputs: Vec<Described<'_>>,
    universe: Option<Described<'_>>,
    keywords: &Bound<'_, PyDict>,
    warnings: Warnings,
) -> PyResult<Outcome> {
    let (options, simulation) =
        (JobOptions::among(keywords)?, keywords.extract::<SimulationOptions>()?);
    let further = LinkColumns::from(keywords.extract::<FurtherColumns>()?);
    let apparatus = keywords.extract::<ApparatusOptions>()?;
    let universe = universe.as_ref().map(Described::given).transpose()?;
    let mut inputs = inputs.iter().map(Described::given).collect::<PyResult<Vec<_>>>()?;

    let (notes, mut products) = (&warnings.notes, Products::default());
    let report = interruptibly(py, |progress| {
        let mut options = options.for_venue(Venue::OneMachine)?;
        if let Some(universe) = &universe {
            options.set_universe(|rules| universe.universe(rules, notes, progress));
        }
        let job = jobs::make(job, inputs.len(), options)?;
        further.check(job.form())?;
        let settings = simulation.settings(&apparatus, notes)?;

        let needs: Vec<_> = (0..inputs.len()).map(|sender| job.needs(sender)).collect();
        inputs.iter_mut().zip(&needs).for_each(|(input, needs)| input.round_for(needs, true));
        let work = Work { threads: parallel::thread_count(settings.threads), progress };
        let loaded = load(&inputs, &needs, notes, work)?;
        let report = simulator::simulate(&*job, &settings, loaded, &mut products, None, progress)?;
        notes.warn(report.outcome.answer.warning(further)).map(|()| report)
    });
    let report = warnings.conclude(report)?;
    warnings.log_remarks(&report.outcome);
    to_python(py, &report.outcome.answer, products, further)
}

fn load<'a>(
    inputs: &[Given<'a>],
    needs: &[Needs],
    notes: &Notes,
    work: Work<'_>,
) -> Result<Vec<Input<'a>>> {
    let tables = inputs.iter().map(|input| match &input.held {
        Held::Table(origin) => Some((origin.clone(), &input.options)),
        Held::Values(_) => None,
    });
    if let Some(tables) = tables.collect::<Option<Vec<_>>>() {
        return load_together(&tables, needs, notes, work);
    }

    let (mut loaded, mut names) = (Vec::new(), Vec::new());
    for (input, needs) in inputs.iter().zip(needs) {
        let (input, facts) = input.input(needs, Inspection::default(), notes, work.progress)?;
        loaded.push(input);
        names.push(facts.name);
    }
    if let Some(keys) = needs[0].keys() {
        warn_of_near_misses(&loaded, &names, keys, &inputs[0].options.keys, notes)?;
    }
    Ok(loaded)
}
