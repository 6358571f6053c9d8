//! Parquet's values as the text of cells.

use crate::read::formats::row::Row;
use crate::read::formats::typed::{LONGEST_DECIMAL, TOO_LONG, Typed, push_decimal};
use half::f16;
use num_bigint::{BigInt, Sign};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::data_type::{ByteArray, FixedLenByteArray, Int96};
use parquet::schema::types::ColumnDescriptor;

const MILLISECOND: i128 = Typed::MILLISECOND;
const MICROSECOND: i128 = Typed::MICROSECOND;
const JULIAN_DAY_OF_1970: i128 = 2_440_588;
const OPAQUE: &str =
    "the value is an interval, a shape or a document; save the column as text or numbers";

/// What a column's stored values stand for. A `tick` is in nanoseconds.
#[derive(Clone, Copy)]
pub enum Meaning {
    Plain,
    Unsigned,
    Decimal {
        scale: usize,
    },
    Date {
        tick: i128,
    },
    Time {
        tick: i128,
    },
    Timestamp {
        tick: i128,
        is_utc: bool,
    },
    Uuid,
    Float16,
    /// A count of periods since the first of 1970.
    Period(Period),
    /// The text gives the cause and the remedy.
    Unusable(&'static str),
}

#[derive(Clone, Copy)]
pub enum Period {
    Month,
    Quarter,
    Year,
}

impl Period {
    /// As pandas writes it, so that a file and the data frame that it came from have the same keys.
    fn text(self, count: i128) -> String {
        let year = |per_year: i128| 1970 + count.div_euclid(per_year);
        match self {
            Self::Month => format!("{}-{:02}", year(12), count.rem_euclid(12) + 1),
            Self::Quarter => format!("{}Q{}", year(4), count.rem_euclid(4) + 1),
            Self::Year => year(1).to_string(),
        }
    }
}

impl Meaning {
    /// `original` is what the file's metadata says of the column, which counts for bare integers.
    pub fn of(column: &ColumnDescriptor, original: Self) -> Self {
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
            (Some(LogicalType::Geometry(_) | LogicalType::Geography(_)), _) => {
                Self::Unusable(OPAQUE)
            }
            (_, Old::UINT_8 | Old::UINT_16 | Old::UINT_32 | Old::UINT_64) => Self::Unsigned,
            (_, Old::DECIMAL) => Self::Decimal { scale: column.type_scale() as usize },
            (_, Old::DATE) => Self::Date { tick: Typed::DAY },
            (_, Old::TIME_MILLIS) => Self::Time { tick: MILLISECOND },
            (_, Old::TIME_MICROS) => Self::Time { tick: MICROSECOND },
            (_, Old::TIMESTAMP_MILLIS) => Self::Timestamp { tick: MILLISECOND, is_utc: true },
            (_, Old::TIMESTAMP_MICROS) => Self::Timestamp { tick: MICROSECOND, is_utc: true },
            (_, Old::INTERVAL | Old::BSON) => Self::Unusable(OPAQUE),
            _ if matches!(column.physical_type(), Type::INT32 | Type::INT64) => original,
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
        Typed::Flag(*self).push_to(row);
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
        let value = match meaning {
            Meaning::Unsigned => Typed::integer(self.cast_unsigned()),
            Meaning::Decimal { scale } => Typed::Decimal { unscaled: wide, scale },
            Meaning::Date { tick } => Typed::Moment(wide * tick),
            Meaning::Time { tick } => Typed::TimeOfDay(wide * tick),
            Meaning::Timestamp { tick, is_utc: false } => Typed::Moment(wide * tick),
            Meaning::Timestamp { tick, is_utc: true } => Typed::in_utc(wide * tick),
            Meaning::Period(period) => return Typed::Text(&period.text(wide)).push_to(row),
            Meaning::Unusable(why) => Typed::Unusable(why),
            _ => Typed::integer(wide),
        };
        value.push_to(row);
    }
}

/// The timestamp of Spark and Impala: nanoseconds of the day, then the Julian day. Spark and Hive
/// move it to UTC, and nothing in a file says whether its writer did.
impl Stored for Int96 {
    fn push_to(&self, row: &mut Row, _: Meaning) {
        let words = self.data();
        let within_day = i128::from(words[1].cast_signed()) << 32 | i128::from(words[0]);
        let day = i128::from(words[2].cast_signed()) - JULIAN_DAY_OF_1970;
        Typed::in_utc(day * Typed::DAY + within_day).push_to(row);
    }
}

impl Stored for f32 {
    fn push_to(&self, row: &mut Row, _: Meaning) {
        Typed::Single(*self).push_to(row);
    }
}

impl Stored for f64 {
    fn push_to(&self, row: &mut Row, _: Meaning) {
        Typed::Double(*self).push_to(row);
    }
}

impl Stored for ByteArray {
    fn push_to(&self, row: &mut Row, meaning: Meaning) {
        let value = match (meaning, self.data()) {
            (Meaning::Decimal { .. }, bytes) if bytes.len() > LONGEST_DECIMAL => {
                Typed::Unusable(TOO_LONG)
            }
            (Meaning::Decimal { scale }, bytes) => {
                let (sign, magnitude) = BigInt::from_signed_bytes_be(bytes).into_parts();
                return push_decimal(row, sign == Sign::Minus, &magnitude.to_string(), scale);
            }
            (Meaning::Uuid, bytes) => Typed::Uuid(bytes),
            (Meaning::Float16, &[low, high]) => Typed::Half(f16::from_le_bytes([low, high])),
            (Meaning::Plain, bytes) => Typed::Bytes(bytes),
            _ => Typed::Unusable(OPAQUE),
        };
        value.push_to(row);
    }
}

impl Stored for FixedLenByteArray {
    fn push_to(&self, row: &mut Row, meaning: Meaning) {
        ByteArray::push_to(self, row, meaning);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::formats::row::CellKind;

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
