//! Turns a key's rows into terms, for a window of days across the senders.
//!
//! The sender whose day starts the window has one term for a key: that key with its day. The other has
//! a term for every day from which one of its rows would lie in the window. So the two meet at most
//! once for each key, and the second sender's term then holds just the rows in the window.

use super::Placed;
use super::adding::Adding;
use crate::input::{Day, Matching};
use crate::keys::MOST_ITEMS;
use qprod_base::{Result, invalid, quoted, require};

use std::ops::{Range, RangeInclusive};

/// Each starting day that has any of these sorted `days` in its window, with the positions of those.
fn starts(days: &[i32], after: RangeInclusive<i32>) -> impl Iterator<Item = (i32, Range<usize>)> {
    let (least, most) = after.into_inner();
    let mut start = i32::MIN / 2;
    std::iter::from_fn(move || {
        let first = days.partition_point(|&day| day <= start + least);
        start = (start + 1).max(days.get(first)? - most);
        Some((start, first..days.partition_point(|&day| day <= start + most)))
    })
}

impl Adding<'_> {
    /// Fills a slot for each term, from all rows in the `order` of their keys. Returns each one's key and day.
    pub(super) fn add_days(
        &mut self,
        day: &Day,
        order: &mut [Placed],
    ) -> Result<Vec<(u32, Option<i32>)>> {
        let (gathered, mut terms) = (self.rows, Vec::new());
        let day_of = |placed: &Placed| gathered.days[placed.row as usize];
        let mut add = |adding: &mut Self, start, rows: &[Placed]| {
            require!(
                terms.try_reserve(1).is_ok(),
                "the window's terms do not fit in memory; shorten the window"
            );
            terms.push((rows[0].slot, start));
            adding.add_slot(terms.len() - 1, rows)
        };

        let Some(after) = &day.after else {
            for rows in order.chunk_by(|a, b| a.slot == b.slot) {
                if let Some(other) = rows.iter().find(|row| day_of(row) != day_of(&rows[0])) {
                    return Err(invalid!(
                        "the key {0} has several values of {1}, and a window needs one day to start from; give the job --first with {1}, or --last",
                        quoted(self.key(other)),
                        day.heading,
                        at = self.place(other.row.max(rows[0].row))
                    ));
                }
                add(self, day_of(&rows[0]), rows)?;
            }
            return Ok(terms);
        };

        order.sort_unstable_by_key(|placed| (placed.slot, day_of(placed)));
        let keys = || {
            let each = order.chunk_by(|a, b| a.slot == b.slot);
            each.map(|rows| (rows, Vec::from_iter(rows.iter().filter_map(day_of))))
        };
        self.admit_terms(
            keys().map(|(_, days)| starts(&days, after.clone()).count() as u64).sum(),
        )?;
        let mut within = Vec::new();
        for (rows, days) in keys() {
            for (start, positions) in starts(&days, after.clone()) {
                rows[positions].clone_into(&mut within);
                within.sort_unstable();
                add(self, Some(start), &within)?;
            }
        }
        Ok(terms)
    }

    fn admit_terms(&self, terms: u64) -> Result<()> {
        let name = self.source.name();
        require!(
            terms < MOST_ITEMS,
            "the window makes 2^28 terms or more of its keys, which is the limit; shorten the window",
            at = name
        );
        let Matching::Tags(_, limit) = self.rows.needs.matching else { return Ok(()) };
        limit.admit(terms, "term").map_err(|error| {
            error
                .followed_by(". A key has a term for each day on which its window could start")
                .at(name)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_starts_are_those_that_a_search_finds() {
        for (subset, after) in
            (0..256).flat_map(|subset| [0..=0, 0..=2, -3..=1, 2..=3].map(|own| (subset, own)))
        {
            let all = [-4, -3, 0, 0, 1, 3, 7, 8].into_iter().enumerate();
            let days =
                Vec::from_iter(all.filter(|(bit, _)| subset >> bit & 1 == 1).map(|(_, day)| day));
            let within = |start| {
                Vec::from_iter(days.iter().copied().filter(|day| after.contains(&(day - start))))
            };
            let searched =
                (-20..20).map(|start| (start, within(start))).filter(|(_, days)| !days.is_empty());
            assert!(
                starts(&days, after.clone())
                    .map(|(start, own)| (start, days[own].to_vec()))
                    .eq(searched)
            );
        }
    }
}
