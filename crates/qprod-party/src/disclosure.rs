//! A job's disclosure with the parties' names, as sentences and as JSON.

use crate::job_file::{JobFile, Member};
use qprod_base::text::listed;
use qprod_protocol::result::{Disclosure, in_words};
use serde_json::{Value, json};

#[derive(Clone, Copy, PartialEq)]
pub enum Carrier {
    Live,
    Sealed,
}

impl Carrier {
    /// Two sentences on what the privacy of a run rests on.
    pub fn basis(self) -> String {
        let parts = match self {
            Self::Live => "AES, BLAKE3 and TLS",
            Self::Sealed => "AES, BLAKE3, age and Ed25519",
        };
        format!(
            "The privacy is that of ordinary cryptography ({parts}). Nothing quantum was involved."
        )
    }
}

/// Who learns what, in words for somebody who knows nothing of the method.
pub fn who_learns(file: &JobFile, disclosure: &Disclosure, verb: &str) -> [String; 3] {
    let (receiver, senders) = (file.receiver_name(), file.sender_names());
    [
        format!("{receiver} {verb} {}.", in_words(&disclosure.receiver)),
        format!(
            "{} {verb} {}. No sender gets the result or another's data.",
            listed(&senders, "and"),
            in_words(&disclosure.senders)
        ),
        format!(
            "That holds if every party follows the protocol, and {receiver} does not pool what it received with {}.",
            listed(&senders, "or")
        ),
    ]
}

/// What each party learns, as JSON. An invitation shows a little more than a live run does.
pub fn disclosed(file: &JobFile, disclosure: &Disclosure, carrier: Option<Carrier>) -> Value {
    const INVITED: &str = "; its invitation also showed the first sender's number of key columns, or of rows that meet by position";
    let entry = |(index, member): (usize, &Member)| {
        let what = match index {
            _ if index == file.receiver() => in_words(&disclosure.receiver),
            1.. if carrier == Some(Carrier::Sealed) => {
                format!("{}{INVITED}", in_words(&disclosure.senders))
            }
            _ => in_words(&disclosure.senders),
        };
        json!({ "to": member.name, "what": what })
    };
    file.members().iter().enumerate().map(entry).collect()
}
