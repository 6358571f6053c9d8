//! Values that have a type, as in Parquet and data frames, and their text as cells.

use super::row::{CellKind, LARGEST_CELL, Mark, Row};
use half::f16;
use jiff::Timestamp;
use jiff::civil::{Date, Time};
use jiff::tz::Offset;
use qprod_data::numbers::{Number, decimal_parts};
use std::fmt::Display;

/// The most bytes that a decimal may take, and the most places after its point.
pub const LONGEST_DECIMAL: usize = 1024;
pub const TOO_LONG: &str = "the decimal is over the limit of 1024 bytes or places; round it";

#[derive(Clone, Copy)]
pub enum Typed<'a> {
    Null,
    Text(&'a str),
    /// Bytes, which are read as text if they are UTF-8.
    Bytes(&'a [u8]),
    Uuid(&'a [u8]),
    Flag(bool),
    /// An integer over 10^`scale`.
    Decimal {
        unscaled: i128,
        scale: usize,
    },
    /// A number of any size, written with a point.
    Exact(&'a str),
    Half(f16),
    Single(f32),
    Double(f64),
    /// Nanoseconds since 1970.
    Moment(i128),
    /// A moment as the clocks of its zone show it, and how many seconds that is east of UTC.
    Zoned {
        local: i128,
        offset: i32,
    },
    /// Nanoseconds since midnight.
    TimeOfDay(i128),
    /// A value that cannot be read. The text gives the cause and the remedy.
    Unusable(&'a str),
}

impl Typed<'_> {
    pub const MICROSECOND: i128 = 1_000;
    pub const MILLISECOND: i128 = 1_000_000;
    pub const SECOND: i128 = 1_000_000_000;
    pub const DAY: i128 = 86_400 * Self::SECOND;

    #[inline]
    pub fn integer(value: impl Into<i128>) -> Self {
        Self::Decimal { unscaled: value.into(), scale: 0 }
    }

    pub(crate) fn in_utc(nanoseconds: i128) -> Self {
        Self::Zoned { local: nanoseconds, offset: 0 }
    }

    #[inline]
    pub(crate) fn push_to(self, row: &mut Row) {
        match self {
            Self::Null => row.push("", CellKind::Text),
            Self::Text(text) => match fault_of(text) {
                None => row.push(text, CellKind::Text),
                Some(fault) => row.push(fault, CellKind::Error),
            },
            Self::Bytes(bytes) => {
                let binary = "the value is binary data, not UTF-8 text; make the column text";
                str::from_utf8(bytes).map_or(Self::Unusable(binary), Self::Text).push_to(row);
            }
            Self::Uuid(bytes) => row.push(&uuid(bytes), CellKind::Text),
            Self::Flag(flag) => row.push(if flag { "TRUE" } else { "FALSE" }, CellKind::Text),
            Self::Decimal { unscaled, scale } => {
                let mut buffer = itoa::Buffer::new();
                push_decimal(row, unscaled < 0, buffer.format(unscaled.unsigned_abs()), scale);
            }
            Self::Exact(text) => row.push(text, CellKind::Exact),
            Self::Half(float) => push_narrow(row, shortest_half(float), f16::MANTISSA_DIGITS),
            Self::Single(float) => push_narrow(row, float, f32::MANTISSA_DIGITS),
            Self::Double(float) => match Number::from_short_float(float) {
                Some(number) => number.with_text(|text| row.push_parts(&text, CellKind::Number)),
                None => push_float(row, float),
            },
            Self::Moment(nanoseconds) => push_moment(row, timestamp(nanoseconds)),
            Self::Zoned { local, offset } => {
                push_moment(row, timestamp(local));
                row.mark(Mark::Zone(offset));
            }
            Self::TimeOfDay(nanoseconds) => push_moment(row, time_of_day(nanoseconds)),
            Self::Unusable(why) => row.push(why, CellKind::Error),
        }
    }

    /// The value as a number, if it needs none of the checks that a row's cell gets.
    #[inline]
    pub(crate) fn plain_number(self) -> Option<Number> {
        match self {
            Self::Decimal { unscaled, scale } => Number::from_unscaled(unscaled, scale),
            Self::Double(float) => Number::from_short_float(float),
            _ => None,
        }
    }
}

/// What is wrong with `text`, by the rules for a cell of a text file.
#[inline]
pub fn fault_of(text: &str) -> Option<&'static str> {
    if text.len() > LARGEST_CELL {
        Some("the cell is over the limit of 1 MiB; choose another column")
    } else if memchr::memchr(0, text.as_bytes()).is_some() {
        Some("the cell holds a NUL character; remove that")
    } else {
        None
    }
}

pub fn push_decimal(row: &mut Row, is_negative: bool, digits: &str, scale: usize) {
    if scale > LONGEST_DECIMAL {
        return row.push(TOO_LONG, CellKind::Error);
    }
    row.push_parts(&decimal_parts(is_negative, digits, scale), CellKind::Exact);
}

/// Rust shows a float as the shortest decimal that gives it back.
fn push_float(row: &mut Row, float: impl Display + Copy + Into<f64>) {
    let wide: f64 = float.into();
    if wide.is_nan() {
        row.push("", CellKind::Text);
    } else if wide.is_infinite() {
        row.push("the value is infinite; write a number, or remove the row", CellKind::Error);
    } else if wide == 0.0 {
        row.push("0", CellKind::Number);
    } else {
        row.push(&float.to_string(), CellKind::Number);
    }
}

/// Pushes a float whose mantissa has only so many `bits`.
fn push_narrow(row: &mut Row, float: impl Display + Copy + Into<f64>, bits: u32) {
    push_float(row, float);
    if float.into().abs() >= f64::from(1u32 << bits) {
        row.mark(Mark::Coarse);
    }
}

/// The number with the fewest digits that rounds to this half-width float. Five always suffice.
fn shortest_half(float: f16) -> f64 {
    let exact = float.to_f64();
    for places in 0..5 {
        let rounded = format!("{exact:.places$e}").parse().unwrap_or(exact);
        if f16::from_f64(rounded) == float {
            return rounded;
        }
    }
    exact
}

fn uuid(bytes: &[u8]) -> String {
    let mut text = String::new();
    for (position, byte) in bytes.iter().enumerate() {
        if matches!(position, 4 | 6 | 8 | 10) {
            text.push('-');
        }
        text += &format!("{byte:02x}");
    }
    text
}

fn push_moment(row: &mut Row, moment: Option<String>) {
    match moment {
        Some(text) => row.push(&text, CellKind::Text),
        None => row.push("the date or time is out of range; correct it", CellKind::Error),
    }
}

/// The calendar repeats after 400 years, which have this many days.
const DAYS_IN_CYCLE: i64 = 146_097;
/// The years that a date may have.
const YEARS: std::ops::RangeInclusive<i64> = -262_143..=262_142;

/// Writes a time, with 3, 6 or 9 places for any fraction of a second.
fn clock_text(time: Time) -> String {
    let places = match time.subsec_nanosecond() {
        0 => 0,
        fraction if fraction % 1_000_000 == 0 => 3,
        fraction if fraction % 1_000 == 0 => 6,
        _ => 9,
    };
    format!("{time:.places$}")
}

/// Writes the date that is `later_cycles` of 400 years after `date`. A year outside 0 to 9999 has
/// a sign.
fn date_text(date: Date, later_cycles: i64) -> Option<String> {
    match i64::from(date.year()) + 400 * later_cycles {
        year @ 0..=9999 => Some(Date::new(year as i16, date.month(), date.day()).ok()?.to_string()),
        year if YEARS.contains(&year) => {
            Some(format!("{year:+05}-{:02}-{:02}", date.month(), date.day()))
        }
        _ => None,
    }
}

fn time_of_day(nanoseconds: i128) -> Option<String> {
    let since_midnight = (0..Typed::DAY).contains(&nanoseconds).then_some(nanoseconds)?;
    let moment = Offset::UTC.to_datetime(Timestamp::from_nanosecond(since_midnight).ok()?);
    Some(clock_text(moment.time()))
}

/// Writes a date and time from nanoseconds since 1970. Midnight is written as the date alone.
fn timestamp(nanoseconds: i128) -> Option<String> {
    let seconds = i64::try_from(nanoseconds.div_euclid(Typed::SECOND)).ok()?;
    let fraction = nanoseconds.rem_euclid(Typed::SECOND) as i32;
    // jiff ends at the year 9999, so whole cycles are set aside and added to the year.
    let cycle = DAYS_IN_CYCLE * 86_400;
    let moment = Offset::UTC.to_datetime(Timestamp::new(seconds.rem_euclid(cycle), fraction).ok()?);
    let mut text = date_text(moment.date(), seconds.div_euclid(cycle))?;
    if moment.time() != Time::MIN {
        text.push(' ');
        text += &clock_text(moment.time());
    }
    Some(text)
}

#[cfg(test)]
mod tests {
    use super::*;
    use chrono::{DateTime, NaiveTime, Utc};

    /// Cells may be keys, so their text must stay what earlier builds made with chrono.
    #[test]
    fn dates_and_times_are_written_as_chrono_writes_them() {
        let ends = [DateTime::<Utc>::MIN_UTC, DateTime::<Utc>::MAX_UTC].map(|end| end.timestamp());
        let (year_0, year_10000) = (-62_167_219_200, 253_402_300_800);
        let edges = [0, 86_400, year_0, year_10000, ends[0], ends[1], i64::MIN + 1, i64::MAX - 1];
        let near_edges = edges.into_iter().flat_map(|edge| edge - 1..=edge + 1);
        let all_years = (ends[0]..ends[1]).step_by(1_000_000_007);
        let days = (-150_000..150_000).step_by(13).map(|day| day * 86_400);
        for seconds in near_edges.chain(all_years).chain(days).chain((0..86_400).step_by(61)) {
            for fraction in [0, 1, 20_000, 300_000_000, 999_999_999] {
                let nanoseconds = i128::from(seconds) * Typed::SECOND + i128::from(fraction);
                let moment = DateTime::from_timestamp(seconds, fraction)
                    .map(|moment| moment.naive_utc().to_string());
                let expected = moment.as_deref().map(|text| text.trim_end_matches(" 00:00:00"));
                assert_eq!(timestamp(nanoseconds).as_deref(), expected);

                let time = u32::try_from(seconds).ok().and_then(|seconds| {
                    NaiveTime::from_num_seconds_from_midnight_opt(seconds, fraction)
                });
                assert_eq!(time_of_day(nanoseconds), time.map(|time| time.to_string()));
            }
        }
    }
}
