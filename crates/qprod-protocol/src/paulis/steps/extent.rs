//! Checking whole columns before a job starts.

use crate::message::Work;
use qprod_base::{Error, Progress, Result, parallel, require};
use qprod_data::numbers::{Arithmetic, Bounds, Column, Embedding, Numbers};

const CHECKED_ROWS: usize = 1 << 15;

/// What a job must know about its inputs before it can start.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    pub rows: u64,
    pub bounds: Bounds,
}

impl Extent {
    /// The extent for a job whose field does not depend on its inputs, so that only the rows count.
    pub fn of_rows(rows: u64) -> Self {
        Self { rows, bounds: Bounds::default() }
    }

    /// Reads a whole column, checks every value, and rewinds it.
    pub fn of(
        column: &mut dyn Column,
        arithmetic: &Arithmetic,
        progress: &Progress,
    ) -> Result<Self> {
        let mut extent = Self::default();
        loop {
            let numbers = column.read(CHECKED_ROWS)?;
            let rows = numbers.rows();
            if let Err((position, error)) = extent.cover(numbers, arithmetic) {
                return Err(error.at(column.place(position)));
            }
            progress.advance(rows)?;
            if rows < CHECKED_ROWS {
                column.rewind()?;
                return Ok(extent);
            }
        }
    }

    fn cover(
        &mut self,
        numbers: Numbers<'_>,
        arithmetic: &Arithmetic,
    ) -> std::result::Result<(), (usize, Error)> {
        self.rows += numbers.rows() as u64;
        let limits = match arithmetic {
            Arithmetic::Field(field) => {
                return Embedding::from(field.clone()).encode(numbers).map(drop);
            }
            Arithmetic::Decimals(stated) => stated.limits(),
        };
        numbers.try_each(|position, number| {
            if !self.bounds.hold(number) {
                let own = limits.admit(number).map_err(|error| (position, error))?;
                self.bounds = self.bounds.covering(own);
            }
            Ok(())
        })
    }

    /// The extent that covers every column. The columns must be equally long.
    ///
    /// With `trust`, a column of field elements that knows its length is not read here, and is
    /// checked only as it is used.
    pub fn of_all(
        columns: &mut [Box<dyn Column + '_>],
        arithmetic: &Arithmetic,
        trust: bool,
        work: Work<'_>,
    ) -> Result<Self> {
        let trust = trust && arithmetic.field().is_some();
        let is_quick = columns[0].rows().is_some_and(|rows| trust || rows <= CHECKED_ROWS as u64);
        let threads = if is_quick { 1 } else { work.threads };
        let extents =
            parallel::map(threads, columns.iter_mut().collect(), |column| match column.rows() {
                Some(rows) if trust => Ok(Self::of_rows(rows)),
                _ => Self::of(&mut **column, arithmetic, work.progress),
            })?;

        let mut all = extents[0];
        for (column, extent) in columns.iter().zip(extents) {
            check_equal_lengths((&columns[0].name(), all.rows), (&column.name(), extent.rows))?;
            all.bounds = all.bounds.covering(extent.bounds);
        }
        Ok(all)
    }
}

/// Refuses two inputs of different lengths. Each is given as its name and its number of rows.
pub fn check_equal_lengths(
    (first, rows): (&str, u64),
    (other, other_rows): (&str, u64),
) -> Result<()> {
    require!(
        rows == other_rows,
        "unequal lengths: {first} has {rows} rows and {other} has {other_rows}; rows meet by position, so each file needs the same rows in the same order. If they have keys, use dot with --key, or in a job file dot --keyed"
    );
    Ok(())
}
