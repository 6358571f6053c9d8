//! Signs, in one sender's own keys, that they will not match as the user expects.
//!
//! Every cell passes through here, so each test turns most cells away after a byte or two.
//!
//! - `sighting` lists the signs that one cell can show, and words their warnings.
//! - `stand_ins` and `empty_hashes` know the words and hashes that stand for "unknown".
//! - `repeated_digit`, `default_dates` and `merged_case` judge a cell by the rest of its column.

mod default_dates;
mod empty_hashes;
mod merged_case;
mod repeated_digit;
mod sighting;
mod stand_ins;
#[cfg(test)]
mod tests;

use super::cleaner::{Bytes, Cleaned, Cleaner};
use super::date::{YEARS, possible_day};
use super::kind::KeyKind;
use super::rules::KeyRules;
use super::spelling::{email, is_digits, is_grouped, without_zero_fraction};
use crate::cell::{is_placeholder, narrowed};
use default_dates::DefaultDates;
use empty_hashes::hashed_text;
use merged_case::MergedCase;
use qprod_base::{Place, Result, Warning, counted, invalid, phrase, quoted};
use repeated_digit::{RepeatedDigits, is_filler_phone};
pub(super) use sighting::explained;
use sighting::{Sighting, Sign, unknown_key};
use stand_ins::is_stand_in;

/// Says where a row is, and which of the key's columns if one is meant.
type Places<'a> = &'a dyn Fn(u64, Option<usize>) -> Place;

/// The most placeholders that a warning names. Each needs a `--missing` of its own.
const PLACEHOLDERS_NAMED: usize = 6;

/// A key that seems to stand for "unknown", judging by the rest of its column.
struct Suspect<'a> {
    /// The first row that has it, and the cell there.
    row: u64,
    cell: &'a str,
    rows: u64,
    /// Why it seems so, in words that follow the cell.
    likeness: &'static str,
}

/// What is kept of one column's cells.
#[derive(Default)]
struct Column {
    /// The number of cells that are of the column's kind.
    sound: u64,
    digits: RepeatedDigits,
    dates: DefaultDates,
    cases: MergedCase,
}

#[derive(Default)]
pub struct Signs {
    sightings: Vec<Sighting>,
    columns: Vec<Column>,
}

impl Signs {
    /// Takes a cell that the `cleaner` has made into this `part` of a key.
    #[inline(always)]
    pub fn look_at(
        &mut self,
        cleaner: &Cleaner,
        (row, column): (u64, usize),
        cleaned: &Cleaned<'_>,
        part: &str,
    ) {
        let (cell, kind) = (&*cleaned.cell, cleaner.rules().kind(column));
        if cell.is_empty() {
            return;
        }
        if !cleaned.is_of_kind {
            return self.record(Sign::NotOfKind, row, column, cell);
        }
        if self.columns.len() <= column {
            self.columns.resize_with(column + 1, Column::default);
        }
        let kept = &mut self.columns[column];
        kept.sound += 1;
        if matches!(kind, KeyKind::Text | KeyKind::Id | KeyKind::Number) {
            kept.digits.look_at(row, cell, part);
        }

        let mut sign = sign_of(cleaner, column, cleaned, part);
        let may_be_date = kind == KeyKind::Text && sign.is_none() && may_be_date(cleaned);
        if let Some(day) = if may_be_date { possible_day(cell) } else { cleaned.day } {
            kept.dates.look_at(row, cell, day);
            if may_be_date && YEARS.contains(&day.year()) {
                sign = Some(Sign::Date);
            }
        }
        if let Some(sign) = sign {
            self.record(sign, row, column, cell);
        } else if kind == KeyKind::Id && cleaned.bytes.any(Bytes::CAPITAL) {
            self.compare_case(row, column, cell, part);
        }
    }

    pub fn blank_part(&mut self, row: u64, column: usize) {
        self.record(Sign::BlankPart, row, column, "");
    }

    fn compare_case(&mut self, row: u64, column: usize, cell: &str, part: &str) {
        let Some(twin) = self.columns[column].cases.earlier_twin(cell, part) else { return };
        let twin = twin.to_string();
        let seen = self.count(Sign::MergedCase, row, column, cell);
        if seen.count == 1 {
            seen.others.push(twin);
        }
    }

    #[cold]
    fn record(&mut self, sign: Sign, row: u64, column: usize, cell: &str) {
        let seen = self.count(sign, row, column, cell);
        if matches!(sign, Sign::Placeholder | Sign::EmptyHash(_))
            && seen.others.len() + 1 < PLACEHOLDERS_NAMED
            && !seen.others.iter().chain([&seen.cell]).any(|named| named.eq_ignore_ascii_case(cell))
        {
            seen.others.push(cell.into());
        }
    }

    fn count(&mut self, sign: Sign, row: u64, column: usize, cell: &str) -> &mut Sighting {
        let known =
            self.sightings.iter().position(|seen| (seen.sign, seen.column) == (sign, column));
        let index = known.unwrap_or_else(|| {
            let (cell, others) = (cell.into(), Vec::new());
            self.sightings.push(Sighting { sign, column, row, cell, count: 0, others });
            self.sightings.len() - 1
        });
        self.sightings[index].count += 1;
        &mut self.sightings[index]
    }

    /// Drops the signs that mean nothing in a `column` that the job derives. Its dates are spelt alike
    /// for every sender, and the start of a name such as Nathan can look like a placeholder.
    pub fn forget_derived(&mut self, column: usize, is_in_a_rule: bool) {
        let is_start_of_name =
            |cell: &String| cell.len() <= 3 && cell.chars().all(char::is_alphabetic);
        self.sightings.retain(|seen| match seen.sign {
            _ if seen.column != column => true,
            Sign::Date => possible_day(&seen.cell).is_none_or(|day| day.to_string() != seen.cell),
            Sign::Placeholder => {
                !is_in_a_rule || !seen.others.iter().chain([&seen.cell]).all(is_start_of_name)
            }
            _ => true,
        });
    }

    /// Drops the signs of keys that stand for "unknown". A universe needs this, since `--missing`
    /// does not apply to it.
    pub fn forget_placeholders(&mut self) {
        self.sightings.retain(|seen| !matches!(seen.sign, Sign::Placeholder | Sign::EmptyHash(_)));
        for column in &mut self.columns {
            *column = Column { sound: column.sound, ..Column::default() };
        }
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
            let sound = self.columns.get(seen.column).map_or(0, |column| column.sound);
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
            warnings.push(seen.warning(rules, columns, place));
        }
        for (index, column) in self.columns.iter().enumerate() {
            let suspects = column.digits.suspects(column.sound).chain(column.dates.suspects());
            let mut suspects: Vec<_> = suspects.collect();
            suspects.sort_by_key(|suspect| suspect.row);
            if let [first, others @ ..] = &suspects[..] {
                let rows = suspects.iter().map(|suspect| suspect.rows).sum();
                let others = others.iter().map(|other| other.cell).take(PLACEHOLDERS_NAMED - 1);
                let place = places(first.row, Some(index));
                warnings.push(unknown_key(place, rows, (first.cell, first.likeness), others));
            }
        }
        Ok(warnings)
    }
}

#[inline(always)]
fn sign_of(cleaner: &Cleaner, column: usize, cleaned: &Cleaned<'_>, part: &str) -> Option<Sign> {
    let (cell, bytes, rules) = (&*cleaned.cell, cleaned.bytes, cleaner.rules());
    let (kind, starts_with_digit) = (rules.kind(column), cell.as_bytes()[0].is_ascii_digit());
    if !starts_with_digit && (is_placeholder(cell) || is_stand_in(cell))
        || part.starts_with('+') && is_filler_phone(part)
    {
        return Some(Sign::Placeholder);
    }
    if let Some(doubt) = cleaned.doubt {
        return Some(Sign::Doubt(doubt));
    }
    if bytes.any(Bytes::AT_SIGN) {
        let minds_case = kind == KeyKind::Text && !rules.ignores_case();
        let has_capitals = bytes.any(Bytes::CAPITAL)
            || bytes.any(Bytes::BEYOND_ASCII) && cell.contains(char::is_uppercase);
        return (minds_case && has_capitals && email(cell).is_some()).then_some(Sign::Capitals);
    }
    if kind == KeyKind::Text && bytes.any(Bytes::BEYOND_ASCII) && is_full_width(cell) {
        return Some(Sign::FullWidth);
    }
    if let Some(text) = hashed_text(cell) {
        return Some(Sign::EmptyHash(text));
    }

    if starts_with_digit && kind != KeyKind::Date && bytes.any(Bytes::POINT | Bytes::STROKE) {
        if is_rounded(kind, cell) {
            return Some(Sign::Rounded);
        }
        if cleaner.has_float_ids(column) {
            return None;
        }
        if keeps_grouping(kind, cell) {
            return Some(Sign::Grouped);
        }
        // As an id, 12.000 is twelve thousand.
        let is_float = without_zero_fraction(cell).is_some() && !is_grouped(cell, '.');
        if matches!(kind, KeyKind::Text | KeyKind::Id) && is_float {
            return Some(Sign::EndsInPointZero);
        }
    }
    None
}

/// Whether the cell is ASCII but for full-width letters or digits. Among East Asian writing they
/// are usual, and so no sign.
fn is_full_width(cell: &str) -> bool {
    let is_wide = |c: char| ('\u{ff01}'..='\u{ff5e}').contains(&c) && c.is_alphanumeric();
    cell.contains(is_wide) && narrowed(cell).is_ascii()
}

/// Whether a text has several parts, and a digit at an end where a date would.
#[inline(always)]
fn may_be_date(Cleaned { cell, bytes, .. }: &Cleaned<'_>) -> bool {
    let has_parts = bytes.any(Bytes::POINT | Bytes::STROKE | Bytes::SPACE | Bytes::BEYOND_ASCII);
    let [starts_with_digit, ends_with_digit] =
        [0, cell.len() - 1].map(|end| cell.as_bytes()[end].is_ascii_digit());
    has_parts
        && !bytes.any(Bytes::AT_SIGN)
        && (starts_with_digit || ends_with_digit && bytes.any(Bytes::SPACE))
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

/// Whether the cell is in a spreadsheet's scientific notation, such as `4.47701E+11`. Java writes
/// `4.47701234E8`, with no plus and every digit, which only the kind `number` reads rightly.
fn is_rounded(kind: KeyKind, cell: &str) -> bool {
    let [_, b'.' | b',' | b'E' | b'e', ..] = cell.as_bytes() else { return false };
    let Some((mantissa, exponent)) = cell.split_once(['E', 'e']) else { return false };
    let from_java = (kind != KeyKind::Number && mantissa.contains('.')).then_some(exponent);
    exponent.strip_prefix('+').or(from_java).is_some_and(is_digits)
        && is_digits(&mantissa.replacen(['.', ','], "", 1))
}
