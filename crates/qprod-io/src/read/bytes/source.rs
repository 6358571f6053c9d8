//! The bytes of an input, readable any number of times.

use crate::io_failure;
use qprod_base::parallel::lock;
use qprod_base::{Error, Result};
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex};

/// A pipe or an unpacked file up to this long stays in memory, even where there is a disk.
pub const HELD_IN_MEMORY: usize = 16 << 20;

/// What holds an input's bytes: a file, or memory.
pub trait Seekable: Read + Seek + Send {}
impl<T: Read + Seek + Send> Seekable for T {}

/// A reader of one input, with its own position. Clones read independently.
#[derive(Clone)]
pub struct Source {
    /// What messages call the input.
    pub name: String,
    /// The name of the file itself, which differs once it is unpacked.
    pub file_name: String,
    /// That name's ending, in lower case.
    pub ending: String,
    pub len: u64,
    content: Arc<Mutex<dyn Seekable>>,
    position: u64,
}

impl Source {
    /// The bytes of `content`, which messages call `name`. The ending of `file_name` may tell the format.
    pub fn new(name: &str, file_name: &str, mut content: impl Seekable + 'static) -> Result<Self> {
        let len =
            content.seek(SeekFrom::End(0)).map_err(|cause| io_failure("read", name, &cause))?;
        Ok(Self::of_length(name, file_name, len, Arc::new(Mutex::new(content))))
    }

    fn of_length(name: &str, file_name: &str, len: u64, content: Arc<Mutex<dyn Seekable>>) -> Self {
        let (name, ending) = (name.into(), split_ending(file_name).1);
        Self { name, file_name: file_name.into(), ending, len, content, position: 0 }
    }

    /// The file that this one unpacks to. Messages still use the name that the user gave.
    pub fn holding(&self, file_name: &str, len: u64, content: impl Seekable + 'static) -> Self {
        Self::of_length(&self.name, file_name, len, Arc::new(Mutex::new(content)))
    }

    pub fn failure(&self, cause: io::Error) -> Error {
        io_failure("read", &self.name, &cause)
    }

    pub fn head(&self, bytes: u64) -> Result<Vec<u8>> {
        let mut head = Vec::with_capacity(bytes.min(self.len) as usize);
        self.from(0).take(bytes).read_to_end(&mut head).map_err(|cause| self.failure(cause))?;
        Ok(head)
    }

    pub fn from(&self, position: u64) -> Self {
        Self { position, ..self.clone() }
    }
}

/// A file's name without its ending, and that ending in lower case: `a.csv` and `gz` for `a.csv.GZ`.
pub fn split_ending(file_name: &str) -> (&str, String) {
    let own_name = file_name.rsplit('/').next().unwrap_or_default();
    match own_name.rsplit_once('.') {
        Some((stem, ending)) if !stem.is_empty() => (stem, ending.to_lowercase()),
        _ => (own_name, String::new()),
    }
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut content = lock(&self.content);
        content.seek(SeekFrom::Start(self.position))?;
        let read = content.read(buffer)?;
        self.position += read as u64;
        Ok(read)
    }
}

impl Seek for Source {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.len.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
