//! Turns one cell into its part of a key.

use super::date::{self, DateOrder, LatestYear, Zone};
use super::kind::KeyKind;
use super::phone::{Region, e164};
use super::rules::KeyRules;
use super::spelling::{self, is_grouped, without_zero_fraction};
use crate::cell::{Missing, MissingText, is_placeholder, narrowed, tidy};
use jiff::civil::Date;
use qprod_base::{Result, quoted, require};
use std::borrow::Cow;

/// A sender's own options for reading keys. Unlike the rules, they need not be agreed.
#[derive(Clone, Debug, Default)]
pub struct KeyReading {
    pub region: Option<Region>,
    pub date_order: Option<DateOrder>,
    pub time_zone: Option<Zone>,
    pub latest_year: Option<LatestYear>,
    /// The gatherer blanks these texts before any cell is cleaned.
    pub missing: Missing,
    /// Whether no row may settle how another is read. Noise needs that, since it bounds what one key can change.
    pub isolates_rows: bool,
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
    /// The day, in a column of dates.
    pub day: Option<Date>,
    pub doubt: Option<Doubt>,
}

/// A reason why a cell's part of the key may not be what the cell means.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    /// A time has a zone, and the sender has not said in which zone its day counts.
    Zone { is_utc: bool },
    /// The year is far more likely one of another calendar.
    OtherCalendar,
    /// A phone number is valid both as a national number and as one that starts with a country code.
    MayHaveCountryCode,
    /// The job has the rules of version 2, and those of version 3 give another phone number.
    MisreadByVersion2,
}

/// How the ids of a column end. Each variant outweighs those before it.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Endings {
    #[default]
    Unknown,
    ZeroFractions,
    Others,
}

impl Endings {
    fn of(cell: &str) -> Self {
        match without_zero_fraction(cell) {
            // 12.000 may as well be twelve thousand.
            Some(_) if is_grouped(cell, '.') || is_grouped(cell, ',') => Self::Unknown,
            Some(_) => Self::ZeroFractions,
            None if is_placeholder(cell) => Self::Unknown,
            None => Self::Others,
        }
    }
}

/// What the preview has found out about a column.
#[derive(Clone, Default)]
struct Previewed {
    /// The order that one of its dates has proved, and that date.
    order: Option<(DateOrder, String)>,
    endings: Endings,
}

pub struct Cleaner {
    rules: KeyRules,
    reading: KeyReading,
    /// One for each column that has a kind.
    columns: Vec<Previewed>,
}

impl Cleaner {
    pub fn new(rules: KeyRules, reading: KeyReading) -> Self {
        Self { columns: vec![Previewed::default(); rules.kinds().len()], rules, reading }
    }

    pub fn rules(&self) -> &KeyRules {
        &self.rules
    }

    pub fn reading(&self) -> &KeyReading {
        &self.reading
    }

    /// Whether [`Self::preview`] needs more cells before any is cleaned.
    pub fn needs_preview(&self) -> bool {
        (0..self.columns.len()).any(|column| self.is_unsettled(column))
    }

    fn is_unsettled(&self, column: usize) -> bool {
        match self.rules.kind(column) {
            // A later date may contradict the order that an earlier one has proved.
            KeyKind::Date => self.reading.date_order.is_none(),
            KeyKind::Id => {
                self.rules.version() >= 3 && self.columns[column].endings != Endings::Others
            }
            _ => false,
        }
    }

    /// Learns what a cell shows about its whole column.
    pub fn preview(&mut self, column: usize, cell: &str) -> Result<()> {
        if !self.is_unsettled(column) {
            return Ok(());
        }
        let (cell, known) = (tidy(cell), &mut self.columns[column]);
        if cell.is_empty() {
            return Ok(());
        }
        if self.rules.kind(column) == KeyKind::Id {
            known.endings = known.endings.max(Endings::of(&narrowed(&cell)));
        } else if let Some(order) = date::proved_order(&narrowed(&cell), &self.reading) {
            let (earlier_order, earlier) =
                known.order.get_or_insert_with(|| (order, cell.to_string()));
            require!(
                *earlier_order == order,
                "{} and the earlier {} have day and month in different orders; write the column's dates one way, or if one is only mistyped give --date-order dmy or mdy",
                quoted(&cell),
                quoted(earlier)
            );
        }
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
        let mut cleaned = Cleaned { cell, bytes, is_of_kind: true, day: None, doubt: None };
        if cleaned.cell.is_empty() {
            return Ok(cleaned);
        }

        let start = key.len();
        if kind == KeyKind::Text && !bytes.any(Bytes::BEYOND_ASCII) {
            key.push_str(&cleaned.cell);
            if self.rules.ignores_case() {
                key[start..].make_ascii_lowercase();
            }
        } else {
            self.spell(column, &mut cleaned, key)?;
            cleaned.is_of_kind = key.len() > start;
        }
        Ok(cleaned)
    }

    /// Appends the cell's one spelling to `key`, or nothing if the cell is not of its kind.
    fn spell(&self, column: usize, cleaned: &mut Cleaned<'_>, key: &mut String) -> Result<()> {
        let (cell, version) = (&*cleaned.cell, self.rules.version());
        let spelling = match self.rules.kind(column) {
            KeyKind::Text => {
                key.push_str(&spelling::text(cell, self.rules.ignores_case()));
                return Ok(());
            }
            KeyKind::Date => {
                let proved = self.columns[column].order.as_ref().map(|(order, _)| *order);
                if let Some((day, doubt)) = date::day(&narrowed(cell), &self.reading, proved)? {
                    date::push_iso(day, key);
                    (cleaned.day, cleaned.doubt) = (Some(day), doubt);
                }
                return Ok(());
            }
            KeyKind::Phone => e164(cell, self.reading.region, version)?.map(|(number, doubt)| {
                cleaned.doubt = doubt;
                number
            }),
            KeyKind::Id if self.has_float_ids(column) || self.is_lone_float_id(cell) => {
                let cell = narrowed(cell);
                spelling::id(without_zero_fraction(&cell).unwrap_or(&cell))
            }
            KeyKind::Id => spelling::id(cell),
            KeyKind::Email => spelling::email(cell),
            KeyKind::Number => spelling::number(cell),
            KeyKind::Name => spelling::name(cell, version),
        };
        key.push_str(&spelling.unwrap_or_default());
        Ok(())
    }

    /// Where no row may settle the others: whether this id alone shows that it was a float.
    fn is_lone_float_id(&self, cell: &str) -> bool {
        self.reading.isolates_rows && Endings::of(&narrowed(cell)) == Endings::ZeroFractions
    }

    /// A cell's part of a key, unless it is blank or not of its column's kind. `out` is room to work in.
    pub fn part<'a>(&self, column: usize, cell: &str, out: &'a mut String) -> Option<&'a str> {
        out.clear();
        self.clean(column, cell, out).ok()?;
        Some(out.as_str()).filter(|part| !part.is_empty())
    }

    /// Each of the `missing` texts as a part of a key, where it can be compared as one.
    pub fn missing_parts(&self, column: usize, missing: &Missing) -> Vec<Option<String>> {
        let is_number = self.rules.kind(column) == KeyKind::Number;
        let part = |text: &MissingText| {
            // As an id, -99 would lose its sign and become somebody's 99.
            let has_sign_or_point =
                text.number.as_ref().is_some_and(|number| number.to_natural().is_none());
            let part = self.part(column, &text.written, &mut String::new()).map(String::from);
            part.filter(|_| is_number || !has_sign_or_point)
        };
        missing.texts().iter().map(part).collect()
    }

    /// Whether the preview found that all the column's ids end as `1234.0` does.
    pub fn has_float_ids(&self, column: usize) -> bool {
        self.columns.get(column).is_some_and(|known| known.endings == Endings::ZeroFractions)
    }
}
