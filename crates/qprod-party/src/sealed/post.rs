//! One party of a job that runs by sealed files.

use crate::{Clock, Identity, JobFile};
use qprod_base::{Notes, Phrase, phrase};
use qprod_protocol::message::Work;

pub struct Post<'a> {
    pub file: &'a JobFile,
    pub identity: &'a Identity,
    /// This party's place among the members.
    pub me: usize,
    pub clock: Clock<'a>,
    pub notes: &'a Notes,
    pub work: Work<'a>,
}

impl<'a> Post<'a> {
    pub(super) fn name(&self, member: usize) -> &'a str {
        &self.file.members()[member].name
    }

    pub(super) fn receivers_step(&self) -> Phrase {
        match self.file.job().protections().is_blind() {
            true => phrase!("`qprod combine`"),
            false => phrase!("`qprod receive`"),
        }
    }
}
