//! Turns one cell into its part of a key.

use super::date::{DateOrder, Readings};
use super::kind::KeyKind;
use super::phone::{Region, e164};
use super::rules::KeyRules;
use super::spelling;
use crate::cell::{Missing, narrowed, tidy};
use qprod_base::{Result, invalid, quoted, require};
use std::borrow::Cow;

/// A sender's own options for reading keys. Unlike the rules, they need not be agreed.
#[derive(Clone, Debug, Default)]
pub struct KeyReading {
    pub region: Option<Region>,
    pub date_order: Option<DateOrder>,
    pub missing: Missing,
}

/// The sorts of byte in a cell. One pass finds them, so that most cells need no second look.
#[derive(Clone, Copy)]
pub struct Bytes(u8);

impl Bytes {
    pub const NUL: u8 = 1;
    pub const BEYOND_ASCII: u8 = 2;
    pub const CAPITAL: u8 = 4;
    pub const AT_SIGN: u8 = 8;
    pub const SPACE: u8 = 16;
    /// A point or a comma.
    pub const POINT: u8 = 32;
    /// A hyphen, a slash or a plus.
    pub const STROKE: u8 = 64;

    const OF_BYTE: [u8; 256] = {
        let (mut table, mut byte) = ([0; 256], 0);
        while byte < 256 {
            table[byte] = match byte as u8 {
                0 => Self::NUL,
                128.. => Self::BEYOND_ASCII,
                b'A'..=b'Z' => Self::CAPITAL,
                b'@' => Self::AT_SIGN,
                b' ' | b'\t'..=b'\r' => Self::SPACE,
                b'.' | b',' => Self::POINT,
                b'-' | b'/' | b'+' => Self::STROKE,
                _ => 0,
            };
            byte += 1;
        }
        table
    };

    #[inline]
    fn of(cell: &str) -> Self {
        Self(cell.bytes().fold(0, |all, byte| all | Self::OF_BYTE[usize::from(byte)]))
    }

    #[inline]
    pub fn any(self, sorts: u8) -> bool {
        self.0 & sorts != 0
    }
}

/// What cleaning found out about a cell.
pub struct Cleaned<'a> {
    /// The cell as a person sees it, or empty if it is blank.
    pub cell: Cow<'a, str>,
    pub bytes: Bytes,
    /// Whether the cell fits its column's kind. A cell that does not fit adds nothing to the key.
    pub is_of_kind: bool,
}

pub struct Cleaner {
    rules: KeyRules,
    reading: KeyReading,
    /// For each column, the order that one of its dates has proved, and that date.
    proved: Vec<Option<(DateOrder, String)>>,
}

impl Cleaner {
    pub fn new(rules: KeyRules, reading: KeyReading) -> Self {
        Self { proved: vec![None; rules.kinds().len()], rules, reading }
    }

    pub fn rules(&self) -> &KeyRules {
        &self.rules
    }

    pub fn reading(&self) -> &KeyReading {
        &self.reading
    }

    /// Whether every cell must go through [`Self::preview`] before any is cleaned.
    pub fn needs_preview(&self) -> bool {
        self.reading.date_order.is_none() && self.rules.kinds().contains(&KeyKind::Date)
    }

    /// Looks for a date that settles its column's order.
    pub fn preview(&mut self, column: usize, cell: &str) -> Result<()> {
        let cell = tidy(cell);
        if self.rules.kind(column) != KeyKind::Date || self.reading.missing.includes(&cell) {
            return Ok(());
        }
        let Some(order) = Readings::of(&narrowed(&cell)).and_then(Readings::proves) else {
            return Ok(());
        };
        let (earlier_order, earlier) =
            self.proved[column].get_or_insert_with(|| (order, cell.to_string()));
        require!(
            *earlier_order == order,
            "{} and the earlier {} have day and month in different orders; write the column's dates one way, or if one is only mistyped give --date-order dmy or mdy",
            quoted(&cell),
            quoted(earlier)
        );
        Ok(())
    }

    /// Appends the cell's part to `key`.
    #[inline(always)]
    pub fn clean<'a>(&self, column: usize, raw: &'a str, key: &mut String) -> Result<Cleaned<'a>> {
        let (bytes, kind) = (Bytes::of(raw), self.rules.kind(column));
        let raw = if bytes.any(Bytes::SPACE | Bytes::BEYOND_ASCII) { raw.trim() } else { raw };
        require!(!bytes.any(Bytes::NUL), "an item holds a NUL character; remove it");

        let may_be_untidy =
            bytes.any(Bytes::BEYOND_ASCII) || matches!(raw.as_bytes(), [b'=' | b'\'', ..]);
        let cell = if may_be_untidy && self.rules.version() > 1 { tidy(raw) } else { raw.into() };
        if cell.is_empty() || self.reading.missing.includes(&cell) {
            return Ok(Cleaned { cell: "".into(), bytes, is_of_kind: true });
        }

        let mut is_of_kind = true;
        if kind == KeyKind::Text && !bytes.any(Bytes::BEYOND_ASCII) {
            let start = key.len();
            key.push_str(&cell);
            if self.rules.ignores_case() {
                key[start..].make_ascii_lowercase();
            }
        } else {
            match self.spelling(column, &cell)? {
                Some(spelling) => key.push_str(&spelling),
                None => is_of_kind = false,
            }
        }
        Ok(Cleaned { cell, bytes, is_of_kind })
    }

    fn spelling<'a>(&self, column: usize, cell: &'a str) -> Result<Option<Cow<'a, str>>> {
        let spelling = match self.rules.kind(column) {
            KeyKind::Text => return Ok(Some(spelling::text(cell, self.rules.ignores_case()))),
            KeyKind::Email => spelling::email(cell),
            KeyKind::Phone => e164(cell, self.reading.region)?,
            KeyKind::Date => self.date(column, cell)?,
            KeyKind::Number => spelling::number(cell),
            KeyKind::Id => spelling::id(cell),
            KeyKind::Name => spelling::name(cell),
        };
        Ok(spelling.map(Cow::Owned))
    }

    fn date(&self, column: usize, cell: &str) -> Result<Option<String>> {
        let Some(readings) = Readings::of(&narrowed(cell)) else { return Ok(None) };
        let proved = self.proved[column].as_ref().map(|(order, _)| *order);
        match self.reading.date_order.or(proved).or(readings.proves()) {
            Some(order) => Ok(readings.under(order)),
            None if readings.is_ambiguous() => Err(invalid!(
                "{} could have the day or the month first, and no date in the column settles it; give --date-order=dmy or --date-order=mdy (with several files, once for each)",
                quoted(cell)
            )),
            None => Ok(readings.under(DateOrder::DayFirst)),
        }
    }
}
