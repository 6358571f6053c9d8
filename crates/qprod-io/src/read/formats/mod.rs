//! Tells what kind of file an input is, by its content, and reads its rows of cells.
//!
//! [`open`] unpacks a file and recognises it. Every format then gives the same `row::Row`, through
//! `grid`:
//!
//! - Text is split by `grid` itself, and `plain` is a faster path for lines with no quotes.
//! - `workbook` reads sheets. As in text, their header must still be found.
//! - Parquet, JSON Lines, qprod's own JSON, arrays of text and data frames name their own columns.
//!   Each is a `dataset::Dataset`, and `typed` writes their values as text.
//!
//! `array` reads `.npy` integers without making rows, and `markup` refuses HTML and XML.

pub mod array;
pub mod data_frame;
pub mod dataset;
pub mod grid;
mod json;
mod json_lines;
mod json_result;
mod markup;
mod parquet;
pub mod plain;
pub mod row;

mod text_array;
pub mod typed;
pub mod workbook;

use super::bytes::packed;
use super::bytes::packed::Unpacker;
use super::bytes::signature::Signature;
use super::bytes::source::Source;
use super::options::ReadOptions;
use array::{Array, TypeChar};
use dataset::Dataset;
use encoding_rs::UTF_8;
use json::Json;
use json_lines::JsonLines;
use json_result::JsonResult;
use qprod_base::{Notes, Result, invalid, require};

use parquet::Parquet;

use std::sync::Arc;
use text_array::TextArray;

/// This many bytes at the start of a file show what it is.
const TELLING_BYTES: u64 = 1 << 16;

pub enum Opened {
    Text(Source),
    Workbook(Source),
    Integers(Array),
    Dataset { name: String, records: Arc<dyn Dataset> },
}

impl Opened {
    fn records(name: String, records: impl Dataset + 'static) -> Self {
        Self::Dataset { name, records: Arc::new(records) }
    }
}

pub fn open(mut source: Source, options: &ReadOptions, notes: &Notes) -> Result<Opened> {
    let name = source.name.clone();
    let mut unpacker = Unpacker::new(source.len);
    loop {
        source = match Signature::of(&source.head(TELLING_BYTES)?) {
            Signature::Gzip => unpacker.gzip(&source)?,
            Signature::Zstd => unpacker.zstd(&source)?,
            Signature::Zip => match unpacker.zip(&source)? {
                Some(inner) => inner,
                None => return Ok(Opened::Workbook(source)),
            },
            Signature::Compound => return Ok(Opened::Workbook(source)),
            Signature::Array => return open_array(source),
            Signature::Parquet => return Ok(Opened::records(name, Parquet::open(source)?)),
            Signature::Unread { what, remedy } => {
                return Err(invalid!("{name} is {what}, which qprod does not read; {remedy}"));
            }
            Signature::None if options.is_list => return Ok(Opened::Text(source)),
            Signature::None => return open_text(source, options, notes),
        };
    }
}

/// Whether a file that starts so could be one of the formats that need no line ends.
#[cfg(feature = "disk")]
pub fn needs_no_lines(head: &[u8]) -> bool {
    let head = &head[..head.len().min(TELLING_BYTES as usize)];
    Signature::of(head) != Signature::None || json_result::starts(head)
}

fn open_array(source: Source) -> Result<Opened> {
    let name = source.name.clone();
    let array = Array::open(source)?;
    if array.kind == TypeChar::UnicodeStr {
        return Ok(Opened::records(name, TextArray::new(array)?));
    }
    Ok(Opened::Integers(array.into_column()?))
}

fn open_text(source: Source, options: &ReadOptions, notes: &Notes) -> Result<Opened> {
    let name = source.name.clone();
    markup::refuse(&source, &start_of(&source, TELLING_BYTES)?)?;
    match json::recognise(&source)? {
        // With no member named, each whole line is an item, as in any other list.
        Some(Json::Lines) if !options.names_columns() => Ok(Opened::Text(source)),
        Some(Json::Lines) => Ok(Opened::records(name, JsonLines::open(source, options, notes)?)),
        Some(Json::Result) => Ok(Opened::records(name, JsonResult::open(source)?)),
        Some(Json::Document) => Err(json_result::refusal(&name)),
        None => {
            // Many programs export text as .xls, so that ending promises nothing.
            let ending = &*source.ending;
            let state = if source.len == 0 { "is empty" } else { "is not what its ending says" };
            require!(
                !matches!(ending, "npy" | "xlsx" | "xlsm" | "xlsb" | "ods" | "parquet"),
                "{name} {state}; save it again as .{ending}, or rename it"
            );
            // A `.gz` or the like may have been unpacked by its download, so text is allowed. Under
            // four bytes, though, it is more likely a download that failed.
            require!(
                source.len >= 4 || !packed::is_ending(ending),
                "{name} is empty or cut short; copy it again, or pack it again"
            );
            Ok(Opened::Text(source))
        }
    }
}

/// The start of a file without leading spaces, decoded well enough to tell its format.
fn start_of(source: &Source, bytes: u64) -> Result<String> {
    let head = source.head(bytes)?;
    let (text, _, _) = UTF_8.decode(&head);
    Ok(text.trim_start().into())
}

/// The names `1`, `2` and so on, for columns that have no header.
fn numbered_columns(count: usize) -> Vec<String> {
    (1..=count).map(|number| number.to_string()).collect()
}
