//! Warnings and notes on their way to Python.

use crate::wording::in_pythons_words;
use pyo3::prelude::*;
use qprod_base::parallel::lock;
use qprod_base::{Notes, Phrase, phrase};
use qprod_protocol::result::Outcome;
use std::sync::{Arc, Mutex};

pub struct Warnings {
    pub notes: Notes,
    log: Py<PyAny>,
    /// The exception that Python's filters made of a warning, if they did. It ends the job.
    raised: Arc<Mutex<Option<PyErr>>>,
}

/// Takes the `Listener` of `python/qprod/_warn.py`.
impl FromPyObject<'_, '_> for Warnings {
    type Error = PyErr;

    fn extract(listener: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let (warn, raised) = (listener.getattr("warn")?.unbind(), Arc::new(Mutex::new(None)));
        let slot = raised.clone();
        let notes = Notes::with_listener(move |warning| {
            let text = in_pythons_words(&phrase!("{warning}"));
            let Err(error) = Python::attach(|py| warn.call1(py, (text,))) else { return Ok(()) };
            *lock(&slot) = Some(error);
            Err(warning.refusal())
        });
        notes.set_strict(listener.getattr("strict")?.is_truthy()?);
        Ok(Self { notes, log: listener.getattr("log")?.unbind(), raised })
    }
}

impl Warnings {
    /// Sends a line to Python's logger. A failure to log is ignored, since it must not end the job.
    pub fn log(&self, line: &Phrase) {
        drop(Python::attach(|py| self.log.call1(py, (in_pythons_words(line),))));
    }

    /// Logs what was hidden in a result, or added to it.
    pub fn log_remarks(&self, outcome: &Outcome) {
        outcome.remarks().into_iter().for_each(|remark| self.log(&remark.into()));
    }

    /// Logs any notes, and gives the outcome, or in its place the exception that a warning became.
    pub fn conclude<T>(&self, outcome: PyResult<T>) -> PyResult<T> {
        self.notes.take().iter().for_each(|note| self.log(note));
        lock(&self.raised).take().map_or(outcome, Err)
    }
}
