//! An option's value, and the options that several jobs write alike.

use qprod_data::keys::{KeyKind, KeyRules, Lookup};
use qprod_data::numbers::Arithmetic;
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(untagged, expecting = "expected text, a list of texts, a whole number, true or false")]
pub enum Value {
    Flag(bool),
    Count(u64),
    Text(String),
    List(Vec<String>),
}

/// With no quotes round a text.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flag(flag) => flag.fmt(f),
            Self::Count(count) => count.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::List(texts) => texts.join(" ").fmt(f),
        }
    }
}

impl From<bool> for Value {
    fn from(flag: bool) -> Self {
        Self::Flag(flag)
    }
}

impl From<u32> for Value {
    fn from(count: u32) -> Self {
        Self::Count(count.into())
    }
}

impl From<u64> for Value {
    fn from(count: u64) -> Self {
        Self::Count(count)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<Vec<String>> for Value {
    fn from(texts: Vec<String>) -> Self {
        Self::List(texts)
    }
}

/// An option that a job has, as the job file shows it.
pub struct Setting {
    pub name: &'static str,
    /// `None` for an option that the job could have, and does not.
    pub value: Option<Value>,
    pub comment: &'static str,
    /// What the job file shows, commented out, in place of no value.
    pub example: Value,
}

impl Setting {
    pub fn new(name: &'static str, value: impl Into<Value>, comment: &'static str) -> Self {
        Self::optional(name, Some(value), comment)
    }

    pub fn optional(
        name: &'static str,
        value: Option<impl Into<Value>>,
        comment: &'static str,
    ) -> Self {
        Self { name, value: value.map(Into::into), comment, example: Value::Count(1000) }
    }

    pub fn of_arithmetic(arithmetic: &Arithmetic) -> Vec<Self> {
        const ORDER: &str = "The field's order. Inputs are the integers below it.";
        const MODULUS: &str = "The field's polynomial, with its coefficients as base-p digits.";
        const DIGITS: &str =
            "Inputs are exact decimals with at most this many digits before the point,";
        match arithmetic {
            Arithmetic::Field(field) => {
                let mut settings = vec![Self::new("field", &*field.order(), ORDER)];
                if let Some(modulus) = field.modulus() {
                    settings.push(Self::new("modulus", &*modulus, MODULUS));
                }
                settings
            }
            Arithmetic::Decimals(bounds) => vec![
                Self::optional("digits", bounds.digits(), DIGITS),
                Self::optional("decimals", bounds.decimals(), "and this many after it."),
            ],
        }
    }

    pub fn of_case(rules: &KeyRules) -> Self {
        Self::new(
            "ignore_case",
            rules.ignores_case(),
            "Whether to fold the case of items and keys.",
        )
    }

    pub fn of_key_rules(rules: &KeyRules) -> Vec<Self> {
        const KINDS: &str = "What each key column holds: text, email, phone, date, number, id or name. Several are joined by commas.";
        let mut settings = vec![Self::of_case(rules)];
        if rules.version() > 1 {
            let kinds = KeyKind::joined(rules.kinds());
            let stated = Some(&*kinds).filter(|kinds| !kinds.is_empty());
            settings.push(Self {
                example: "email".into(),
                ..Self::optional("key_kind", stated, KINDS)
            });
        }
        settings
    }

    pub fn of_lookup(lookup: &Lookup) -> Vec<Self> {
        const UNKNOWN: &str = "Whether to drop items outside the universe, rather than stop.";
        let mut settings = Self::of_key_rules(&lookup.rules);
        settings.push(Self::new("ignore_unknown", lookup.ignore_unknown, UNKNOWN));
        settings
    }
}
