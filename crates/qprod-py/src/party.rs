//! What every step of one party starts from: the job file, and any input.

use crate::inputs::{Described, Given, Held, Reading, decimals_of};
use crate::interruptibly;
use crate::warnings::Warnings;
use pyo3::prelude::*;
use qprod_base::{Notes, Progress, Result, Warning, invalid};
use qprod_data::input::{Input, Needs};
use qprod_data::keys::KeyRules;
use qprod_io::disk::{PendingFile, check_distinct};
use qprod_io::{InputFacts, Inspection, Origin, ReadOptions};
use qprod_party::{Carrier, JobFile, OwnUniverse, Receipt, SenderFacts, nothing_in_common};
use qprod_protocol::message::Shape;
use qprod_protocol::result::{Disclosure, Report};
use std::path::PathBuf;
use std::sync::Arc;

/// As `python/qprod/_parties.py` gives it.
#[derive(FromPyObject)]
pub struct Call<'py> {
    job: PathBuf,
    name: String,
    /// The other files that the call names, none of which the receipt may replace.
    files: Vec<PathBuf>,
    receipt: Option<PathBuf>,
    universe: Option<Described<'py>>,
    reading: Reading<'py>,
    /// Is told what the job takes and its decimals, and gives any input.
    prepare: Bound<'py, PyAny>,
    listener: Warnings,
}

pub struct Step<'a> {
    pub file: &'a JobFile,
    pub name: &'a str,
    pub warnings: &'a Warnings,
    pub progress: &'a Arc<Progress>,
    pub input: Option<Given<'a>>,
    receipt: Option<PendingFile>,
    facts: InputFacts,
}

impl Call<'_> {
    /// Runs `work` without the GIL.
    pub fn step<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(Step<'_>) -> Result<T> + Send,
    ) -> PyResult<T> {
        let Self { name, files, receipt, listener: warnings, .. } = self;
        let file = &warnings.conclude(self.load_job(py))?;
        let sender = file.index_of(name).ok().filter(|&index| index != file.receiver());
        let needs = file.job().needs(sender.unwrap_or(0));

        let described: Option<Described<'_>> =
            self.prepare.call1((takes(&needs), decimals_of(&needs)))?.extract()?;
        let mut input = described.as_ref().map(Described::given).transpose()?;
        input.iter_mut().for_each(|input| input.round_for(&needs, false));

        warnings.conclude(interruptibly(py, |progress| {
            check_distinct("receipt", receipt.as_deref(), files.iter().map(PathBuf::as_path))?;
            let receipt = receipt.as_deref().map(PendingFile::create).transpose()?;
            work(Step {
                file,
                name,
                warnings,
                progress,
                input,
                receipt,
                facts: InputFacts::default(),
            })
        }))
    }

    fn load_job(&self, py: Python<'_>) -> PyResult<JobFile> {
        let (path, own, notes) = (&self.job, self.reading.options()?, &self.listener.notes);
        let universe = self.universe.as_ref().map(Described::given).transpose()?;
        interruptibly(py, |progress| {
            let load_copy = universe.as_ref().map(|given| {
                |agreed: &ReadOptions, rules: &KeyRules| {
                    let (name, held) = (given.name, given.held.clone());
                    Given { name, held, options: for_own_copy(given, agreed)? }
                        .universe(rules, notes, progress)
                }
            });
            let copy = load_copy.as_ref().map(|load| load as _);
            JobFile::load(path, &OwnUniverse { copy, reading: Some(&own) }, notes, progress)
        })
    }
}

/// The job file says how to read the universe, unless the party names its own key.
fn for_own_copy(given: &Given<'_>, agreed: &ReadOptions) -> Result<ReadOptions> {
    let mut options = match given.held {
        _ if given.options.key.is_some() || given.options.is_list => given.options.clone(),
        Held::Table(Origin::DataFrame(_)) => {
            // Numbered columns, and the rows to leave out, are those of the file.
            ReadOptions {
                key: agreed.key.clone().filter(|_| !agreed.no_header),
                ..given.options.clone()
            }
        }
        _ => agreed.clone(),
    };
    options.settle_like(agreed)?;
    Ok(options)
}

fn takes(needs: &Needs) -> &'static str {
    match needs.keys() {
        None => "numbers",
        Some(keys) if keys.takes_column() => "keyed numbers",
        Some(keys) if keys.has_values() || !keys.rules().names().is_empty() => "table",
        Some(_) => "items",
    }
}

impl<'a> Step<'a> {
    pub fn notes(&self) -> &'a Notes {
        &self.warnings.notes
    }

    pub fn given(&self) -> Result<&Given<'a>> {
        self.input
            .as_ref()
            .ok_or_else(|| invalid!("{} is a sender; give its data as input", self.name))
    }

    pub fn load(&mut self, needs: &Needs) -> Result<Input<'a>> {
        let inspection = Inspection { sha256: self.receipt.is_some(), ..Inspection::default() };
        let input;
        (input, self.facts) =
            self.given()?.input(needs, inspection, self.notes(), self.progress)?;
        Ok(input)
    }

    pub fn conclude_sending(self, carrier: Carrier, run: &str, shape: Shape) -> Result<()> {
        let (warnings, disclosure) = (self.notes().warnings(), self.file.job().disclosure(None));
        self.write_receipt(carrier, run, Some(shape), &warnings, &disclosure)
    }

    /// This follows any senders' receipt, so that a refusal tells them nothing.
    pub fn conclude_receiving(self, carrier: Carrier, run: &str, report: &Report) -> Result<()> {
        let (notes, mut warnings) = (self.notes(), self.notes().warnings());
        warnings.extend(nothing_in_common(self.file.job(), &report.outcome));
        self.write_receipt(carrier, run, None, &warnings, &report.disclosure)?;
        notes.warn(warnings)
    }

    fn write_receipt(
        self,
        carrier: Carrier,
        run: &str,
        shape: Option<Shape>,
        warnings: &[Warning],
        disclosure: &Disclosure,
    ) -> Result<()> {
        let sender = shape.map(|shape| SenderFacts { input: &self.facts, shape });
        let receipt = Receipt {
            file: self.file,
            carrier,
            party: self.name,
            run,
            sender,
            warnings,
            disclosure,
        };
        self.receipt.map_or(Ok(()), |pending| receipt.write(pending))
    }
}
