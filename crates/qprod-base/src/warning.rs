//! A sign that a result may not be what the user meant.

use crate::text::counted;
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Warning {
    /// The file, line and column. Like the kind, it holds no data, so a receipt may keep it.
    pub place: String,
    pub kind: &'static str,
    /// The cause and the remedy. It may quote data, so it never leaves this party.
    pub message: String,
}

impl Warning {
    /// For the first of `rows` rows that have this fault.
    pub fn new(kind: &'static str, place: String, rows: u64, cause: &str, remedy: &str) -> Self {
        let more = if rows > 1 {
            format!(" (and {})", counted(rows - 1, "more row"))
        } else {
            String::new()
        };
        Self { place, kind, message: format!("{cause}{more}; {remedy}") }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.place, self.message)
    }
}
