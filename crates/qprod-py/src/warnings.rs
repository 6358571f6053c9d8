//! Warnings on their way to Python.

use crate::errors::in_pythons_words;
use pyo3::prelude::*;
use qprod_base::invalid;
use qprod_base::parallel::lock;
use qprod_io::Notes;
use std::sync::{Arc, Mutex};

pub struct Warnings {
    pub notes: Notes,
    /// Python's filters can turn a warning into an exception, which then ends the job.
    raised: Arc<Mutex<Option<PyErr>>>,
}

impl Warnings {
    /// `warn` takes each warning's text.
    pub fn new(warn: Py<PyAny>, is_strict: bool) -> Self {
        let raised = Arc::new(Mutex::new(None));
        let slot = raised.clone();
        let notes = Notes::with_listener(move |warning| {
            let text = in_pythons_words(&warning.to_string());
            let Err(error) = Python::attach(|py| warn.call1(py, (text,))) else { return Ok(()) };
            *lock(&slot) = Some(error);
            Err(invalid!("{warning}"))
        });
        notes.set_strict(is_strict);
        Self { notes, raised }
    }

    /// The outcome, or in its place the exception that a warning became.
    pub fn or_raised<T>(&self, outcome: PyResult<T>) -> PyResult<T> {
        lock(&self.raised).take().map_or(outcome, Err)
    }
}
