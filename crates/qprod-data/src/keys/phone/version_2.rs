//! How job files of version 2 read phone numbers. The keys that this gives must never change.
//!
//! It takes the country's code off a national number that only starts with the same digits.

use super::SERVICES;
use phonenumber::metadata::{DATABASE, Metadata};
use phonenumber::{PhoneNumber, country};

/// The library can take a trunk prefix off a number that only starts with the same digit, as 812 does in
/// Russia. So its reading is one candidate among others, and the numbering plan chooses.
pub fn international(digits: &str) -> Option<String> {
    let parsed = phonenumber::parse(None, format!("+{digits}")).ok()?;
    let code = parsed.code().value();
    first_possible(code, [digits.strip_prefix(&code.to_string())?, &national_part(&parsed)])
}

pub fn dialled_in(region: country::Id, digits: &str) -> Option<String> {
    let plan = DATABASE.by_id(region.as_ref())?;
    let exit_code = plan.international_prefix().and_then(|pattern| pattern.find(digits));
    if let Some(exit_code) = exit_code.filter(|found| found.start() == 0) {
        return international(&digits[exit_code.end()..]);
    }
    let parsed = phonenumber::parse(Some(region), digits).map(|number| national_part(&number));
    let without_trunk = plan.national_prefix().and_then(|prefix| digits.strip_prefix(prefix));
    let without_code = digits.strip_prefix(&plan.country_code().to_string());
    let candidates = [parsed.as_deref().ok(), without_trunk, Some(digits), without_code];
    first_possible(plan.country_code(), candidates.into_iter().flatten())
}

fn national_part(number: &PhoneNumber) -> String {
    let national = number.national();
    format!("{}{}", "0".repeat(national.zeros().into()), national.value())
}

fn first_possible<'a>(code: u16, candidates: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let plans = DATABASE.by_code(&code)?;
    let national = candidates
        .into_iter()
        .find(|national| plans.iter().any(|plan| is_possible(plan, national)))?;
    Some(format!("+{code}{national}"))
}

/// Whether `national` has a length and a start that the plan allows. It need not be in service.
fn is_possible(plan: &Metadata, national: &str) -> bool {
    let mut services = SERVICES.into_iter().filter_map(|service| plan.descriptors().get(service));
    services.any(|service| service.possible_length().contains(&(national.len() as u16)))
        && plan.descriptors().general().is_match(national)
}
