//! What the commands of one party have in common.

use crate::console::Console;
use crate::reading::ReadArgs;
use clap::Args;
use qprod_base::Result;
use qprod_base::text::listed;
use qprod_data::keys::KeyRules;
use qprod_io::{ReadOptions, load_universe};
use qprod_party::{JobFile, OwnUniverse};
use qprod_protocol::result::{Disclosure, in_words};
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

impl PartyArgs {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&*self.job].into_iter().chain(self.universe.as_deref())
    }

    /// `inputs` is 1 for a sender, and 0 for the receiver.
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

    pub fn input_options(&self, read: &ReadArgs) -> Result<ReadOptions> {
        Ok(read.for_each_file(1, self.universe.is_some())?.remove(0))
    }
}

/// Who learns what, in words for somebody who knows nothing of the method.
pub fn who_learns(file: &JobFile, disclosure: &Disclosure, verb: &str) -> [String; 3] {
    let (receiver, senders) = (file.receiver_name(), file.sender_names());
    [
        format!("{receiver} {verb} {}.", in_words(&disclosure.receiver)),
        format!(
            "{} {verb} {}. No sender gets the result or another's data.",
            listed(&senders, "and"),
            in_words(&disclosure.senders)
        ),
        format!(
            "That holds if every party follows the protocol, and {receiver} does not pool what it received with {}.",
            listed(&senders, "or")
        ),
    ]
}
