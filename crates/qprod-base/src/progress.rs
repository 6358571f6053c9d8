//! Progress and cancellation, shared between the work and whoever displays it.

use crate::{Error, ErrorKind, Phrase, Result};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

#[derive(Default)]
pub struct Progress {
    stage: Mutex<String>,
    done: AtomicU64,
    total: AtomicU64,
    cancelled: Arc<AtomicBool>,
}

impl Progress {
    /// Starts a stage of `total` units, or of unknown length if that is 0.
    pub fn begin(&self, stage: impl Into<String>, total: u64) {
        *crate::parallel::lock(&self.stage) = stage.into();
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
    }

    /// Counts work done, and fails if the caller has asked to stop.
    pub fn advance(&self, units: usize) -> Result<()> {
        self.done.fetch_add(units as u64, Relaxed);
        self.check()
    }

    pub fn check(&self) -> Result<()> {
        match self.cancelled.load(Relaxed) {
            true => Err(Error::new(ErrorKind::Cancelled, "interrupted".into(), Phrase::default())),
            false => Ok(()),
        }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// The flag that [`Self::cancel`] sets, for a signal's handler.
    pub fn cancel_flag(&self) -> Arc<AtomicBool> {
        self.cancelled.clone()
    }

    /// The stage, the units done and the units in all.
    pub fn current(&self) -> (String, u64, u64) {
        let stage = crate::parallel::lock(&self.stage).clone();
        (stage, self.done.load(Relaxed), self.total.load(Relaxed))
    }
}
