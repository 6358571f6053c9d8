//! What accounts put round a number: a currency, brackets or a trailing minus, and a per cent sign.

use icu_properties::CodePointMapData;
use icu_properties::props::GeneralCategory;

/// The codes of ISO 4217, with some that were withdrawn lately.
const CODES: &str = "\
AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CLP CNY \
COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS \
INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU \
MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD SCR SDG SEK \
SGD SHP SLE SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VES VND VUV WST XAF XCD \
XCG XOF XPF YER ZAR ZMW ZWG";

/// Currencies as they are written at home.
const ABBREVIATIONS: [&str; 20] = [
    "kr", "Kr", "zł", "Kč", "Ft", "lei", "лв", "руб", "грн", "Fr", "SFr", "Rs", "Rp", "RM", "RMB",
    "TL", "KSh", "円", "元", "원",
];

/// A cell with its trimmings taken off.
pub struct Amount<'a> {
    /// What may be the digits, with no sign.
    pub digits: &'a str,
    pub is_negative: bool,
    pub is_per_cent: bool,
    pub currency: Option<&'a str>,
}

impl<'a> Amount<'a> {
    /// Each trimming may stand once, inside or outside the others: `-$2`, `$-2`, `($2)` and `$(2)`.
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

fn is_currency_sign(c: char) -> bool {
    CodePointMapData::<GeneralCategory>::new().get(c) == GeneralCategory::CurrencySymbol
}

fn is_currency(word: &str) -> bool {
    let country = word.strip_suffix(is_currency_sign);
    country.is_some_and(|letters| {
        letters.len() <= 3 && letters.bytes().all(|byte| byte.is_ascii_uppercase())
    }) || ABBREVIATIONS.contains(&word)
        || word.len() == 3 && CODES.split(' ').any(|code| code == word)
}

/// The currency at either end of the text, and the rest.
fn without_currency(text: &str) -> Option<(&str, &str)> {
    let is_in_word = |c: char| c.is_alphabetic() || is_currency_sign(c);
    let (word, rest) = text.split_at(text.len() - text.trim_start_matches(is_in_word).len());
    // The point of `Rs.50` ends the abbreviation, and that of `$.50` starts the fraction.
    if is_currency(word) || word == "R" && rest.starts_with(' ') {
        return Some((
            word,
            rest.strip_prefix('.').filter(|_| ABBREVIATIONS.contains(&word)).unwrap_or(rest),
        ));
    }
    let text = text.strip_suffix('.').unwrap_or(text);
    let (rest, word) = text.split_at(text.trim_end_matches(is_in_word).len());
    is_currency(word).then_some((word, rest))
}

/// One name for a sign and its code. A bare dollar, yen or krone could be one of several.
pub fn canonical(currency: &str) -> &str {
    match currency {
        "€" => "EUR",
        "£" => "GBP",
        "US$" => "USD",
        "₹" => "INR",
        "zł" => "PLN",
        "Kr" => "kr",
        other => other,
    }
}
