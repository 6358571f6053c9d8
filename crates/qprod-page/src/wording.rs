//! The page's words for options and steps: `--pad-items` is the control “Fill each side up to”.

use crate::labels::label_of;
use qprod_base::words::{Advised, Idiom, Part, Wording};
use qprod_base::{Error, Notes, Phrase, Warning, phrase, quoted};
use serde_json::{Value, json};

pub struct PageWording;

impl Wording for PageWording {
    fn option(&self, name: &str, value: Option<&Advised>) -> String {
        let label = label_of(name).map_or(name, |(label, _)| label);
        match value {
            None | Some(Advised::On) => format!("“{label}”"),
            Some(Advised::Number(number)) => format!("“{label}: {number}”"),
            Some(Advised::Word(word)) => format!("“{label}: {word}”"),
            Some(Advised::Text(text)) => format!("“{label}: {}”", quoted(text)),
        }
    }

    fn step(&self, name: &str) -> String {
        let label = match name {
            "keygen" | "pubkey" => "Get an identity",
            "init" => "Write a job",
            _ => "Take part",
        };
        format!("“{label}”")
    }

    fn idiom(&self, idiom: Idiom) -> &'static str {
        match idiom {
            Idiom::ForEachInput => "for this file",
            Idiom::Renaming => "it under “Your names for the job’s columns”",
        }
    }
}

pub fn words(phrase: &Phrase) -> String {
    phrase.worded(&PageWording)
}

/// Each option that a `phrase` names, with any value that it advises, for the page to offer as controls.
fn controls(phrase: &Phrase) -> Vec<Value> {
    let control = |part: &Part| match part {
        Part::Option(name, advised) => {
            let value = advised.as_ref().map(|advised| match advised {
                Advised::On => json!(true),
                Advised::Number(number) => json!(number.to_string()),
                Advised::Word(text) | Advised::Text(text) => json!(text),
            });
            Some(json!({ "name": name, "value": value }))
        }
        Part::Idiom(Idiom::Renaming) => Some(json!({ "name": "rename", "value": null })),
        _ => None,
    };
    phrase.parts().iter().filter_map(control).collect()
}

pub fn problem(error: &Error) -> Value {
    let fault = error.fault();
    let places = fault.places.iter().map(|place| phrase!("{place}"));
    let remedy = phrase!("{}{}", fault.remedy, fault.sequel);
    json!({
        "place": words(&Phrase::joined(places, ", ")),
        "cause": words(&fault.cause),
        "remedy": words(&remedy),
        "controls": controls(&phrase!("{error}")),
    })
}

pub fn warnings(warnings: &[Warning]) -> Vec<Value> {
    warnings.iter().map(|warning| problem(&warning.refusal())).collect()
}

/// The `facts` of a step, with its notes and warnings.
pub fn with_notes(mut facts: Value, notes: &Notes) -> Value {
    facts["notes"] = notes.take().iter().map(words).collect();
    facts["warnings"] = warnings(&notes.warnings()).into();
    facts
}
