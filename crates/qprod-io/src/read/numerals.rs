//! Numbers as people and spreadsheets write them.

use qprod_protocol::numbers::Number;

/// What a cell's number would be under each decimal mark, in plain form.
pub struct Readings {
    pub point: Option<String>,
    pub comma: Option<String>,
}

impl Readings {
    pub fn of(cell: &str) -> Self {
        let cell =
            cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell).trim();
        let cell = cell.replace(['\u{2212}', '\u{2013}'], "-");
        Self { point: plain(&cell, '.', ','), comma: plain(&cell, ',', '.') }
    }

    pub fn under(self, mark: char) -> Option<String> {
        if mark == '.' { self.point } else { self.comma }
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
    let readings = Readings::of(cell);
    readings.point.or(readings.comma).is_some()
}

/// The number that a cell spells under a decimal mark.
pub fn spell_number(cell: &str, mark: char) -> Option<Number> {
    Readings::of(cell).under(mark)?.parse().ok()
}

fn plain(cell: &str, mark: char, grouping: char) -> Option<String> {
    for (word, digit) in [("true", "1"), ("false", "0")] {
        if cell.eq_ignore_ascii_case(word) {
            return Some(digit.into());
        }
    }
    let unsigned = cell.strip_prefix(['-', '+']).unwrap_or(cell);
    let sign = &cell[..cell.len() - unsigned.len()];
    if let Some(hex) = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X")) {
        return (!hex.is_empty() && hex.bytes().all(|byte| byte.is_ascii_hexdigit()))
            .then(|| cell.into());
    }
    let all_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (mantissa, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
    let power = exponent.strip_prefix(['-', '+']).unwrap_or(exponent);
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    let separators = [grouping, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}', '_'];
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
        .then(|| format!("{sign}{digits}{point}{fraction}{}", &unsigned[mantissa.len()..]))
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
            ("12%", "", ""),
            ("e5", "", ""),
            ("-", "", ""),
        ] {
            let read =
                |mark| spell_number(cell, mark).map_or(String::new(), |number| number.to_string());
            assert_eq!((read('.'), read(',')), (point.into(), comma.into()), "{cell}");
        }
    }
}
