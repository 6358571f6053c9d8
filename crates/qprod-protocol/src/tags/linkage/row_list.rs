//! One sender's encrypted rows, which Charlie looks up by their records' keys.

use super::layout::{RecordKey, TAG, rank, row_secrets};
use crate::message::{FRAME_BYTES, Incoming};
use crate::tags::payload;
use qprod_base::{Result, require};
use qprod_data::input::MOST_ROWS_OF_A_RECORD;
use qprod_data::keys::{CELL_SEPARATOR, Items};

pub struct RowList {
    bytes: Vec<u8>,
    size: usize,
    /// The first row of each equal stretch of tags, and the end of the last.
    starts: Vec<u32>,
}

impl RowList {
    pub fn read(incoming: &mut Incoming<'_>) -> Result<Self> {
        let (sender, shape) = (incoming.announcement, incoming.announcement.shape);
        let (rows, size, mut bytes) = (shape.rows as usize, TAG + shape.width, Vec::new());
        require!(
            bytes.try_reserve_exact(rows * size).is_ok(),
            "{}'s rows do not fit in memory; take fewer or shorter columns, or lower the padding",
            sender.sender
        );
        while let left @ 1.. = rows * size - bytes.len() {
            bytes.extend(incoming.take(left.min(FRAME_BYTES))?);
        }
        Self::new(bytes, size).ok_or_else(|| sender.malformed("rows repeated or out of order"))
    }

    pub fn new(bytes: Vec<u8>, size: usize) -> Option<Self> {
        let rows = bytes.len() / size;
        let mut list = Self { bytes, size, starts: vec![0; rows + 2] };
        for row in 0..rows {
            let stretch = list.stretch(list.tag(row));
            list.starts[stretch + 1] += 1;
        }
        (1..list.starts.len()).for_each(|stretch| list.starts[stretch] += list.starts[stretch - 1]);
        (1..rows).all(|row| list.tag(row - 1) < list.tag(row)).then_some(list)
    }

    fn tag(&self, row: usize) -> u128 {
        self.bytes[row * self.size..].first_chunk().map_or(0, rank)
    }

    fn stretch(&self, tag: u128) -> usize {
        (((tag >> 64) * (self.starts.len() as u128 - 1)) >> 64) as usize
    }

    /// The sealed row with this tag. The search is by halving, so that crowded tags from a faulty
    /// sender cannot make it slow.
    fn find(&self, tag: u128) -> Option<&[u8]> {
        let stretch = self.stretch(tag);
        let (mut low, mut high) =
            (self.starts[stretch] as usize, self.starts[stretch + 1] as usize);
        while low < high {
            let middle = low.midpoint(high);
            match self.tag(middle).cmp(&tag) {
                std::cmp::Ordering::Equal => {
                    return Some(&self.bytes[middle * self.size..][TAG..self.size]);
                }
                std::cmp::Ordering::Less => low = middle + 1,
                std::cmp::Ordering::Greater => high = middle,
            }
        }
        None
    }

    /// Adds the record's rows to `out`. `None` unless it has some, and each has this many `cells`.
    pub fn open(
        &self,
        record: &RecordKey,
        cells: usize,
        out: &mut Items,
        plain: &mut Vec<u8>,
    ) -> Option<()> {
        for number in 0..=MOST_ROWS_OF_A_RECORD as u32 {
            let (tag, key) = row_secrets(record, number);
            let Some(sealed) = self.find(rank(&tag)) else { return (number > 0).then_some(()) };
            let row = payload::open(&key, &tag, sealed, plain)?;
            (row.split(CELL_SEPARATOR).count() == cells.max(1)).then(|| out.push(row))?;
        }
        None
    }
}
