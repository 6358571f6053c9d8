//! The files that a front hands over, among which are the sealed ones.

use qprod_base::text::spelt_out;
use std::io::{self, Cursor, Read};
use std::sync::Arc;

/// These bytes of a sealed file hold over 300 random bits.
const TELLING_START: usize = 96;

pub type Reader = Box<dyn Read + Send>;

#[derive(Default)]
pub struct Mail {
    /// Where the user said to look.
    pub place: String,
    pub files: Vec<Arrival>,
    /// The places of any folders that lie among the files, and were not searched.
    pub folders: Vec<String>,
}

/// One file, which may be anything.
#[derive(Clone)]
pub struct Arrival {
    /// Where the file is, such as its path.
    pub place: String,
    pub file_name: String,
    /// The file's length. A pipe has none, and can be opened only once.
    pub len: Option<u64>,
    /// A file that the user chose must be usable. One that only lay in a folder may be passed over.
    pub is_chosen: bool,
    pub open: Arc<dyn Fn() -> io::Result<Reader> + Send + Sync>,
}

impl Arrival {
    /// A file that lies among others, and whose bytes the front holds.
    pub fn in_memory(name: &str, bytes: Arc<[u8]>) -> Self {
        Self {
            place: name.into(),
            file_name: name.into(),
            len: Some(bytes.len() as u64),
            is_chosen: false,
            open: Arc::new(move || Ok(Box::new(Cursor::new(bytes.clone())))),
        }
    }

    /// Whether both files are, or began as, copies of one sealed file. age starts each with fresh
    /// random bytes, so two sealings never start alike.
    pub(super) fn starts_like(&self, other: &Self) -> bool {
        let start = |file: &Self| {
            let mut start = [0; TELLING_START];
            file.len.and_then(|_| (file.open)().ok()?.read_exact(&mut start).ok()).map(|()| start)
        };
        start(self).is_some_and(|own| Some(own) == start(other))
    }

    /// The file's place, for a message. Anybody may have named a file in a shared folder, so the name
    /// must not pass for a line of ours.
    pub fn shown(&self) -> String {
        spelt_out(&self.place)
    }
}
