//! What every step of one party starts from: the job file, and any input.

use crate::inputs::{Described, Given, Held, Reading, decimals_of};
use crate::interruptibly;
use crate::results::FurtherColumns;
use crate::warnings::Warnings;
use pyo3::prelude::*;
use qprod_base::{Notes, Progress, Result, invalid};
use qprod_data::input::Needs;
use qprod_data::keys::KeyRules;
use qprod_io::disk::check_distinct;
use qprod_io::{Origin, ReadOptions};
use qprod_party::disk::OwnUniverse;
use qprod_party::{Account, Front, Identity, JobFile, Party};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The arguments of one party's step, as `python/qprod/_parties.py` gives them.
#[derive(FromPyObject)]
pub struct Call<'py> {
    job: PathBuf,
    name: String,
    /// The other files that the call names, none of which the receipt may replace.
    files: Vec<PathBuf>,
    receipt: Option<PathBuf>,
    budget: Option<String>,
    universe: Option<Described<'py>>,
    reading: Reading<'py>,
    /// A Python function that converts any input, once it is told what the job takes and its
    /// decimals.
    prepare: Bound<'py, PyAny>,
    listener: Warnings,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Holder {
    pub identity: PathBuf,
    threads: Option<usize>,
    pub link_columns: FurtherColumns,
}

pub struct Step<'a> {
    pub file: &'a JobFile,
    pub name: &'a str,
    pub warnings: &'a Warnings,
    pub progress: &'a Arc<Progress>,
    pub input: Option<Given<'a>>,
    pub budget: Option<&'a str>,
    receipt: Option<&'a Path>,
}

impl Call<'_> {
    /// Loads the job file, converts any input for it, and then runs `work` without the GIL.
    pub fn step<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(Step<'_>) -> Result<T> + Send,
    ) -> PyResult<T> {
        let Self { name, files, receipt, budget, listener: warnings, .. } = self;
        let file = &warnings.conclude(self.load_job(py))?;
        let sender = file.index_of(name).ok().filter(|&index| index != file.receiver());
        let needs = file.job().needs(sender.unwrap_or(0));

        let described: Option<Described<'_>> =
            self.prepare.call1((takes(&needs), decimals_of(&needs)))?.extract()?;
        let mut input = described.as_ref().map(Described::given).transpose()?;
        input.iter_mut().for_each(|input| input.round_for(&needs, false));

        warnings.conclude(interruptibly(py, |progress| {
            check_distinct("receipt", receipt.as_deref(), files.iter().map(PathBuf::as_path))?;
            let (budget, receipt) = (budget.as_deref(), receipt.as_deref());
            work(Step { file, name, warnings, progress, input, budget, receipt })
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

/// How a party reads its own copy of the universe: as the job file says, unless it names its own
/// key.
fn for_own_copy(given: &Given<'_>, agreed: &ReadOptions) -> Result<ReadOptions> {
    let mut options = match given.held {
        _ if given.options.key.is_some() || given.options.is_list => given.options.clone(),
        Held::Table(Origin::DataFrame(_)) => {
            // A data frame takes only the agreed key's name. Numbered columns and rows to leave out
            // belong to the original file.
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
        Some(keys) if keys.has_values() || keys.has_records() => "table",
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

    pub fn take_part<'p>(&'p self, identity: &'p Identity, holder: &Holder) -> Result<Party<'p>> {
        let account = Account::on_disk(Some(&holder.identity), self.budget)?;
        let front =
            Front::on_disk(self.receipt, account, holder.threads, self.notes(), self.progress)?;
        Party::new(self.file, self.name, identity, front)
    }
}
