//! Where an input comes from: a path, bytes that a front holds, or a data frame.

use crate::read::bytes::source::Source;
use crate::read::formats;
use crate::read::formats::Opened;
use crate::read::formats::data_frame::{DataFrame, DataFrameRows};
use crate::read::options::ReadOptions;
use qprod_base::{Notes, Progress, Result, require};
use sha2::{Digest, Sha256};
use std::io::Read;

use std::sync::Arc;

#[derive(Clone)]
pub enum Origin {
    /// A path is opened only when it is read, so that several pipes are read side by side.
    #[cfg(feature = "disk")]
    Path(std::path::PathBuf),
    Bytes(Source),
    DataFrame(Arc<dyn DataFrame>),
}

#[cfg(feature = "disk")]
impl<P: AsRef<std::path::Path> + ?Sized> From<&P> for Origin {
    fn from(path: &P) -> Self {
        Self::Path(path.as_ref().into())
    }
}

impl Origin {
    pub(crate) fn name(&self) -> String {
        match self {
            #[cfg(feature = "disk")]
            Self::Path(path) => path.display().to_string(),
            Self::Bytes(source) => source.name.clone(),
            Self::DataFrame(frame) => frame.name().into(),
        }
    }

    /// Opens any path, and reads a pipe to its end.
    pub(crate) fn content(self) -> Result<Content> {
        match self {
            #[cfg(feature = "disk")]
            Self::Path(path) => crate::disk::open(&path).map(Content::Bytes),
            Self::Bytes(source) => Ok(Content::Bytes(source)),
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

    /// The hash of a file. A data frame has no bytes to hash.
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
