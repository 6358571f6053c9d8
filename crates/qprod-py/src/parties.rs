//! One party's steps in a job between machines.

use crate::party::Call;
use crate::results::{Outcome, Products, to_python};
use crate::wording::in_pythons_words;
use pyo3::prelude::*;
use qprod_base::{phrase, require};
use qprod_data::input::Needs;
use qprod_party::live::Party;
use qprod_party::sealed::{Post, SpentRecords};
use qprod_party::{Carrier, Check, Identity};
use std::path::PathBuf;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Holder {
    identity: PathBuf,
    threads: Option<usize>,
    #[pyo3(default)]
    shared_keys: bool,
}

/// Returns JSON.
#[pyfunction]
pub fn check(py: Python<'_>, call: Call<'_>) -> PyResult<String> {
    call.step(py, |step| {
        let (notes, progress) = (step.notes(), step.progress);
        let load =
            |needs: &Needs, inspection| step.given()?.input(needs, inspection, notes, progress);
        let mut json =
            Check::of(step.file, step.name, load, notes, progress)?.json(step.file, notes);
        json["warnings"] = notes
            .warnings()
            .iter()
            .map(|warning| in_pythons_words(&phrase!("{warning}")))
            .collect();
        Ok(json.to_string())
    })
}

#[pyfunction]
pub fn run(
    py: Python<'_>,
    call: Call<'_>,
    holder: Holder,
    listen: Option<&str>,
    timeout: f64,
) -> PyResult<Option<Outcome>> {
    let received = call.step(py, |mut step| {
        let (name, warnings) = (step.name, step.warnings);
        let party = Party {
            file: step.file.clone(),
            name,
            identity: Identity::load(&holder.identity)?,
            listen,
            timeout,
            threads: holder.threads,
            progress: step.progress.clone(),
            tell: &|line| warnings.log(line),
        };
        if !party.is_receiver()? {
            step.given()?;
            let sent = party.send(|needs| step.load(needs))?;
            return step.conclude_sending(Carrier::Live, &sent.run, sent.shape).map(|()| None);
        }
        require!(step.input.is_none(), "{name} is the receiver and has no input; leave it out");
        step.file.job().form().check_shared_keys(holder.shared_keys)?;
        let (products, received) =
            party.receive(Products::default(), |products, received| Ok((products, received)))?;
        step.conclude_receiving(Carrier::Live, &received.run, &received.report)?;
        Ok(Some((received.report.outcome.answer, products)))
    })?;
    received
        .map(|(answer, products)| to_python(py, &answer, products, holder.shared_keys))
        .transpose()
}

/// Returns each recipient's name, and its file.
#[pyfunction]
pub fn send(
    py: Python<'_>,
    call: Call<'_>,
    holder: Holder,
    invitation: Option<PathBuf>,
    folder: PathBuf,
) -> PyResult<Vec<(String, PathBuf)>> {
    call.step(py, |mut step| {
        let (file, identity) = (step.file, Identity::load(&holder.identity)?);
        let post = Post::new(file, step.name, &identity, holder.threads, step.progress)?;
        let records = || SpentRecords::of(&holder.identity);
        let posted = post.send(invitation.as_deref(), &folder, records, |needs| step.load(needs))?;
        step.conclude_sending(Carrier::Sealed, &posted.run, posted.shape).map_err(|error| {
            error.followed_by(format!(". Only the receipt failed: the sealed files are in {}, so pass them on, and do not send again", folder.display()))
        })?;
        Ok(posted.files.into_iter().map(|written| (file.members()[written.to].name.clone(), written.path)).collect())
    })
}

#[pyfunction]
pub fn receive(
    py: Python<'_>,
    call: Call<'_>,
    holder: Holder,
    paths: Vec<PathBuf>,
) -> PyResult<Outcome> {
    let mut products = Products::default();
    let answer = call.step(py, |step| {
        let identity = Identity::load(&holder.identity)?;
        let post = Post::new(step.file, step.name, &identity, holder.threads, step.progress)?;
        step.file.job().form().check_shared_keys(holder.shared_keys)?;
        let opened = post.receive(&paths, &mut products)?;
        opened
            .passed_over
            .iter()
            .for_each(|why| step.notes().add(phrase!("passed over a file: {why}")));
        step.warnings.log(&phrase!(
            "Every signature holds, on a run that was started at {}.",
            opened.started
        ));
        step.conclude_receiving(Carrier::Sealed, &opened.run, &opened.report)?;
        Ok(opened.report.outcome.answer)
    })?;
    to_python(py, &answer, products, holder.shared_keys)
}
