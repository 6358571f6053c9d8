//! What the commands of one party have in common.

use crate::console::Console;
use crate::reading::ReadArgs;
use clap::Args;
use qprod_base::Result;

use qprod_data::keys::KeyRules;
use qprod_io::{ReadOptions, load_universe};
use qprod_party::disk::OwnUniverse;
use qprod_party::{JobFile, OwnInput};

use std::path::{Path, PathBuf};

#[derive(Args)]
pub struct PartyArgs {
    /// The job file
    pub job: PathBuf,
    /// This party's name in the job file
    #[arg(long = "as", value_name = "NAME")]
    pub name: String,
    /// This party's copy of the universe, if not where the job file says
    #[arg(long, value_name = "U")]
    pub universe: Option<PathBuf>,
}

/// For a sender, who may limit what all its runs disclose.
#[derive(Args, Default)]
pub struct BudgetArgs {
    /// Refuse a run that would take this identity's total epsilon past this, or that has no noise
    #[arg(long, value_name = "E")]
    pub budget: Option<String>,
}

impl PartyArgs {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&*self.job].into_iter().chain(self.universe.as_deref())
    }

    /// Loads the job file and any universe. `inputs` is 1 for a sender and 0 for the receiver, and
    /// says how many values of a reading flag come before the universe's.
    pub fn load_job(&self, read: &ReadArgs, inputs: usize, console: &Console) -> Result<JobFile> {
        let path = self.universe.as_deref();
        let own = self.input_options(read)?;

        let Console { notes, progress, .. } = console;
        let load_copy = path.map(|path| {
            let own = &own;
            move |agreed: &ReadOptions, rules: &KeyRules| {
                let mut options = read.for_own_universe(inputs, agreed)?;
                options.settle_like(own)?;
                load_universe(path, &options, rules, notes, progress)
            }
        });
        let copy = load_copy.as_ref().map(|load| load as _);
        JobFile::load(&self.job, &OwnUniverse { copy, reading: Some(&own) }, notes, progress)
    }

    /// The sender's input at `path`, with the options for reading it.
    pub fn input(&self, path: &Path, read: &ReadArgs) -> Result<OwnInput> {
        Ok(OwnInput { origin: path.into(), options: self.input_options(read)? })
    }

    fn input_options(&self, read: &ReadArgs) -> Result<ReadOptions> {
        Ok(read.for_each_file(1, self.universe.is_some())?.remove(0))
    }
}
