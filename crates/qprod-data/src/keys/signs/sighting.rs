//! The signs that a single cell can show, and the words of the warning for each.

use crate::keys::cleaner::Doubt;
use crate::keys::kind::KeyKind;
use crate::keys::rules::KeyRules;
use crate::keys::spelling::id;
use qprod_base::{Phrase, Place, Warning, phrase, quoted};

const UPGRADE: &str =
    "once every party has upgraded qprod, set version = 3 in all the copies of the job file";

#[derive(Clone, Copy, PartialEq)]
pub enum Sign {
    Placeholder,
    /// The cell is the hash of the text that these words describe.
    EmptyHash(&'static str),
    EndsInPointZero,
    Rounded,
    Grouped,
    Date,
    Capitals,
    FullWidth,
    MergedCase,
    NotOfKind,
    BlankPart,
    Doubt(Doubt),
}

/// The first cell in a column with a sign, and how many have it.
pub struct Sighting {
    pub sign: Sign,
    pub column: usize,
    pub row: u64,
    pub cell: String,
    pub count: u64,
    /// The other cells that the warning names.
    pub others: Vec<String>,
}

/// The warning for a `cell` that seems to stand for "unknown", and for `others` like it.
pub fn unknown_key<'a>(
    place: Place,
    rows: u64,
    (cell, likeness): (&'a str, &str),
    others: impl Iterator<Item = &'a str>,
) -> Warning {
    let flags = [cell].into_iter().chain(others).map(|text| phrase!("--missing={text}"));
    let remedy = phrase!("if it means none, give {}", Phrase::joined(flags, " "));
    let cause = format!("{0} {likeness}, yet as a key it matches every other {0}", quoted(cell));
    Warning::new("placeholder", place, rows, cause, remedy)
}

impl Sighting {
    /// The warning, for a key of this many `columns`.
    pub fn warning(&self, rules: &KeyRules, columns: usize, place: Place) -> Warning {
        let (cell, others) = (quoted(&self.cell), self.others.iter().map(String::as_str));
        let with_kind = |kind| rules.advice(columns, self.column, kind);
        let (kind, cause, remedy) = match self.sign {
            Sign::Placeholder => {
                let likeness = "looks like a missing value";
                return unknown_key(place, self.count, (&self.cell, likeness), others);
            }
            Sign::EmptyHash(text) => {
                let likeness = format!("is the hash of {text}");
                return unknown_key(place, self.count, (&self.cell, &likeness), others);
            }
            Sign::EndsInPointZero if rules.kind(self.column) == KeyKind::Id => {
                let cause = format!(
                    "{cell} ends as if it had been stored as a float, yet it is read as {}, which may be somebody else's id",
                    quoted(&id(&self.cell).unwrap_or_default())
                );
                let remedy = match rules.version() {
                    3.. => "write all the column's ids with that ending or all without",
                    _ => UPGRADE,
                };
                ("key-as-float", cause, phrase!("{remedy}, or {}", with_kind(KeyKind::Number)))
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
                let kind = if self.cell.contains('.') { KeyKind::Id } else { KeyKind::Number };
                ("grouped-key", cause, with_kind(kind))
            }
            Sign::Date => {
                let cause =
                    format!("{cell} is a date, and as text it matches only the same spelling");
                let condition = if self.cell.contains(':') {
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
                    rules.kind(self.column).described()
                );
                (
                    "not-of-kind",
                    cause,
                    phrase!("correct it, or if it means none give --missing={}", &*self.cell),
                )
            }
            Sign::BlankPart => {
                let cause =
                    "this part of the key is blank, so the row matches any other with the same gap"
                        .into();
                ("blank-key-part", cause, "fill it in, or remove the row".into())
            }
            Sign::FullWidth => {
                let cause = format!(
                    "{cell} has full-width letters or digits, and as text it will not match the ordinary ones"
                );
                ("full-width-key", cause, with_kind(KeyKind::Id))
            }
            Sign::MergedCase => {
                let cause = format!(
                    "{cell} and the earlier {} differ only in case, which looks meant, yet the kind id makes them one key",
                    quoted(&self.others.concat())
                );
                ("merged-case", cause, phrase!("if case counts, {}", with_kind(KeyKind::Text)))
            }
            Sign::Doubt(doubt) => explained(doubt, &self.cell),
        };
        Warning::new(kind, place, self.count, cause, remedy)
    }
}

/// The kind, cause and remedy of the warning for a cell with this doubt.
pub fn explained(doubt: Doubt, text: &str) -> (&'static str, String, Phrase) {
    let cell = quoted(text);
    match doubt {
        Doubt::Zone { is_utc } => (
            "time-with-zone",
            format!(
                "{cell} has a zone, so its day was read in {}, and may not be the day where it happened",
                if is_utc { "UTC" } else { "that zone" }
            ),
            phrase!(
                "give --time-zone with the zone whose days count, such as Europe/London or UTC"
            ),
        ),
        Doubt::OtherCalendar => (
            "other-calendar",
            format!(
                "{cell} seems to have a year of another calendar, such as the Buddhist or the Persian, so it will not match the same day in the Gregorian"
            ),
            phrase!(
                "convert the column to the Gregorian calendar, which for Buddhist years takes off 543, or if it means none give --missing={text}"
            ),
        ),
        Doubt::MayHaveCountryCode => (
            "phone-either-way",
            format!(
                "{cell} was read as a national number, but is also a number that starts with the country code"
            ),
            phrase!(
                "if the column's numbers start with their country code give --region=international, or else write this one with its plus or its trunk prefix"
            ),
        ),
        Doubt::MisreadByVersion2 => (
            "phone-in-version-2",
            format!("this job has the rules of version 2, which may read {cell} as another number"),
            phrase!("write it with a plus and its country code, or {UPGRADE}"),
        ),
    }
}
