//! Phone numbers, in the form of E.164.

use crate::cell::narrowed;
use phonenumber::metadata::{DATABASE, Metadata};
use phonenumber::{PhoneNumber, Type, country};
use qprod_base::{Error, Result, invalid, quoted};

const FEWEST_NATIONAL_DIGITS: usize = 4;
const SERVICES: [Type; 10] = [
    Type::FixedLine,
    Type::Mobile,
    Type::TollFree,
    Type::PremiumRate,
    Type::SharedCost,
    Type::PersonalNumber,
    Type::Voip,
    Type::Pager,
    Type::Uan,
    Type::Voicemail,
];

/// The country in which a sender's numbers are dialled.
#[derive(Clone, Copy, Debug)]
pub struct Region(country::Id);

impl std::str::FromStr for Region {
    type Err = Error;

    fn from_str(code: &str) -> Result<Self> {
        let upper = code.trim().to_ascii_uppercase();
        let known = if upper == "UK" { "GB" } else { &upper }.parse().map(Self);
        known.map_err(|_| {
            invalid!(
                "{} is not a region; give a country's two letters, such as GB, US or DE",
                quoted(code)
            )
        })
    }
}

/// The cell's number in the form of E.164, or `None` if the cell is no phone number.
pub fn e164(cell: &str, region: Option<Region>) -> Result<Option<String>> {
    let Some((has_plus, digits)) = dialled(cell) else { return Ok(None) };
    match region {
        _ if has_plus => Ok(international(&digits)),
        Some(region) => Ok(dialled_in(region, &digits)),
        None => Err(invalid!(
            "{} has no country code; give --region with the two letters of the country where it is dialled so, such as GB (with several files, once for each)",
            quoted(cell)
        )),
    }
}

/// The library can take a trunk prefix off a number that only starts with the same digit, as 812 does in
/// Russia. So its reading is one candidate among others, and the numbering plan chooses.
fn international(digits: &str) -> Option<String> {
    let parsed = phonenumber::parse(None, format!("+{digits}")).ok()?;
    let code = parsed.code().value();
    first_possible(code, [digits.strip_prefix(&code.to_string())?, &national_part(&parsed)])
}

fn dialled_in(region: Region, digits: &str) -> Option<String> {
    let plan = DATABASE.by_id(region.0.as_ref())?;
    let exit_code = plan.international_prefix().and_then(|pattern| pattern.find(digits));
    if let Some(exit_code) = exit_code.filter(|found| found.start() == 0) {
        return international(&digits[exit_code.end()..]);
    }
    let parsed = phonenumber::parse(Some(region.0), digits).map(|number| national_part(&number));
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

/// Whether the cell starts with a plus, and the cell's digits. An extension is left out.
fn dialled(cell: &str) -> Option<(bool, String)> {
    let lower = narrowed(cell).to_ascii_lowercase();
    let number = lower.strip_prefix("tel:").unwrap_or(&lower);
    // pandas writes a column of numbers with gaps as floats.
    let number = number.strip_suffix(".0").filter(|rest| !rest.contains('.')).unwrap_or(number);
    let number = ["ext", "x", "#"]
        .iter()
        .find_map(|word| number.split_once(word))
        .map_or(number, |parts| parts.0);
    let number = number.trim_start_matches(['(', ' ', '\'']);

    let (has_plus, rest) = number.strip_prefix('+').map_or((false, number), |rest| (true, rest));
    let rest = if has_plus { rest.replace("(0)", "") } else { rest.into() };
    let digits: String = rest.chars().filter(char::is_ascii_digit).collect();
    let is_plain = rest.chars().all(|c| c.is_ascii_digit() || " -./(),;".contains(c));
    let is_filler = digits.bytes().all(|digit| digit == b'0');
    (is_plain && !is_filler && digits.len() >= FEWEST_NATIONAL_DIGITS).then_some((has_plus, digits))
}
