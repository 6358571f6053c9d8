//! What spreadsheets and keyboards add to a cell, whether it holds a key or a number.

use crate::numbers::Number;
use qprod_base::text::visible;
use std::borrow::Cow;

/// The cell as a person sees it: with no invisible characters, and no guard against Excel.
pub fn tidy(cell: &str) -> Cow<'_, str> {
    match visible(cell) {
        Cow::Borrowed(text) => unguarded(text).into(),
        Cow::Owned(text) => unguarded(&text).to_string().into(),
    }
}

/// Takes off every guard, so that a cleaned key stays the same when it is written and read again.
fn unguarded(mut text: &str) -> &str {
    loop {
        let in_formula = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
        let after_apostrophe = text.strip_prefix('\'');
        text = match (in_formula, after_apostrophe) {
            (Some(inner), _) if !inner.contains('"') => inner.trim(),
            (_, Some(rest)) if rest.starts_with(['+', '-', '=', '@']) => rest,
            _ => return text,
        };
    }
}

/// A column's name in lower case, with spaces, underscores and hyphens left out.
pub fn folded(name: &str) -> String {
    let name = tidy(name);
    let kept = name.chars().filter(|&c| !c.is_whitespace() && c != '_' && c != '-');
    kept.flat_map(char::to_lowercase).collect()
}

/// The text with ASCII for the full-width forms of East Asian keyboards, and for every dash and
/// minus sign.
pub fn narrowed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() {
        return text.into();
    }
    let narrow = |c: char| match c {
        '\u{ff01}'..='\u{ff5e}' => char::from((c as u32 - 0xfee0) as u8),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        '\u{ffe0}' => '¢',
        '\u{ffe1}' => '£',
        '\u{ffe5}' => '¥',
        '\u{ffe6}' => '₩',
        _ => c,
    };
    text.chars().map(narrow).collect()
}

/// The texts that a sender has said stand for a blank cell. A reader keeps a copy for each column,
/// which then records where each text was met.
#[derive(Clone, Debug, Default)]
pub struct Missing(Vec<MissingText>);

#[derive(Clone, Debug)]
pub struct MissingText {
    pub written: String,
    lower: String,
    /// The text as a number, which a column of numbers may spell in other ways.
    pub number: Option<Number>,
    /// The line of the first cell that it matched, and the number of such cells.
    pub met: Option<(u64, u64)>,
}

impl MissingText {
    /// Whether a tidy cell is this text, in any case.
    #[inline]
    pub fn is(&self, cell: &str) -> bool {
        self.lower == cell || self.lower.chars().eq(cell.chars().flat_map(char::to_lowercase))
    }
}

impl Missing {
    pub fn new(texts: &[impl AsRef<str>]) -> Self {
        Self::default().and(texts)
    }

    /// These texts, and some `more`.
    pub fn and(mut self, more: impl IntoIterator<Item: AsRef<str>>) -> Self {
        for written in more {
            let lower = tidy(written.as_ref()).to_lowercase();
            let (written, number) = (written.as_ref().into(), lower.parse().ok());
            self.0.push(MissingText { written, lower, number, met: None });
        }
        self
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn texts(&self) -> &[MissingText] {
        &self.0
    }

    /// Whether a tidy cell is empty, or is one of these texts.
    #[inline]
    pub fn is_blank(&self, cell: &str) -> bool {
        cell.is_empty() || self.includes(cell)
    }

    #[inline]
    pub fn includes(&self, cell: &str) -> bool {
        self.0.iter().any(|text| text.is(cell))
    }

    /// Like [`Self::includes`], and records the match as being on this `line`.
    #[inline]
    pub fn meets(&mut self, line: u64, cell: &str) -> bool {
        self.meets_where(line, |_, text| text.is(cell))
    }

    /// Whether any text `matches`, which also gets its position. Each one that does is recorded.
    #[inline]
    pub fn meets_where(
        &mut self,
        line: u64,
        matches: impl Fn(usize, &MissingText) -> bool,
    ) -> bool {
        let mut is_met = false;
        for (position, text) in self.0.iter_mut().enumerate() {
            if matches(position, text) {
                text.met.get_or_insert((line, 0)).1 += 1;
                is_met = true;
            }
        }
        is_met
    }
}

/// Whether this is what databases and people write where they have no value.
#[inline]
pub fn is_placeholder(cell: &str) -> bool {
    const WORDS: [&str; 29] = [
        "null",
        "(null)",
        "<null>",
        "nil",
        "none",
        "(none)",
        "nan",
        "nat",
        "<na>",
        "na",
        "n/a",
        "n.a.",
        "n/d",
        "\\n",
        "missing",
        "unknown",
        "undefined",
        "(blank)",
        "(empty)",
        "tbd",
        "tbc",
        "#n/a",
        "#ref!",
        "#value!",
        "#name?",
        "#div/0!",
        "#num!",
        "#null!",
        "not known",
    ];
    let Some(first) = cell.bytes().next().filter(|_| cell.len() <= 9) else { return false };
    match first.to_ascii_lowercase() {
        b'n' | b'm' | b'u' | b't' | b'(' | b'<' | b'#' | b'\\' => {
            WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell))
        }
        b'-' | b'?' | b'.' | b'_' | 0xe2 => cell.chars().all(|c| "-?._–—".contains(c)),
        _ => false,
    }
}
