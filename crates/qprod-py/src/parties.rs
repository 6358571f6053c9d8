//! One party of a job between machines.

use crate::errors::raised;
use crate::inputs::{Data, KeyOptions, View};
use crate::interruptibly;
use crate::results::{Outcome, Products, to_python};
use crate::warnings::Warnings;
use pyo3::prelude::*;
use qprod_base::{Result, invalid};
use qprod_io::{Notes, ReadOptions, load_input};
use qprod_party::live::Party;
use qprod_party::{Identity, JobFile, OwnUniverse, nothing_in_common};
use qprod_protocol::keys::KeyReading;
use qprod_protocol::numbers::Arithmetic;
use qprod_protocol::report::Answer;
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
    hidden_rows: Option<String>,
    skip_last: Option<u64>,
    skip_missing: bool,
    rename: Vec<(String, String)>,
    strict: bool,
}

impl RunOptions {
    fn reading(&self, keys: KeyReading) -> Result<ReadOptions> {
        let mut options = ReadOptions {
            column: self.column.clone(),
            no_header: self.no_header,
            charset: self.charset.clone(),
            delimiter: self.delimiter.as_deref().map(ReadOptions::parse_delimiter).transpose()?,
            decimal_mark: self
                .decimal_mark
                .as_deref()
                .map(ReadOptions::parse_decimal_mark)
                .transpose()?,
            sheet: self.sheet.clone(),
            hidden_rows: self.hidden_rows.as_deref().map(str::parse).transpose()?,
            skip_last: self.skip_last,
            skip_missing: self.skip_missing,
            renames: self.rename.clone(),
            keys,
            ..ReadOptions::default()
        };
        options.set_key(self.key.clone());
        Ok(options)
    }
}

/// Runs one party. `prepare` is told whether the job takes keys, whether it takes numbers, and its
/// decimals, and gives the input. `tell` takes lines for the user, and `warn` warnings.
#[pyfunction]
pub fn run(
    py: Python<'_>,
    job: PathBuf,
    keywords: &Bound<'_, PyAny>,
    prepare: &Bound<'_, PyAny>,
    tell: Py<PyAny>,
    warn: Py<PyAny>,
) -> PyResult<Option<Outcome>> {
    let (options, keys) = (keywords.extract::<RunOptions>()?, keywords.extract::<KeyOptions>()?);
    let reading = &keys.reading().and_then(|keys| options.reading(keys)).map_err(raised)?;
    let warnings = Warnings::new(warn, options.strict);
    let notes = &warnings.notes;
    let file = warnings.or_raised(interruptibly(py, |progress| {
        let adjust = &|universe: &mut ReadOptions| universe.settle_like(reading);
        JobFile::load(
            &job,
            &OwnUniverse { path: options.universe.as_deref(), adjust },
            notes,
            progress,
        )
    }))?;

    let needs = file.job().needs(0);
    let decimals =
        needs.arithmetic().and_then(Arithmetic::bounds).and_then(|bounds| bounds.decimals());
    let wanted = (needs.keys().is_some(), needs.takes_column(), decimals);
    let data: Option<Data<'_>> = prepare.call1(wanted)?.extract()?;
    let view = data.as_ref().map(Data::view).transpose()?;

    // A failure to log must not end the job.
    let tell = &|line: &str| drop(Python::attach(|py| tell.call1(py, (line,))));
    let received = warnings.or_raised(interruptibly(py, |progress| {
        let RunOptions { ref name, timeout, threads, .. } = options;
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
            (true, None) => receive(&party, notes).map(Some),
            (false, Some(view)) => send(&party, view, reading, notes).map(|()| None),
            (true, Some(_)) => {
                Err(invalid!("{name} is the receiver and has no input; leave it out"))
            }
            (false, None) => Err(invalid!("{name} is a sender; give its data as input")),
        }
    }))?;
    notes.take().iter().for_each(|note| tell(note));
    received.map(|(answer, products)| to_python(py, &answer, products)).transpose()
}

fn send(party: &Party<'_>, view: View<'_>, reading: &ReadOptions, notes: &Notes) -> Result<()> {
    let sent = party.send(|needs| match view {
        View::File(path) => load_input(path, reading, needs, notes, &party.progress),
        _ => view.input("input", needs, &reading.keys, notes, &party.progress),
    });
    sent.map(drop)
}

fn receive(party: &Party<'_>, notes: &Notes) -> Result<(Answer, Products)> {
    let (outcome, products) = party.receive(Products::default(), |products, received| {
        Ok((received.report.outcome, products))
    })?;
    notes.warn(nothing_in_common(party.file.job(), &outcome))?;
    Ok((outcome.answer, products))
}
