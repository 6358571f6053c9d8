//! `--first` and `--last`: a pass over the source that chooses one row for each key. The other rows are
//! then dropped before their values are read, as those of a filter are.

use super::Preparer;
use crate::expression::Value;
use crate::gather::key::KeyReader;
use crate::gather::missing::MissingKeys;
use crate::gather::{RawRow, RowPart, Source};
use crate::keys::{Items, MOST_ITEMS, SPLIT_BY_KEY};
use qprod_base::{Result, phrase, require};
use std::cmp::Ordering;

pub struct Chosen {
    /// The lines that are chosen and have yet to come, from the last.
    lines: Vec<u64>,
    /// The rows that were passed over so far.
    pub others: u64,
}

impl Chosen {
    /// Takes each line that has a key and meets the filters, in order.
    #[inline]
    pub fn includes(&mut self, line: u64) -> bool {
        let is_chosen = self.lines.pop_if(|next| *next == line).is_some();
        self.others += u64::from(!is_chosen);
        is_chosen
    }
}

impl Preparer {
    /// Makes that pass, if the job chooses rows. Keys are read as they will be in the last pass.
    pub fn choose_rows(
        &mut self,
        source: &mut dyn Source,
        keys: &mut KeyReader,
        missing: &MissingKeys,
    ) -> Result<()> {
        let Some((_, is_last)) = self.plan.rank else { return Ok(()) };
        let (mut missing, mut all_keys, mut rows) = (missing.clone(), Items::default(), Vec::new());
        source.preview(&mut |cells, row| {
            self.with_row(cells, row, |cells, row| {
                let line = row.line();
                let has_key = keys.peek(&missing.blanked(&keys.cleaner, line, cells));
                let has_key = has_key.map_err(|error| error.at(row.place(RowPart::Key)))?;
                let key = keys.identify(has_key, row)?.then(|| keys.key());
                let (Some(key), Some((rank, _))) = (key, &row.plan.rank) else { return Ok(true) };
                if row.first_unmet()?.is_some() {
                    return Ok(true);
                }
                let rank = row.running.evaluator.value(rank, row.row).map_err(|error| {
                    row.placed(error).followed_by(phrase!(
                        ". The job's --first or --last needs this cell, which it reads as a date unless ::number follows the column"
                    ))
                })?;
                let has_room = (rows.len() as u64) + 1 < MOST_ITEMS
                    && all_keys.make_room(key.len())
                    && rows.try_reserve(1).is_ok();
                require!(has_room, "the rows do not fit in memory; {SPLIT_BY_KEY}", at = row.place(RowPart::Key));
                all_keys.push(key);
                rows.push((line, rank));
                Ok(true)
            })
        })?;

        let better = if is_last { Ordering::Greater } else { Ordering::Less };
        let lines = self.best_lines(&all_keys.first_copies(), rows, better);
        self.running.chosen = Some(Chosen { lines, others: 0 });
        Ok(())
    }

    /// `firsts` has, for each of the `rows`, the first one with its key. A tie goes to the earlier row,
    /// and a blank loses to any value.
    fn best_lines(
        &self,
        firsts: &[u32],
        mut rows: Vec<(u64, Value)>,
        better: Ordering,
    ) -> Vec<u64> {
        for (row, &first) in firsts.iter().enumerate() {
            let (rank, best) = (&rows[row].1, &rows[first as usize].1);
            if best.is_null() && !rank.is_null()
                || self.running.evaluator.compare(rank, best) == Some(better)
            {
                rows.swap(row, first as usize);
            }
        }
        let of_keys = firsts.iter().zip(0..).filter(|&(&first, row)| first == row);
        let mut lines = Vec::from_iter(of_keys.map(|(&first, _)| rows[first as usize].0));
        lines.sort_unstable_by(|a, b| b.cmp(a));
        lines
    }
}
