//! Times that have a zone, and the day on which they fall in another.

use jiff::civil::Date;
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};
use qprod_base::{Error, Result, invalid, quoted};

/// The zone in which a sender takes the day of a time.
#[derive(Clone, Debug)]
pub struct Zone(TimeZone);

impl std::str::FromStr for Zone {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let known = offset(name.trim()).map(TimeZone::fixed);
        known.or_else(|| TimeZone::get(name.trim()).ok()).map(Self).ok_or_else(|| {
            match jiff::tz::db().is_definitively_empty() {
                true => invalid!(
                    "this system has no list of time zones to look up {} in; install its package tzdata, or give an offset such as +01:00",
                    quoted(name)
                ),
                false => invalid!(
                    "{} is not a time zone; give a name such as Europe/London or UTC, or an offset such as +01:00",
                    quoted(name)
                ),
            }
        })
    }
}

pub struct ZonedTime<'a> {
    /// The hour, minute and second, with any fraction and any AM or PM.
    clock: &'a str,
    zone: &'a str,
}

impl<'a> ZonedTime<'a> {
    /// Takes a cell's text from the hour on, and returns `None` if it names no zone.
    #[inline]
    pub fn of(time: &'a str) -> Option<Self> {
        let rest = time.trim_start_matches(|c: char| c.is_ascii_digit() || ":., ".contains(c));
        let zone = without_half_day(rest).unwrap_or(rest).trim_start();
        let is_abbreviation = (2..=5).contains(&zone.len())
            && zone.bytes().all(|byte| byte.is_ascii_uppercase())
            && zone.ends_with(['T', 'K', 'Z']);
        let is_name = zone.starts_with(char::is_alphabetic) && zone.contains('/');
        // JavaScript puts a name after the offset in round brackets, and Java in square ones.
        let before_name = zone.split(['(', '[']).next()?.trim_end();
        let clock = &time[..time.len() - zone.len()];
        match offset(before_name) {
            Some(_) => Some(Self { clock, zone: before_name }),
            None => (is_abbreviation || is_name).then_some(Self { clock, zone }),
        }
    }

    pub fn is_utc(&self) -> bool {
        offset(self.zone) == Some(Offset::UTC)
    }

    /// The day in `zone` when it is this time on `day`, or `None` if that cannot be known.
    pub fn day_in(&self, Zone(zone): &Zone, day: Date) -> Option<Date> {
        Some(zone.to_datetime(self.moment(zone, day)?).date())
    }

    /// When it is this time on `day`. `zone` is the sender's own.
    fn moment(&self, zone: &TimeZone, day: Date) -> Option<Timestamp> {
        let local = day.at(0, 0, 0, 0).checked_add(self.since_midnight()?).ok()?;
        Some(match offset(self.zone) {
            Some(offset) => offset.to_timestamp(local).ok()?,
            None if self.zone.is_empty() => zone.to_timestamp(local).ok()?,
            None if self.zone.contains('/') => {
                TimeZone::get(self.zone).ok()?.to_timestamp(local).ok()?
            }
            // An abbreviation such as CST has several meanings, so only the zone's own is understood.
            None => {
                let moment = zone.to_timestamp(local).ok()?;
                (zone.to_offset_info(moment).abbreviation() == self.zone).then_some(moment)?
            }
        })
    }

    fn since_midnight(&self) -> Option<SignedDuration> {
        let mut numbers = self.clock.split(|c: char| !c.is_ascii_digit());
        let first = numbers.next()?;
        let [hour, minute, second] = match first.len() {
            4 | 6 => [&first[..2], &first[2..4], &first[4..]],
            _ => [first, numbers.next()?, numbers.next().unwrap_or_default()],
        };
        let (hour, minute): (i64, i64) = (hour.parse::<u8>().ok()?.into(), minute.parse().ok()?);
        let second: i64 = if second.is_empty() { 0 } else { second.parse().ok()? };
        let fraction = numbers.next().unwrap_or_default().bytes().chain([b'0'; 9]).take(9);
        let nanoseconds = fraction.fold(0, |sum, digit| 10 * sum + i32::from(digit - b'0'));
        let hour = match self.clock.chars().find(char::is_ascii_alphabetic) {
            Some('A' | 'a') if hour <= 12 => hour % 12,
            Some(_) if hour <= 12 => hour % 12 + 12,
            _ => hour,
        };
        // A leap second belongs to the minute that it ends.
        (hour <= 24 && minute < 60 && second <= 60)
            .then(|| SignedDuration::new(3600 * hour + 60 * minute + second.min(59), nanoseconds))
    }
}

/// When it is this `time` on `day`. A time with no zone is taken to be in the sender's, or else in UTC,
/// and no time is midnight.
pub fn moment(day: Date, time: &str, own: Option<&Zone>) -> Option<Timestamp> {
    let clock = if time.is_empty() { "00:00" } else { time };
    let time = ZonedTime::of(time).unwrap_or(ZonedTime { clock, zone: "" });
    time.moment(own.map_or(&TimeZone::UTC, |Zone(zone)| zone), day)
}

fn without_half_day(text: &str) -> Option<&str> {
    let rest = ["AM", "PM", "A.M.", "P.M."].iter().find_map(|half| without_prefix(text, half))?;
    (!rest.starts_with(char::is_alphabetic)).then_some(rest)
}

fn without_prefix<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

/// Reads `Z`, `UTC`, `+01`, `-0530`, `GMT+1`, `+01:00`, and Go's `+0100 CET`.
fn offset(text: &str) -> Option<Offset> {
    let signed = match ["UTC", "GMT", "Z"].iter().find_map(|name| without_prefix(text, name)) {
        Some("") => return Some(Offset::UTC),
        rest => rest.unwrap_or(text).trim_start(),
    };
    let digits = signed.strip_prefix(['+', '-'])?.split(' ').next()?;
    if !digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b':') {
        return None;
    }
    let mut fields = digits.split(':');
    let [hours, minutes, seconds] = match fields.next()? {
        both if both.len() == 4 => [&both[..2], &both[2..], "0"],
        hours => [hours, fields.next().unwrap_or("0"), fields.next().unwrap_or("0")],
    };
    let field = |text: &str, limit| text.parse::<i32>().ok().filter(|&number| number < limit);
    let seconds = 3600 * field(hours, 24)? + 60 * field(minutes, 60)? + field(seconds, 60)?;
    Offset::from_seconds(if signed.starts_with('-') { -seconds } else { seconds }).ok()
}
