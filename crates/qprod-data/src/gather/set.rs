//! Gathers the distinct keys themselves.

use super::gathering::{CleanRow, Ending, Gathering};
use super::widths::Widest;
use crate::input::{Input, SetLimits};
use crate::keys::{Items, MOST_ITEMS, SPLIT_BY_KEY};
use qprod_base::{Result, require};

/// About the bytes in the tag that goes with each item.
const TAG_BYTES: usize = 12;

pub struct SetGathering {
    limits: SetLimits,
    items: Items,
    widest: Widest,
}

impl SetGathering {
    pub fn new(limits: SetLimits) -> Self {
        Self { limits, items: Items::default(), widest: Widest::default() }
    }
}

impl Gathering for SetGathering {
    fn push(&mut self, row: CleanRow<'_>) -> Result<()> {
        let width = row.key.len();
        require!(self.items.make_room(width), "the items do not fit in memory; {SPLIT_BY_KEY}");
        self.items.push(row.key);
        self.widest.look_at(row.line, row.key);
        require!(
            (self.items.len() as u64) < MOST_ITEMS,
            "there are 2^28 rows of items or more, which is the limit; {SPLIT_BY_KEY}"
        );
        if let Some(most) = self.limits.widest {
            require!(
                width <= most,
                "this item has {width} bytes, and with no universe the limit is {most}; check that --key names the right column, or use --count or --universe"
            );
        }
        if let Some(most) = self.limits.pad_width {
            require!(
                width <= most,
                "this item has {width} bytes, and the job pads to {most}; raise --pad-width"
            );
        }
        Ok(())
    }

    fn finish(self: Box<Self>, ending: Ending<'_>) -> Result<Input<'static>> {
        let rows = self.items.len() as u64;
        let (items, _) = self.items.deduplicated();
        let size = items.len() as u64;
        (ending.counts.keys, ending.counts.repeated) = (size, rows - size);
        if let Some(most) = self.limits.pad_items {
            require!(
                size <= most,
                "there are {size} items, and the job pads to {most}; raise --pad-items",
                at = ending.source.name()
            );
        }
        if self.limits.sends_items && self.limits.pad_width.is_none() {
            let place = |line, cell| ending.source.place(line, Some(cell));
            ending.warnings.extend(self.widest.warning(&items, TAG_BYTES, place));
        }
        let mut dummies = ending.dropped.dummies(&items);
        dummies.width = dummies.width.min(self.limits.widest.unwrap_or(0));
        ending.counts.dummies = dummies.keys;
        Ok(Input::Items { items, columns: ending.key_columns, dummies })
    }
}
