//! The trait of every job. Carriers and fronts know jobs only through it.

use super::options::Setting;
use crate::message::{Announcement, Receiver, Sender, Shape};
use crate::paulis::steps::PauliJob;
use crate::result::{Disclosure, Form};
use crate::sums::SumsJob;
use qprod_base::{Progress, Result};
use qprod_data::input::{Input, Needs};

/// What the parties agree on in public. A value of such a type is always a job that can run.
pub trait Job: Send + Sync {
    /// The job's name, as a job file has it.
    fn name(&self) -> &'static str;

    fn senders(&self) -> usize;

    /// The job's options, for the job file, and for the parties to compare.
    fn settings(&self) -> Vec<Setting>;

    /// What the job needs from the input of sender number `index`.
    fn needs(&self, index: usize) -> Needs;

    /// This job with its open bounds and groups taken from the inputs, or `None` if it left nothing
    /// open. Only a rehearsal can ask that, since it needs every input.
    fn settled(&self, _inputs: &[Input<'_>]) -> Result<Option<Box<dyn Job>>> {
        Ok(None)
    }

    /// The half of sender number `index`. This checks the whole input first, since a message that
    /// stopped halfway would show where a fault lay.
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

    /// What a simulation needs to put the job on pairs, if its messages are made of Paulis.
    fn as_paulis(&self) -> Option<&dyn PauliJob> {
        None
    }

    /// What a simulation needs to put the job on pairs, if it is a table or a fit over a universe.
    fn as_sums(&self) -> Option<&dyn SumsJob> {
        None
    }
}
