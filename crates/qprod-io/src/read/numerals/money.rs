//! What accounts put round a number: a currency, brackets or a trailing minus, and a per cent sign.

use super::currency;

/// A cell with its trimmings taken off.
pub struct Amount<'a> {
    /// What may be the digits, with no sign.
    pub digits: &'a str,
    pub is_negative: bool,
    pub is_per_cent: bool,
    pub currency: Option<&'a str>,
}

impl<'a> Amount<'a> {
    /// Takes off the trimmings. Each may stand once, inside or outside the others: `-$2`, `$-2`,
    /// `($2)` and `$(2)`.
    pub fn of(cell: &'a str) -> Self {
        let mut amount =
            Self { digits: cell, is_negative: false, is_per_cent: false, currency: None };
        let mut has_sign = false;
        loop {
            let text = amount.digits.trim();
            let has_unit = amount.is_per_cent || amount.currency.is_some();
            amount.digits = if let Some((rest, is_negative)) =
                without_sign(text).filter(|_| !has_sign)
            {
                (has_sign, amount.is_negative) = (true, is_negative);
                rest
            } else if let Some(rest) = text.strip_suffix('%').filter(|_| !has_unit) {
                amount.is_per_cent = true;
                rest
            } else if let Some((currency, rest)) = without_currency(text).filter(|_| !has_unit) {
                amount.currency = Some(currency);
                rest
            } else {
                amount.digits = text;
                return amount;
            };
        }
    }
}

fn without_sign(text: &str) -> Option<(&str, bool)> {
    let in_brackets = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    // In `12,-` the dash stands for no cents, and is no minus.
    let before_minus = text.strip_suffix('-').filter(|rest| !rest.ends_with(['.', ',']));
    match in_brackets.or(text.strip_prefix('-')).or(before_minus) {
        Some(rest) => Some((rest, true)),
        None => text.strip_prefix('+').map(|rest| (rest, false)),
    }
}

/// The currency at either end of the text, and the rest.
fn without_currency(text: &str) -> Option<(&str, &str)> {
    let is_in_word = |c: char| c.is_alphabetic() || currency::is_sign(c);
    let (word, rest) = text.split_at(text.len() - text.trim_start_matches(is_in_word).len());
    // `R5` is more likely a code than five rand.
    // The point of `Rs.50` ends the abbreviation, and that of `$.50` starts the fraction.
    if currency::is_named_by(word) && (word != "R" || rest.starts_with(' ')) {
        return Some((
            word,
            rest.strip_prefix('.').filter(|_| currency::is_abbreviation(word)).unwrap_or(rest),
        ));
    }
    let text = text.strip_suffix('.').unwrap_or(text);
    let (rest, word) = text.split_at(text.trim_end_matches(is_in_word).len());
    (currency::is_named_by(word) && word != "R").then_some((word, rest))
}
