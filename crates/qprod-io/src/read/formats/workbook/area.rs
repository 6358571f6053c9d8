//! Addresses of cells and ranges. Rows and columns count from 0.

use super::damaged;
use qprod_base::Result;

/// A rectangle of cells, edges included.
#[derive(Clone, Copy)]
pub struct Area {
    pub top: u32,
    pub bottom: u32,
    pub left: u32,
    pub right: u32,
}

impl Area {
    /// Reads `B2:D9`, or `B2`.
    pub fn parse(text: &str) -> Result<Self> {
        let (first, last) = text.split_once(':').unwrap_or((text, text));
        let ((top, left), (bottom, right)) = (parse_place(first)?, parse_place(last)?);
        Ok(Self { top, bottom, left, right })
    }

    pub fn width(&self) -> u64 {
        (u64::from(self.right) + 1).saturating_sub(self.left.into())
    }

    pub fn height(&self) -> u64 {
        (u64::from(self.bottom) + 1).saturating_sub(self.top.into())
    }
}

/// The row and column of `B2` or `$B$2`. A part that is left out, as in `B:D`, is the first.
pub fn parse_place(text: &str) -> Result<(u32, u32)> {
    let (mut row, mut column) = (0u32, 0u32);
    for byte in text.bytes() {
        let (number, base, digit) = match byte.to_ascii_uppercase() {
            b'$' => continue,
            letter @ b'A'..=b'Z' if row == 0 => (&mut column, 26, letter - b'A' + 1),
            digit @ b'0'..=b'9' => (&mut row, 10, digit - b'0'),
            _ => return Err(damaged("a cell's address is malformed")),
        };
        let next = u64::from(*number) * base + u64::from(digit);
        *number = next.try_into().map_err(|_| damaged("a cell's address is too large"))?;
    }
    Ok((row.saturating_sub(1), column.saturating_sub(1)))
}
