//! Phone numbers, in the form of E.164.
//!
//! This file finds a cell's digits. `plans` reads them as libphonenumber does, and `version_2` as
//! job files of that version did. Both use the numbering plans of the `phonenumber` crate.

mod plans;
mod version_2;

use super::cleaner::Doubt;
use super::spelling::without_zero_fraction;
use crate::cell::narrowed;
use phonenumber::{Type, country};
use qprod_base::words::Idiom;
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

/// How a sender's numbers that have no plus are meant.
#[derive(Clone, Copy, Debug)]
pub enum Region {
    /// They are dialled in this country.
    Country(country::Id),
    /// They start with their country code.
    International,
}

impl std::str::FromStr for Region {
    type Err = Error;

    fn from_str(code: &str) -> Result<Self> {
        let known = match &*code.trim().to_ascii_uppercase() {
            "INTERNATIONAL" => Ok(Self::International),
            "UK" => Ok(Self::Country(country::GB)),
            letters => letters.parse().map(Self::Country),
        };
        known.map_err(|_| {
            invalid!(
                "{} is not a region; give a country's two letters, such as GB, US or DE, or the word international",
                quoted(code)
            )
        })
    }
}

/// The cell's number under this `version` of the rules, or `None` if the cell is no phone number.
pub fn e164(
    cell: &str,
    region: Option<Region>,
    version: u32,
) -> Result<Option<(String, Option<Doubt>)>> {
    let Some((has_plus, digits)) = dialled(cell, version) else { return Ok(None) };
    let international = |digits| match version {
        3.. => plans::international(digits),
        _ => version_2::international(digits),
    };
    let (number, doubt) = match region {
        _ if has_plus => (international(&digits), None),
        Some(Region::International) => {
            // No country code starts with 0, so these can only be exit codes.
            let after_exit_code = digits.strip_prefix("00").or(digits.strip_prefix("011"));
            (international(after_exit_code.unwrap_or(&digits)), None)
        }
        Some(Region::Country(country)) if version >= 3 => {
            return Ok(plans::dialled_in(country, &digits));
        }
        Some(Region::Country(country)) => {
            let number = version_2::dialled_in(country, &digits);
            let newer = e164(cell, region, 3)?.map(|(number, _)| number);
            let differs = newer.is_some() && newer != number;
            (number, differs.then_some(Doubt::MisreadByVersion2))
        }
        None => {
            return Err(invalid!(
                "{} has no country code; give --region with the two letters of the country where it is dialled so, such as GB, or --region=international if it only lacks the plus {}",
                quoted(cell),
                Idiom::ForEachInput
            ));
        }
    };
    Ok(number.map(|number| (number, doubt)))
}

/// Whether the cell starts with a plus, and the cell's digits. An extension is left out.
fn dialled(cell: &str, version: u32) -> Option<(bool, String)> {
    let lower = narrowed(cell).to_ascii_lowercase();
    let number = lower.strip_prefix("tel:").unwrap_or(&lower);
    let whole = without_zero_fraction(number).filter(|_| version >= 3 && !number.starts_with('0'));
    let number = whole.unwrap_or(number);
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
