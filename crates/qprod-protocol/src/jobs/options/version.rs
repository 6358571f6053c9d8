//! The least version of job file that can state a job.
//!
//! The names that old versions know are listed here, and those lists never change. So a new option
//! needs the latest version with no more said. A new form of an old option says so with
//! [`Setting::since`](super::Setting::since).

use crate::Job;
use qprod_base::text::listed;
use qprod_base::{Result, require};
use qprod_data::keys::KeyKind;

/// The version of job file that can state any job. Runs on one machine follow its rules.
pub const LATEST_VERSION: u32 = 3;

const IN_VERSION_1: [&str; 20] = [
    "bits",
    "by",
    "count",
    "decimals",
    "digits",
    "field",
    "ignore_case",
    "ignore_unknown",
    "keyed",
    "match",
    "max_keys",
    "modulus",
    "pad_items",
    "pad_rows",
    "pad_width",
    "scheme",
    "sum",
    "take",
    "x",
    "y",
];
const NEW_IN_VERSION_2: [&str; 1] = ["key_kind"];

/// The first version in which a job file may have the setting called `name`.
pub(super) fn first_version(name: &str) -> u32 {
    match name {
        _ if IN_VERSION_1.contains(&name) => 1,
        _ if NEW_IN_VERSION_2.contains(&name) => 2,
        _ => LATEST_VERSION,
    }
}

/// The least version that can state a job, and why no earlier one can.
pub struct LeastVersion {
    pub version: u32,
    /// The settings that came with this version.
    pub settings: Vec<&'static str>,
    /// The kinds of key that earlier versions clean in another way.
    pub kinds: Vec<KeyKind>,
}

impl LeastVersion {
    pub fn of(job: &dyn Job) -> Self {
        let mut settings = job.settings();
        settings.retain(|setting| setting.value.is_some());
        let needs = job.needs(0);
        let kinds = needs.keys().map_or(Vec::new(), |keys| keys.rules().kinds_needing_version_3());
        let for_kinds = if kinds.is_empty() { 1 } else { 3 };
        let version = settings.iter().map(|setting| setting.version).fold(for_kinds, u32::max);
        settings.retain(|setting| setting.version == version);
        Self { version, settings: settings.iter().map(|setting| setting.name).collect(), kinds }
    }

    /// Refuses a job file that states more than its own `version` can.
    pub(crate) fn check(&self, version: u32) -> Result<()> {
        require!(
            self.version <= version,
            "a version {version} job cannot have this setting of {}; once every party has upgraded qprod, set version = {} in all the copies",
            listed(&self.settings, "or"),
            self.version
        );
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::{JobOption, known};
    use qprod_base::option::Definition;

    #[test]
    fn a_later_option_needs_the_latest_version_only_when_it_is_used() {
        let later = JobOption {
            definition: Definition { name: "later", ..known::COUNT.definition },
            ..known::COUNT
        };
        let stated = |option: &JobOption, is_on: bool| {
            let setting = option.set_to(is_on);
            setting.value.map(|_| setting.version)
        };
        assert_eq!([stated(&later, false), stated(&later, true)], [None, Some(3)]);
        assert_eq!([false, true].map(|is_on| stated(&known::COUNT, is_on)), [Some(1); 2]);
        assert_eq!(known::COUNT.set_to(true).since(3).version, 3);
    }
}
