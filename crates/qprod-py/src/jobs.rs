//! Jobs with every party in this process.

use crate::apparatus::ApparatusOptions;
use crate::inputs::{Data, KeyOptions};
use crate::interruptibly;
use crate::results::{Outcome, Products, to_python};
use crate::warnings::Warnings;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use qprod_base::Result;
use qprod_field::named_field;
use qprod_io::{Notes, warn_of_near_misses};
use qprod_lab::simulator::{self, Settings};
use qprod_protocol::input::Collector;
use qprod_protocol::jobs;
use qprod_protocol::options::{Kind, Options, Value, Venue};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct SimulationOptions {
    #[pyo3(default)]
    field: Option<String>,
    #[pyo3(default)]
    modulus: Option<String>,
    #[pyo3(default)]
    strict: bool,
    backend: String,
    twirl: bool,
    repeat: Option<u32>,
    seed: Option<u64>,
    threads: Option<usize>,
}

impl SimulationOptions {
    fn settings(&self, apparatus: &ApparatusOptions, notes: &Notes) -> Result<Settings> {
        let &Self { twirl, repeat, seed, threads, .. } = self;
        let apparatus = apparatus.apparatus(self.backend.parse()?, None, notes)?;
        Ok(Settings { apparatus, twirl, repeat, seed, threads })
    }
}

/// The job's own options among a function's keyword arguments.
fn job_options(keywords: &Bound<'_, PyDict>) -> PyResult<Vec<(&'static str, Value)>> {
    let mut given = Vec::new();
    for (name, kind) in Options::known() {
        let Some(value) = keywords.get_item(name)?.filter(|value| !value.is_none()) else {
            continue;
        };
        let value = match kind {
            Kind::Flag => Value::Flag(value.extract()?),
            Kind::Count => Value::Count(value.extract()?),
            Kind::Text => Value::Text(value.extract()?),
            Kind::List => Value::List(value.extract()?),
        };
        given.push((name, value));
    }
    Ok(given)
}

#[pyfunction]
pub fn simulate(
    py: Python<'_>,
    job: &str,
    inputs: Vec<(String, Data<'_>)>,
    universe: Option<Data<'_>>,
    keywords: &Bound<'_, PyDict>,
    warn: Py<PyAny>,
) -> PyResult<Outcome> {
    let (given, simulation) = (job_options(keywords)?, keywords.extract::<SimulationOptions>()?);
    let (keys, warnings) =
        (keywords.extract::<KeyOptions>()?, Warnings::new(warn, simulation.strict));
    let apparatus = keywords.extract::<ApparatusOptions>()?;
    let universe = universe.as_ref().map(Data::view).transpose()?;
    let mut views = Vec::new();
    for (name, data) in &inputs {
        views.push((name, data.view()?));
    }

    let mut products = Products::default();
    let report = interruptibly(py, |progress| {
        let (reading, notes) = (&keys.reading()?, &warnings.notes);
        let mut options = Options::new(Venue::OneMachine);
        options.set_field(named_field(simulation.field.as_deref(), simulation.modulus.as_deref())?);
        for (name, value) in given {
            options.set(name, value)?;
        }
        if let Some(view) = universe {
            const NAME: &str = "universe";
            options.set_universe(move |rules| {
                view.collect(
                    NAME,
                    Collector::for_universe(rules, reading.clone()),
                    notes,
                    progress,
                )?
                .into_universe(NAME)
            });
        }
        let job = jobs::make(job, views.len(), options)?;

        let (needs, mut inputs) = (job.needs(0), Vec::new());
        for (name, view) in &views {
            inputs.push(view.input(name, &needs, reading, notes, progress)?);
        }
        if let Some(keys) = needs.keys() {
            let names: Vec<_> = views.iter().map(|(name, _)| name.to_string()).collect();
            warn_of_near_misses(&inputs, &names, keys, reading, notes)?;
        }
        let settings = simulation.settings(&apparatus, notes)?;
        simulator::simulate(&*job, &settings, inputs, &mut products, None, progress)
    });
    to_python(py, &warnings.or_raised(report)?.outcome.answer, products)
}
