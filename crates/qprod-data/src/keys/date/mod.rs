//! Reads the day from the many spellings of a date.
//!
//! - `written` splits a cell into a date's three parts and any time after them.
//! - `zone` reads a time that has a zone, and moves it to another.
//!
//! This file makes a day of the parts, under the sender's options.

mod written;
mod zone;

pub use zone::Zone;

use super::cleaner::{Doubt, KeyReading};
use jiff::civil::Date;
use qprod_base::words::Idiom;
use qprod_base::{Error, Result, invalid, quoted, require};
use std::ops::RangeInclusive;
use written::{Part, Written};
use zone::ZonedTime;

/// The years of a date that can be a key.
pub const YEARS: RangeInclusive<i16> = 1000..=2999;
/// The years of living people in the Islamic and Persian calendars, and in the Buddhist one.
const OTHER_CALENDARS: [RangeInclusive<i16>; 2] = [1280..=1480, 2400..=2700];
/// Excel's numbers for the days from 1927 to 2099. A smaller number may be a year.
const EXCEL_DAYS: RangeInclusive<u32> = 10_000..=73_050;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl std::str::FromStr for DateOrder {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        match name {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            _ => Err(invalid!("a date order is dmy for the day first, or mdy for the month first")),
        }
    }
}

/// The latest year that a year of two digits may stand for.
#[derive(Clone, Copy, Debug)]
pub struct LatestYear(i16);

impl LatestYear {
    pub fn new(year: u64) -> Result<Self> {
        require!(
            (1100..=2999).contains(&year),
            "the latest year must be from 1100 to 2999; give all four digits, such as 2026"
        );
        Ok(Self(year as i16))
    }

    fn ending_in(self, digits: i8) -> i16 {
        self.0 - (self.0 - i16::from(digits)) % 100
    }
}

/// The day that a date means under each order. Most spellings mean the same under both.
#[derive(Clone, Copy)]
struct Readings {
    day_first: Option<Date>,
    month_first: Option<Date>,
}

impl Readings {
    /// Returns `None` if the parts are a date in neither order.
    fn of(parts: [Part; 3], latest_year: Option<LatestYear>) -> Option<Self> {
        use Part::{Digit, Month, TwoDigits, Year};
        let parts = match (parts, latest_year) {
            ([a @ (Digit(_) | TwoDigits(_) | Month(_)), b, TwoDigits(year)], Some(latest)) => {
                [a, b, Year(latest.ending_in(year))]
            }
            _ => parts,
        };
        let day = |year, month, day| Date::new(year, month, day).ok();
        let readings = match parts {
            [Digit(a) | TwoDigits(a), Digit(b) | TwoDigits(b), Year(y)] => {
                Self { day_first: day(y, b, a), month_first: day(y, a, b) }
            }
            [Year(y), Digit(m) | TwoDigits(m) | Month(m), Digit(d) | TwoDigits(d)]
            | [Digit(d) | TwoDigits(d), Month(m), Year(y)]
            | [Month(m), Digit(d) | TwoDigits(d), Year(y)] => {
                let only = day(y, m, d);
                Self { day_first: only, month_first: only }
            }
            _ => return None,
        };
        readings.any().map(|_| readings)
    }

    fn any(self) -> Option<Date> {
        self.day_first.or(self.month_first)
    }

    fn can_be_key(&self) -> bool {
        self.any().is_some_and(|day| YEARS.contains(&day.year()))
    }

    /// The only order under which the parts are a date, if there is just one.
    fn proves(self) -> Option<DateOrder> {
        match (self.day_first, self.month_first) {
            (Some(_), None) => Some(DateOrder::DayFirst),
            (None, Some(_)) => Some(DateOrder::MonthFirst),
            _ => None,
        }
    }
}

/// A day that the cell may mean, in any year of four digits. It serves warnings, and never keys.
pub fn possible_day(cell: &str) -> Option<Date> {
    Readings::of(Written::of(cell)?.parts, None)?.any()
}

/// The only order of day and month under which the cell is a date, if there is just one.
pub fn proved_order(cell: &str, reading: &KeyReading) -> Option<DateOrder> {
    let readings = Readings::of(Written::of(cell)?.parts, reading.latest_year);
    readings.filter(Readings::can_be_key)?.proves()
}

/// The cell's day, or `None` if the cell is no date. `proved` is the order that its column proves.
pub fn day(
    cell: &str,
    reading: &KeyReading,
    proved: Option<DateOrder>,
) -> Result<Option<(Date, Option<Doubt>)>> {
    let Some(Written { parts, time }) = Written::of(cell) else {
        return refuse_excel_day(cell).map(|()| None);
    };
    let Some(readings) = Readings::of(parts, reading.latest_year) else {
        return refuse_short_year(cell, parts).map(|()| None);
    };
    if !readings.can_be_key() {
        return Ok(None);
    }
    let day = match reading.date_order.or(proved).or(readings.proves()) {
        Some(DateOrder::DayFirst) => readings.day_first,
        Some(DateOrder::MonthFirst) => readings.month_first,
        None if readings.day_first == readings.month_first => readings.day_first,
        None => {
            return Err(invalid!(
                "{} could have the day or the month first, and no date in the column settles it; give --date-order=dmy or --date-order=mdy {}",
                quoted(cell),
                Idiom::ForEachInput
            ));
        }
    };
    let Some(day) = day else { return Ok(None) };

    let (day, doubt) = match (ZonedTime::of(time), &reading.time_zone) {
        (None, _) => (day, None),
        (Some(time), None) => (day, Some(Doubt::Zone { is_utc: time.is_utc() })),
        (Some(time), Some(zone)) => {
            let moved = time.day_in(zone, day).ok_or_else(|| {
                invalid!(
                    "the time in {} cannot be moved to the --time-zone, since the time or its own zone is not clear; write it as in 2024-02-03T13:05:00+01:00",
                    quoted(cell)
                )
            })?;
            (moved, None)
        }
    };
    let is_foreign = OTHER_CALENDARS.iter().any(|years| years.contains(&day.year()));
    let doubt = if is_foreign { Some(Doubt::OtherCalendar) } else { doubt };
    Ok(YEARS.contains(&day.year()).then_some((day, doubt)))
}

/// The nanoseconds from 1970 to the time in a cell, whose `day` as written is known.
pub fn nanoseconds(cell: &str, day: Date, own: Option<&Zone>) -> Result<i128> {
    let moment = Written::of(cell).and_then(|written| zone::moment(day, written.time, own));
    moment.map(|moment| moment.as_nanosecond()).ok_or_else(|| {
        invalid!(
            "the time in {} or its zone is not clear; write it as in 2024-02-03T13:05:00+01:00, or give the zone with --time-zone",
            quoted(cell)
        )
    })
}

/// Appends a day of the [`YEARS`] as ISO 8601 writes it. `format!` would take several times as long.
pub fn push_iso(day: Date, key: &mut String) {
    let two_digits = |number: i16| [number / 10, number % 10].map(|digit| b'0' + digit as u8);
    let [[a, b], [c, d], [e, f], [g, h]] =
        [day.year() / 100, day.year() % 100, day.month().into(), day.day().into()].map(two_digits);
    key.extend([a, b, c, d, b'-', e, f, b'-', g, h].map(char::from));
}

fn refuse_excel_day(cell: &str) -> Result<()> {
    let (whole, fraction) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    let is_day = whole.len() == 5
        && whole.parse().is_ok_and(|number| EXCEL_DAYS.contains(&number))
        && fraction.bytes().all(|byte| byte.is_ascii_digit());
    require!(
        !is_day,
        "{} looks like Excel's day number for a date, and workbooks count days from either 1900 or 1904; format the column as dates and save the file again, or if it means none give --missing={cell}",
        quoted(cell)
    );
    Ok(())
}

/// Refuses parts that are no date only because their year has two digits.
fn refuse_short_year(cell: &str, parts: [Part; 3]) -> Result<()> {
    // The years up to 2099 include 2000, so every 29 February that can be a date is one.
    let any_century = LatestYear(2099);
    require!(
        Readings::of(parts, Some(any_century)).is_none(),
        "{} has a year of two digits, whose century would be a guess; give --latest-year with the latest year that the column can have, such as this year for dates of birth",
        quoted(cell)
    );
    if let [Part::TwoDigits(year @ 32..), month, day] = parts {
        require!(
            Readings::of([Part::Year(any_century.ending_in(year)), month, day], None).is_none(),
            "{} seems to start with a year of two digits, and --latest-year is only for a year that comes last; export the column again with years of four digits",
            quoted(cell)
        );
    }
    Ok(())
}
