//! Python's words for options and steps: `--pad-items` is the keyword `pad_items`.

use qprod_base::words::{Advised, Idiom, Wording};
use qprod_base::{Phrase, quoted};
use qprod_io::harmless;

pub struct PythonWording;

impl Wording for PythonWording {
    fn option(&self, name: &str, value: Option<&Advised>) -> String {
        let keyword = match name {
            "as" => "name",
            "from" => "from_",
            other => other,
        };
        match value {
            None => keyword.into(),
            Some(Advised::On) => format!("{keyword}=True"),
            Some(Advised::Number(number)) => format!("{keyword}={number}"),
            Some(Advised::Word(word)) => format!("{keyword}=\"{word}\""),
            Some(Advised::Text(text)) => format!("{keyword}={}", quoted(text)),
        }
    }

    fn step(&self, name: &str) -> String {
        format!("qprod.{name}")
    }

    fn idiom(&self, idiom: Idiom) -> &'static str {
        match idiom {
            Idiom::ForEachInput => "(with several inputs, in a dict by owner)",
            Idiom::Renaming => r#"rename={"NAME": "COLUMN"} (with several inputs, "OWNER.NAME")"#,
        }
    }
}

/// The text of an exception, a warning or a log line, any of which may reach a terminal.
pub fn in_pythons_words(phrase: &Phrase) -> String {
    harmless(&phrase.worded(&PythonWording)).into()
}
