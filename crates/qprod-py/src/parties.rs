//! One party of a job between machines.

use crate::inputs::{Data, View};
use crate::results::{Outcome, Products, to_python};
use crate::{interruptibly, raised};
use pyo3::prelude::*;
use qprod_base::{Progress, Result, invalid};
use qprod_io::{Notes, ReadOptions, load_input};
use qprod_party::live::Party;
use qprod_party::{Identity, JobFile, OwnUniverse};
use qprod_protocol::input::{Input, Needs};
use qprod_protocol::numbers::Arithmetic;
use std::path::PathBuf;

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
    fn reading(&self) -> Result<ReadOptions> {
        Ok(ReadOptions {
            column: self.column.clone(),
            key: self.key.clone(),
            no_header: self.no_header,
            charset: self.charset.clone(),
            delimiter: self.delimiter.as_deref().map(ReadOptions::parse_delimiter).transpose()?,
            decimal_mark: self
                .decimal_mark
                .as_deref()
                .map(ReadOptions::parse_decimal_mark)
                .transpose()?,
            sheet: self.sheet.clone(),
        })
    }

    fn load<'a>(
        &self,
        view: View<'a>,
        needs: &Needs,
        notes: &Notes,
        progress: &Progress,
    ) -> Result<Input<'a>> {
        match view {
            View::File(path) => load_input(path, &self.reading()?, needs, notes, progress),
            _ => view.input("input", needs, progress),
        }
    }
}

/// Runs one party. `prepare` is told whether the job takes keys, whether it takes numbers, and its
/// decimals, and gives the input. `tell` takes lines for the user.
#[pyfunction]
pub fn run(
    py: Python<'_>,
    job: PathBuf,
    options: RunOptions,
    prepare: &Bound<'_, PyAny>,
    tell: Py<PyAny>,
) -> PyResult<Option<Outcome>> {
    let (notes, name) = (&Notes::default(), &*options.name);
    let file = interruptibly(py, |progress| {
        let universe =
            options.universe.as_deref().map(|path| OwnUniverse { path, adjust: &|_| () });
        JobFile::load(&job, universe, notes, progress)
    })?;

    let needs = file.job().needs();
    let decimals =
        needs.arithmetic().and_then(Arithmetic::bounds).and_then(|bounds| bounds.decimals());
    let wanted = (needs.keys().is_some(), needs.arithmetic().is_some(), decimals);
    let data: Option<Data<'_>> = prepare.call1(wanted)?.extract()?;
    let view = data.as_ref().map(Data::view).transpose()?;

    // A failure to log must not end the job.
    let tell = &|line: &str| drop(Python::attach(|py| tell.call1(py, (line,))));
    let received = interruptibly(py, |progress| {
        let RunOptions { timeout, threads, .. } = options;
        let (identity, listen) = (Identity::load(&options.identity)?, options.listen.as_deref());
        let party = Party {
            file,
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
                Ok(Some((report.outcome.answer, products)))
            }),
            (false, Some(view)) => {
                party.send(|needs| options.load(view, needs, notes, progress)).map(|_| None)
            }
            (true, Some(_)) => {
                Err(invalid!("{name} is the receiver and has no input; leave it out"))
            }
            (false, None) => Err(invalid!("{name} is a sender; give its data as input")),
        }
    })?;
    notes.take().iter().for_each(|note| tell(note));
    received.map(|(answer, products)| to_python(py, &answer, products)).transpose()
}
