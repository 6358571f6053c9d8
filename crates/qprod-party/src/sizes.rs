//! What the parties are told of the size of a run, before there is one.

use crate::job_file::JobFile;
use qprod_base::text::listed;
use qprod_base::{Phrase, phrase};
use qprod_protocol::jobs::{Saving, Sizes, savings};
use serde_json::{Value, json};

/// The rows that each input is supposed to have, where neither the job nor a sender tells.
const SUPPOSED_ROWS: u64 = 100_000;

/// A number of bytes, rounded up to two digits or more in a unit that suits it.
pub fn amount(bytes: u64) -> String {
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
    pub savings: Vec<Saving>,
}

impl Forecast {
    /// `keys` is the number of keys or rows that one sender has.
    pub fn of(file: &JobFile, keys: Option<u64>) -> Option<Self> {
        let senders = Vec::from_iter(file.sender_names().into_iter().map(String::from));
        let rows = keys.unwrap_or(SUPPOSED_ROWS);
        let (sizes, savings) = (file.job().sizes(rows)?, savings(file.job(), &senders, keys, rows));
        Some(Self { senders, sizes, savings })
    }

    pub fn lines(&self) -> Vec<Phrase> {
        let each = self.senders.iter().zip(&self.sizes.messages);
        let mut parts =
            Vec::from_iter(each.map(|(name, &bytes)| format!("{name} sends {}", amount(bytes))));
        parts
            .extend(self.sizes.to_a_reader.map(|bytes| format!("a reader gets {}", amount(bytes))));
        let inputs = match &self.sizes.supposed {
            Some(each) => format!("{each} in each input"),
            None => "the largest inputs that the job allows".into(),
        };
        let mut lines = vec![phrase!(
            "With {inputs}, {}. A sender then needs about {} of memory.",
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
            |Saving { change, total, .. }: &Saving| phrase!("  {} with {change}", amount(*total));
        lines.extend(self.savings.iter().map(saving));
        lines
    }

    pub fn json(&self) -> Value {
        let saving = |own: &Saving| {
            let options = own.options.iter().map(|(name, value)| (*name, value.json()));
            json!({ "options": Value::from_iter(options), "bytes": own.total })
        };
        json!({
            "supposed": self.sizes.supposed,
            "bytes": Value::from_iter(self.senders.iter().zip(self.sizes.messages.clone())),
            "to_a_reader": self.sizes.to_a_reader,
            "memory": self.sizes.memory,
            "savings": Value::from_iter(self.savings.iter().map(saving)),
        })
    }
}
