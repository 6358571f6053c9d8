//! Numbers as people and spreadsheets write them.
//!
//! `money` takes off a sign, a `currency` and a per cent sign. [`Readings`] then reads the digits
//! under each decimal mark, and leaves the choice of mark to the caller.

pub mod currency;
mod money;

use money::Amount;
use qprod_base::Result;
use qprod_data::cell::{narrowed, tidy};
use qprod_data::numbers::Number;

/// What a cell's digits would be under each decimal mark, in plain form.
pub struct Readings {
    point: Option<String>,
    comma: Option<String>,
    is_negative: bool,
    is_per_cent: bool,
    pub currency: Option<String>,
}

impl Readings {
    /// Reads a tidy cell.
    pub fn of(cell: &str) -> Self {
        let unquoted = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        let narrow = narrowed(unquoted.unwrap_or(cell));
        let Amount { digits, is_negative, is_per_cent, currency } = Amount::of(&narrow);
        let is_bare = digits.len() == narrow.trim().len();
        let truth =
            ["false", "true"].iter().position(|word| is_bare && word.eq_ignore_ascii_case(digits));
        let [point, comma] = [('.', ','), (',', '.')].map(|(mark, grouping)| match truth {
            Some(digit) => Some(digit.to_string()),
            None => plain(digits, mark, grouping),
        });
        Self { point, comma, is_negative, is_per_cent, currency: currency.map(String::from) }
    }

    pub fn is_number(&self) -> bool {
        self.point.is_some() || self.comma.is_some()
    }

    pub fn needs_mark(&self) -> bool {
        self.point != self.comma
    }

    /// The number under this decimal mark: `None` if the cell does not fit it, and an error if the
    /// number is past a limit.
    pub fn under(&self, mark: char) -> Option<Result<Number>> {
        let digits = if mark == '.' { &self.point } else { &self.comma }.as_ref()?;
        let signed =
            format!("{}{digits}", if self.is_negative { "-" } else { "" }).parse::<Number>();
        Some(match signed {
            Ok(number) if self.is_per_cent => format!("{number}e-2").parse(),
            other => other,
        })
    }

    /// The only mark under which the cell is a number, if there is just one.
    pub fn proves(&self) -> Option<char> {
        match (&self.point, &self.comma) {
            (Some(_), None) => Some('.'),
            (None, Some(_)) => Some(','),
            _ => None,
        }
    }
}

pub fn is_numeral(cell: &str) -> bool {
    Readings::of(&tidy(cell)).is_number()
}

/// Whether a tidy cell is an amount with `CR` or `DR` on either side, as in `12.50 CR` or `Dr. 5`.
pub fn is_credit_or_debit(cell: &str) -> bool {
    let cell = narrowed(cell);
    let without = |mark: &str| {
        let text = cell.strip_suffix('.').unwrap_or(&cell);
        let [before, after] = [
            text.split_at_checked(mark.len()),
            text.split_at_checked(text.len().saturating_sub(mark.len()))
                .map(|(rest, word)| (word, rest)),
        ];
        let is_marked = |&(word, rest): &(&str, &str)| {
            word.eq_ignore_ascii_case(mark) && is_numeral(rest.trim_start_matches('.'))
        };
        before.iter().chain(&after).any(is_marked)
    };
    ["CR", "DR", "(CR)", "(DR)"].into_iter().any(without)
}

/// The number that a cell spells under a decimal mark.
pub fn spell_number(cell: &str, mark: char) -> Option<Number> {
    Readings::of(&tidy(cell)).under(mark)?.ok()
}

fn plain(unsigned: &str, mark: char, grouping: char) -> Option<String> {
    if let Some(hex) = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X")) {
        return (!hex.is_empty() && hex.bytes().all(|byte| byte.is_ascii_hexdigit()))
            .then(|| unsigned.into());
    }
    let all_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let power = exponent.strip_prefix(['-', '+']).unwrap_or(exponent);
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let separators = [grouping, ' ', '\'', '\u{2019}', '_'];
    let separator = whole.chars().find(|c| separators.contains(c)).unwrap_or(grouping);
    let groups: Vec<_> = whole.split(separator).collect();
    let well_grouped = match groups[..] {
        [first, ref middle @ .., last] => {
            // In thousands, or the Indian way: 12,34,567.
            let grouped_in = |size: usize| {
                (1..=size).contains(&first.len()) && middle.iter().all(|group| group.len() == size)
            };
            !first.starts_with('0') && last.len() == 3 && (grouped_in(3) || grouped_in(2))
        }
        _ => true,
    };
    let (digits, point) = (groups.concat(), if fraction.is_empty() { "" } else { "." });
    let valid = well_grouped && !power.is_empty() && digits.len() + fraction.len() > 0;
    (valid && [&digits, fraction, power].into_iter().all(all_digits))
        .then(|| format!("{digits}{point}{fraction}{}", &unsigned[mantissa.len()..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_the_readings_that_it_should() {
        for (cell, point, comma) in [
            ("1,234", "1234", "1.234"),
            ("1.234", "1.234", "1234"),
            ("0,234", "", "0.234"),
            ("1234,567", "", "1234.567"),
            ("1,5", "", "1.5"),
            ("1,234.5", "1234.5", ""),
            ("1.234.567", "", "1234567"),
            ("12,34,567", "1234567", ""),
            ("\u{2212}1\u{202f}234,5", "", "-1234.5"),
            ("1'234", "1234", "1234"),
            ("1,5E+3", "", "1500"),
            ("TRUE", "1", "1"),
            ("1 2", "", ""),
            ("1,23,4", "", ""),
            ("1 234'567", "", ""),
            ("12%", "0.12", "0.12"),
            ("-2,5 %", "", "-0.025"),
            ("１２．５", "12.5", ""),
            ("1\u{200b}2", "12", "12"),
            ("=\"0012\"", "12", "12"),
            ("'-12", "-12", "-12"),
            ("-$.50", "-0.5", ""),
            ("US$ (1,000.50)", "-1000.5", ""),
            ("(€3)", "-3", "-3"),
            ("3,00- kr.", "", "-3"),
            ("1.234,50 EUR", "", "1234.5"),
            ("Rs.50", "50", "50"),
            ("￥500", "500", "500"),
            ("12,-", "", ""),
            ("(-3)", "", ""),
            ("-3-", "", ""),
            ("$3 €", "", ""),
            ("$3%", "", ""),
            ("3 kg", "", ""),
            ("ABC3", "", ""),
            ("-TRUE", "", ""),
            ("e5", "", ""),
            ("-", "", ""),
        ] {
            let read =
                |mark| spell_number(cell, mark).map_or(String::new(), |number| number.to_string());
            assert_eq!((read('.'), read(',')), (point.into(), comma.into()), "{cell}");
        }
    }
}
