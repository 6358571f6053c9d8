//! Room for bytes that may be too many for memory: an unnamed temporary file, if there is a disk.

use std::io;

#[cfg(feature = "disk")]
pub type Scratch = std::fs::File;
#[cfg(not(feature = "disk"))]
pub type Scratch = io::Cursor<Vec<u8>>;

pub fn scratch() -> io::Result<Scratch> {
    #[cfg(feature = "disk")]
    return tempfile::tempfile();
    #[cfg(not(feature = "disk"))]
    Ok(Scratch::default())
}
