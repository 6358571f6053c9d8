//! One party of a job that runs by sealed files.

use crate::{Identity, JobFile};
use jiff::Timestamp;
use qprod_base::{Progress, Result, parallel};
use qprod_protocol::message::Work;

pub struct Post<'a> {
    pub(super) file: &'a JobFile,
    pub(super) identity: &'a Identity,
    /// This party's place among the members.
    pub(super) me: usize,
    /// Gives the seconds since 1970.
    pub(super) clock: &'a (dyn Fn() -> i64 + Sync),
    pub(super) work: Work<'a>,
}

impl<'a> Post<'a> {
    pub fn new(
        file: &'a JobFile,
        name: &str,
        identity: &'a Identity,
        threads: Option<usize>,
        progress: &'a Progress,
    ) -> Result<Self> {
        let me = file.index_of_holder(name, identity.public_key())?;
        let work = Work { threads: parallel::thread_count(threads), progress };
        Ok(Self { file, identity, me, clock: &|| Timestamp::now().as_second(), work })
    }

    pub(super) fn name(&self, member: usize) -> &'a str {
        &self.file.members()[member].name
    }
}
