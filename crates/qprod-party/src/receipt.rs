//! A party's own record of a run. It holds no data and no secret.

use crate::budget::Spending;
use crate::disclosure::{Carrier, disclosed};
use crate::job_file::{JobFile, Member};
use qprod_base::{CommandWording, Warning};
use qprod_io::InputFacts;

use qprod_protocol::message::Shape;
use qprod_protocol::result::Disclosure;
use serde_json::{Value, json};

const VERSION: u64 = 1;

pub struct Receipt<'a> {
    pub file: &'a JobFile,
    pub carrier: Carrier,
    /// When the step ended, in seconds since 1970.
    pub time: i64,
    pub party: &'a str,
    /// The run's name, which is the same in every party's receipt of one run.
    pub run: &'a str,
    pub sender: Option<&'a SenderFacts>,
    pub warnings: &'a [Warning],
    pub disclosure: &'a Disclosure,
}

#[derive(Default)]
pub struct SenderFacts {
    pub input: InputFacts,
    /// The sizes that the receiver was told.
    pub shape: Shape,
    pub spending: Option<Spending>,
}

impl Receipt<'_> {
    pub fn text(&self) -> String {
        let file = self.file;
        let party = |(index, member): (usize, &Member)| {
            let role = if index == file.receiver() { "receiver" } else { "sender" };
            json!({ "name": member.name, "role": role, "key": member.key.to_string() })
        };
        let warnings = self
            .warnings
            .iter()
            .map(|warning| json!({ "kind": warning.kind, "place": warning.place.worded(&CommandWording) }));

        let input = self.sender.map(|sender| &sender.input);
        let mut receipt = json!({
            "version": VERSION,
            "time": format!("{:.0}", jiff::Timestamp::from_second(self.time).unwrap_or_default()),
            "qprod_version": env!("CARGO_PKG_VERSION"),
            "job": file.job().name(),
            "job_fingerprint": file.fingerprint(),
            "run": self.run,
            "party": self.party,
            "parties": Value::from_iter(file.members().iter().enumerate().map(party)),
            "input_sha256": input.and_then(|input| input.sha256.as_ref()),
            "columns": input.map(|input| &input.columns),
            "counts": self.sender.map(SenderFacts::counts),
            "warnings": Value::from_iter(warnings),
            "disclosed": disclosed(file, self.disclosure, Some(self.carrier)),
        });
        if file.question() != self.disclosure.result() {
            receipt["question"] = file.question().into();
        }
        if let Some(spending) = self.sender.and_then(|sender| sender.spending) {
            receipt["epsilon"] = spending.json();
        }
        format!("{receipt:#}\n")
    }
}

impl SenderFacts {
    fn counts(&self) -> Value {
        let sent = self.shape.rows.max(self.shape.records);
        match self.input.counts {
            None => json!({ "rows": sent, "sent": sent }),
            Some(counts) => json!({
                "rows": counts.rows,
                "keys": counts.keys,
                "blank": counts.blank,
                "repeated": counts.repeated,
                "unknown": counts.unknown,
                "unlisted": counts.unlisted,
                "incomplete": counts.incomplete,
                "confused": counts.confused,
                "sent": sent,
            }),
        }
    }
}
