//! Holds pages to their limits, since the library allocates whatever size a file states.

use crate::read::source::Source;
use bytes::Bytes;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::data_type::ByteArray;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{ChunkReader, Length};
use parquet::file::serialized_reader::SerializedPageReader;
use qprod_base::invalid;
use std::io::{BufReader, Read};
use std::sync::Arc;

const LARGEST_PAGE: u64 = 128 << 20;
const MOST_DICTIONARY_ENTRIES: u32 = 1 << 22;
const HEADER_BUFFER: usize = 256;

pub struct Pages(SerializedPageReader<PageBytes>);

impl Pages {
    pub fn new(source: &Source, chunk: &ColumnChunkMetaData) -> Result<Self> {
        let bytes = Arc::new(PageBytes(source.clone()));
        SerializedPageReader::new(bytes, chunk, chunk.num_values() as usize, None).map(Self)
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let page = self.0.get_next_page()?;
        if let Some(Page::DictionaryPage { num_values, .. }) = page {
            if num_values > MOST_DICTIONARY_ENTRIES {
                return Err(too_large("a dictionary is over the limit of 2^22 entries"));
            }
            check_memory(num_values as usize * size_of::<ByteArray>())?;
        }
        Ok(page)
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.0.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.0.skip_next_page()
    }

    /// Only flat columns are read, so no record spans pages. Looking ahead to find out would make
    /// the library ask [`PageBytes::get_read`] for a place that is no header.
    fn at_record_boundary(&mut self) -> Result<bool> {
        Ok(true)
    }
}

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Self::Item> {
        self.get_next_page().transpose()
    }
}

/// The library reads each page's header through `get_read`, and its content through `get_bytes`.
struct PageBytes(Source);

impl Length for PageBytes {
    fn len(&self) -> u64 {
        self.0.len
    }
}

impl ChunkReader for PageBytes {
    type T = BufReader<Source>;

    fn get_read(&self, start: u64) -> Result<Self::T> {
        let header = || BufReader::with_capacity(HEADER_BUFFER, self.0.from(start));
        let (unpacked, packed) = page_sizes(&mut header())
            .ok_or_else(|| ParquetError::General("a page's header is malformed".into()))?;
        if unpacked.max(packed) > LARGEST_PAGE {
            return Err(too_large("a page unpacks to over the limit of 128 MiB"));
        }
        check_memory((unpacked + packed) as usize)?;
        Ok(header())
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        let mut bytes = vec![0; length];
        self.0.from(start).read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}

/// A header starts with the page's type, its unpacked size and its packed size.
fn page_sizes(header: &mut impl Read) -> Option<(u64, u64)> {
    let _page_type = next_field(header)?;
    Some((next_field(header)?, next_field(header)?))
}

/// An integer field in Thrift's compact form, if it is not negative.
fn next_field(header: &mut impl Read) -> Option<u64> {
    const NEXT_FIELD_IS_I32: u8 = 0x15;
    let mut next_byte = || {
        let mut byte = [0];
        header.read_exact(&mut byte).ok().map(|()| byte[0])
    };
    if next_byte()? != NEXT_FIELD_IS_I32 {
        return None;
    }
    let mut zigzag = 0;
    for shift in [0, 7, 14, 21, 28] {
        let byte = next_byte()?;
        zigzag |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            return (zigzag & 1 == 0).then_some(zigzag >> 1);
        }
    }
    None
}

/// Tries an allocation that would end the process if it failed within the library.
fn check_memory(bytes: usize) -> Result<()> {
    let mut trial = Vec::<u8>::new();
    let reserved = trial.try_reserve_exact(bytes);
    std::hint::black_box(&trial);
    reserved.map_err(|_| too_large("a page does not fit in the memory that is left"))
}

fn too_large(cause: &str) -> ParquetError {
    let error = invalid!("{cause}; save the Parquet file with smaller pages or row groups");
    ParquetError::External(Box::new(error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_from_the_start_of_a_header() {
        let sizes = |mut header: &[u8]| page_sizes(&mut header);
        assert_eq!(sizes(b"\x15\x00\x15\xd8\x04\x15\x0e\x2c"), Some((300, 7)));
        assert_eq!(sizes(b"\x15\x00\x15\x01\x15\x0e"), None);
        assert_eq!(sizes(b"\x15\x00\x15\xd8"), None);
    }
}
