//! Errors on their way to Python.

use crate::wording::in_pythons_words;
use pyo3::exceptions::{PyConnectionError, PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;
use qprod_base::{ErrorKind, phrase};

pub fn raised(error: qprod_base::Error) -> PyErr {
    let message = in_pythons_words(&phrase!("{error}"));
    match error.kind() {
        ErrorKind::Peer => PyConnectionError::new_err(message),
        ErrorKind::Cancelled => PyKeyboardInterrupt::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
