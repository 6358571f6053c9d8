//! Holds pages to their limits, since the library allocates whatever size a file states.

use super::delta;
use super::thrift::page_sizes;
use crate::read::bytes::source::Source;
use crate::read::bytes::zstandard;
use bytes::Bytes;
use flate2::bufread::MultiGzDecoder;
use parquet::basic::Compression;
use parquet::column::page::{Page, PageMetadata, PageReader};
use parquet::data_type::ByteArray;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::ColumnChunkMetaData;
use parquet::file::reader::{ChunkReader, Length};
use parquet::file::serialized_reader::SerializedPageReader;
use qprod_base::invalid;
use std::io::{BufReader, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

const LARGEST_PAGE: u64 = 128 << 20;
const MOST_DICTIONARY_ENTRIES: u32 = 1 << 22;
const HEADER_BUFFER: usize = 256;

pub struct Pages {
    reader: SerializedPageReader<PageBytes>,
    bytes: Arc<PageBytes>,
    /// `None` if the library unpacks the pages, or nothing has to.
    packing: Option<Packing>,
    is_optional: bool,
}

/// The kinds of compression that are undone here, and not by the library.
#[derive(Clone, Copy)]
enum Packing {
    /// The library would unpack gzip past the size that a page states.
    Gzip,
    /// The library would need C for zstd, even in WebAssembly.
    Zstd,
}

impl Pages {
    pub fn new(source: &Source, chunk: &ColumnChunkMetaData) -> Result<Self> {
        let packing = match chunk.compression() {
            Compression::GZIP(_) => Some(Packing::Gzip),
            Compression::ZSTD(_) => Some(Packing::Zstd),
            _ => None,
        };
        // Some writers say 0 where there is no dictionary. No page can start at the signature.
        let dictionary = chunk.dictionary_page_offset().filter(|&offset| offset != 0);
        let mut chunk = chunk.clone().into_builder().set_dictionary_page_offset(dictionary);
        if packing.is_some() {
            chunk = chunk.set_compression(Compression::UNCOMPRESSED);
        }
        let chunk = chunk.build()?;
        let bytes = Arc::new(PageBytes { source: source.clone(), unpacked_len: AtomicU64::new(0) });
        let reader =
            SerializedPageReader::new(bytes.clone(), &chunk, chunk.num_values() as usize, None)?;
        Ok(Self { reader, bytes, packing, is_optional: chunk.column_descr().max_def_level() > 0 })
    }

    fn check_counts(&self, page: &Page) -> Result<()> {
        if let Page::DictionaryPage { num_values, .. } = *page {
            if num_values > MOST_DICTIONARY_ENTRIES {
                return Err(too_large("a dictionary is over the limit of 2^22 entries"));
            }
            return check_memory(num_values as usize * size_of::<ByteArray>());
        }
        let lengths = delta::stated_lengths(page, self.is_optional).ok_or_else(malformed)?;
        let bytes = lengths.saturating_mul(size_of::<i32>() as u64);
        check_page_size(bytes)?;
        check_memory(bytes as usize)
    }
}

fn unpack(page: &mut Page, packing: Packing, stated_len: u64) -> Result<()> {
    // In the second version of a page, the levels come first and are never packed.
    let (content, plain_len) = match page {
        Page::DataPageV2 { is_compressed: false, .. } => return Ok(()),
        Page::DataPageV2 { buf, def_levels_byte_len, rep_levels_byte_len, .. } => {
            (buf, *def_levels_byte_len as usize + *rep_levels_byte_len as usize)
        }
        Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. } => (buf, 0),
    };
    let (plain, packed) = content.split_at_checked(plain_len).ok_or_else(malformed)?;
    let mut unpacked = plain.to_vec();
    match packing {
        Packing::Gzip => {
            if !packed.is_empty() {
                MultiGzDecoder::new(packed).take(LARGEST_PAGE + 1).read_to_end(&mut unpacked)?;
            }
            check_page_size(unpacked.len() as u64)?;
        }
        Packing::Zstd => {
            // A page of nulls alone has no values, and may have no frame.
            let len = stated_len.checked_sub(plain_len as u64).ok_or_else(malformed)?;
            if len > 0 {
                unpacked.resize(stated_len as usize, 0);
                let mut decoder = zstandard::decoder(packed)?;
                decoder.read_exact(&mut unpacked[plain_len..])?;
                if decoder.read(&mut [0])? > 0 {
                    return Err(malformed());
                }
            }
        }
    }
    *content = unpacked.into();
    Ok(())
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let Some(mut page) = self.reader.get_next_page()? else { return Ok(None) };
        if let Some(packing) = self.packing {
            unpack(&mut page, packing, self.bytes.unpacked_len.load(Ordering::Relaxed))?;
        }
        self.check_counts(&page)?;
        Ok(Some(page))
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.reader.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.reader.skip_next_page()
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
struct PageBytes {
    source: Source,
    /// The size that the latest header states, which the library does not pass on.
    unpacked_len: AtomicU64,
}

impl Length for PageBytes {
    fn len(&self) -> u64 {
        self.source.len
    }
}

impl ChunkReader for PageBytes {
    type T = BufReader<Source>;

    fn get_read(&self, start: u64) -> Result<Self::T> {
        let header = || BufReader::with_capacity(HEADER_BUFFER, self.source.from(start));
        let (unpacked, packed) = page_sizes(&mut header()).ok_or_else(malformed)?;
        check_page_size(unpacked.max(packed))?;
        check_memory((unpacked + packed) as usize)?;
        self.unpacked_len.store(unpacked, Ordering::Relaxed);
        Ok(header())
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        let mut bytes = vec![0; length];
        self.source.from(start).read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}

fn check_page_size(bytes: u64) -> Result<()> {
    if bytes > LARGEST_PAGE {
        return Err(too_large("a page unpacks to over the limit of 128 MiB"));
    }
    Ok(())
}

/// Tries an allocation that would end the process if it failed within the library.
fn check_memory(bytes: usize) -> Result<()> {
    let mut trial = Vec::<u8>::new();
    let reserved = trial.try_reserve_exact(bytes);
    std::hint::black_box(&trial);
    reserved.map_err(|_| too_large("a page does not fit in the memory that is left"))
}

fn malformed() -> ParquetError {
    ParquetError::General("a page is malformed".into())
}

fn too_large(cause: &str) -> ParquetError {
    let error = invalid!("{cause}; save the Parquet file with smaller pages or row groups");
    ParquetError::External(Box::new(error))
}
