//! Reads a cell as a kind of key for an expression, as in `born::date`. Unlike in a key, a cell that
//! does not fit is refused.

use super::cleaner::{Cleaner, Doubt, KeyReading};
use super::date::{self, Zone};
use super::kind::KeyKind;
use super::rules::KeyRules;
use super::signs::explained;
use crate::cell::{Missing, narrowed};
use jiff::civil::Date;
use qprod_base::{Place, Result, Warning, quoted, require};

pub struct Cast {
    kind: KeyKind,
    cleaner: Cleaner,
    /// Whether a date is read to its nanosecond, and the sender's zone for that.
    reads_time: bool,
    zone: Option<Zone>,
    has_seen_column: bool,
    /// The column's missing texts once they are cleaned.
    missing_parts: Option<Vec<Option<String>>>,
    doubts: Vec<Doubted>,
    part: String,
}

/// The first cell that gave rise to a doubt, and the number of such cells.
struct Doubted {
    doubt: Doubt,
    line: u64,
    cell: String,
    count: u64,
}

pub enum CastValue<'a> {
    Blank,
    Text(&'a str),
    Day(Date),
    /// The nanoseconds since 1970.
    Time(i128),
}

impl Cast {
    pub fn new(kind: KeyKind, reads_time: bool, mut reading: KeyReading) -> Self {
        // A time is counted from its day as written, so the cleaner must not move that day.
        let zone = reading.time_zone.take_if(|_| reads_time);
        Self {
            kind,
            cleaner: Cleaner::new(KeyRules::new(false, vec![kind]), reading),
            reads_time,
            zone,
            has_seen_column: false,
            missing_parts: None,
            doubts: Vec::new(),
            part: String::new(),
        }
    }

    /// Whether [`Self::preview`] must now see the whole column, before this cell can be read. It is
    /// true at most once, and never for dates that start with their year, which saves a pass.
    #[inline]
    pub fn starts_preview(&mut self, cell: &str) -> bool {
        let is_clear = || {
            self.kind == KeyKind::Date
                && matches!(
                    cell.as_bytes(),
                    [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', ..]
                )
        };
        if self.has_seen_column || is_clear() {
            return false;
        }
        (self.has_seen_column, self.missing_parts) = (true, None);
        self.cleaner.needs_preview()
    }

    /// Learns what a cell shows about its column, and returns whether more cells are needed.
    pub fn preview(&mut self, cell: &str) -> Result<bool> {
        self.cleaner.preview(0, cell).map(|()| self.cleaner.needs_preview())
    }

    /// Reads the cell on this `line`. It is blank if it cleans to one of the `missing` texts.
    #[inline]
    pub fn read(
        &mut self,
        line: u64,
        cell: &str,
        missing: Option<&mut Missing>,
    ) -> Result<CastValue<'_>> {
        self.part.clear();
        let cleaned = self.cleaner.clean(0, cell, &mut self.part)?;
        require!(
            cleaned.is_of_kind,
            "{} is not {}; correct it, or if it means none give --missing={cell}",
            quoted(cell),
            self.kind.described()
        );
        if cleaned.cell.is_empty() || missing.is_some_and(|missing| self.is_missing(line, missing))
        {
            return Ok(CastValue::Blank);
        }
        match cleaned.doubt {
            Some(Doubt::Zone { .. }) if self.reads_time => {}
            Some(doubt) => self.record(doubt, line, cell),
            None => {}
        }
        Ok(match cleaned.day {
            Some(day) if self.reads_time => CastValue::Time(date::nanoseconds(
                &narrowed(&cleaned.cell),
                day,
                self.zone.as_ref(),
            )?),
            Some(day) => CastValue::Day(day),
            None => CastValue::Text(&self.part),
        })
    }

    #[inline]
    fn is_missing(&mut self, line: u64, missing: &mut Missing) -> bool {
        if missing.is_empty() {
            return false;
        }
        let parts =
            self.missing_parts.get_or_insert_with(|| self.cleaner.missing_parts(0, missing));
        missing.meets_where(line, |position, _| parts[position].as_ref() == Some(&self.part))
    }

    fn record(&mut self, doubt: Doubt, line: u64, cell: &str) {
        match self.doubts.iter_mut().find(|seen| seen.doubt == doubt) {
            Some(seen) => seen.count += 1,
            None => self.doubts.push(Doubted { doubt, line, cell: cell.into(), count: 1 }),
        }
    }

    pub fn forget_doubts(&mut self) {
        self.doubts.clear();
    }

    pub fn warnings(&self, place: impl Fn(u64) -> Place) -> impl Iterator<Item = Warning> {
        self.doubts.iter().map(move |seen| {
            let (kind, cause, remedy) = explained(seen.doubt, &seen.cell);
            Warning::new(kind, place(seen.line), seen.count, cause, remedy)
        })
    }
}
