//! Files that appear whole or not at all, and never replace another.

use super::access::Readers;
use super::links::folder_of;
use super::staging::{STAGED_PREFIX, Staged, check_absent, sync, sync_folder};
use crate::io_failure;
use qprod_base::{Error, Result};
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

const FILLED_AT_ONCE: usize = 1 << 20;

/// A file being written. Dropping it before it is published leaves nothing.
pub struct NewFile {
    path: PathBuf,
    staged: Staged,
}

impl NewFile {
    /// A `private` file is for its owner alone from the start.
    pub fn create(path: &Path, private: bool) -> Result<Self> {
        let readers = if private { Readers::OwnerAlone } else { Readers::Usual };
        let staged = check_absent(path).and_then(|()| Staged::new(folder_of(path), readers));
        let staged = staged.map_err(|cause| io_failure("write", path.display(), &cause))?;
        Ok(Self { path: path.into(), staged })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    fn failure(&self, cause: &io::Error) -> Error {
        io_failure("write", self.path.display(), cause)
    }

    pub fn write_whole(path: &Path, bytes: &[u8], private: bool) -> Result<()> {
        let mut new = Self::create(path, private)?;
        new.write_all(bytes).map_err(|cause| new.failure(&cause))?;
        new.publish().map(drop)
    }

    /// Makes the drive fail now if it would fail later: for want of room for this many `bytes`, or at
    /// any step of publishing. Room that is not used is given back.
    pub fn rehearse(&self, bytes: u64) -> Result<()> {
        let rehearsed = reserve(&self.staged.file, bytes).and_then(|()| self.publish_a_trial());
        rehearsed.map_err(|cause| self.failure(&cause))
    }

    fn publish_a_trial(&self) -> io::Result<()> {
        let folder = folder_of(&self.path);
        let publish = |path: &Path| {
            let mut trial =
                Self { path: path.into(), staged: Staged::new(folder, Readers::Usual)? };
            trial.write_all(b"qprod").and_then(|()| trial.give_name())
        };
        tempfile::Builder::new().prefix(STAGED_PREFIX).make_in(folder, publish).map(drop)
    }

    /// Gives the file its name, so that even a power cut keeps it whole. Returns its length.
    pub fn publish(&mut self) -> Result<u64> {
        self.give_name().map_err(|cause| self.failure(&cause))
    }

    fn give_name(&mut self) -> io::Result<u64> {
        let len = self.staged.file.stream_position()?;
        if self.staged.file.metadata()?.len() > len {
            self.staged.file.set_len(len)?;
        }
        sync(&self.staged.file)?;
        self.staged.name_anew(&self.path)?;
        // The file is whole and has its name, so it would be wrong to say that it was not written.
        let _ = sync_folder(folder_of(&self.path));
        Ok(len)
    }

    /// Saves a whole file that could not be published and cannot be made again, and says where.
    pub fn rescue(self) -> Option<PathBuf> {
        self.copy_to_temporary_folder().or_else(|_| self.staged.leave()).ok()
    }

    fn copy_to_temporary_folder(&self) -> io::Result<PathBuf> {
        let folder = tempfile::Builder::new().prefix("qprod-").tempdir()?;
        let path = folder.path().join(self.path.file_name().unwrap_or_default());
        self.staged.copy_to(&mut File::create_new(&path)?)?;
        let _kept = folder.keep();
        Ok(path)
    }
}

/// Takes room on the drive for the first `bytes` of an empty file.
fn reserve(mut file: &File, bytes: u64) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    {
        use rustix::fs::{FallocateFlags, fallocate};
        use rustix::io::Errno;
        match fallocate(file, FallocateFlags::empty(), 0, bytes) {
            Ok(()) => return Ok(()),
            Err(cause @ (Errno::NOSPC | Errno::DQUOT | Errno::FBIG)) => return Err(cause.into()),
            Err(_) => {}
        }
    }
    // Where the drive cannot be asked for room, only filling it shows that it is there.
    let mut zeros = BufWriter::with_capacity(FILLED_AT_ONCE, file);
    io::copy(&mut io::repeat(0).take(bytes), &mut zeros).and_then(|_| zeros.flush())?;
    file.rewind()
}

impl Write for NewFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.staged.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
