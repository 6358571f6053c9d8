//! The records of an `.xls`, and the compound file that holds them ([MS-XLS]).

use super::bytes::Bytes;
use super::limits::{LARGEST_XLS, out_of_memory, over};
use super::{damaged, encrypted};
use crate::read::bytes::source::Source;
use qprod_base::{Error, Result, invalid, require};
use std::io::{BufReader, Read};

pub const CONTINUATION: u16 = 0x003c;

pub fn too_old() -> Error {
    invalid!("this workbook is in the format of Excel 95 or older; save it as .xlsx or .csv")
}

/// Reads a workbook's stream of records. Any other compound file is refused by name.
pub fn workbook_stream(source: &Source) -> Result<Vec<u8>> {
    require!(source.len <= LARGEST_XLS, or = over("256 MiB for an .xls"));
    let mut file = cfb::CompoundFile::open(BufReader::new(source.from(0))).map_err(damaged)?;
    require!(!file.exists("EncryptedPackage"), or = encrypted());
    let Some(name) = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name)) else {
        let what = if file.exists("WordDocument") {
            "a Word document"
        } else if file.exists("PowerPoint Document") {
            "a PowerPoint presentation"
        } else {
            "an OLE compound file"
        };
        return Err(invalid!("this is {what}, and no workbook; give the table as .xlsx or .csv"));
    };
    let mut stream = file.open_stream(name).map_err(damaged)?;
    if stream.len() > source.len {
        return Err(damaged("it is cut short"));
    }
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(stream.len() as usize).map_err(out_of_memory)?;
    bytes.resize(stream.len() as usize, 0);
    stream.read_exact(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}

/// A cursor over records. `body` is what is left of the current one.
pub struct Records<'a> {
    pub body: Bytes<'a>,
    rest: Bytes<'a>,
}

impl<'a> Records<'a> {
    pub fn new(stream: &'a [u8]) -> Self {
        Self { body: Bytes(&[]), rest: Bytes(stream) }
    }

    pub fn bytes_left(&self) -> usize {
        self.rest.0.len()
    }

    /// Returns the kind of the next record.
    pub fn advance(&mut self) -> Result<u16> {
        let (kind, size) = (self.rest.u16()?, self.rest.u16()?);
        self.body = Bytes(self.rest.take(size.into())?);
        Ok(kind)
    }

    /// Whether there is more of this record, which may be in a continuation.
    pub fn has_more(&mut self) -> Result<bool> {
        while self.body.0.is_empty() && self.rest.0.starts_with(&CONTINUATION.to_le_bytes()) {
            self.advance()?;
        }
        Ok(!self.body.0.is_empty())
    }

    /// Reads a text that starts with its length in two bytes.
    pub fn text(&mut self) -> Result<String> {
        let length = self.body.u16()?;
        self.text_of(length.into())
    }

    pub fn text_of(&mut self, length: usize) -> Result<String> {
        if length == 0 && self.body.0.is_empty() {
            return Ok(String::new());
        }
        let flags = self.body.u8()?;
        let runs = if flags & 8 != 0 { self.body.u16()? } else { 0 };
        let phonetic_bytes = if flags & 4 != 0 { self.body.u32()? } else { 0 };
        let (mut is_wide, mut units) = (flags & 1 != 0, Vec::new());
        while units.len() < length {
            // Each continuation says anew how wide its characters are.
            if self.body.0.is_empty() && self.has_more()? {
                is_wide = self.body.u8()? & 1 != 0;
                continue;
            }
            units.push(if is_wide { self.body.u16()? } else { self.body.u8()?.into() });
        }
        self.skip(4 * usize::from(runs))?;
        self.skip(phonetic_bytes as usize)?;
        Ok(String::from_utf16_lossy(&units))
    }

    fn skip(&mut self, mut count: usize) -> Result<()> {
        while count > 0 {
            if !self.has_more()? {
                return Err(damaged("it is cut short"));
            }
            count -= self.body.take(count.min(self.body.0.len()))?.len();
        }
        Ok(())
    }
}
