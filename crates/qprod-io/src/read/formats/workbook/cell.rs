//! One cell as a workbook stores it, and its bytes in the spool.

use super::bytes::Bytes;
use super::limits;
use qprod_base::Result;

/// Where a text starts in the spool.
pub type TextId = u32;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Value {
    Number(f64),
    /// The number that a formula gave.
    Computed(f64),
    Text(TextId),
    /// A place in Excel's table of shared strings.
    Shared(u32),
    /// Text that an `.ods` gives no type.
    Untyped(TextId),
    Bool(bool),
    /// A date in ISO 8601, with or without a time. Strict OOXML has times and durations here too.
    IsoDate(TextId),
    /// A time of day or a duration, as an `.ods` has both: `PT13H05M00S`.
    IsoDuration(TextId),
    Error(TextId),
    Uncalculated,
}

/// A cell that has a value. Rows and columns count from 0.
#[derive(Clone, Copy)]
pub struct Cell {
    pub row: u32,
    pub column: u16,
    pub style: u32,
    pub value: Value,
    /// Whether the cell repeats the first cell of a merged range.
    pub is_copy: bool,
}

impl Cell {
    /// The bytes that [`Self::pack`] adds.
    pub const PACKED: usize = 15;

    pub fn new(row: u32, column: u32, style: u32, value: Value) -> Result<Self> {
        let column = u16::try_from(column).map_err(|_| limits::over("65,536 columns"))?;
        Ok(Self { row, column, style, value, is_copy: false })
    }

    /// Adds all of the cell but its row to `bytes`.
    pub fn pack(&self, bytes: &mut Vec<u8>) {
        let (kind, bits) = match self.value {
            Value::Number(number) => (0, number.to_bits()),
            Value::Computed(number) => (1, number.to_bits()),
            Value::Text(id) => (2, id.into()),
            Value::Shared(index) => (3, index.into()),
            Value::Untyped(id) => (4, id.into()),
            Value::Bool(flag) => (5, flag.into()),
            Value::IsoDate(id) => (6, id.into()),
            Value::IsoDuration(id) => (7, id.into()),
            Value::Error(id) => (8, id.into()),
            Value::Uncalculated => (9, 0),
        };
        bytes.extend_from_slice(&self.column.to_le_bytes());
        bytes.extend_from_slice(&self.style.to_le_bytes());
        bytes.push(kind);
        bytes.extend_from_slice(&bits.to_le_bytes());
    }

    pub fn unpack(row: u32, bytes: &mut Bytes<'_>) -> Result<Self> {
        let (column, style, kind) = (bytes.u16()?, bytes.u32()?, bytes.u8()?);
        let bits = u64::from_le_bytes(bytes.array()?);
        let value = match kind {
            0 => Value::Number(f64::from_bits(bits)),
            1 => Value::Computed(f64::from_bits(bits)),
            2 => Value::Text(bits as u32),
            3 => Value::Shared(bits as u32),
            4 => Value::Untyped(bits as u32),
            5 => Value::Bool(bits != 0),
            6 => Value::IsoDate(bits as u32),
            7 => Value::IsoDuration(bits as u32),
            8 => Value::Error(bits as u32),
            _ => Value::Uncalculated,
        };
        Ok(Self { row, column, style, value, is_copy: false })
    }
}
