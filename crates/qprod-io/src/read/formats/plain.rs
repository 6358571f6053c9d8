//! Takes one cell from each of a run of plain lines, without making rows. This is the fast path for
//! most of a large file.

use qprod_field::kernel::masks;
use std::ops::{Range, RangeInclusive};

/// The bytes that are searched at once.
const STRETCH: usize = 1024;

/// What a plain line is: one with no quote and the right number of cells, which is not the header again.
pub struct PlainLines<'a> {
    /// The delimiter, or NUL for none.
    pub delimiter: u8,
    pub cells: RangeInclusive<usize>,
    pub column: usize,
    /// A column and its name. A cell there that is anything like the name may belong to a header.
    pub heading: Option<(usize, &'a [u8])>,
}

impl PlainLines<'_> {
    /// Gives `take` where each line starts, and where its cell lies, until that returns false or a line is not
    /// plain. It may stop sooner near the end of the text.
    #[inline]
    pub fn scan(&self, text: &[u8], mut take: impl FnMut(usize, Range<usize>) -> bool) {
        let (mut line, mut start, mut column, mut cell) = (0, 0, 0, 0..0);
        for (stretch, bytes) in text.chunks(STRETCH).enumerate() {
            for (word, mut marks) in self.marks(bytes).into_iter().enumerate() {
                while marks != 0 {
                    let end = stretch * STRETCH + word * 64 + marks.trailing_zeros() as usize;
                    marks &= marks - 1;
                    if column == self.column {
                        cell = start..end;
                    }
                    if self
                        .heading
                        .is_some_and(|(at, name)| at == column && may_be(name, &text[start..end]))
                    {
                        return;
                    }
                    (start, column) = (end + 1, column + 1);
                    if text[end] == self.delimiter {
                        continue;
                    }
                    let is_plain =
                        text[end] == b'\n' && self.cells.contains(&column) && column > self.column;
                    if !is_plain || !take(line, cell.clone()) {
                        return;
                    }
                    (line, column) = (start, 0);
                }
            }
        }
    }

    /// A bit for each delimiter, quote and line end, among whole groups of 64 bytes.
    fn marks(&self, bytes: &[u8]) -> [u64; STRETCH / 64] {
        let (whole, mut marks) = (&bytes[..bytes.len() / 64 * 64], [0; STRETCH / 64]);
        for wanted in [self.delimiter, b'"', b'\n'] {
            let mut others = [u64::MAX; STRETCH / 64];
            masks::outside(wanted, 0, whole, &mut others);
            marks.iter_mut().zip(others).for_each(|(marks, others)| *marks |= !others);
        }
        marks
    }
}

/// Whether this `cell` could be `name` once it is trimmed.
#[inline]
fn may_be(name: &[u8], cell: &[u8]) -> bool {
    cell.len() >= name.len() && (!is_trimmed(cell) || cell == name)
}

/// Whether a cell starts and ends with something visible.
#[inline]
pub fn is_trimmed(cell: &[u8]) -> bool {
    matches!(cell, [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'])
}
