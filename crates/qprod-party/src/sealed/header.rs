//! A sealed file's first segment, which says what the file is.

use crate::job_file::Terms;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};

const RUN_NAME_DIGITS: usize = 32;
/// So much of a run's name tells it from others, in file names and messages.
const SHOWN_DIGITS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// The seed, from the first sender to another.
    Invitation,
    /// A sender's frames, for the receiver.
    Message,
    /// The keeper's note, for the sender who reads the result. It only travels inside other files.
    Note,
    /// That note and the receiver's parcel, for the reader.
    Result,
}

impl Kind {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Invitation => "an invitation",
            Self::Message => "a sender's message",
            Self::Note => "a note",
            Self::Result => "a result",
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Header {
    pub kind: Kind,
    pub from: String,
    pub to: String,
    pub terms: Terms,
    pub run: String,
    /// When the first sender started the run, and when its invitations expire, in seconds since 1970.
    pub started: i64,
    pub expires: i64,
    /// The sender's shape. An invitation has only what its recipient's must equal, and otherwise 0.
    pub rows: u64,
    pub width: usize,
    pub columns: usize,
    #[serde(default)]
    pub records: u64,
}

impl Header {
    pub fn parse(json: &[u8]) -> Option<Self> {
        let header: Self = serde_json::from_slice(json).ok()?;
        // The name goes into paths.
        let is_hex = header.run.len() == RUN_NAME_DIGITS
            && header.run.bytes().all(|byte| byte.is_ascii_hexdigit());
        let are_times = [header.started, header.expires]
            .into_iter()
            .all(|time| Timestamp::from_second(time).is_ok());
        (is_hex && are_times).then_some(header)
    }

    /// The header of another file of the same run, which shows no shape.
    pub fn of_same_run(&self, kind: Kind) -> Self {
        Self { kind, rows: 0, width: 0, columns: 0, records: 0, ..self.clone() }
    }

    pub fn short_run(&self) -> &str {
        &self.run[..SHOWN_DIGITS]
    }

    pub fn file_name(&self) -> String {
        format!("{}-to-{}-{}.qprod", self.from, self.to, self.short_run())
    }
}
