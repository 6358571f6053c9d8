//! The one spelling of text, e-mail addresses, numbers, identifiers and names. Each function takes
//! a tidy cell, and gives `None` if it is not of that kind.

use crate::cell::narrowed;
use crate::numbers::Number;
use icu_normalizer::{ComposingNormalizerBorrowed, DecomposingNormalizerBorrowed};
use icu_properties::CodePointMapData;
use icu_properties::props::{GeneralCategory, GeneralCategoryGroup};
use std::borrow::Cow;

pub fn composed(text: &str) -> Cow<'_, str> {
    ComposingNormalizerBorrowed::new_nfc().normalize(text)
}

fn folded(text: &str) -> Cow<'_, str> {
    icu_casemap::CaseMapper::new().fold_string(text)
}

pub fn text(cell: &str, ignore_case: bool) -> Cow<'_, str> {
    if !ignore_case {
        return composed(cell);
    }
    // Unicode's canonical caseless match folds the decomposed text.
    let decomposed = DecomposingNormalizerBorrowed::new_nfd().normalize(cell);
    composed(&folded(&decomposed)).into_owned().into()
}

pub fn email(cell: &str) -> Option<String> {
    let address = narrowed(cell);
    let (mailbox, host) = address.split_once('@')?;
    let is_foreign = |c: char| c.is_whitespace() || c.is_control() || "@<>,;:\"()".contains(c);
    let is_sound = |part: &str| !part.is_empty() && !part.contains(is_foreign);
    (is_sound(mailbox) && is_sound(host)).then(|| composed(&address.to_lowercase()).into_owned())
}

/// Whether these are digits in thousands, such as `1,768`.
pub fn is_grouped(cell: &str, separator: char) -> bool {
    let is_group = |group: &str| {
        (1..=3).contains(&group.len()) && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    let Some((first, rest)) = cell.split_once(separator) else { return false };
    is_group(first)
        && !first.starts_with('0')
        && rest.split(separator).all(|group| group.len() == 3 && is_group(group))
}

/// A comma in a key groups its digits, unless it stands before a last zero or two.
pub fn number(cell: &str) -> Option<String> {
    let cell = narrowed(cell);
    let whole = cell.strip_suffix(",0").or(cell.strip_suffix(",00")).unwrap_or(&cell);
    let mut plain = whole.replace([' ', '\'', '\u{2019}'], "");
    if is_grouped(&plain, ',') {
        plain = plain.replace(',', "");
    }
    let is_hexadecimal = plain.contains(['x', 'X']);
    let number: Number = plain.parse().ok().filter(|_| !is_hexadecimal)?;
    Some(number.to_string())
}

/// The whole number in a cell such as `1234.0` or `1234,00`.
#[inline]
pub fn without_zero_fraction(cell: &str) -> Option<&str> {
    let whole = cell.strip_suffix('0')?.trim_end_matches('0').strip_suffix(['.', ','])?;
    is_digits(whole.strip_prefix('-').unwrap_or(whole)).then_some(whole)
}

pub fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub fn id(cell: &str) -> Option<String> {
    let mut kept = narrowed(cell).trim_start_matches('\'').to_string();
    kept.retain(|c| !c.is_whitespace() && c != '-' && c != '.');
    if kept.is_ascii() {
        kept.make_ascii_uppercase();
        return (!kept.is_empty()).then_some(kept);
    }
    Some(composed(&kept.to_uppercase()).into_owned())
}

/// The name under this `version` of the rules.
pub fn name(cell: &str, version: u32) -> Option<String> {
    const WRITING: GeneralCategoryGroup = GeneralCategoryGroup::Letter
        .union(GeneralCategoryGroup::Mark)
        .union(GeneralCategoryGroup::Number);
    if cell.is_ascii() {
        let mut kept = cell.to_ascii_lowercase();
        kept.retain(|c| c.is_ascii_alphanumeric());
        return (!kept.is_empty()).then_some(kept);
    }
    let categories = CodePointMapData::<GeneralCategory>::new();
    let decomposed = DecomposingNormalizerBorrowed::new_nfkd().normalize(cell);
    let mut kept = String::new();
    for c in folded(&decomposed).chars() {
        let arabic = || plain_arabic(c, &kept).filter(|_| version >= 3);
        match plain_letters(c).or_else(arabic) {
            Some(letters) => kept.push_str(letters),
            None if WRITING.contains(categories.get(c)) && !is_accent(c) => kept.push(c),
            None => {}
        }
    }
    (!kept.is_empty()).then(|| composed(&kept).into_owned())
}

/// The marks that people leave out: accents, apostrophes that count as letters, and the vowel points
/// of Hebrew and Arabic. The vowel signs of Indic scripts tell names apart, so they stay.
fn is_accent(c: char) -> bool {
    matches!(
        c,
        '\u{2b9}'..='\u{2bf}'
            | '\u{300}'..='\u{36f}'
            | '\u{591}'..='\u{5c7}'
            | '\u{640}'
            | '\u{64b}'..='\u{652}'
            | '\u{1ab0}'..='\u{1aff}'
            | '\u{1dc0}'..='\u{1dff}'
            | '\u{fe00}'..='\u{fe2f}'
    )
}

/// The one form of the letters that Arabic and Persian keyboards type differently. NFKD has already
/// split a hamza or a madda from its alef, which is at the end of the text `before` it.
fn plain_arabic(c: char, before: &str) -> Option<&'static str> {
    const ALEF: &str = "\u{627}";
    const KAF: &str = "\u{643}";
    const YEH: &str = "\u{64a}";
    Some(match c {
        '\u{649}' | '\u{6cc}' => YEH,
        '\u{6a9}' => KAF,
        '\u{671}'..='\u{673}' => ALEF,
        '\u{653}'..='\u{655}' if before.ends_with(ALEF) => "",
        _ => return None,
    })
}

/// Latin letters that Unicode does not take apart, as they are typed without them.
fn plain_letters(c: char) -> Option<&'static str> {
    Some(match c {
        'æ' => "ae",
        'đ' | 'ð' => "d",
        'ħ' => "h",
        'ı' => "i",
        'ł' => "l",
        'ø' => "o",
        'œ' => "oe",
        'þ' => "th",
        _ => return None,
    })
}
