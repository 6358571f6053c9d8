//! Finds days that systems store where they have no date, when they have more rows than other days.

use super::Suspect;
use hashbrown::HashMap;
use jiff::civil::{Date, date};

/// The first and last days of databases, spreadsheets and their users' conventions.
const EXTREMES: [Date; 26] = [
    date(1, 1, 1),
    date(1000, 1, 1),
    date(1111, 11, 11),
    date(1582, 10, 14),
    date(1582, 10, 15),
    date(1600, 1, 1),
    date(1601, 1, 1),
    date(1753, 1, 1),
    date(1800, 1, 1),
    date(1840, 12, 31),
    date(1858, 11, 17),
    date(1899, 12, 30),
    date(1899, 12, 31),
    date(1900, 1, 1),
    date(1901, 1, 1),
    date(1904, 1, 1),
    date(1911, 11, 11),
    date(2079, 6, 6),
    date(2099, 1, 1),
    date(2099, 12, 31),
    date(2100, 1, 1),
    date(2999, 1, 1),
    date(2999, 12, 31),
    date(4712, 12, 31),
    date(9999, 1, 1),
    date(9999, 12, 31),
];
/// Days from which systems count, which are also living people's birthdays.
const EPOCHS: [Date; 5] =
    [date(1960, 1, 1), date(1969, 12, 31), date(1970, 1, 1), date(1980, 1, 1), date(2000, 1, 1)];
/// An extreme day is compared with the other days of this many years on either side.
const YEARS_AROUND: u16 = 10;

#[derive(Default)]
pub struct DefaultDates {
    rows: HashMap<Date, u64>,
    /// Each default day that was seen, with its first row and cell.
    firsts: Vec<(Date, u64, String)>,
}

fn is_default(day: &Date) -> bool {
    EXTREMES.contains(day) || EPOCHS.contains(day)
}

impl DefaultDates {
    #[inline]
    pub fn look_at(&mut self, row: u64, cell: &str, day: Date) {
        let rows = self.rows.entry(day).or_insert(0);
        *rows += 1;
        if *rows == 1 && is_default(&day) {
            self.firsts.push((day, row, cell.into()));
        }
    }

    pub fn suspects(&self) -> impl Iterator<Item = Suspect<'_>> {
        self.firsts.iter().filter(|(day, ..)| self.stands_out(*day)).map(|(day, row, cell)| {
            let likeness = "is repeated, and is a day that systems store for an unknown one";
            Suspect { row: *row, cell, rows: self.rows[day], likeness }
        })
    }

    fn stands_out(&self, day: Date) -> bool {
        let is_epoch = EPOCHS.contains(&day);
        let is_rival = |other: &Date| {
            (is_epoch || other.year().abs_diff(day.year()) <= YEARS_AROUND) && !is_default(other)
        };
        let busiest = self.rows.iter().filter(|(other, _)| is_rival(other)).map(|(_, &rows)| rows);
        match busiest.max() {
            Some(busiest) => self.rows[&day] > 2 * busiest,
            None => !is_epoch && self.rows[&day] > 1,
        }
    }
}
