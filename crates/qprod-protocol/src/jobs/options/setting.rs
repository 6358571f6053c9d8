//! The options that a job has, on their way back out to the job file.

use super::JobOption;
use super::known::{DECIMALS, DIGITS, IGNORE_CASE, IGNORE_UNKNOWN, KEY_KIND};
use qprod_base::option::Value;
use qprod_data::keys::{KeyKind, KeyRules, Lookup};
use qprod_data::numbers::Arithmetic;

/// An option that a job has, as the job file shows it.
pub struct Setting {
    pub name: &'static str,
    /// `None` for an option that the job could have, and does not.
    pub value: Option<Value>,
    pub comment: &'static str,
    /// What the job file shows, commented out, in place of no value.
    pub example: Value,
}

impl JobOption {
    pub fn set_to(&self, value: impl Into<Value>) -> Setting {
        self.set_if(Some(value))
    }

    pub fn set_if(&self, value: Option<impl Into<Value>>) -> Setting {
        Setting::new(self.definition.name, value, self.definition.help)
    }
}

impl Setting {
    pub fn new(name: &'static str, value: Option<impl Into<Value>>, comment: &'static str) -> Self {
        Self { name, value: value.map(Into::into), comment, example: Value::Count(1000) }
    }

    pub fn of_arithmetic(arithmetic: &Arithmetic) -> Vec<Self> {
        const ORDER: &str = "The field's order. Inputs are the integers below it.";
        const MODULUS: &str = "The field's polynomial, with its coefficients as base-p digits.";
        match arithmetic {
            Arithmetic::Field(field) => {
                let mut settings = vec![Self::new("field", Some(&*field.order()), ORDER)];
                if let Some(modulus) = field.modulus() {
                    settings.push(Self::new("modulus", Some(&*modulus), MODULUS));
                }
                settings
            }
            Arithmetic::Decimals(bounds) => {
                vec![DIGITS.set_if(bounds.digits()), DECIMALS.set_if(bounds.decimals())]
            }
        }
    }

    pub fn of_key_rules(rules: &KeyRules) -> Vec<Self> {
        let mut settings = vec![IGNORE_CASE.set_to(rules.ignores_case())];
        if rules.version() > 1 {
            let kinds = KeyKind::joined(rules.kinds());
            let stated = Some(&*kinds).filter(|kinds| !kinds.is_empty());
            settings.push(Self { example: "email".into(), ..KEY_KIND.set_if(stated) });
        }
        settings
    }

    pub fn of_lookup(lookup: &Lookup) -> Vec<Self> {
        let mut settings = Self::of_key_rules(&lookup.rules);
        settings.push(IGNORE_UNKNOWN.set_to(lookup.ignore_unknown));
        settings
    }
}
