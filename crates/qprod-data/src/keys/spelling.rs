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

pub fn id(cell: &str) -> Option<String> {
    let mut kept = narrowed(cell).trim_start_matches('\'').to_string();
    kept.retain(|c| !c.is_whitespace() && c != '-' && c != '.');
    (!kept.is_empty()).then(|| composed(&kept.to_uppercase()).into_owned())
}

pub fn name(cell: &str) -> Option<String> {
    const WRITING: GeneralCategoryGroup = GeneralCategoryGroup::Letter
        .union(GeneralCategoryGroup::Mark)
        .union(GeneralCategoryGroup::Number);
    let categories = CodePointMapData::<GeneralCategory>::new();
    let decomposed = DecomposingNormalizerBorrowed::new_nfkd().normalize(cell);
    let mut kept = String::new();
    for c in folded(&decomposed).chars() {
        match plain_letters(c) {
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
