//! Options as a form holds them, and the list from which the page makes its controls.

use crate::labels::label_of;
use qprod_base::option::{Definition, Kind, Value};
use qprod_base::{Phrase, Result, invalid, quoted};
use qprod_data::keys::KeyKind;
use qprod_io::{READING_OPTIONS, Reach, ReadOptions};
use qprod_protocol::jobs::options::{JOB_OPTIONS, Options, join_values, split_values};
use serde::Deserialize;
use serde_json::json;
use std::collections::BTreeMap;

/// What the page can set beside the options of jobs and of reading.
const OTHERS: [(&str, Kind); 5] = [
    ("universe", Kind::Text),
    ("invitation_days", Kind::Count),
    ("budget", Kind::Decimal),
    ("shared_keys", Kind::Switch),
    ("row_numbers", Kind::Switch),
];

/// What one control holds.
#[derive(Clone, Deserialize)]
#[serde(untagged)]
pub enum Entered {
    Switch(bool),
    Text(String),
    Lines(Vec<Line>),
}

#[derive(Clone, Deserialize)]
#[serde(untagged)]
pub enum Line {
    Plain(String),
    /// A column, and the values that it may have.
    Listing {
        column: String,
        values: Vec<String>,
    },
}

impl Line {
    fn text(&self) -> String {
        let (column, values) = match self {
            Self::Plain(text) => return text.trim().into(),
            Self::Listing { column, values } => (column, values),
        };
        let values = Vec::from_iter(values.iter().filter(|own| !own.trim().is_empty()).cloned());
        if values.is_empty() {
            column.clone()
        } else {
            format!("{column}={}", join_values(&values))
        }
    }
}

#[derive(Clone, Default, Deserialize)]
pub struct Form(BTreeMap<String, Entered>);

impl Form {
    /// The value of an option, unless its control is empty.
    pub fn value(&self, name: &'static str, kind: Kind) -> Result<Option<Value>> {
        let at_control = |error: qprod_base::Error| error.at(Phrase::option(name));
        let value = match (self.0.get(name), kind) {
            (None, _) => return Ok(None),
            (Some(Entered::Switch(is_on)), _) => Value::Flag(*is_on),
            (Some(Entered::Text(text)), _) if text.trim().is_empty() => return Ok(None),
            (Some(Entered::Text(text)), Kind::Count) => count(text).map_err(at_control)?.into(),
            (Some(Entered::Text(text)), _) => text.trim().into(),
            (Some(Entered::Lines(lines)), _) => {
                let texts = lines.iter().map(Line::text).filter(|text| !text.is_empty());
                match kind {
                    Kind::ByColumn => {
                        Value::Pairs(texts.map(pair).collect::<Result<_>>().map_err(at_control)?)
                    }
                    Kind::Text | Kind::Joined => Vec::from_iter(texts).join(",").as_str().into(),
                    _ => Value::List(texts.collect()),
                }
            }
        };
        Ok(Some(value).filter(|value| !value.is_empty() && *value != "".into()))
    }

    pub fn for_job(&self, options: &mut Options<'_>) -> Result<()> {
        self.set_each(JOB_OPTIONS.iter().map(|own| &own.definition), |name, value| {
            options.set(name, value)
        })
    }

    /// The `agreed` options, with whatever the form sets in their place.
    pub fn for_reading(&self, mut agreed: ReadOptions) -> Result<ReadOptions> {
        let definitions = READING_OPTIONS.iter().map(|own| &own.definition);
        self.set_each(definitions, |name, value| agreed.set(name, value))?;
        Ok(agreed)
    }

    fn set_each(
        &self,
        definitions: impl Iterator<Item = &'static Definition>,
        mut set: impl FnMut(&str, Value) -> Result<()>,
    ) -> Result<()> {
        for &Definition { name, kind, .. } in definitions {
            if let Some(value) = self.value(name, kind)? {
                set(name, value).map_err(|error| error.at(Phrase::option(name)))?;
            }
        }
        Ok(())
    }
}

fn count(text: &str) -> Result<u64> {
    let (digits, typed) = (text.trim().replace(',', ""), text.trim());
    let is_well_grouped = typed == digits || typed == qprod_base::text::grouped(&digits);
    digits
        .parse()
        .ok()
        .filter(|_| is_well_grouped)
        .ok_or_else(|| invalid!("{} is not a whole number; type only its digits", quoted(text)))
}

fn pair(line: String) -> Result<(String, String)> {
    let parts = line.split_once('=').map(|(name, text)| (name.trim().into(), text.trim().into()));
    parts.ok_or_else(|| {
        invalid!("{} names no column; write the column, then = and the text", quoted(&line))
    })
}

/// A job's value as its control would hold it.
pub fn entered(name: &str, value: &Value) -> serde_json::Value {
    let kind = JOB_OPTIONS
        .iter()
        .map(|own| &own.definition)
        .find(|own| own.name == name)
        .map(|own| own.kind);
    let line = |text: &String| match text
        .split_once('=')
        .filter(|_| kind == Some(Kind::Groupings) || name == "x")
    {
        Some((column, list)) => {
            json!({ "column": column, "values": split_values(list).unwrap_or_default() })
        }
        None => json!(text),
    };
    match value {
        Value::List(texts) => texts.iter().map(line).collect(),
        Value::Count(count) => count.to_string().into(),
        other => other.json(),
    }
}

fn control(name: &str, kind: Kind) -> Result<serde_json::Value> {
    let (label, hint) = label_of(name).ok_or_else(|| invalid!("the option {name} has no label"))?;
    let (form, choices) = match kind {
        Kind::Switch => ("switch", &[][..]),
        Kind::Choice(choices) => ("choice", choices),
        Kind::Count | Kind::Decimal => ("number", &[][..]),
        Kind::Text | Kind::Joined => ("text", &[][..]),
        _ => ("lines", &[][..]),
    };
    Ok(json!({ "name": name, "label": label, "hint": hint, "form": form, "choices": choices }))
}

pub fn catalogue() -> Result<serde_json::Value> {
    let mut controls = Vec::new();
    for option in JOB_OPTIONS {
        let mut own = control(option.definition.name, option.definition.kind)?;
        own["jobs"] = json!(option.jobs);
        controls.push(own);
    }
    for option in READING_OPTIONS {
        let mut own = control(option.definition.name, option.definition.kind)?;
        own["reads"] = json!(if option.reach == Reach::Inputs { "inputs" } else { "files" });
        controls.push(own);
    }
    for (name, kind) in OTHERS {
        controls.push(control(name, kind)?);
    }
    let kinds = KeyKind::ALL.map(KeyKind::name);
    Ok(json!({ "version": env!("CARGO_PKG_VERSION"), "controls": controls, "kinds": kinds }))
}
