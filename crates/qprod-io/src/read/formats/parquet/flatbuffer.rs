//! As much of FlatBuffers as it takes to read an Arrow schema. Arrow's own reader would add several
//! crates to every build. `None` means malformed, and an absent field gives its default.

/// A table, whose fields are known by their places in the schema's definition.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    bytes: &'a [u8],
    start: usize,
}

fn array<const N: usize>(bytes: &[u8], at: usize) -> Option<[u8; N]> {
    bytes.get(at..)?.first_chunk().copied()
}

fn length(bytes: &[u8], at: usize) -> Option<usize> {
    array(bytes, at).map(|bytes| u32::from_le_bytes(bytes) as usize)
}

/// Where the offset that is stored `at` this place leads.
fn follow(bytes: &[u8], at: usize) -> Option<usize> {
    at.checked_add(length(bytes, at)?).filter(|&target| target < bytes.len())
}

impl<'a> Table<'a> {
    pub fn root(bytes: &'a [u8]) -> Option<Self> {
        Some(Self { bytes, start: follow(bytes, 0)? })
    }

    /// Where a field lies, or `Some(None)` if it is absent. A table starts with the distance back
    /// to its directory, which has its own size, the table's size, and an offset for each field.
    fn place(self, field: usize) -> Option<Option<usize>> {
        let back = i32::from_le_bytes(array(self.bytes, self.start)?);
        let directory = usize::try_from(self.start as i64 - i64::from(back)).ok()?;
        let entry = |at| array(self.bytes, directory + at).map(u16::from_le_bytes).map(usize::from);
        let offset = if 4 + 2 * field < entry(0)? { entry(4 + 2 * field)? } else { 0 };
        Some((offset > 0).then_some(self.start + offset))
    }

    /// A field that holds a union's tag or an enumeration, all of whose values fit the first byte.
    pub fn small(self, field: usize, default: u8) -> Option<u8> {
        self.place(field)?.map_or(Some(default), |at| self.bytes.get(at).copied())
    }

    /// A field that holds a table, which must be present.
    pub fn table(self, field: usize) -> Option<Self> {
        Some(Self { start: follow(self.bytes, self.place(field)??)?, ..self })
    }

    pub fn text(self, field: usize) -> Option<&'a [u8]> {
        let Some(at) = self.place(field)? else { return Some(b"") };
        let start = follow(self.bytes, at)?;
        self.bytes.get(start + 4..)?.get(..length(self.bytes, start)?)
    }

    /// A field that holds a vector of at most `most` tables.
    pub fn tables(self, field: usize, most: usize) -> Option<Vec<Self>> {
        let Some(at) = self.place(field)? else { return Some(Vec::new()) };
        let start = follow(self.bytes, at)?;
        let count = length(self.bytes, start).filter(|&count| count <= most)?;
        let table = |index| Some(Self { start: follow(self.bytes, start + 4 * index)?, ..self });
        (1..=count).map(table).collect()
    }
}
