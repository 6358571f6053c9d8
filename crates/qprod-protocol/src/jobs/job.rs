//! The one shape of every job. Carriers, the command and Python know jobs only through this.

use super::options::Setting;
use crate::message::{Announcement, Receiver, Sender, Shape};
use crate::paulis::steps::PauliJob;
use crate::result::{Disclosure, Form};
use crate::sums::SumsJob;
use qprod_base::{Progress, Result};
use qprod_data::input::{Input, Needs};

/// What the parties agree on in public. A value of such a type is always a job that can run.
pub trait Job: Send + Sync {
    /// The word for it in a job file.
    fn name(&self) -> &'static str;

    fn senders(&self) -> usize;

    /// Its options, for the job file, and for the parties to compare.
    fn settings(&self) -> Vec<Setting>;

    /// What it needs from the input of sender number `index`.
    fn needs(&self, index: usize) -> Needs;

    /// On one machine: this job with whatever it left open taken from the inputs, if it left anything.
    fn settled(&self, _inputs: &[Input<'_>]) -> Result<Option<Box<dyn Job>>> {
        Ok(None)
    }

    /// The half of sender number `index`. This checks the whole input, so that nothing is sent of
    /// one that would fail later.
    fn sender<'a>(
        &self,
        index: usize,
        input: Input<'a>,
        progress: &Progress,
    ) -> Result<Box<dyn Sender + 'a>>;

    /// The receiver's half. An error says how the senders' shapes disagree; the senders may hear it.
    fn receiver(&self, announced: &[Announcement]) -> Result<Box<dyn Receiver>>;

    /// What each party learns. With the senders' `shapes`, it gives the sizes that show.
    fn disclosure(&self, shapes: Option<&[Shape]>) -> Disclosure;

    fn form(&self) -> Form {
        Form::Plain
    }

    /// For a job whose messages are made of Paulis: what a simulation needs to put them on pairs.
    fn as_paulis(&self) -> Option<&dyn PauliJob> {
        None
    }

    /// Likewise, for a question about two tables over a universe.
    fn as_sums(&self) -> Option<&dyn SumsJob> {
        None
    }
}
