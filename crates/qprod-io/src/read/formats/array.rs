//! NumPy's `.npy` files.

use crate::read::bytes::source::Source;
use bytemuck::{cast_slice, cast_slice_mut};
use qprod_base::{Place, Result, invalid, require, words};
use qprod_data::numbers::{Column, Numbers};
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
        let text = head
            .get(text_start..start)
            .ok_or_else(|| damaged("its header is too long or cut short"))?;
        // A plain array's header has one dictionary and one tuple. Fields and units of time add brackets.
        let count = |test: fn(&u8) -> bool| text.iter().filter(|byte| test(byte)).count();
        let simple = count(|byte| b"([{".contains(byte)) <= 2
            && count(u8::is_ascii_digit) <= 18
            && text.is_ascii();
        require!(simple && !text.contains(&b'\\'), or = damaged("its header is too complex"));
        let is_known_version = matches!(head[6..8], [1..=3, 0]);
        let header = Header::parse(text).filter(|_| is_known_version);
        let Header { element, fortran_order, shape } =
            header.ok_or_else(|| damaged("its header is malformed"))?;
        let Element { kind, size, big_endian } = element;
        require!(size > 0, or = damaged("it holds objects"));
        let elements = shape.iter().fold(1, |product: u64, &len| product.saturating_mul(len));
        let start = start as u64;
        require!(
            elements.checked_mul(size as u64) == source.len.checked_sub(start),
            or = damaged("its size does not match its header")
        );
        Ok(Self {
            source,
            start,
            shape,
            fortran_order,
            kind,
            size,
            big_endian,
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
            char::from(self.kind as u8),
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

    fn place(&self, position: usize) -> Place {
        Place::new(&*self.source.name, words::Row::Index(self.last_read.start + position as u64))
    }
}

/// The letter by which NumPy names a kind of element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum TypeChar {
    Bool = b'b',
    Int = b'i',
    Uint = b'u',
    Float = b'f',
    Complex = b'c',
    ByteStr = b'S',
    UnicodeStr = b'U',
    RawData = b'V',
    Object = b'O',
}

#[derive(Debug, PartialEq)]
struct Element {
    kind: TypeChar,
    /// In bytes. Objects are pickled, and have the size 0.
    size: usize,
    big_endian: bool,
}

impl Element {
    /// Reads a type such as `<i8`: the order of bytes, the kind and the size.
    fn parse(text: &str) -> Option<Self> {
        let (order, rest) = text.split_at_checked(1)?;
        let (letter, digits) = rest.split_at_checked(1)?;
        let count = digits.parse::<usize>().ok().filter(|_| !digits.starts_with('+'));
        let (kind, size) = match (letter, count) {
            ("b", Some(size @ 1)) => (TypeChar::Bool, size),
            ("i", Some(size @ (1 | 2 | 4 | 8))) => (TypeChar::Int, size),
            ("u", Some(size @ (1 | 2 | 4 | 8))) => (TypeChar::Uint, size),
            ("f", Some(size @ (2 | 4 | 8 | 16))) => (TypeChar::Float, size),
            ("c", Some(size @ (8 | 16 | 32))) => (TypeChar::Complex, size),
            ("S" | "a", Some(size)) => (TypeChar::ByteStr, size),
            ("U", Some(characters)) => (TypeChar::UnicodeStr, characters.checked_mul(4)?),
            ("V", Some(size)) => (TypeChar::RawData, size),
            ("O", None) if digits.is_empty() => (TypeChar::Object, 0),
            _ => return None,
        };
        let needs_order = match kind {
            TypeChar::ByteStr | TypeChar::RawData | TypeChar::Object => false,
            _ => size != 1,
        };
        let big_endian = match order {
            ">" => true,
            "<" => false,
            "|" if !needs_order => false,
            _ => return None,
        };
        Some(Self { kind, size, big_endian })
    }
}

#[derive(Debug, PartialEq)]
struct Header {
    element: Element,
    fortran_order: bool,
    shape: Vec<u64>,
}

impl Header {
    /// Reads a Python dictionary such as `{'descr': '<i8', 'fortran_order': False, 'shape': (3,)}`.
    fn parse(text: &[u8]) -> Option<Self> {
        let text = str::from_utf8(text).ok()?;
        let mut tokens = Tokens(text.strip_suffix('\n').unwrap_or(text));
        let (mut element, mut fortran_order, mut shape) = (None, None, None);
        tokens.take('{')?;
        while tokens.take('}').is_none() {
            let key = tokens.string()?;
            tokens.take(':')?;
            match key {
                "descr" => element = Some(Element::parse(tokens.string()?)?),
                "fortran_order" => fortran_order = Some(tokens.flag()?),
                "shape" => shape = Some(tokens.lengths()?),
                // Another key says nothing about the layout, so its value is passed over.
                _ => _ = tokens.string().or_else(|| tokens.word())?,
            }
            tokens.end_of_item('}')?;
        }
        let header = Self { element: element?, fortran_order: fortran_order?, shape: shape? };
        tokens.rest().is_empty().then_some(header)
    }
}

/// What is left of a header. Each method consumes one part, or gives `None` if another comes next.
struct Tokens<'a>(&'a str);

impl<'a> Tokens<'a> {
    fn rest(&self) -> &'a str {
        self.0.trim_start_matches([' ', '\t', '\x0c'])
    }

    fn take(&mut self, mark: char) -> Option<()> {
        self.0 = self.rest().strip_prefix(mark)?;
        Some(())
    }

    /// The comma after an item, which the last item before `close` may lack.
    fn end_of_item(&mut self, close: char) -> Option<()> {
        if self.rest().starts_with(close) { Some(()) } else { self.take(',') }
    }

    fn string(&mut self) -> Option<&'a str> {
        let quote = ['\'', '"'].into_iter().find(|&quote| self.take(quote).is_some())?;
        let (string, rest) = self.0.split_once(quote)?;
        self.0 = rest;
        Some(string)
    }

    /// A number or a name.
    fn word(&mut self) -> Option<&'a str> {
        let text = self.rest();
        self.0 = text.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || "_+-.".contains(c));
        Some(&text[..text.len() - self.0.len()]).filter(|word| !word.is_empty())
    }

    fn flag(&mut self) -> Option<bool> {
        match self.word()? {
            "True" => Some(true),
            "False" => Some(false),
            _ => None,
        }
    }

    fn length(&mut self) -> Option<u64> {
        let word = self.word()?.trim_start_matches('+');
        // Underscores may group digits, but one in front makes a name.
        let word = word.starts_with(|c: char| c.is_ascii_digit()).then_some(word)?;
        let word = word.replace('_', "").to_ascii_lowercase();
        let (digits, radix) = match word.split_at_checked(2) {
            Some(("0x", digits)) => (digits, 16),
            Some(("0o", digits)) => (digits, 8),
            Some(("0b", digits)) => (digits, 2),
            _ => (&*word, 10),
        };
        u64::from_str_radix(digits, radix).ok()
    }

    /// A tuple or a list of lengths.
    fn lengths(&mut self) -> Option<Vec<u64>> {
        let close = self.take('(').map(|()| ')').or_else(|| self.take('[').map(|()| ']'))?;
        let mut lengths = Vec::new();
        while self.take(close).is_none() {
            lengths.push(self.length()?);
            // In Python, `(3)` is a number and no tuple.
            if close == ')' && lengths.len() == 1 {
                self.take(',')?;
            } else {
                self.end_of_item(close)?;
            }
        }
        Some(lengths)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_header_may_be_spelled_in_any_of_pythons_ways() {
        let element = Element { kind: TypeChar::UnicodeStr, size: 12, big_endian: true };
        let expected = Some(Header { element, fortran_order: true, shape: vec![2, 10] });
        for text in [
            "{'descr': '>U3', 'fortran_order': True, 'shape': (2, 10), }      \n",
            r#"{"shape":[2,10,],"fortran_order":True,"descr":">U3"}"#,
            "\t{ 'descr' : '>U3' , 'fortran_order' : True , 'shape' : ( 0b10 , 0xA , ) }",
            "{'descr': '>U3', 'by': 'me', 'at': -1.5, 'fortran_order': True, 'shape': (+2, 1_0)}",
        ] {
            assert_eq!(Header::parse(text.as_bytes()), expected, "{text}");
        }
    }

    #[test]
    fn a_malformed_header_is_refused() {
        let good = "{'descr': '<i8', 'fortran_order': False, 'shape': (3,)}";
        assert!(Header::parse(good.as_bytes()).is_some());
        for len in 0..good.len() {
            assert_eq!(Header::parse(&good.as_bytes()[..len]), None);
        }
        for (part, faults) in [
            ("<i8", &["|i8", "=i8", "i8", "<i3", "<i+8", "<i", "<M8", "|O8", "|U1", ""][..]),
            ("False", &["false", "0", "'False'", ""]),
            (
                "(3,)",
                &["(3)", "(-3,)", "(3.0,)", "(3,,)", "(,)", "(3 4)", "(3,]", "(3L,)", "(_3,)"],
            ),
            ("'shape'", &["'size'", "shape", "'shape\""]),
            ("}", &["}}", "} 1", ",,}"]),
        ] {
            for fault in faults {
                assert_eq!(Header::parse(good.replace(part, fault).as_bytes()), None, "{fault}");
            }
        }
    }
}
