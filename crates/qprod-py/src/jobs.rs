//! Simulated jobs, and one party of a network job.

use crate::inputs::{Data, NoiseFrom, View, noise};
use crate::results::{Products, to_python};
use crate::{interruptibly, raised};
use pyo3::prelude::*;
use qprod_base::{Progress, Result};
use qprod_field::named_field;
use qprod_io::{Notes, ReadOptions, load_input};
use qprod_lab::apparatus::Apparatus;
use qprod_lab::simulator::Settings;
use qprod_party::live::Party;
use qprod_party::{Identity, JobFile};
use qprod_protocol::keys::Collector;
use qprod_protocol::rows::Input;
use qprod_protocol::spec::{Spec, Task};
use std::path::PathBuf;

type Outcome = (&'static str, Py<PyAny>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct JobOptions {
    #[pyo3(default)]
    field: Option<String>,
    #[pyo3(default)]
    modulus: Option<String>,
    #[pyo3(default)]
    digits: Option<u32>,
    #[pyo3(default)]
    decimals: Option<u32>,
    #[pyo3(default)]
    scheme: Option<String>,
    #[pyo3(default)]
    bits: bool,
    #[pyo3(default)]
    count: bool,
    #[pyo3(default)]
    ignore_case: bool,
    #[pyo3(default)]
    ignore_unknown: bool,
    #[pyo3(default)]
    pad_items: Option<u64>,
    #[pyo3(default)]
    pad_width: Option<usize>,
    backend: String,
    source_noise: Option<NoiseFrom>,
    channel_noise: Option<NoiseFrom>,
    twirl: bool,
    repeat: Option<u32>,
    seed: Option<u64>,
    threads: Option<usize>,
}

impl JobOptions {
    fn spec(&self, task: Task, senders: usize) -> Result<Spec> {
        let &Self {
            digits,
            decimals,
            bits,
            count,
            ignore_case,
            ignore_unknown,
            pad_items,
            pad_width,
            ..
        } = self;
        let field = named_field(self.field.as_deref(), self.modulus.as_deref())?;
        let scheme = self.scheme.as_deref().unwrap_or("paper").parse()?;
        Ok(Spec {
            task,
            senders,
            field,
            digits,
            decimals,
            scheme,
            bits,
            count,
            universe: None,
            ignore_case,
            ignore_unknown,
            pad_items,
            pad_width,
        })
    }

    fn settings(&self) -> Result<Settings> {
        let &Self { twirl, repeat, seed, threads, .. } = self;
        let (source_noise, channel_noise) = (
            noise(&self.source_noise, "source_noise")?,
            noise(&self.channel_noise, "channel_noise")?,
        );
        Ok(Settings {
            apparatus: Apparatus { backend: self.backend.parse()?, source_noise, channel_noise },
            twirl,
            repeat,
            seed,
            threads,
        })
    }
}

/// Runs a job with every party in this process.
#[pyfunction]
pub fn simulate(
    py: Python<'_>,
    task: &str,
    inputs: Vec<(String, Data<'_>)>,
    universe: Option<Data<'_>>,
    options: JobOptions,
) -> PyResult<Outcome> {
    let views =
        inputs.iter().map(|(name, data)| Ok((name, data.view()?))).collect::<PyResult<Vec<_>>>()?;
    let (universe, mut products) =
        (universe.as_ref().map(Data::view).transpose()?, Products::default());
    let report = interruptibly(py, |progress| {
        let mut spec = options.spec(task.parse()?, views.len())?;
        if let Some(view) = universe {
            spec.universe = Some(
                view.collect("universe", Collector::for_universe(&spec), progress)?.into_universe(),
            );
        }
        spec.check()?;
        let inputs = views
            .iter()
            .map(|(name, view)| view.input(name, &spec, progress))
            .collect::<Result<_>>()?;
        qprod_lab::simulator::simulate(
            &spec,
            &options.settings()?,
            inputs,
            &mut products,
            None,
            progress,
        )
    })?;
    to_python(py, &report.answer, products)
}

/// Writes a new identity, and returns its public key.
#[pyfunction]
pub fn keygen(path: PathBuf) -> PyResult<String> {
    let saved = Identity::generate()
        .and_then(|identity| identity.save(&path).map(|()| identity.public_key()));
    saved.map(|key| key.to_string()).map_err(raised)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct RunOptions {
    name: String,
    identity: PathBuf,
    universe: Option<PathBuf>,
    listen: Option<String>,
    timeout: f64,
    threads: Option<usize>,
    column: Option<String>,
    key: Option<String>,
    no_header: bool,
    charset: Option<String>,
    delimiter: Option<String>,
    decimal_mark: Option<String>,
    sheet: Option<String>,
}

impl RunOptions {
    fn load<'a>(
        &self,
        view: View<'a>,
        spec: &Spec,
        notes: &Notes,
        progress: &Progress,
    ) -> Result<Input<'a>> {
        let View::File(path) = view else { return view.input("input", spec, progress) };
        let [column, key, charset, sheet] =
            [&self.column, &self.key, &self.charset, &self.sheet].map(Clone::clone);
        let delimiter = self.delimiter.as_deref().map(ReadOptions::parse_delimiter).transpose()?;
        let decimal_mark =
            self.decimal_mark.as_deref().map(ReadOptions::parse_decimal_mark).transpose()?;
        load_input(
            path,
            &ReadOptions {
                column,
                key,
                no_header: self.no_header,
                charset,
                delimiter,
                decimal_mark,
                sheet,
            },
            spec,
            notes,
            progress,
        )
    }
}

/// Runs one party. `prepare` is told the job's name, whether it has keys and its decimals, and gives
/// the input. `tell` takes lines for the user.
#[pyfunction]
pub fn run(
    py: Python<'_>,
    job: PathBuf,
    options: RunOptions,
    prepare: &Bound<'_, PyAny>,
    tell: Py<PyAny>,
) -> PyResult<Option<Outcome>> {
    let (notes, name) = (&Notes::default(), &*options.name);
    let job = interruptibly(py, |progress| {
        JobFile::load(
            &job,
            options.universe.as_deref().map(|path| (path, &(|_: &mut ReadOptions| ()) as _)),
            notes,
            progress,
        )
    })?;
    let data: Option<Data<'_>> =
        prepare.call1((job.spec.task.name(), job.spec.is_keyed(), job.spec.decimals))?.extract()?;
    let view = data.as_ref().map(Data::view).transpose()?;
    // A failure to log must not end the job.
    let tell = &|line: &str| drop(Python::attach(|py| tell.call1(py, (line,))));
    let received = interruptibly(py, |progress| {
        let RunOptions { timeout, threads, .. } = options;
        let (identity, listen) = (Identity::load(&options.identity)?, options.listen.as_deref());
        let party = Party {
            job,
            name,
            identity,
            listen,
            timeout,
            threads,
            progress: progress.clone(),
            tell,
        };
        match (party.is_receiver()?, view) {
            (true, None) => party.receive(Products::default(), |products, report, _| {
                Ok(Some((report.answer, products)))
            }),
            (false, Some(view)) => {
                party.send(|spec| options.load(view, spec, notes, progress)).map(|_| None)
            }
            (true, Some(_)) => {
                Err(qprod_base::invalid!("{name} is the receiver and has no input; leave it out"))
            }
            (false, None) => {
                Err(qprod_base::invalid!("{name} is a sender; give its data as input"))
            }
        }
    })?;
    notes.take().iter().for_each(|note| tell(note));
    received.map(|(answer, products)| to_python(py, &answer, products)).transpose()
}
