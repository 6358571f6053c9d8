//! What qprod has to say, as data that each front puts into its own words.
//!
//! A [`Phrase`] keeps the options and steps that it names apart from its text. A [`Wording`] spells
//! those, as flags for the command or as keywords for Python, and never sees the text, so it cannot
//! alter what a user wrote. Phrases are made with [`phrase!`](crate::phrase). A [`Place`] says
//! where in an input a fault lies.

mod place;
mod wording;

pub use place::{Place, Row};
pub use wording::{CommandWording, Wording};

use std::fmt::{Display, Write};

/// Text with the names of options and steps in it. A phrase has no `Display`, so that it cannot
/// become text before a front has chosen its words.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Phrase(Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Part {
    Text(String),
    /// An option's name, such as `max_keys`, and any value that it is to be given.
    Option(&'static str, Option<Advised>),
    /// A step's name, such as `check`.
    Step(&'static str),
    Idiom(Idiom),
}

/// A value that a remedy proposes for an option.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Advised {
    /// The option is a switch, which is to be turned on.
    On,
    Number(u64),
    /// One of our own words, such as `email`.
    Word(String),
    /// A user's text.
    Text(String),
}

/// Advice on how to give options, which differs between fronts by more than a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Idiom {
    /// How each of several inputs gets its own value of the option just named.
    ForEachInput,
    /// How to say what an input calls a column.
    Renaming,
}

impl Phrase {
    pub fn option(name: &'static str) -> Self {
        Self(vec![Part::Option(name, None)])
    }

    pub fn joined(phrases: impl IntoIterator<Item = Self>, separator: &str) -> Self {
        let mut whole = Self::default();
        for (index, phrase) in phrases.into_iter().enumerate() {
            whole.push_text(if index > 0 { separator } else { "" });
            phrase.say(&mut whole);
        }
        whole
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn parts(&self) -> &[Part] {
        &self.0
    }

    pub fn push(&mut self, part: Part) {
        match part {
            Part::Text(text) => self.push_text(&text),
            other => self.0.push(other),
        }
    }

    /// Appends text. Neighbouring texts are merged, so that phrases which read alike are equal.
    pub fn push_text(&mut self, text: &str) {
        match self.0.last_mut() {
            Some(Part::Text(last)) => last.push_str(text),
            _ if text.is_empty() => {}
            _ => self.0.push(Part::Text(text.into())),
        }
    }

    /// Appends this phrase to another.
    pub fn say(&self, out: &mut Self) {
        self.0.iter().for_each(|part| out.push(part.clone()));
    }

    pub fn worded(&self, wording: &dyn Wording) -> String {
        let word = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Option(name, value) => wording.option(name, value.as_ref()),
            Part::Step(name) => wording.step(name),
            Part::Idiom(idiom) => wording.idiom(*idiom).into(),
        };
        self.0.iter().map(word).collect()
    }
}

impl Write for Phrase {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.push_text(text);
        Ok(())
    }
}

/// How [`phrase!`](crate::phrase) appends a value that is only text.
pub trait SayPlainly: Display {
    fn say(&self, out: &mut Phrase) {
        write!(out, "{self}").expect("a phrase takes any text");
    }
}

impl<T: Display + ?Sized> SayPlainly for T {}

impl Idiom {
    pub fn say(self, out: &mut Phrase) {
        out.push(Part::Idiom(self));
    }
}

impl From<&str> for Phrase {
    fn from(text: &str) -> Self {
        let mut phrase = Self::default();
        phrase.push_text(text);
        phrase
    }
}

impl From<String> for Phrase {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<u64> for Advised {
    fn from(number: u64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Advised {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}
