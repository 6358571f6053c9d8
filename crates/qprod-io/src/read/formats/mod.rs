//! Tells what kind of file an input is, by its content.

use super::Notes;
use super::array::Array;
use super::records::Records;
use super::source::{Kind, Source};
use qprod_base::Result;
use std::sync::Arc;

pub enum Opened {
    Text(Source),
    Workbook(Source),
    Integers(Array),
    Records { name: String, records: Arc<dyn Records> },
}

pub fn open(source: Source, _notes: &Notes) -> Result<Opened> {
    Ok(match source.kind()? {
        Kind::Text => Opened::Text(source),
        Kind::Workbook => Opened::Workbook(source),
        Kind::Array => Opened::Integers(Array::open(source)?.into_column()?),
    })
}
