//! Where an input comes from: a file, or a frame in memory.

use crate::read::bytes::source::Source;
use crate::read::formats;
use crate::read::formats::Opened;
use crate::read::formats::data_frame::{DataFrame, DataFrameRows};
use crate::read::options::ReadOptions;
use qprod_base::{Notes, Progress, Result, require};
use sha2::{Digest, Sha256};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone)]
pub enum Origin<'a> {
    File(&'a Path),
    DataFrame(Arc<dyn DataFrame>),
}

impl<'a> From<&'a Path> for Origin<'a> {
    fn from(path: &'a Path) -> Self {
        Self::File(path)
    }
}

impl<'a> From<&'a PathBuf> for Origin<'a> {
    fn from(path: &'a PathBuf) -> Self {
        Self::File(path)
    }
}

impl Origin<'_> {
    pub(crate) fn name(&self) -> String {
        match self {
            Self::File(path) => path.display().to_string(),
            Self::DataFrame(frame) => frame.name().into(),
        }
    }

    /// This reads a pipe to its end.
    pub(crate) fn content(self) -> Result<Content> {
        match self {
            Self::File(path) => formats::source(path).map(Content::Bytes),
            Self::DataFrame(frame) => Ok(Content::DataFrame(frame)),
        }
    }
}

pub enum Content {
    Bytes(Source),
    DataFrame(Arc<dyn DataFrame>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sought {
    Numbers,
    Keys,
}

impl Content {
    pub fn name(&self) -> String {
        match self {
            Self::Bytes(source) => source.name.clone(),
            Self::DataFrame(frame) => frame.name().into(),
        }
    }

    pub fn open(self, sought: Sought, options: &ReadOptions, notes: &Notes) -> Result<Opened> {
        let name = self.name();
        let frame = match self {
            Self::Bytes(source) => return formats::open(source, options, notes),
            Self::DataFrame(frame) => frame,
        };
        let records = DataFrameRows {
            frame,
            has_named_columns: options.names_columns(),
            gives_keys: sought == Sought::Keys,
        };
        require!(
            records.has_named_columns || records.frame.own_columns() > 0,
            "{name} has no columns; give a table, or name a level of its index with --key"
        );
        Ok(Opened::Dataset { name, records: Arc::new(records) })
    }

    /// A frame has no bytes to hash.
    pub fn sha256(&self, progress: &Progress) -> Result<Option<String>> {
        let Self::Bytes(source) = self else { return Ok(None) };
        let (mut reader, mut hasher, mut buffer) =
            (source.from(0), Sha256::new(), vec![0; 1 << 16]);
        while let read @ 1.. = reader.read(&mut buffer).map_err(|cause| source.failure(cause))? {
            hasher.update(&buffer[..read]);
            progress.check()?;
        }
        Ok(Some(hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()))
    }
}
