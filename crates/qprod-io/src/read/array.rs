//! NumPy's `.npy` files.

use super::source::Source;
use bytemuck::{cast_slice, cast_slice_mut};
use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};
use qprod_base::{Result, invalid, require};
use qprod_protocol::numbers::{Column, Numbers};
use std::io::Read;

pub const SIGNATURE: &[u8] = b"\x93NUMPY";
const LONGEST_HEADER: u64 = 4096;

pub struct Array {
    source: Source,
    start: u64,
    pub shape: Vec<u64>,
    pub fortran_order: bool,
    pub kind: TypeChar,
    /// The bytes of one element.
    pub size: usize,
    pub big_endian: bool,
    elements: u64,
    last_read: std::ops::Range<u64>,
    buffer: Vec<u64>,
}

impl Array {
    pub fn open(source: Source) -> Result<Self> {
        let name = source.name.clone();
        let damaged = |cause: &str| {
            invalid!(
                "{name} is not a plain .npy array of numbers or text ({cause}); save it again with numpy.save"
            )
        };
        let head = source.head(LONGEST_HEADER)?;
        let (text_start, text_len) = match head[..] {
            [_, _, _, _, _, _, 1, _, a, b, ..] => (10, u32::from_le_bytes([a, b, 0, 0])),
            [_, _, _, _, _, _, _, _, a, b, c, d, ..] => (12, u32::from_le_bytes([a, b, c, d])),
            _ => return Err(damaged("it is cut short")),
        };
        let start = text_start + text_len as usize;
        // The parser trusts the header's length, nests without limit and multiplies the shape unchecked.
        let text = head
            .get(text_start..start)
            .ok_or_else(|| damaged("its header is too long or cut short"))?;
        let count = |test: fn(&u8) -> bool| text.iter().filter(|byte| test(byte)).count();
        let simple = count(|byte| b"([{".contains(byte)) <= 2
            && count(u8::is_ascii_digit) <= 18
            && text.is_ascii();
        require!(simple && !text.contains(&b'\\'), "{}", damaged("its header is too complex"));
        let header =
            NpyHeader::from_reader(&head[..]).map_err(|_| damaged("its header is malformed"))?;
        let DType::Plain(element) = header.dtype() else { return Err(damaged("it has fields")) };
        let size = element
            .num_bytes()
            .filter(|&size| size > 0)
            .ok_or_else(|| damaged("it holds objects"))?;
        let (elements, start) = (header.len(), start as u64);
        require!(
            elements.checked_mul(size as u64) == source.len.checked_sub(start),
            "{}",
            damaged("its size does not match its header")
        );
        Ok(Self {
            source,
            start,
            shape: header.shape().to_vec(),
            fortran_order: header.order() == Order::Fortran,
            kind: element.type_char(),
            size,
            big_endian: element.endianness() == Endianness::Big,
            elements,
            last_read: 0..0,
            buffer: Vec::new(),
        })
    }

    /// Checks that this is one column of integers.
    pub fn into_column(self) -> Result<Self> {
        let name = &self.source.name;
        require!(
            self.shape.len() == 1,
            "{name} has the shape {:?}; save a one-dimensional array",
            self.shape
        );
        require!(
            matches!(
                (self.kind, self.size),
                (TypeChar::Bool | TypeChar::Int | TypeChar::Uint, 1 | 2 | 4 | 8)
            ),
            "{name} holds the type '{}{}', not bool or integers; if its values are whole, convert it with astype, and otherwise write exact decimals as text",
            self.kind.to_str(),
            self.size
        );
        Ok(self)
    }

    /// The stored bytes, from this element on.
    pub fn bytes_from(&self, element: u64) -> Source {
        self.source.from(self.start + element * self.size as u64)
    }

    /// The next elements, little-endian and aligned.
    pub fn read_bytes(&mut self, elements: usize) -> Result<&[u8]> {
        let first = self.last_read.end;
        self.last_read = first..self.elements.min(first + elements as u64);
        let len = (self.last_read.end - first) as usize * self.size;
        self.buffer.resize(len.div_ceil(8), 0);
        let mut source = self.bytes_from(first);
        let bytes = &mut cast_slice_mut(&mut self.buffer)[..len];
        source.read_exact(bytes).map_err(|cause| source.failure(cause))?;
        if self.big_endian {
            let part = if self.kind == TypeChar::Complex { self.size / 2 } else { self.size };
            bytes.chunks_exact_mut(part).for_each(<[u8]>::reverse);
        }
        Ok(bytes)
    }
}

impl Column for Array {
    fn name(&self) -> String {
        self.source.name.clone()
    }

    fn rows(&self) -> Option<u64> {
        Some(self.elements)
    }

    fn rewind(&mut self) -> Result<()> {
        self.last_read = 0..0;
        Ok(())
    }

    fn read(&mut self, rows: usize) -> Result<Numbers<'_>> {
        let element = (self.kind == TypeChar::Int, self.size);
        let bytes = self.read_bytes(rows)?;
        Ok(match element {
            (false, 1) => bytes.into(),
            (false, 2) => cast_slice::<_, u16>(bytes).into(),
            (false, 4) => cast_slice::<_, u32>(bytes).into(),
            (false, _) => cast_slice::<_, u64>(bytes).into(),
            (true, 1) => cast_slice::<_, i8>(bytes).into(),
            (true, 2) => cast_slice::<_, i16>(bytes).into(),
            (true, 4) => cast_slice::<_, i32>(bytes).into(),
            (true, _) => cast_slice::<_, i64>(bytes).into(),
        })
    }

    fn place(&self, position: usize) -> String {
        format!("{}, index {}", self.source.name, self.last_read.start + position as u64)
    }
}
