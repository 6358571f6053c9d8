//! On one machine: keys that two files spell alike but for the marks that word processors and
//! East Asian keyboards put in, such as the curly apostrophe of O’Neill.

use qprod_base::{Warning, phrase, quoted};
use qprod_data::cell::narrowed;
use qprod_data::keys::Items;
use std::collections::{HashMap, HashSet};

/// The key with plain quotes and dashes and in narrow forms, if it has any others.
fn plainly(key: &str) -> Option<String> {
    let straight = |c: char| match c {
        '‘' | '’' | 'ʼ' | '´' | '′' => '\'',
        '“' | '”' | '„' => '"',
        other => other,
    };
    // Most keys with accents have none of these marks, and cost no copy.
    let may_change =
        |c: char| straight(c) != c || matches!(c, '\u{2010}'..='\u{2212}' | '\u{ff01}'..);
    let plain: String =
        key.contains(may_change).then(|| narrowed(key).chars().map(straight).collect())?;
    (plain != key).then_some(plain)
}

/// Warns of the first input's keys that the `other` has only in their plain spelling.
pub fn warning(keys: &Items, name: &str, other: &Items, other_name: &str) -> Option<Warning> {
    if keys.is_ascii() {
        return None;
    }
    let by_plain: HashMap<_, _> =
        keys.iter().filter_map(|key| Some((plainly(key)?, key))).collect();
    if by_plain.is_empty() {
        return None;
    }
    let mut pairs =
        Vec::from_iter(other.iter().filter_map(|plain| Some((*by_plain.get(plain)?, plain))));
    let matched: HashSet<_> = other.iter().filter(|key| !key.is_ascii()).collect();
    pairs.retain(|(own, _)| !matched.contains(own));

    let (own, plain) = pairs.first()?;
    let cause = format!(
        "the key {} does not match {} in {other_name}, though only the form of a quote, a dash or a character differs",
        quoted(own),
        quoted(plain)
    );
    let remedy = phrase!("spell them alike, or give the job a --key-kind such as name or id");
    Some(Warning::new("typographic-key", name, pairs.len() as u64, cause, remedy))
}
