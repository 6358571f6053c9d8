//! Phone numbers, in the form of E.164.

use crate::cell::narrowed;
use phonenumber::metadata::DATABASE;
use phonenumber::{Mode, ParseError, PhoneNumber, country};
use qprod_base::{Error, Result, invalid, quoted};

/// The digits of a whole number, with its country code.
const DIGITS: std::ops::RangeInclusive<usize> = 7..=15;
const FEWEST_NATIONAL_DIGITS: usize = 4;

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

impl std::fmt::Display for Region {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.0.as_ref())
    }
}

impl Region {
    /// What follows this country's prefix for calls abroad, such as 00 or 011.
    fn after_exit_code(self, digits: &str) -> Option<&str> {
        let exit_code = DATABASE.by_id(self.0.as_ref())?.international_prefix()?.find(digits)?;
        (exit_code.start() == 0).then(|| &digits[exit_code.end()..])
    }

    /// Leading digits that spell the country's code may be that code, or part of the number.
    fn national(self, digits: &str) -> std::result::Result<PhoneNumber, ParseError> {
        let number = phonenumber::parse(Some(self.0), digits)?;
        let code = number.code().value().to_string();
        if !digits.starts_with(&code) || number.is_valid() {
            return Ok(number);
        }
        let whole = phonenumber::parse(None, format!("+{code}{digits}"));
        Ok(whole.ok().filter(PhoneNumber::is_valid).unwrap_or(number))
    }
}

/// `None` if the cell is no phone number.
pub fn e164(cell: &str, region: Option<Region>) -> Result<Option<String>> {
    let Some((has_plus, digits)) = dialled(cell) else { return Ok(None) };
    // The library would take the region's trunk prefix off a foreign number, so those go without it.
    let parsed = match region {
        _ if has_plus => phonenumber::parse(None, format!("+{digits}")),
        Some(region) => match region.after_exit_code(&digits) {
            Some(foreign) => phonenumber::parse(None, format!("+{foreign}")),
            None => region.national(&digits),
        },
        None => {
            return Err(invalid!(
                "{} has no country code; give --region with the two letters of the country where it is dialled so, such as GB",
                quoted(cell)
            ));
        }
    };
    let Ok(number) = parsed else { return Ok(None) };
    let text = number.format().mode(Mode::E164).to_string();
    Ok(DIGITS.contains(&(text.len() - 1)).then_some(text))
}

/// Whether it starts with a plus, and its digits. An extension is left out.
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
