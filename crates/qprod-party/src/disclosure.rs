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
pub fn who_learns(file: &JobFile, disclosure: &Disclosure, verb: &str) -> Vec<String> {
    let (receiver, senders) = (file.receiver_name(), file.sender_names());
    let (both, of_senders) = (listed(&senders, "and"), in_words(&disclosure.senders));
    let mut sentences = vec![format!("{receiver} {verb} {}.", in_words(&disclosure.receiver))];
    sentences.extend(disclosure.about_protections(receiver, verb));
    sentences.push(match disclosure.protections.is_blind() {
        true => format!("Apart from that, {both} {verb} {of_senders}. {receiver} gets no result, and no sender gets another's data."),
        false => format!("{both} {verb} {of_senders}. No sender gets the result or another's data."),
    });
    sentences.push(format!(
        "That holds if every party follows the protocol, and {receiver} does not pool what it received with {}.",
        listed(&senders, "or")
    ));
    sentences
}

/// What each party learns, as JSON. An invitation shows a little more than a live run does.
pub fn disclosed(file: &JobFile, disclosure: &Disclosure, carrier: Option<Carrier>) -> Value {
    const TRUSTED: &str =
        "; only its own program hides and rounds, so it could see every exact count and sum";
    const INVITED: &str = "; its invitation also showed the first sender's number of key columns, or of rows that meet by position";
    let entry = |(index, member): (usize, &Member)| {
        let is_receiver = index == file.receiver();
        let mut what =
            in_words(if is_receiver { &disclosure.receiver } else { &disclosure.senders });
        if disclosure.protections.is_reader(index) {
            what = format!("{}; apart from that, {what}", in_words(&disclosure.readers));
        }
        match index {
            _ if is_receiver && disclosure.protections.trusts_charlie() => what += TRUSTED,
            1.. if !is_receiver && carrier == Some(Carrier::Sealed) => what += INVITED,
            _ => {}
        }
        json!({ "to": member.name, "what": what })
    };
    file.members().iter().enumerate().map(entry).collect()
}
