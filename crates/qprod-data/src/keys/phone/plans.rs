//! Reads a phone number's digits by the steps of libphonenumber's `parse`.
//!
//! The `phonenumber` crate has the numbering plans, but its own parser departs from those steps, and
//! its patterns cannot be asked to match a whole number. So the patterns are compiled again here.

use super::SERVICES;
use crate::keys::cleaner::Doubt;
use hashbrown::HashMap;
use phonenumber::country;
use phonenumber::metadata::{DATABASE, Descriptor, Metadata};
use regex::{Regex, RegexBuilder};
use std::borrow::Cow;
use std::sync::{LazyLock, OnceLock};

/// The plans of each country code, starting with that of its main country.
static PLANS: LazyLock<HashMap<u16, Vec<Plan>>> = LazyLock::new(|| {
    let plans = |code| Some((code, DATABASE.by_code(&code)?.into_iter().map(Plan::new).collect()));
    (1..1000).filter_map(plans).collect()
});

/// One country's numbering plan. Its patterns are compiled when they are first needed.
struct Plan {
    metadata: &'static Metadata,
    /// The lengths of its national numbers, in order.
    lengths: Vec<usize>,
    exit_code: OnceLock<Option<Regex>>,
    trunk_prefix: OnceLock<Option<Regex>>,
    general: OnceLock<Option<Regex>>,
    services: OnceLock<Option<Regex>>,
}

/// The number whose digits start with a country code.
pub fn international(digits: &str) -> Option<String> {
    if digits.starts_with('0') {
        return None;
    }
    let (plans, rest) = (1..=3).find_map(|width| {
        let (code, rest) = digits.split_at_checked(width)?;
        Some((PLANS.get(&code.parse::<u16>().ok()?)?, rest))
    })?;
    if_possible(plans, &plans[0].national_number(rest))
}

pub fn dialled_in(country: country::Id, digits: &str) -> Option<(String, Option<Doubt>)> {
    let metadata = DATABASE.by_id(country.as_ref())?;
    let plans = PLANS.get(&metadata.country_code())?;
    let plan = plans.iter().find(|plan| std::ptr::eq(plan.metadata, metadata))?;
    if let Some(rest) = plan.after_exit_code(digits) {
        return Some((international(rest)?, None));
    }

    let national = plan.national_number(digits);
    let Some(rest) = digits.strip_prefix(itoa::Buffer::new().format(metadata.country_code()))
    else {
        return Some((if_possible(plans, &national)?, None));
    };
    // The digits are a national number, or else a country code with no plus and then one.
    let after_code = plan.national_number(rest);
    let has_code = !plan.fits(digits) && plan.fits(&after_code)
        || plan.lengths.last().is_some_and(|&longest| digits.len() > longest);
    let is_assigned = |national: &str| plans.iter().any(|plan| plan.is_assigned(national));
    let (national, doubt) = match has_code || national == after_code {
        true => (after_code, None),
        false if !is_assigned(&after_code) => (national, None),
        // libphonenumber keeps the national reading here too, though no such number can be in use.
        false if !is_assigned(&national) => (after_code, None),
        // Where there is a trunk prefix, a national number would more often be written with it.
        false => (national, metadata.national_prefix().map(|_| Doubt::MayHaveCountryCode)),
    };
    Some((if_possible(plans, &national)?, doubt))
}

/// The number in E.164, if one of the plans allows its length and its start.
fn if_possible(plans: &[Plan], national: &str) -> Option<String> {
    let allows = |plan: &&Plan| plan.lengths.contains(&national.len()) && plan.fits(national);
    let code = plans.iter().find(allows)?.metadata.country_code();
    Some(["+", itoa::Buffer::new().format(code), national].concat())
}

fn services(metadata: &Metadata) -> impl Iterator<Item = &Descriptor> {
    SERVICES.into_iter().filter_map(|service| metadata.descriptors().get(service))
}

fn at_start(pattern: &str) -> Option<Regex> {
    RegexBuilder::new(&format!("^(?:{pattern})"))
        .unicode(false)
        .ignore_whitespace(true)
        .build()
        .ok()
}

fn whole(pattern: &str) -> Option<Regex> {
    at_start(&format!("(?:{pattern})$"))
}

impl Plan {
    fn new(metadata: &'static Metadata) -> Self {
        let lengths = services(metadata).flat_map(Descriptor::possible_length);
        let mut lengths: Vec<_> = lengths.map(|&length| usize::from(length)).collect();
        lengths.sort_unstable();
        lengths.dedup();
        let [exit_code, trunk_prefix, general, services] = Default::default();
        Self { metadata, lengths, exit_code, trunk_prefix, general, services }
    }

    /// Whether the digits have the general form of a national number, in service or not.
    fn fits(&self, national: &str) -> bool {
        let pattern = || whole(self.metadata.descriptors().general().national_number().as_str());
        self.general.get_or_init(pattern).as_ref().is_some_and(|form| form.is_match(national))
    }

    /// Whether the number is in a range that has been given to some service.
    fn is_assigned(&self, national: &str) -> bool {
        let pattern = || {
            let each = services(self.metadata).map(|service| service.national_number().as_str());
            whole(&each.collect::<Vec<_>>().join("|"))
        };
        self.lengths.contains(&national.len())
            && self.services.get_or_init(pattern).as_ref().is_some_and(|any| any.is_match(national))
    }

    fn after_exit_code<'a>(&self, digits: &'a str) -> Option<&'a str> {
        let pattern = || at_start(self.metadata.international_prefix()?.as_str());
        let exit_code = self.exit_code.get_or_init(pattern).as_ref()?.find(digits)?;
        Some(&digits[exit_code.end()..]).filter(|rest| !rest.starts_with('0'))
    }

    /// The digits without a trunk prefix or a carrier's code, unless that leaves no number.
    fn national_number<'a>(&self, digits: &'a str) -> Cow<'a, str> {
        let is_number = |national: &Cow<'_, str>| {
            let has_length = self.lengths.contains(&national.len())
                || self.lengths.last().is_some_and(|&longest| national.len() > longest);
            has_length && (self.fits(national) || !self.fits(digits))
        };
        self.without_trunk_prefix(digits).filter(is_number).unwrap_or(digits.into())
    }

    fn without_trunk_prefix<'a>(&self, digits: &'a str) -> Option<Cow<'a, str>> {
        let pattern = || {
            let for_parsing = self.metadata.national_prefix_for_parsing();
            at_start(for_parsing.map(|form| form.as_str()).or(self.metadata.national_prefix())?)
        };
        let prefix = self.trunk_prefix.get_or_init(pattern).as_ref()?;
        let rest = &digits[prefix.find(digits)?.end()..];
        // Some plans rewrite the start, as Argentina's does for a mobile number.
        let Some(rule) = self.metadata.national_prefix_transform_rule() else {
            return Some(rest.into());
        };
        let groups = prefix.captures(digits)?;
        if groups.get(groups.len() - 1).is_none() {
            return Some(rest.into());
        }
        let mut national = String::new();
        groups.expand(rule, &mut national);
        Some((national + rest).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_plans_patterns_compile() {
        for Plan { metadata, .. } in PLANS.values().flatten() {
            let prefixes =
                [metadata.international_prefix(), metadata.national_prefix_for_parsing()];
            let numbers = services(metadata).chain([metadata.descriptors().general()]);
            for pattern in
                numbers.map(Descriptor::national_number).chain(prefixes.into_iter().flatten())
            {
                assert!(whole(pattern.as_str()).is_some(), "{}", metadata.id());
            }
        }
    }
}
