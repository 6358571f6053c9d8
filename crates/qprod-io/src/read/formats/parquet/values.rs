//! Parquet's values as the text of cells.

use crate::read::formats::push_text;
use crate::read::row::{CellKind, Row};
use chrono::{DateTime, NaiveTime};
use half::f16;
use num_bigint::{BigInt, Sign};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::data_type::{ByteArray, FixedLenByteArray, Int96};
use parquet::schema::types::ColumnDescriptor;
use std::fmt::Display;

const MILLISECOND: i128 = 1_000_000;
const MICROSECOND: i128 = 1_000;
const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;
const JULIAN_DAY_OF_1970: i128 = 2_440_588;
/// For a decimal's bytes, and for its places after the point.
const LONGEST_DECIMAL: usize = 1024;

/// What a column's stored values stand for. A `tick` is in nanoseconds.
#[derive(Clone, Copy)]
pub enum Meaning {
    Plain,
    Unsigned,
    Decimal { scale: usize },
    Date,
    Time { tick: i128 },
    Timestamp { tick: i128, is_utc: bool },
    Uuid,
    Float16,
    Opaque,
}

impl Meaning {
    pub fn of(column: &ColumnDescriptor) -> Self {
        use ConvertedType as Old;
        let tick = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => MILLISECOND,
            TimeUnit::MICROS => MICROSECOND,
            TimeUnit::NANOS => 1,
        };
        // The library fills in the older kind of annotation wherever the newer has an equal.
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Time(time)), _) => Self::Time { tick: tick(&time.unit) },
            (Some(LogicalType::Timestamp(time)), _) => {
                Self::Timestamp { tick: tick(&time.unit), is_utc: time.is_adjusted_to_u_t_c }
            }
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (Some(LogicalType::Float16), _) => Self::Float16,
            (Some(LogicalType::Geometry(_) | LogicalType::Geography(_)), _) => Self::Opaque,
            (_, Old::UINT_8 | Old::UINT_16 | Old::UINT_32 | Old::UINT_64) => Self::Unsigned,
            (_, Old::DECIMAL) => Self::Decimal { scale: column.type_scale() as usize },
            (_, Old::DATE) => Self::Date,
            (_, Old::TIME_MILLIS) => Self::Time { tick: MILLISECOND },
            (_, Old::TIME_MICROS) => Self::Time { tick: MICROSECOND },
            (_, Old::TIMESTAMP_MILLIS) => Self::Timestamp { tick: MILLISECOND, is_utc: true },
            (_, Old::TIMESTAMP_MICROS) => Self::Timestamp { tick: MICROSECOND, is_utc: true },
            (_, Old::INTERVAL | Old::BSON) => Self::Opaque,
            _ => Self::Plain,
        }
    }
}

/// One of Parquet's physical types.
pub trait Stored {
    fn push_to(&self, row: &mut Row, meaning: Meaning);
}

impl Stored for bool {
    fn push_to(&self, row: &mut Row, _: Meaning) {
        row.push(if *self { "TRUE" } else { "FALSE" }, CellKind::Text);
    }
}

impl Stored for i32 {
    fn push_to(&self, row: &mut Row, meaning: Meaning) {
        match meaning {
            Meaning::Unsigned => i64::from(self.cast_unsigned()).push_to(row, meaning),
            _ => i64::from(*self).push_to(row, meaning),
        }
    }
}

impl Stored for i64 {
    fn push_to(&self, row: &mut Row, meaning: Meaning) {
        let wide = i128::from(*self);
        match meaning {
            Meaning::Unsigned => row.push(&self.cast_unsigned().to_string(), CellKind::Exact),
            Meaning::Decimal { scale } => push_decimal(row, *self < 0, self.unsigned_abs(), scale),
            Meaning::Date => push_moment(row, timestamp(wide * DAY)),
            Meaning::Time { tick } => push_moment(row, time_of_day(wide * tick)),
            Meaning::Timestamp { tick, .. } => push_moment(row, timestamp(wide * tick)),
            _ => row.push(&self.to_string(), CellKind::Exact),
        }
    }
}

/// The timestamp of Spark and Impala: nanoseconds of the day, then the Julian day.
impl Stored for Int96 {
    fn push_to(&self, row: &mut Row, _: Meaning) {
        let words = self.data();
        let within_day = i128::from(words[1].cast_signed()) << 32 | i128::from(words[0]);
        let day = i128::from(words[2].cast_signed()) - JULIAN_DAY_OF_1970;
        push_moment(row, timestamp(day * DAY + within_day));
    }
}

impl Stored for f32 {
    fn push_to(&self, row: &mut Row, _: Meaning) {
        push_float(row, *self);
    }
}

impl Stored for f64 {
    fn push_to(&self, row: &mut Row, _: Meaning) {
        push_float(row, *self);
    }
}

impl Stored for ByteArray {
    fn push_to(&self, row: &mut Row, meaning: Meaning) {
        match (meaning, self.data()) {
            (Meaning::Decimal { .. }, bytes) if bytes.len() > LONGEST_DECIMAL => too_long(row),
            (Meaning::Decimal { scale }, bytes) => {
                let unscaled = BigInt::from_signed_bytes_be(bytes);
                push_decimal(row, unscaled.sign() == Sign::Minus, unscaled.magnitude(), scale);
            }
            (Meaning::Uuid, bytes) => row.push(&uuid(bytes), CellKind::Text),
            (Meaning::Float16, &[low, high]) => {
                push_float(row, shortest_half(f16::from_le_bytes([low, high])));
            }
            (Meaning::Plain, bytes) => match str::from_utf8(bytes) {
                Ok(text) => push_text(row, text),
                Err(_) => row.push(
                    "the value is binary data, not UTF-8 text; save the column as text",
                    CellKind::Error,
                ),
            },
            _ => row.push(
                "the value is an interval, a shape or a document; save the column as text or numbers",
                CellKind::Error,
            ),
        }
    }
}

impl Stored for FixedLenByteArray {
    fn push_to(&self, row: &mut Row, meaning: Meaning) {
        ByteArray::push_to(self, row, meaning);
    }
}

fn push_decimal(row: &mut Row, is_negative: bool, magnitude: impl Display, scale: usize) {
    if scale > LONGEST_DECIMAL {
        return too_long(row);
    }
    let mut text = format!("{magnitude:0width$}", width = scale + 1);
    if scale > 0 {
        text.insert(text.len() - scale, '.');
    }
    if is_negative {
        text.insert(0, '-');
    }
    row.push(&text, CellKind::Exact);
}

fn too_long(row: &mut Row) {
    row.push("the decimal is over the limit of 1024 bytes or places; round it", CellKind::Error);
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
    let seconds = u32::try_from(nanoseconds.div_euclid(SECOND)).ok()?;
    let fraction = nanoseconds.rem_euclid(SECOND) as u32;
    Some(NaiveTime::from_num_seconds_from_midnight_opt(seconds, fraction)?.to_string())
}

/// From nanoseconds since 1970. Midnight is the date alone.
fn timestamp(nanoseconds: i128) -> Option<String> {
    let seconds = i64::try_from(nanoseconds.div_euclid(SECOND)).ok()?;
    let fraction = nanoseconds.rem_euclid(SECOND) as u32;
    let moment = DateTime::from_timestamp(seconds, fraction)?.naive_utc();
    let is_midnight = moment.time() == NaiveTime::MIN;
    Some(if is_midnight { moment.date().to_string() } else { moment.to_string() })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cell(value: impl Stored, meaning: Meaning) -> (String, CellKind) {
        let mut row = Row::default();
        value.push_to(&mut row, meaning);
        (row.raw(0).into(), row.kind(0))
    }

    #[test]
    fn whole_numbers_and_decimals_are_exact() {
        let exact = |text: &str| (text.to_string(), CellKind::Exact);
        let cents = Meaning::Decimal { scale: 2 };
        assert_eq!(cell(-1i32, Meaning::Unsigned), exact("4294967295"));
        assert_eq!(cell(-5i32, cents), exact("-0.05"));
        assert_eq!(cell(i64::MIN, cents), exact("-92233720368547758.08"));
        assert_eq!(cell(ByteArray::from(vec![0xff, 0xfb]), cents), exact("-0.05"));
    }

    #[test]
    fn moments_before_1970_and_out_of_range_are_handled() {
        let milliseconds = Meaning::Timestamp { tick: MILLISECOND, is_utc: false };
        assert_eq!(cell(-1i64, milliseconds).0, "1969-12-31 23:59:59.999");
        assert_eq!(cell(i64::MAX, milliseconds).1, CellKind::Error);
        assert_eq!(cell(-1i32, Meaning::Time { tick: MILLISECOND }).1, CellKind::Error);
    }
}
