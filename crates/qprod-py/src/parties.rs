//! One party's steps in a job between machines.

use crate::party::{Call, Holder};
use crate::results::{Outcome, Products, to_python};
use crate::wording::in_pythons_words;
use pyo3::prelude::*;
use qprod_base::{phrase, require};
use qprod_party::disk::{Folder, SpentMarks, mail_at};
use qprod_party::live::Meeting;
use qprod_party::sealed::Written;
use qprod_party::{Account, Check, Identity, JobFile, Role};
use std::path::{Path, PathBuf};

/// Reads a sender's input as a run would, and returns the JSON of `qprod check`.
#[pyfunction]
pub fn check(py: Python<'_>, call: Call<'_>) -> PyResult<String> {
    call.step(py, |step| {
        let (notes, progress) = (step.notes(), step.progress);

        let account = Account::on_disk(None, step.budget)?;
        let mut json = Check::of(step.file, step.name, step.given()?, &account, notes, progress)?
            .json(step.file, notes);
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
        let party = step.take_part(&identity, &holder)?;
        let warnings = step.warnings;
        let meeting = Meeting { listen, timeout, tell: &|line| warnings.log(line) };
        if matches!(party.role(), Role::Receiver | Role::Combiner) {
            require!(step.input.is_none(), "{name} is the receiver and has no input; leave it out");
            require!(
                step.budget.is_none(),
                "{name} is the receiver and spends no epsilon; leave out --budget"
            );
        }
        let further = holder.link_columns.into();
        let (products, received) = match party.role() {
            Role::Sender => return party.send_live(meeting, step.given()?).map(|_| None),
            Role::Combiner => return party.combine_live(meeting).map(|_| None),
            Role::Reader => party.showing(further)?.read_live(
                meeting,
                step.given()?,
                Products::default(),
                |own, _| Ok(own),
            )?,
            Role::Receiver => {
                party
                    .showing(further)?
                    .receive_live(meeting, Products::default(), |own, _| Ok(own))?
            }
        };
        warnings.log_remarks(&received.report.outcome);
        Ok(Some((received.report.outcome.answer, products)))
    })?;
    received
        .map(|(answer, products)| to_python(py, &answer, products, holder.link_columns.into()))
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
        let party = step.take_part(&identity, &holder)?;
        let mail = invitation.map(|path| mail_at(&[path])).transpose()?;
        let (store, marks) = (Folder(&folder), SpentMarks::of(&holder.identity));
        let posted = party.send_sealed(mail.as_ref(), step.given()?, (&store, &marks), |_| ())?;
        Ok(by_recipient(step.file, &posted.files, &folder))
    })
}

fn by_recipient(file: &JobFile, files: &[Written], folder: &Path) -> Vec<(String, PathBuf)> {
    files.iter().map(|own| (file.members()[own.to].name.clone(), folder.join(&own.name))).collect()
}

/// Writes a sealed file for each reader, and returns each one's name with its file.
#[pyfunction]
pub fn combine(
    py: Python<'_>,
    call: Call<'_>,
    holder: Holder,
    paths: Vec<PathBuf>,
    folder: PathBuf,
) -> PyResult<Vec<(String, PathBuf)>> {
    call.step(py, |step| {
        let identity = Identity::load(&holder.identity)?;
        let party = step.take_part(&identity, &holder)?;
        let combined = party.combine_sealed(&mail_at(&paths)?, &Folder(&folder))?;
        Ok(by_recipient(step.file, &combined.files, &folder))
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
        let party = step.take_part(&identity, &holder)?;
        let party = party.showing(holder.link_columns.into())?;
        let (products, received) =
            party.receive_sealed(&mail_at(&paths)?, Products::default(), |products, _| {
                Ok(products)
            })?;
        step.warnings.log(&phrase!(
            "Every signature holds, on a run that was started at {}.",
            received.transit.started
        ));
        step.warnings.log_remarks(&received.report.outcome);
        Ok((products, received.report.outcome.answer))
    })?;
    to_python(py, &answer, products, holder.link_columns.into())
}
