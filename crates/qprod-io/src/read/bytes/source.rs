//! The bytes of an input, readable any number of times.

use crate::io_failure;
use qprod_base::parallel::lock;
use qprod_base::{Error, Result, require};
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

/// A pipe up to this long stays in memory. A longer one goes to an unnamed temporary file.
pub const HELD_IN_MEMORY: usize = 16 << 20;

pub trait Store: Read + Seek + Send {}
impl<T: Read + Seek + Send> Store for T {}

/// A reader with its own position. Clones read independently.
#[derive(Clone)]
pub struct Source {
    pub name: String,
    /// The name of the file itself, which differs once it is unpacked.
    pub file_name: String,
    /// That name's ending, in lower case.
    pub ending: String,
    pub len: u64,
    store: Arc<Mutex<dyn Store>>,
    position: u64,
}

impl Source {
    /// `-` is standard input. A long pipe with no line end is refused, unless its start `needs_no_lines`.
    pub fn open(path: &Path, needs_no_lines: fn(&[u8]) -> bool) -> Result<Self> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "standard input".into() } else { path.display().to_string() };
        let failed = |cause| io_failure("read", &name, &cause);
        let store: Arc<Mutex<dyn Store>> = if is_stdin {
            spool(io::stdin().lock(), &name, needs_no_lines)?
        } else {
            // Windows would only say that access is denied.
            if path.is_dir() {
                return Err(failed(io::ErrorKind::IsADirectory.into()));
            }
            let file = File::open(path).map_err(failed)?;
            match file.metadata().map_err(failed)?.is_file() {
                true => Arc::new(Mutex::new(file)),
                false => spool(file, &name, needs_no_lines)?,
            }
        };
        let len = lock(&store).seek(SeekFrom::End(0)).map_err(failed)?;
        let file_name = path.file_name().unwrap_or_default().to_string_lossy().into();
        Ok(Self { name, file_name, ending: ending_of(path), len, store, position: 0 })
    }

    /// The file that this one unpacks to. Messages still use the name that the user gave.
    pub fn holding(&self, file_name: &str, len: u64, content: impl Store + 'static) -> Self {
        Self {
            name: self.name.clone(),
            file_name: file_name.into(),
            ending: ending_of(Path::new(file_name)),
            len,
            store: Arc::new(Mutex::new(content)),
            position: 0,
        }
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

pub fn ending_of(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn spool(
    mut pipe: impl Read,
    name: &str,
    needs_no_lines: fn(&[u8]) -> bool,
) -> Result<Arc<Mutex<dyn Store>>> {
    let mut head = Vec::new();
    let read = pipe.by_ref().take(HELD_IN_MEMORY as u64).read_to_end(&mut head);
    if read.map_err(|cause| io_failure("read", name, &cause))? < HELD_IN_MEMORY {
        return Ok(Arc::new(Mutex::new(Cursor::new(head))));
    }
    require!(
        needs_no_lines(&head) || memchr::memchr2(b'\n', b'\r', &head).is_some(),
        "{name}, line 1: no line ends within 16 MiB, and a cell's limit is 1 MiB; give text with a value on each line"
    );
    let mut copy = || {
        let mut file = tempfile::tempfile()?;
        file.write_all(&head)?;
        io::copy(&mut pipe, &mut file).map(|_| file)
    };
    let file = copy().map_err(|cause| io_failure("keep a temporary copy of", name, &cause))?;
    Ok(Arc::new(Mutex::new(file)))
}

impl Read for Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut store = lock(&self.store);
        store.seek(SeekFrom::Start(self.position))?;
        let read = store.read(buffer)?;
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
