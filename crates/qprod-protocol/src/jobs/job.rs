//! The trait of every job. Carriers and fronts know jobs only through it.

use super::Sizes;
use super::options::Setting;
use crate::message::{Announcement, Receiver, Sender, Shape, Work};
use crate::paulis::steps::PauliJob;
use crate::release::{Protections, misfit};
use crate::result::{Answer, Disclosure, Form};
use crate::sums::SumsJob;
use qprod_base::{Progress, Result, Warning};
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

    /// What the job asks for, in words that follow "asks for". What each sender does to its rows
    /// first is left out.
    fn asks(&self) -> String {
        self.disclosure(None).result().into()
    }

    /// Who reads the result, and what is hidden in it or added to it.
    fn protections(&self) -> Protections {
        Protections::default()
    }

    /// The ways round those protections that the job's options leave open.
    fn loopholes(&self) -> Vec<Warning> {
        Vec::new()
    }

    /// How large a run can be. Where the job does not bound its inputs, each is supposed to have so many `rows`.
    fn sizes(&self, rows: u64) -> Option<Sizes> {
        Sizes::of_paulis(self.as_paulis()?, &self.needs(0), self.senders(), rows)
    }

    /// Where a sender reads the result: the bytes in the other sender's note.
    fn note_bytes(&self) -> Result<u64> {
        Ok(0)
    }

    /// The most bytes that Charlie may send a reader whose own message had this shape.
    fn most_parcel_bytes(&self, _own: Shape) -> Result<u64> {
        Ok(0)
    }

    /// That reader's step: the result, from the note and from Charlie's parcel.
    fn open(&self, _note: &[u8], _parcel: &[u8], _work: Work<'_>) -> Result<Answer> {
        Err(misfit())
    }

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
