//! How a front spells options and steps.

use super::{Advised, Idiom};
use crate::quoted;

pub trait Wording {
    fn option(&self, name: &str, value: Option<&Advised>) -> String;

    fn step(&self, name: &str) -> String;

    fn idiom(&self, idiom: Idiom) -> &'static str;
}

/// The command's words. They also serve where the reader's front is unknown: in `Display`, in
/// stored files, and in what is said to another party.
pub struct CommandWording;

impl Wording for CommandWording {
    fn option(&self, name: &str, value: Option<&Advised>) -> String {
        let flag = format!("--{}", name.replace('_', "-"));
        match value {
            None | Some(Advised::On) => flag,
            Some(Advised::Number(number)) => format!("{flag} {number}"),
            Some(Advised::Word(word)) => format!("{flag} {word}"),
            Some(Advised::Text(text)) => format!("{flag} {}", quoted(text)),
        }
    }

    fn step(&self, name: &str) -> String {
        format!("`qprod {name}`")
    }

    fn idiom(&self, idiom: Idiom) -> &'static str {
        match idiom {
            Idiom::ForEachInput => "(with several files, once for each)",
            Idiom::Renaming => "--rename NAME=COLUMN (with several files, OWNER.NAME=COLUMN)",
        }
    }
}
