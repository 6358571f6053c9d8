//! What a number format, such as `#,##0.00 "kr"` or `[h]:mm`, says that a number is.

use crate::read::numerals::currency;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shows {
    Number,
    /// A date, with or without a time.
    Date,
    Time,
    Duration,
}

#[derive(Clone, Debug)]
pub struct Format {
    pub shows: Shows,
    pub currency: Option<String>,
    /// The fewest digits shown before the point. A shorter number gets leading zeros.
    pub least_digits: usize,
    pub is_date_in_version_1: bool,
}

/// The first section of a format's code, which is the one for positive numbers.
#[derive(Default)]
struct Section {
    /// What is not quoted, escaped or in brackets, in lower case.
    codes: String,
    /// Everything outside brackets.
    shown: String,
    /// The sign in a part such as `[$€-407]`.
    declared_currency: Option<String>,
    /// Where in `codes` the first `[h]`, `[mm]` or the like stood.
    elapsed_at: Option<usize>,
    /// Whether a quoted or escaped 0 comes before any digit.
    starts_with_zero: bool,
}

impl Section {
    fn first_of(code: &str) -> Self {
        let mut section = Self::default();
        let mut characters = code.chars();
        while let Some(character) = characters.next() {
            let rest = characters.by_ref();
            match character {
                ';' => break,
                '"' => section.add_literal(rest.take_while(|&c| c != '"').collect()),
                '\\' => section.add_literal(rest.take(1).collect()),
                '[' => section.add_bracket(rest.take_while(|&c| c != ']').collect()),
                // The next character only lends its width, or fills the cell.
                '_' | '*' => {
                    rest.next();
                    section.shown.push(' ');
                }
                _ => {
                    section.codes.push(character.to_ascii_lowercase());
                    section.shown.push(character);
                }
            }
        }
        section
    }

    fn add_literal(&mut self, text: String) {
        self.starts_with_zero |= text.starts_with('0') && self.shown.is_empty();
        self.shown.push_str(&text);
    }

    fn add_bracket(&mut self, text: String) {
        if let Some(currency_and_locale) = text.strip_prefix('$') {
            let sign = currency_and_locale.split('-').next().unwrap_or_default().trim();
            if !sign.is_empty() {
                self.declared_currency = Some(sign.into());
            }
            return;
        }
        let text = in_latin(&text.to_ascii_lowercase());
        let repeats = |unit: char| !text.is_empty() && text.chars().all(|c| c == unit);
        if repeats('h') || repeats('m') || repeats('s') {
            self.elapsed_at.get_or_insert(self.codes.len());
        }
    }

    fn shows(&self) -> Shows {
        if self.elapsed_at.is_some() {
            return Shows::Duration;
        }
        let codes = in_latin(&self.codes).replace("am/pm", "h").replace("a/p", "h");
        // Letters beside digits are a unit, as in `0.00 DM`. But `ss.00` and `hh:00` have zeros too.
        let is_clearly_a_moment = [":", "yy", "dd", "ss.0"].iter().any(|part| codes.contains(part));
        let has_digits = codes.contains(['#', '?'])
            || codes.contains("general")
            || codes.contains('0') && !is_clearly_a_moment;
        // Eras, Buddhist years and weekdays have the letters e, g, b and a.
        let has_day = codes.contains(['d', 'y', 'e', 'g', 'b']) || codes.contains("aaa");
        if has_digits {
            Shows::Number
        } else if codes.contains(['h', 's']) && !has_day {
            Shows::Time
        } else if has_day || codes.contains('m') {
            Shows::Date
        } else {
            Shows::Number
        }
    }

    fn least_digits(&self) -> usize {
        if self.starts_with_zero {
            return usize::MAX;
        }
        // Percentages, exponents and fractions show other digits than the number's own.
        if ["%", "e+", "e-", "?/"].iter().any(|part| self.codes.contains(part)) {
            return 0;
        }
        let whole = self.codes.split('.').next().unwrap_or_default();
        whole.matches('0').count()
    }

    /// Version 1 takes any letter of a date for one, unless `[h]` or a lone `a` comes before it.
    fn is_date_in_version_1(&self) -> bool {
        let mut codes = self.codes[..self.elapsed_at.unwrap_or(self.codes.len())].to_string();
        for harmless in ["general", "e+", "e-"] {
            codes = codes.replace(harmless, " ");
        }
        let (before_a, after_a) = codes.split_once('a').unwrap_or((&codes, ""));
        before_a.contains(['d', 'm', 'y', 'h', 's', 'b', 'e', 'g'])
            || after_a.contains(['p', 'm', '/'])
            || codes.contains("aaa")
    }
}

impl Format {
    pub const GENERAL: Self =
        Self { shows: Shows::Number, currency: None, least_digits: 0, is_date_in_version_1: false };

    pub fn parse(code: &str) -> Self {
        let section = Section::first_of(code);
        let shown = section.shown.replace("General", " ");
        Self {
            shows: section.shows(),
            least_digits: section.least_digits(),
            is_date_in_version_1: section.is_date_in_version_1(),
            currency: section.declared_currency.or_else(|| currency::find(&shown)),
        }
    }

    /// A format that a file uses by number, without defining it.
    pub fn built_in(id: u32) -> Self {
        let moment = |shows| Self { shows, is_date_in_version_1: true, ..Self::GENERAL };
        match id {
            5..=8 | 42 | 44 => Self { currency: Some("$".into()), ..Self::GENERAL },
            18..=21 | 32 | 33 | 45 | 47 => moment(Shows::Time),
            14..=17 | 22 | 27..=31 | 34..=36 | 50..=58 => moment(Shows::Date),
            46 | 79 => Self { shows: Shows::Duration, ..Self::GENERAL },
            // Thai formats, which version 1 takes for numbers.
            71..=74 | 77 | 81 => Self { shows: Shows::Date, ..Self::GENERAL },
            75 | 76 | 78 | 80 => Self { shows: Shows::Time, ..Self::GENERAL },
            _ => Self::GENERAL,
        }
    }
}

/// Replaces the Thai letters for the parts of a date or a time.
fn in_latin(codes: &str) -> String {
    let latin = |letter| match letter {
        'ว' => 'd',
        'ด' | 'น' => 'm',
        'ป' => 'y',
        'ช' => 'h',
        'ท' => 's',
        other => other,
    };
    codes.chars().map(latin).collect()
}
