//! The one error type.

use std::fmt;

/// The result of a fallible call.
pub type Result<T> = std::result::Result<T, Error>;

/// Who or what is at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option or a value is not acceptable, or this machine failed to read or write.
    Input,
    /// Another party or the network failed.
    Peer,
    /// The caller asked the work to stop.
    Cancelled,
}

/// A failure. Its text gives the place, the cause and the remedy.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// Who or what is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The same error, with `place` in front.
    #[doc(hidden)]
    pub fn at(self, place: impl fmt::Display) -> Self {
        Self { kind: self.kind, message: format!("{place}: {}", self.message) }
    }

    #[doc(hidden)]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }
}

/// An input error, formatted like `format!`.
#[macro_export]
macro_rules! invalid {
    ($($text:tt)*) => { $crate::Error::new($crate::ErrorKind::Input, format!($($text)*)) };
}

/// Returns an input error unless the condition holds.
#[macro_export]
macro_rules! require {
    ($condition:expr, $($text:tt)*) => {
        if let false = $condition {
            return Err($crate::invalid!($($text)*));
        }
    };
}

/// A failure of another party or of the network.
pub fn peer_fault(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Peer, message)
}
