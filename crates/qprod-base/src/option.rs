//! What defines an option, for every front alike. The options of jobs are listed in
//! `qprod-protocol`, and those of reading in `qprod-io`.

use crate::{Result, invalid};
use std::fmt;

/// One option, from which each front makes its flag or keyword and its help.
#[derive(Debug)]
pub struct Definition {
    /// The name as Python and job files spell it. The command's flag has hyphens for the
    /// underscores.
    pub name: &'static str,
    pub kind: Kind,
    /// What stands for the value in help, such as `N`.
    pub placeholder: &'static str,
    /// The option's meaning in whole sentences, which serve the command's help, Python's, the
    /// manual and job files.
    pub help: &'static str,
}

/// What a user may give. Each front has a way of its own to take each kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Switch,
    Count,
    Text,
    /// An exact decimal, which is kept as its text.
    Decimal,
    /// One of these words. For an option of a job, the first is the default.
    Choice(&'static [&'static str]),
    /// Text whose parts are joined by commas, which Python also takes as a list.
    Joined,
    /// Any number of texts.
    Texts,
    /// Texts such as `NAME=3` or `NAME=0:5`, which Python also takes as a dict.
    Ranges,
    /// Texts that are columns' names, several of which may follow one flag.
    Columns,
    /// Texts that are columns' names, each with any list of values, which may come from a file.
    Groupings,
    /// Texts of the form `NAME=TEXT`, which Python also takes as a dict.
    Definitions,
    /// Texts that are cells, and so may be numbers in Python or start with a hyphen.
    Cells,
    /// Pairs of a column and a text. With several inputs, the column's owner is named too.
    ByColumn,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Flag(bool),
    Count(u64),
    Text(String),
    List(Vec<String>),
    Pairs(Vec<(String, String)>),
}

impl Definition {
    /// Refuses a value of another kind. Only a job file can hold one.
    pub fn check(&self, value: &Value) -> Result<()> {
        let (fits, wanted) = match self.kind {
            Kind::Switch => (matches!(value, Value::Flag(_)), "true or false"),
            Kind::Count => (matches!(value, Value::Count(_)), "a whole number"),
            Kind::Text | Kind::Choice(_) | Kind::Joined => {
                (matches!(value, Value::Text(_)), "text in quotes")
            }
            Kind::Decimal => (
                matches!(value, Value::Text(_) | Value::Count(_)),
                "a number in quotes, such as \"0.5\"",
            ),
            Kind::Texts
            | Kind::Ranges
            | Kind::Columns
            | Kind::Groupings
            | Kind::Definitions
            | Kind::Cells => {
                (matches!(value, Value::List(_)), "a list of texts, such as [\"alice.age\"]")
            }
            Kind::ByColumn => (matches!(value, Value::Pairs(_)), "pairs of a column and a text"),
        };
        if fits { Ok(()) } else { Err(invalid!("`{}` must be {wanted}", self.name)) }
    }
}

impl Value {
    /// Whether the value asks for nothing, as a switch that is off or an empty list does.
    pub fn is_empty(&self) -> bool {
        match self {
            Self::Flag(is_on) => !is_on,
            Self::Count(_) | Self::Text(_) => false,
            Self::List(texts) => texts.is_empty(),
            Self::Pairs(pairs) => pairs.is_empty(),
        }
    }

    pub fn json(&self) -> serde_json::Value {
        match self {
            Self::Flag(flag) => (*flag).into(),
            Self::Count(count) => (*count).into(),
            Self::Text(text) => text.as_str().into(),
            Self::List(texts) => texts.clone().into(),
            Self::Pairs(pairs) => serde_json::json!(pairs),
        }
    }

    pub fn into_count(self) -> Option<u64> {
        if let Self::Count(count) = self { Some(count) } else { None }
    }

    pub fn into_list(self) -> Vec<String> {
        if let Self::List(texts) = self { texts } else { Vec::new() }
    }

    pub fn into_pairs(self) -> Vec<(String, String)> {
        if let Self::Pairs(pairs) = self { pairs } else { Vec::new() }
    }
}

/// Shows the value plainly, with no quotes round a text.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => flag.fmt(f),
            Self::Count(count) => count.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::List(texts) => texts.join(" ").fmt(f),
            Self::Pairs(pairs) => {
                Vec::from_iter(pairs.iter().map(|(name, text)| format!("{name}={text}")))
                    .join(" ")
                    .fmt(f)
            }
        }
    }
}

macro_rules! values_from {
    ($($given:ty => $variant:ident),*) => {$(
        impl From<$given> for Value {
            fn from(given: $given) -> Self {
                Self::$variant(given.into())
            }
        }
    )*};
}
values_from!(bool => Flag, u32 => Count, u64 => Count, &str => Text, Vec<String> => List);
