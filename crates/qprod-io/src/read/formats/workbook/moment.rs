//! Dates and times, written as a CSV export would have them.

use jiff::civil::{Date, DateTime, Time, date};
use jiff::{Span, SpanRelativeTo, Unit};
use std::borrow::Cow;

const DAY_MILLISECONDS: i64 = 86_400_000;
/// The most days that are read as a date. More lie far beyond the year 9999.
const LARGEST_SERIAL: f64 = 3e6;
/// The first day of the year 1. Excel shows no date before 1900, but other writers count back.
const SMALLEST_SERIAL: f64 = -693_593.0;
/// The day from which an `.ods` counts, and so the date of a time that has none.
const DAY_ZERO: Date = date(1899, 12, 30);

/// A count of days since the workbook's first, to the millisecond.
#[derive(Clone, Copy)]
pub struct Serial {
    pub day: i64,
    pub millisecond: i64,
}

impl Serial {
    pub fn of(days: f64) -> Option<Self> {
        if !(SMALLEST_SERIAL..LARGEST_SERIAL).contains(&days) {
            return None;
        }
        let seconds = (days - days.floor()) * 86_400.0;
        let milliseconds = seconds as i64 * 1000 + (seconds.fract() * 1000.0).round() as i64;
        let day = days.floor() as i64 + milliseconds / DAY_MILLISECONDS;
        Some(Self { day, millisecond: milliseconds % DAY_MILLISECONDS })
    }

    pub fn whole_seconds(self) -> Self {
        Self { millisecond: self.millisecond / 1000 * 1000, ..self }
    }

    pub fn time(self) -> String {
        clock(self.millisecond)
    }

    pub fn date_and_time(self, is_1904: bool) -> String {
        // Excel counts a 29 February 1900, which never was.
        let first = match self.day {
            _ if is_1904 => date(1904, 1, 1),
            0..60 => date(1899, 12, 31),
            60 => return with_time("1900-02-29", self.millisecond),
            _ => DAY_ZERO,
        };
        with_time(first.saturating_add(Span::new().days(self.day)), self.millisecond)
    }
}

fn clock(millisecond: i64) -> String {
    let second = millisecond / 1000;
    let time = format!("{:02}:{:02}:{:02}", second / 3600, second / 60 % 60, second % 60);
    match millisecond % 1000 {
        0 => time,
        fraction => format!("{time}.{fraction:03}"),
    }
}

fn with_time(day: impl std::fmt::Display, millisecond: i64) -> String {
    if millisecond == 0 { day.to_string() } else { format!("{day} {}", clock(millisecond)) }
}

/// Writes a date in ISO 8601 as the same date stored as a number would be written.
pub fn of_iso(text: &str) -> String {
    // A time zone would be lost in parsing.
    let time = text.split_once('T').map_or("", |(_, time)| time);
    let has_zone = time.contains(['Z', '+', '-']);
    let parsed = to_nanoseconds(text).parse::<DateTime>();
    let rounded = parsed.and_then(|moment| moment.round(Unit::Millisecond));
    let (Ok(moment), false) = (rounded, has_zone) else { return respaced(text) };
    let millisecond = moment.duration_since(moment.start_of_day()).as_millis() as i64;
    if moment.date() == DAY_ZERO && millisecond > 0 {
        return clock(millisecond);
    }
    with_time(moment.date(), millisecond)
}

pub fn respaced(iso: &str) -> String {
    iso.trim_end_matches("T00:00:00").replace('T', " ")
}

/// The days in a duration such as `PT36H30M00S`, or in a time with no date such as `13:05:00`.
pub fn days_of_iso(text: &str) -> Option<f64> {
    let (short, time) = (to_nanoseconds(text), text.trim_start_matches('T'));
    let duration = if text.trim_start_matches('-').starts_with('P') {
        short.parse::<Span>().ok()?.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?
    } else if time.get(2..3) == Some(":") && !time.contains(['Z', '+', '-']) {
        short.parse::<Time>().ok()?.duration_since(Time::MIN)
    } else {
        return None;
    };
    // So many digits are only the error of a float.
    let has_noise = short.len() < text.len();
    let duration = if has_noise { duration.round(Unit::Millisecond).ok()? } else { duration };
    Some(duration.as_secs_f64() / 86_400.0)
}

/// Cuts a fraction of a second to the nine digits that jiff takes. Strict OOXML has 17.
fn to_nanoseconds(text: &str) -> Cow<'_, str> {
    let Some(point) = text.find('.') else { return text.into() };
    match text[point + 1..].bytes().take_while(u8::is_ascii_digit).count() {
        digits @ 10.. => [&text[..point + 10], &text[point + 1 + digits..]].concat().into(),
        _ => text.into(),
    }
}
