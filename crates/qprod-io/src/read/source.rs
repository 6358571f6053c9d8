//! The bytes of an input, readable any number of times.

use crate::io_failure;
use qprod_base::parallel::lock;
use qprod_base::{Error, Result, invalid, require};
use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::{Arc, Mutex};

/// A pipe up to this long stays in memory. A longer one goes to an unnamed temporary file.
const HELD_IN_MEMORY: usize = 16 << 20;

trait Store: Read + Seek + Send {}
impl<T: Read + Seek + Send> Store for T {}

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Text,
    Array,
    Workbook,
}

impl Kind {
    fn of(head: &[u8]) -> Self {
        match head {
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => Self::Array,
            [b'P', b'K', 3, 4, ..] => Self::Workbook,
            _ => Self::Text,
        }
    }
}

/// A reader with its own position. Clones read independently.
#[derive(Clone)]
pub struct Source {
    pub name: String,
    /// The file name's ending, in lower case.
    pub ending: String,
    pub len: u64,
    store: Arc<Mutex<dyn Store>>,
    position: u64,
}

impl Source {
    /// `-` is standard input.
    pub fn open(path: &Path) -> Result<Self> {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "standard input".into() } else { path.display().to_string() };
        let failed = |cause| io_failure("read", &name, &cause);
        let store: Arc<Mutex<dyn Store>> = if is_stdin {
            spool(io::stdin().lock(), &name)?
        } else {
            let file = File::open(path).map_err(failed)?;
            match file.metadata().map_err(failed)?.is_file() {
                true => Arc::new(Mutex::new(file)),
                false => spool(file, &name)?,
            }
        };
        let len = lock(&store).seek(SeekFrom::End(0)).map_err(failed)?;
        let ending = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        Ok(Self { name, ending, len, store, position: 0 })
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

    /// By content, so that a pipe or a misnamed file works too.
    pub fn kind(&self) -> Result<Kind> {
        let (head, name) = (self.head(8)?, &self.name);
        let kind = Kind::of(&head);
        require!(!head.starts_with(b"\x1f\x8b"), "{name} is compressed; unpack it first");
        require!(
            !head.starts_with(b"\xd0\xcf\x11\xe0"),
            "{name} is an old or password-protected workbook; save it as a plain .xlsx or .csv"
        );
        if kind == Kind::Text && matches!(&*self.ending, "npy" | "xlsx" | "ods") {
            let state = if self.len == 0 { "is empty" } else { "is not what its ending says" };
            return Err(invalid!(
                "{name} {state}; save it again as .{}, or rename it",
                self.ending
            ));
        }
        Ok(kind)
    }
}

fn spool(mut pipe: impl Read, name: &str) -> Result<Arc<Mutex<dyn Store>>> {
    let mut head = Vec::new();
    let read = pipe.by_ref().take(HELD_IN_MEMORY as u64).read_to_end(&mut head);
    if read.map_err(|cause| io_failure("read", name, &cause))? < HELD_IN_MEMORY {
        return Ok(Arc::new(Mutex::new(Cursor::new(head))));
    }
    require!(
        Kind::of(&head) != Kind::Text || memchr::memchr2(b'\n', b'\r', &head).is_some(),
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
