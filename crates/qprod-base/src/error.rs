//! The error type of every crate, and the macros that return one.

use crate::phrase;
use crate::words::{CommandWording, Phrase, Place, Wording};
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
#[derive(Clone, Debug)]
pub struct Error(Box<Fault>);

/// What an [`Error`] holds, for a front to put into words.
#[derive(Clone, Debug)]
pub struct Fault {
    pub kind: ErrorKind,
    /// Where the fault lies, from the outermost place inwards, such as a job file and then its
    /// line.
    pub places: Vec<Place>,
    pub cause: Phrase,
    /// What the user can do. It is empty where the cause says all that there is to say.
    pub remedy: Phrase,
    /// Any sentences that follow the remedy, each with the punctuation before it.
    pub sequel: Phrase,
}

impl Error {
    /// Who or what is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }
}

#[doc(hidden)]
impl Error {
    pub fn new(kind: ErrorKind, cause: Phrase, remedy: Phrase) -> Self {
        Self(Box::new(Fault { kind, places: Vec::new(), cause, remedy, sequel: Phrase::default() }))
    }

    pub fn fault(&self) -> &Fault {
        &self.0
    }

    /// The same error, within `place`.
    pub fn at(mut self, place: impl Into<Place>) -> Self {
        self.0.places.insert(0, place.into());
        self
    }

    pub fn followed_by(mut self, sequel: impl Into<Phrase>) -> Self {
        sequel.into().say(&mut self.0.sequel);
        self
    }

    /// The same error, as the fault of another party or of the network.
    pub fn of_peer(mut self) -> Self {
        self.0.kind = ErrorKind::Peer;
        self
    }

    pub fn say(&self, out: &mut Phrase) {
        let Fault { places, cause, remedy, sequel, .. } = self.fault();
        places.iter().for_each(|place| phrase!("{place}: ").say(out));
        phrase!("{cause}{}{remedy}{sequel}", if remedy.is_empty() { "" } else { "; " }).say(out);
    }

    pub fn worded(&self, wording: &dyn Wording) -> String {
        phrase!("{}", self).worded(wording)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(&CommandWording))
    }
}

impl std::error::Error for Error {}

/// Returns an input error unless the condition holds. Write the message as for
/// [`invalid!`](crate::invalid), or give a whole error as `or = ERROR`.
#[macro_export]
macro_rules! require {
    ($condition:expr, or = $error:expr $(,)?) => {
        if let false = $condition {
            return Err($error);
        }
    };
    ($condition:expr, $($message:tt)*) => {
        if let false = $condition {
            return Err($crate::invalid!($($message)*));
        }
    };
}

/// A failure of another party or of the network, written as for [`invalid!`](crate::invalid).
#[macro_export]
macro_rules! peer_fault {
    ($($message:tt)*) => { $crate::invalid!($($message)*).of_peer() };
}
