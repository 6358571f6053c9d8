//! The options that a job has, on their way back out to the job file.

use super::JobOption;
use super::given::says_something;
use super::known::{DECIMALS, DIGITS, IGNORE_CASE, IGNORE_UNKNOWN, KEY_KIND};
use super::version::first_version;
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
    /// The first version of job file that can state the setting.
    pub version: u32,
}

impl JobOption {
    pub fn set_to(&self, value: impl Into<Value>) -> Setting {
        self.set_if(Some(value))
    }

    pub fn set_if(&self, value: Option<impl Into<Value>>) -> Setting {
        let mut setting = Setting::new(self.definition.name, value, self.definition.help);
        // A job that does not use a later option must look as it did to builds without that option.
        if setting.version > 1 {
            setting.value.take_if(|value| !says_something(&self.definition, value));
        }
        setting
    }
}

impl Setting {
    pub fn new(name: &'static str, value: Option<impl Into<Value>>, comment: &'static str) -> Self {
        let (value, version) = (value.map(Into::into), first_version(name));
        Self { name, value, comment, example: Value::Count(1000), version }
    }

    /// Marks a value whose form, though not its name, needs this `version` of job file.
    pub fn since(self, version: u32) -> Self {
        Self { version: self.version.max(version), ..self }
    }

    /// Those of the `settings` that have a value. A job file does not suggest the others.
    pub fn stated(settings: impl IntoIterator<Item = Self>) -> Vec<Self> {
        settings.into_iter().filter(|setting| setting.value.is_some()).collect()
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
        let kinds = KeyKind::joined(rules.kinds());
        let stated = Some(&*kinds).filter(|kinds| !kinds.is_empty());
        vec![
            IGNORE_CASE.set_to(rules.ignores_case()),
            Self { example: "email".into(), ..KEY_KIND.set_if(stated) },
        ]
    }

    pub fn of_lookup(lookup: &Lookup) -> Vec<Self> {
        let mut settings = Self::of_key_rules(&lookup.rules);
        settings.push(IGNORE_UNKNOWN.set_to(lookup.ignore_unknown));
        settings
    }
}
