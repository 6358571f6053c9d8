//! Dates and times, written as a CSV export would have them.

use jiff::civil::{Date, DateTime, date};
use jiff::{Span, SpanRelativeTo, Unit};

const DAY_MILLISECONDS: i64 = 86_400_000;
/// The most days that are read as a date. More lie far beyond the year 9999.
const LARGEST_SERIAL: f64 = 3e6;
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
        if !(0.0..LARGEST_SERIAL).contains(&days) {
            return None;
        }
        let seconds = days.fract() * 86_400.0;
        let milliseconds = seconds as i64 * 1000 + (seconds.fract() * 1000.0).round() as i64;
        let day = days as i64 + milliseconds / DAY_MILLISECONDS;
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
            ..60 => date(1899, 12, 31),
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

pub fn of_iso(text: &str) -> String {
    // A time zone would be lost in parsing.
    let time = text.split_once('T').map_or("", |(_, time)| time);
    let has_zone = time.contains(['Z', '+', '-']);
    let rounded = text.parse::<DateTime>().and_then(|moment| moment.round(Unit::Millisecond));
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

/// The days in `PT36H30M00S`.
pub fn days_of_iso(duration: &str) -> Option<f64> {
    let span: Span = duration.parse().ok()?;
    let duration = span.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?;
    Some(duration.as_secs_f64() / 86_400.0)
}
