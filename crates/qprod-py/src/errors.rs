//! Errors on their way to Python.

use pyo3::exceptions::{PyConnectionError, PyKeyboardInterrupt, PyValueError};
use pyo3::prelude::*;
use qprod_base::ErrorKind;

/// Messages name options as flags. In Python `--pad-items` is `pad_items`.
pub fn in_pythons_words(message: &str) -> String {
    let word = |word: &str| match word.strip_prefix("--") {
        Some("as") => "name".into(),
        Some("from") => "from_".into(),
        Some(flag) if flag.starts_with(|c: char| c.is_ascii_lowercase()) => flag.replace('-', "_"),
        _ => word.to_string(),
    };
    qprod_io::harmless(message).split(' ').map(word).collect::<Vec<_>>().join(" ")
}

pub fn raised(error: qprod_base::Error) -> PyErr {
    let message = in_pythons_words(&error.to_string());
    match error.kind() {
        ErrorKind::Peer => PyConnectionError::new_err(message),
        ErrorKind::Cancelled => PyKeyboardInterrupt::new_err(message),
        _ => PyValueError::new_err(message),
    }
}
