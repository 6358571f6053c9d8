//! Users' text: the characters in it that cannot be seen, and how a message shows it.

use std::borrow::Cow;

/// Whether `c` only steers layout: zero-width spaces, fillers, soft hyphens, and byte-order and
/// direction marks. Keys depend on this list, so a change needs a new version of their rules.
fn is_ignorable(c: char) -> bool {
    matches!(
        c,
        '\u{ad}'
            | '\u{61c}'
            | '\u{180e}'
            | '\u{200b}'
            | '\u{200e}'..='\u{200f}'
            | '\u{202a}'..='\u{202e}'
            | '\u{2060}'..='\u{206f}'
            | '\u{3164}'
            | '\u{feff}'
            | '\u{ffa0}'
            | '\u{fff9}'..='\u{fffb}'
    )
}

/// Whether `c` is a joiner, a variation selector or one of Unicode's tag characters. These cannot
/// be seen either, but some scripts need them, so they stay in keys.
fn shapes_its_neighbours(c: char) -> bool {
    matches!(
        c,
        '\u{34f}' | '\u{200c}'..='\u{200d}' | '\u{fe00}'..='\u{fe0f}' | '\u{e0000}'..='\u{e01ef}'
    )
}

fn is_unusual_space(c: char) -> bool {
    !c.is_ascii() && c.is_whitespace()
}

/// `text` trimmed, without ignorable characters, and with a plain space for each space outside
/// ASCII.
pub fn visible(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || !text.contains(|c| is_ignorable(c) || is_unusual_space(c)) {
        return text.trim().into();
    }
    let kept = text.chars().filter(|&c| !is_ignorable(c));
    let spaced: String = kept.map(|c| if is_unusual_space(c) { ' ' } else { c }).collect();
    spaced.trim().to_string().into()
}

/// A user's text as a message shows it: quoted, shortened, and with whatever cannot be seen spelt
/// out. The zero bytes between a key's cells become commas.
pub fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    let mut shown = String::from("'");
    for c in text.chars().take(SHOWN) {
        match c {
            '\0' => shown.push(','),
            c if misleads(c) || shapes_its_neighbours(c) => shown.extend(c.escape_default()),
            c => shown.push(c),
        }
    }
    shown + if text.chars().nth(SHOWN).is_some() { "…'" } else { "'" }
}

fn misleads(c: char) -> bool {
    c.is_control() || is_ignorable(c) || is_unusual_space(c)
}

/// A user's text as a result shows it in aligned columns or a chart: on one line, and with nothing
/// that could move its neighbours.
pub fn spelt_out(text: &str) -> String {
    text.chars()
        .map(|c| if misleads(c) { c.escape_default().to_string() } else { c.into() })
        .collect()
}

/// A decimal with commas between its thousands.
pub fn grouped(decimal: &str) -> String {
    let (start, end) =
        (usize::from(decimal.starts_with('-')), decimal.find('.').unwrap_or(decimal.len()));
    let mut text = String::new();
    for (position, character) in decimal.char_indices() {
        if (start + 1..end).contains(&position) && (end - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(character);
    }
    text
}

/// A count with its noun: `1 row`, `1,024 rows`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(&count.to_string()), if count == 1 { "" } else { "s" })
}

/// Words joined as in a sentence: `a`, `a or b`, `a, b or c`.
pub fn listed(words: &[impl AsRef<str>], conjunction: &str) -> String {
    let words: Vec<&str> = words.iter().map(AsRef::as_ref).collect();
    match words.split_last() {
        Some((last, others @ [_, ..])) => format!("{} {conjunction} {last}", others.join(", ")),
        _ => words.concat(),
    }
}
