//! Values that have a type, as in Parquet and DataFrames, and their text as cells.

use super::row::{CellKind, LARGEST_CELL, Mark, Row};
use chrono::{DateTime, NaiveTime};
use half::f16;
use qprod_protocol::numbers::{Number, decimal_parts};
use std::fmt::Display;

/// For a decimal's bytes, and for its places after the point.
pub const LONGEST_DECIMAL: usize = 1024;
pub const TOO_LONG: &str = "the decimal is over the limit of 1024 bytes or places; round it";

#[derive(Clone, Copy)]
pub enum Typed<'a> {
    Null,
    Text(&'a str),
    /// Text, if they are UTF-8.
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
    /// Nanoseconds since midnight.
    TimeOfDay(i128),
    /// Says why it cannot be read, and how to mend that.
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

    #[inline]
    pub(super) fn push_to(self, row: &mut Row) {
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
            Self::TimeOfDay(nanoseconds) => push_moment(row, time_of_day(nanoseconds)),
            Self::Unusable(why) => row.push(why, CellKind::Error),
        }
    }

    /// The value, if it is a number that needs no second look.
    #[inline]
    pub(super) fn plain_number(self) -> Option<Number> {
        match self {
            Self::Decimal { unscaled, scale } => Number::from_unscaled(unscaled, scale),
            Self::Double(float) => Number::from_short_float(float),
            _ => None,
        }
    }
}

/// Text is held to the rules of a cell in a text file.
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

/// For a float whose mantissa has only so many `bits`.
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

fn time_of_day(nanoseconds: i128) -> Option<String> {
    let seconds = u32::try_from(nanoseconds.div_euclid(Typed::SECOND)).ok()?;
    let fraction = nanoseconds.rem_euclid(Typed::SECOND) as u32;
    Some(NaiveTime::from_num_seconds_from_midnight_opt(seconds, fraction)?.to_string())
}

/// From nanoseconds since 1970. Midnight is the date alone.
fn timestamp(nanoseconds: i128) -> Option<String> {
    let seconds = i64::try_from(nanoseconds.div_euclid(Typed::SECOND)).ok()?;
    let fraction = nanoseconds.rem_euclid(Typed::SECOND) as u32;
    let moment = DateTime::from_timestamp(seconds, fraction)?.naive_utc();
    let is_midnight = moment.time() == NaiveTime::MIN;
    Some(if is_midnight { moment.date().to_string() } else { moment.to_string() })
}
