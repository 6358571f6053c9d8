//! A sign that a result may not be what the user meant.

use crate::words::{Phrase, Place, Wording};
use crate::{Error, ErrorKind, counted, phrase};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Warning {
    /// Where the fault first shows. The place and the kind quote no data, so a receipt may keep
    /// them.
    pub place: Place,
    pub kind: &'static str,
    /// How many rows have the fault.
    pub rows: u64,
    /// What is wrong. The cause and the remedy may quote data, so they never leave this party.
    pub cause: Phrase,
    pub remedy: Phrase,
}

impl Warning {
    pub fn new(
        kind: &'static str,
        place: impl Into<Place>,
        rows: u64,
        cause: impl Into<Phrase>,
        remedy: impl Into<Phrase>,
    ) -> Self {
        Self { place: place.into(), kind, rows, cause: cause.into(), remedy: remedy.into() }
    }

    fn cause_in_all_rows(&self) -> Phrase {
        match self.rows {
            0 | 1 => self.cause.clone(),
            rows => phrase!("{} (and {})", self.cause, counted(rows - 1, "more row")),
        }
    }

    /// The same fault as an error, for a user who accepts no warning.
    pub fn refusal(&self) -> Error {
        Error::new(ErrorKind::Input, self.cause_in_all_rows(), self.remedy.clone())
            .at(self.place.clone())
    }

    pub fn say(&self, out: &mut Phrase) {
        self.refusal().say(out);
    }

    pub fn worded(&self, wording: &dyn Wording) -> String {
        self.refusal().worded(wording)
    }
}
