//! A file before it has its name, and the calls to the drive that give it one.
//!
//! Network drives and memory sticks lack some of those calls, so each has a fallback.

use super::access::{self, Readers};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use tempfile::{Builder, TempPath};

/// How the name of a file that is still being written starts.
pub const STAGED_PREFIX: &str = ".qprod-";

/// A file being written. Dropping it leaves nothing.
pub struct Staged {
    pub file: File,
    folder: PathBuf,
    readers: Readers,
    /// On Linux a file can have no name at all, so that even a killed process leaves nothing behind.
    name: Option<TempPath>,
}

impl Staged {
    pub fn new(folder: &Path, readers: Readers) -> io::Result<Self> {
        match unnamed::create(folder, readers) {
            Ok(file) => Ok(Self { file, folder: folder.into(), readers, name: None }),
            Err(_) => Self::named(folder, readers),
        }
    }

    fn named(folder: &Path, readers: Readers) -> io::Result<Self> {
        let create = |path: &Path| access::create_new(path, readers);
        let (file, name) =
            Builder::new().prefix(STAGED_PREFIX).make_in(folder, create)?.into_parts();
        Ok(Self { file, folder: folder.into(), readers, name: Some(name) })
    }

    /// Copies all that has been written to `copy`, and waits until that is on its drive.
    pub fn copy_to(&self, copy: &mut File) -> io::Result<()> {
        let mut file = &self.file;
        let len = file.stream_position()?;
        let copied = file.rewind().and_then(|()| io::copy(&mut file.take(len), copy));
        file.seek(SeekFrom::Start(len))?;
        if copied? < len { Err(ErrorKind::UnexpectedEof.into()) } else { sync(copy) }
    }

    /// Gives the file a temporary name if it has none. Where the drive cannot, a copy takes its place.
    fn temporary_name(&mut self) -> io::Result<&mut TempPath> {
        if self.name.is_none() {
            let link = |path: &Path| unnamed::link(&self.file, path);
            match Builder::new().prefix(STAGED_PREFIX).make_in(&self.folder, link) {
                Ok(linked) => self.name = Some(linked.into_temp_path()),
                Err(_) => *self = self.named_copy()?,
            }
        }
        Ok(self.name.as_mut().expect("the file was just named"))
    }

    fn named_copy(&self) -> io::Result<Self> {
        let mut copy = Self::named(&self.folder, self.readers)?;
        copy.file.set_permissions(self.file.metadata()?.permissions())?;
        self.copy_to(&mut copy.file).map(|()| copy)
    }

    /// Puts the file in the place of any at `target`, in one step on every system. On Windows that works
    /// even while the old file is being read.
    pub fn replace(&mut self, target: &Path) -> io::Result<()> {
        let name = self.temporary_name()?;
        fs::rename(&name, target)?;
        name.disable_cleanup(true);
        Ok(())
    }

    /// Names the file `target`, unless something has that name.
    pub fn name_anew(&mut self, target: &Path) -> io::Result<()> {
        let named = match self.name.take().map(|name| name.persist_noclobber(target)) {
            None => unnamed::link(&self.file, target),
            Some(outcome) => outcome.map_err(|failure| {
                self.name = Some(failure.path);
                failure.error
            }),
        };
        // Some drives cannot refuse to replace, so there a look beforehand must do.
        named.or_else(|_| check_absent(target).and_then(|()| self.replace(target)))
    }

    /// Leaves the file in its folder, under a temporary name.
    pub fn leave(mut self) -> io::Result<PathBuf> {
        let name = self.temporary_name()?;
        name.disable_cleanup(true);
        Ok(name.to_path_buf())
    }
}

pub fn check_absent(path: &Path) -> io::Result<()> {
    path.symlink_metadata().map_or(Ok(()), |_| Err(ErrorKind::AlreadyExists.into()))
}

#[cfg(target_os = "linux")]
mod unnamed {
    use super::*;
    use rustix::fs::{AtFlags, CWD, Mode, OFlags};
    use std::os::fd::AsRawFd;

    const DESCRIPTORS: &str = "/proc/self/fd";

    pub fn create(folder: &Path, readers: Readers) -> io::Result<File> {
        fs::metadata(DESCRIPTORS)?;
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        Ok(rustix::fs::open(folder, flags, Mode::from_raw_mode(readers.mode()))?.into())
    }

    /// Fails if something has the name `to`.
    pub fn link(file: &File, to: &Path) -> io::Result<()> {
        let open = format!("{DESCRIPTORS}/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, &open, CWD, to, AtFlags::SYMLINK_FOLLOW)?)
    }
}

/// No other system has unnamed files.
#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::*;

    pub fn create(_: &Path, _: Readers) -> io::Result<File> {
        Err(ErrorKind::Unsupported.into())
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }
}

/// Whether a call failed because the drive does not have it.
fn is_lacking(cause: &io::Error) -> bool {
    #[cfg(unix)]
    let codes =
        [rustix::io::Errno::NOTSUP, rustix::io::Errno::NOTTY].map(|code| code.raw_os_error());
    // These are ERROR_INVALID_FUNCTION and ERROR_NOT_SUPPORTED.
    #[cfg(windows)]
    let codes = [1, 50];
    matches!(cause.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported)
        || cause.raw_os_error().is_some_and(|code| codes.contains(&code))
}

/// Waits until a file is on the drive, as far as the drive can be asked to say so.
pub fn sync(file: &File) -> io::Result<()> {
    let mut outcome = file.sync_data();
    // On macOS Rust asks for a full flush, which SMB and exFAT lack, though they have plain fsync.
    #[cfg(unix)]
    if outcome.as_ref().is_err_and(is_lacking) {
        outcome = rustix::fs::fsync(file).map_err(io::Error::from);
    }
    if outcome.as_ref().is_err_and(is_lacking) {
        outcome = Ok(());
    }
    outcome
}

/// Waits until a folder's entries are on the drive. Windows and some drives cannot be asked to.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder).and_then(|folder| sync(&folder)) {
        Err(cause) if cfg!(windows) || cause.kind() == ErrorKind::PermissionDenied => Ok(()),
        outcome => outcome,
    }
}
