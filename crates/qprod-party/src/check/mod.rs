//! What one party can tell on its own about whether a run will mean what it should.

mod words;

pub use words::Listing;

use crate::budget::{Account, Spending};
use crate::disclosure::disclosed;
use crate::front::Readable;
use crate::job_file::JobFile;
use crate::sizes::Forecast;
use qprod_base::{CommandWording, Notes, Progress, Result, require};
use qprod_data::gather::{Columns, DerivedExamples, Example, FilterUse, PreparationUse};
use qprod_data::input::{Input, RuleUse, identifying_columns};
use qprod_data::keys::CELL_SEPARATOR;
use qprod_io::{InputFacts, Inspection};

use qprod_protocol::result::{Disclosure, Fact, Size};
use serde_json::{Value, json};

/// A sender's input, read and checked just as a run would, with nothing sent.
pub struct Check {
    pub facts: InputFacts,
    pub rows: u64,
    /// The size of the message to the receiver.
    pub bytes: u64,
    /// The sizes of a run with the largest inputs, or else with inputs like this one.
    pub forecast: Option<Forecast>,
    pub disclosure: Disclosure,
    /// With noise: what a run would do to this identity's total epsilon.
    pub spending: Option<Spending>,
    /// With `--match`: how each rule does on the records.
    pub rules: Vec<RuleUse>,
}

impl Check {
    pub fn of(
        file: &JobFile,
        name: &str,
        input: &dyn Readable,
        account: &Account<'_>,
        notes: &Notes,
        progress: &Progress,
    ) -> Result<Self> {
        let (job, index) = (file.job(), file.index_of(name)?);
        require!(
            index != file.receiver(),
            "{name} is the receiver and has no input; give --as one of {}",
            file.sender_names().join(", ")
        );
        let spending = account.foresee(file, index)?;
        progress.begin("checking rows", 0);
        let inspection = Inspection { profile: true, ..Inspection::default() };
        let needs = job.needs(index);
        let (input, facts) = input.read(&needs, inspection, notes, progress)?;
        let rules = input.records().map(|records| records.uses.clone()).unwrap_or_default();
        if let Input::Records(records) = &input {
            // A derived column has only the job's name for it.
            let prepared = needs.preparation().and(needs.keys()).map(Columns::of_job);
            let columns =
                prepared.map_or(facts.columns.clone(), |own| [own.keys, own.texts].concat());
            notes.warn(identifying_columns(records, &facts.name, &columns))?;
        }
        let sender = job.sender(index, input, progress)?;
        let rows = facts.counts.map_or(sender.shape().rows, |counts| counts.rows);
        let keys = facts.counts.map(|counts| counts.terms.unwrap_or(counts.keys + counts.dummies));
        Ok(Self {
            forecast: Forecast::of(file, keys.or(Some(rows))),
            facts,
            rows,
            bytes: sender.bytes(),
            disclosure: job.disclosure(None),
            spending,
            rules,
        })
    }

    /// Whether an expression decides the number of keys, and the receiver sees that number.
    pub fn size_follows_a_derived_key(&self) -> bool {
        let shows_keys =
            |fact: &Fact| matches!(fact, Fact::Size(Size::Items | Size::Keys | Size::Records, _));
        self.facts.preparation.derives_key && self.disclosure.receiver.iter().any(shows_keys)
    }

    /// These records as a share of all.
    pub fn share(&self, records: u64) -> f64 {
        records as f64 / self.facts.counts.map_or(1, |counts| counts.keys.max(1)) as f64
    }

    pub fn json(&self, file: &JobFile, notes: &Notes) -> Value {
        let mut json = json!({
            "rows": self.rows,
            "keys": self.facts.counts.map(|counts| counts.keys),
            "blank": self.facts.counts.map(|counts| counts.blank),
            "dummies": self.facts.counts.map(|counts| counts.dummies),
            "warnings": notes.worded_warnings(&CommandWording),
            "columns": self.facts.columns,
            "bytes": self.bytes,
            "question": file.question(),
            "job_fingerprint": file.fingerprint(),
            "disclosed": disclosed(file, &self.disclosure, None),
        });
        if let Some(terms) = self.facts.counts.and_then(|counts| counts.terms) {
            json["terms"] = json!(terms);
        }
        if let Some(forecast) = &self.forecast {
            json["sizes"] = forecast.json();
        }
        if let Some(spending) = self.spending {
            json["epsilon"] = spending.json();
        }
        if !self.rules.is_empty() {
            let shares = |rule: &RuleUse| json!({ "rule": rule.name, "keyed": self.share(rule.keyed), "confused": self.share(rule.confused) });
            json["rules"] = self.rules.iter().map(shares).collect();
        }
        let PreparationUse { filters, derived, .. } = &self.facts.preparation;
        if !filters.is_empty() {
            json["filters"] = filters.iter().map(filter_json).collect();
        }
        if !derived.is_empty() {
            json["derived"] = derived.iter().map(derived_json).collect();
        }
        if let Some(profile) = &self.facts.profile {
            let examples = profile.examples();
            json["examples"] = examples.map(|(before, after)| json!({ "before": key_json(before), "after": key_json(after) })).collect();
            json["shapes"] = rows_json("shape", &profile.shapes());
            json["most_repeated"] = rows_json("key", &profile.most_repeated());
        }
        json
    }
}

fn filter_json(FilterUse { condition, tested, kept }: &FilterUse) -> Value {
    json!({ "condition": condition, "rows": tested, "kept": kept })
}

fn derived_json(DerivedExamples { name, expression, examples }: &DerivedExamples) -> Value {
    let cell = |text: &str| if text.is_empty() { Value::Null } else { text.into() };
    let example = |Example { inputs, value }: &Example| {
        let inputs: Value = inputs.iter().map(|(name, input)| (name, cell(input))).collect();
        json!({ "from": inputs, "value": cell(value) })
    };
    json!({ "name": name, "expression": expression, "examples": Value::from_iter(examples.iter().map(example)) })
}

/// As in a result, a key of several cells is a list.
fn key_json(key: &str) -> Value {
    if key.contains(CELL_SEPARATOR) { key.split(CELL_SEPARATOR).collect() } else { key.into() }
}

fn rows_json(name: &str, counts: &[(String, u64)]) -> Value {
    counts.iter().map(|(key, rows)| json!({ name: key_json(key), "rows": rows })).collect()
}
