//! Signs, in one sender's own keys, that they will not match as the user expects.

use super::cleaner::{Bytes, Cleaned};
use super::date::Readings;
use super::kind::KeyKind;
use super::rules::KeyRules;
use super::spelling::{email, is_grouped};
use crate::cell::is_placeholder;
use qprod_base::{Phrase, Place, Result, Warning, counted, invalid, phrase, quoted};

/// Says where a row is, and which of the key's columns if one is meant.
type Places<'a> = &'a dyn Fn(u64, Option<usize>) -> Place;

#[derive(Clone, Copy, PartialEq)]
enum Sign {
    Placeholder,
    EndsInPointZero,
    Rounded,
    Grouped,
    Date,
    Capitals,
    NotOfKind,
    BlankPart,
}

/// The first cell in a column with a sign, and how many have it.
struct Sighting {
    sign: Sign,
    column: usize,
    row: u64,
    cell: String,
    count: u64,
}

/// The most placeholders that a warning names. Each needs a `--missing` of its own.
const PLACEHOLDERS_NAMED: usize = 6;

#[derive(Default)]
pub struct Signs {
    sightings: Vec<Sighting>,
    placeholders: Vec<String>,
    /// For each column with a kind, the number of cells that are of that kind.
    of_kind: Vec<u64>,
}

impl Signs {
    #[inline]
    pub fn look_at(&mut self, rules: &KeyRules, row: u64, column: usize, cleaned: &Cleaned<'_>) {
        let (cell, kind) = (&*cleaned.cell, rules.kind(column));
        if cell.is_empty() {
            return;
        }
        if kind != KeyKind::Text && cleaned.is_of_kind {
            self.of_kind.resize(rules.kinds().len(), 0);
            self.of_kind[column] += 1;
        }
        if let Some(sign) = sign_of(rules, kind, cleaned) {
            self.record(sign, row, column, cell);
        }
    }

    pub fn blank_part(&mut self, row: u64, column: usize) {
        self.record(Sign::BlankPart, row, column, "");
    }

    #[cold]
    fn record(&mut self, sign: Sign, row: u64, column: usize, cell: &str) {
        let is_named = |named: &String| named.eq_ignore_ascii_case(cell);
        if sign == Sign::Placeholder
            && self.placeholders.len() < PLACEHOLDERS_NAMED
            && !self.placeholders.iter().any(is_named)
        {
            self.placeholders.push(cell.into());
        }
        match self.sightings.iter_mut().find(|seen| (seen.sign, seen.column) == (sign, column)) {
            Some(seen) => seen.count += 1,
            None => {
                self.sightings.push(Sighting { sign, column, row, cell: cell.into(), count: 1 })
            }
        }
    }

    /// Drops the signs of placeholders. A universe needs this, since `--missing` does not apply to it.
    pub fn forget_placeholders(&mut self) {
        self.sightings.retain(|seen| seen.sign != Sign::Placeholder);
    }

    /// The warnings for all that was seen. A column that is mostly not of its kind is refused.
    pub fn warnings(
        &self,
        rules: &KeyRules,
        columns: usize,
        places: Places<'_>,
    ) -> Result<Vec<Warning>> {
        let mut warnings = Vec::new();
        for seen in &self.sightings {
            let place = places(seen.row, Some(seen.column));
            let sound = self.of_kind.get(seen.column).copied().unwrap_or(0);
            if seen.sign == Sign::NotOfKind && seen.count > sound {
                return Err(invalid!(
                    "{} is not {}, and nor are {} of the column's {}; check that {}, or name a placeholder with --missing",
                    quoted(&seen.cell),
                    rules.kind(seen.column).described(),
                    seen.count,
                    counted(seen.count + sound, "cell"),
                    match rules.names() {
                        [] => phrase!(
                            "--key names the right column and that the job has the right --key-kind"
                        ),
                        _ => phrase!("--match gives this column the right kind"),
                    },
                    at = place
                ));
            }
            warnings.push(self.warning(seen, rules, columns, place));
        }
        Ok(warnings)
    }

    fn warning(&self, seen: &Sighting, rules: &KeyRules, columns: usize, place: Place) -> Warning {
        let cell = quoted(&seen.cell);
        let with_kind = |kind| rules.advice(columns, seen.column, kind);
        let (kind, cause, remedy) = match seen.sign {
            Sign::Placeholder => {
                let flags = self.placeholders.iter().map(|text| phrase!("--missing={}", &**text));
                let cause = format!(
                    "{cell} looks like a missing value, yet as a key it matches every other {cell}"
                );
                (
                    "placeholder",
                    cause,
                    phrase!("if it means none, give {}", Phrase::joined(flags, " ")),
                )
            }
            Sign::EndsInPointZero => {
                let cause = format!(
                    "{cell} ends as if it had been stored as a float, so it will not match the whole number"
                );
                ("key-as-float", cause, with_kind(KeyKind::Number))
            }
            Sign::Rounded => {
                let cause = format!(
                    "{cell} looks like a long key that a spreadsheet rounded, so different keys may have become one"
                );
                ("rounded-key", cause, "export the column again from its source, as text".into())
            }
            Sign::Grouped => {
                let cause = format!(
                    "{cell} looks like a number whose digits a spreadsheet grouped, so it will not match the plain one"
                );
                // As a number, 1.768 is a fraction.
                let kind = if seen.cell.contains('.') { KeyKind::Id } else { KeyKind::Number };
                ("grouped-key", cause, with_kind(kind))
            }
            Sign::Date => {
                let cause =
                    format!("{cell} is a date, and as text it matches only the same spelling");
                let condition = if seen.cell.contains(':') {
                    "if only its day counts, and not its time, "
                } else {
                    ""
                };
                ("date-as-text", cause, phrase!("{condition}{}", with_kind(KeyKind::Date)))
            }
            Sign::Capitals => {
                let cause = format!(
                    "the address {cell} has capitals, and as text it matches only the same ones"
                );
                ("email-with-capitals", cause, with_kind(KeyKind::Email))
            }
            Sign::NotOfKind => {
                let cause = format!(
                    "{cell} is not {}, so it counts as blank",
                    rules.kind(seen.column).described()
                );
                (
                    "not-of-kind",
                    cause,
                    phrase!("correct it, or if it means none give --missing={}", &*seen.cell),
                )
            }
            Sign::BlankPart => {
                let cause =
                    "this part of the key is blank, so the row matches any other with the same gap"
                        .into();
                ("blank-key-part", cause, "fill it in, or remove the row".into())
            }
        };
        Warning::new(kind, place, seen.count, cause, remedy)
    }
}

#[inline]
fn sign_of(rules: &KeyRules, kind: KeyKind, cleaned: &Cleaned<'_>) -> Option<Sign> {
    let (cell, bytes) = (&*cleaned.cell, cleaned.bytes);
    if !cleaned.is_of_kind {
        return Some(Sign::NotOfKind);
    }
    if is_placeholder(cell) {
        return Some(Sign::Placeholder);
    }
    if bytes.any(Bytes::AT_SIGN) {
        let minds_case = kind == KeyKind::Text && !rules.ignores_case();
        let has_capitals = bytes.any(Bytes::CAPITAL)
            || bytes.any(Bytes::BEYOND_ASCII) && cell.contains(char::is_uppercase);
        return (minds_case && has_capitals && email(cell).is_some()).then_some(Sign::Capitals);
    }

    let starts_with_digit = cell.as_bytes()[0].is_ascii_digit();
    if starts_with_digit && kind != KeyKind::Date && bytes.any(Bytes::POINT | Bytes::STROKE) {
        if is_rounded(cell) {
            return Some(Sign::Rounded);
        }
        if matches!(kind, KeyKind::Text | KeyKind::Id) && ends_in_point_zero(cell) {
            return Some(Sign::EndsInPointZero);
        }
        if keeps_grouping(kind, cell) {
            return Some(Sign::Grouped);
        }
    }
    let has_parts = bytes.any(Bytes::POINT | Bytes::STROKE | Bytes::SPACE | Bytes::BEYOND_ASCII);
    let ends_with_digit = cell.as_bytes()[cell.len() - 1].is_ascii_digit();
    let may_be_date =
        has_parts && (starts_with_digit || ends_with_digit && bytes.any(Bytes::SPACE));
    (kind == KeyKind::Text && may_be_date && Readings::of(cell).is_some()).then_some(Sign::Date)
}

/// Whether the cell is a number in thousands whose separators this kind does not take out. Four
/// groups between points do not count, since they may be an internet address.
fn keeps_grouping(kind: KeyKind, cell: &str) -> bool {
    let by_commas = matches!(kind, KeyKind::Text | KeyKind::Id) && is_grouped(cell, ',');
    by_commas
        || matches!(kind, KeyKind::Text | KeyKind::Number)
            && is_grouped(cell, '.')
            && cell.matches('.').count() < 3
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether the cell is in a spreadsheet's scientific notation, such as `4.47701E+11`.
fn is_rounded(cell: &str) -> bool {
    let [_, b'.' | b',' | b'E' | b'e', ..] = cell.as_bytes() else { return false };
    let Some((mantissa, exponent)) = cell.split_once(['E', 'e']) else { return false };
    exponent.strip_prefix('+').is_some_and(is_digits)
        && is_digits(&mantissa.replacen(['.', ','], "", 1))
}

#[inline]
fn ends_in_point_zero(cell: &str) -> bool {
    let whole = [".0", ".00", ",0", ",00"].iter().find_map(|ending| cell.strip_suffix(ending));
    whole.is_some_and(is_digits)
}
