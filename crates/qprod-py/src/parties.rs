//! One party's steps in a job between machines.

use crate::party::Call;
use crate::results::{Outcome, Products, to_python};
use crate::wording::in_pythons_words;
use pyo3::prelude::*;
use qprod_base::{phrase, require};
use qprod_party::disk::{Folder, SpentMarks, mail_at};
use qprod_party::live::Meeting;
use qprod_party::{Check, Identity};
use std::path::PathBuf;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Holder {
    identity: PathBuf,
    threads: Option<usize>,
    #[pyo3(default)]
    shared_keys: bool,
}

/// Reads a sender's input as a run would, and returns the JSON of `qprod check`.
#[pyfunction]
pub fn check(py: Python<'_>, call: Call<'_>) -> PyResult<String> {
    call.step(py, |step| {
        let (notes, progress) = (step.notes(), step.progress);

        let mut json =
            Check::of(step.file, step.name, step.given()?, notes, progress)?.json(step.file, notes);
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
    let received = call.step(py, |step| {
        let (name, identity) = (step.name, Identity::load(&holder.identity)?);
        let party = step.take_part(&identity, holder.threads)?;
        let warnings = step.warnings;
        let meeting = Meeting { listen, timeout, tell: &|line| warnings.log(line) };
        if !party.is_receiver() {
            return party.send_live(meeting, step.given()?).map(|_| None);
        }
        require!(step.input.is_none(), "{name} is the receiver and has no input; leave it out");
        step.file.job().form().check_shared_keys(holder.shared_keys)?;
        let (products, received) =
            party.receive_live(meeting, Products::default(), |products, _| Ok(products))?;
        Ok(Some((received.report.outcome.answer, products)))
    })?;
    received
        .map(|(answer, products)| to_python(py, &answer, products, holder.shared_keys))
        .transpose()
}

/// Writes a sender's sealed files, and returns each recipient's name with its file.
#[pyfunction]
pub fn send(
    py: Python<'_>,
    call: Call<'_>,
    holder: Holder,
    invitation: Option<PathBuf>,
    folder: PathBuf,
) -> PyResult<Vec<(String, PathBuf)>> {
    call.step(py, |step| {
        let identity = Identity::load(&holder.identity)?;
        let party = step.take_part(&identity, holder.threads)?;
        let mail = invitation.map(|path| mail_at(&[path])).transpose()?;
        let (store, marks) = (Folder(&folder), SpentMarks::of(&holder.identity));
        let posted = party.send_sealed(mail.as_ref(), step.given()?, (&store, &marks), |_| ())?;
        let recipient = |to: usize| step.file.members()[to].name.clone();
        Ok(posted.files.iter().map(|file| (recipient(file.to), folder.join(&file.name))).collect())
    })
}

#[pyfunction]
pub fn receive(
    py: Python<'_>,
    call: Call<'_>,
    holder: Holder,
    paths: Vec<PathBuf>,
) -> PyResult<Outcome> {
    let (products, answer) = call.step(py, |step| {
        let identity = Identity::load(&holder.identity)?;
        let party = step.take_part(&identity, holder.threads)?;
        step.file.job().form().check_shared_keys(holder.shared_keys)?;
        let (products, received) =
            party.receive_sealed(&mail_at(&paths)?, Products::default(), |products, _| {
                Ok(products)
            })?;
        step.warnings.log(&phrase!(
            "Every signature holds, on a run that was started at {}.",
            received.transit.started
        ));
        Ok((products, received.report.outcome.answer))
    })?;
    to_python(py, &answer, products, holder.shared_keys)
}
