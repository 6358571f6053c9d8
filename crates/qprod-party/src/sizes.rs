//! What the parties are told of the size of a run, before there is one.

use crate::job_file::JobFile;
use qprod_base::text::listed;
use qprod_base::{CommandWording, Phrase, phrase};
use qprod_protocol::jobs::{Saving, Sizes, savings};
use serde_json::{Value, json};

/// A number of bytes, rounded up to two digits or more in a unit that suits it.
fn amount(bytes: u64) -> String {
    let units = [(1_000_000_000_000, "TB"), (1_000_000_000, "GB"), (1_000_000, "MB")];
    let (unit, name) = units.into_iter().find(|&(unit, _)| bytes >= unit).unwrap_or((1000, "kB"));
    match bytes.div_ceil(unit / 10) {
        tenths @ ..100 => format!("{}.{} {name}", tenths / 10, tenths % 10),
        _ => format!("{} {name}", bytes.div_ceil(unit)),
    }
}

/// The most that a job can send, and how it could send less.
pub struct Forecast {
    senders: Vec<String>,
    pub sizes: Sizes,
    savings: Vec<Saving>,
}

impl Forecast {
    /// The forecast for a job that bounds its inputs. `keys` is the number that one sender has.
    pub fn of(file: &JobFile, keys: Option<u64>) -> Option<Self> {
        let senders = Vec::from_iter(file.sender_names().into_iter().map(String::from));
        let (sizes, savings) = (file.job().sizes()?, savings(file.job(), &senders, keys));
        Some(Self { senders, sizes, savings })
    }

    pub fn lines(&self) -> Vec<Phrase> {
        let each = self.senders.iter().zip(self.sizes.messages);
        let mut parts =
            Vec::from_iter(each.map(|(name, bytes)| format!("{name} sends {}", amount(bytes))));
        parts
            .extend(self.sizes.to_a_reader.map(|bytes| format!("a reader gets {}", amount(bytes))));
        let mut lines = vec![phrase!(
            "With the largest inputs that the job allows, {}. A sender then needs about {} of memory.",
            listed(&parts, "and"),
            amount(self.sizes.memory)
        )];
        if !self.savings.is_empty() {
            lines.push(phrase!(
                "In place of {} in all, they would send:",
                amount(self.sizes.total())
            ));
        }
        let saving =
            |Saving { change, total }: &Saving| phrase!("  {} with {change}", amount(*total));
        lines.extend(self.savings.iter().map(saving));
        lines
    }

    pub fn json(&self) -> Value {
        let saving = |own: &Saving| json!({ "change": own.change.worded(&CommandWording), "bytes": own.total });
        json!({
            "bytes": Value::from_iter(self.senders.iter().zip(self.sizes.messages)),
            "to_a_reader": self.sizes.to_a_reader,
            "memory": self.sizes.memory,
            "savings": Value::from_iter(self.savings.iter().map(saving)),
        })
    }
}
