//! One long text among short ones. A message fills every text to the longest, so that one sets its size.

use crate::keys::{CELL_SEPARATOR, Items};
use qprod_base::{Place, Warning};

/// A message that is this many times larger than it need be earns a warning.
const TIMES_LARGER: usize = 3;
/// The long texts are strays if they are one in this many, or a single one.
const RARE: usize = 100;
/// Among fewer texts, none is out of the ordinary.
const FEWEST_TEXTS: usize = 5;

/// The longest text so far.
#[derive(Default)]
pub struct Widest {
    bytes: usize,
    line: u64,
    /// The longest of its cells.
    cell: usize,
}

impl Widest {
    #[inline]
    pub fn look_at(&mut self, line: u64, text: &str) {
        if text.len() > self.bytes {
            self.replace(line, text);
        }
    }

    #[cold]
    fn replace(&mut self, line: u64, text: &str) {
        let cells = text.split(CELL_SEPARATOR).enumerate();
        let cell = cells.max_by_key(|(_, cell)| cell.len()).map_or(0, |(position, _)| position);
        *self = Self { bytes: text.len(), line, cell };
    }

    /// For a message that has these `texts`, and about `overhead` bytes beside each. `place` takes a
    /// line and a cell.
    pub fn warning(
        &self,
        texts: &Items,
        overhead: usize,
        place: impl FnOnce(u64, usize) -> Place,
    ) -> Option<Warning> {
        let size = overhead + self.bytes;
        if texts.len() < FEWEST_TEXTS || size < TIMES_LARGER * overhead {
            return None;
        }
        let (mut strays, mut usual) = (0, 0);
        for bytes in texts.iter().map(str::len) {
            if TIMES_LARGER * (overhead + bytes) <= size {
                usual = usual.max(bytes);
            } else if strays < (texts.len() / RARE).max(1) {
                strays += 1;
            } else {
                return None;
            }
        }
        let cause = format!(
            "this row sends {} bytes of text where the usual ones send at most {usual}, and every row is filled to the longest, so the message is {} times larger",
            self.bytes,
            size / (overhead + usual)
        );
        let remedy = "shorten the cell, or correct it if it holds something else";
        Some(Warning::new("long-cell", place(self.line, self.cell), strays as u64, cause, remedy))
    }
}
