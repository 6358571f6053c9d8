//! Finds what a path to be written really names.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Follows symbolic links to their end, which need not exist. It stops at an open descriptor.
pub fn follow_links(path: &Path) -> io::Result<PathBuf> {
    if cfg!(windows) && is_descriptor(path) {
        return Ok(path.into());
    }
    // The system may forbid following a link, as in a shared temporary folder.
    if let Err(cause) = fs::metadata(path)
        && cause.kind() != io::ErrorKind::NotFound
    {
        return Err(cause);
    }
    let mut path = path.to_path_buf();
    for _ in 0..=MOST_LINKS {
        if !path.is_symlink() || is_descriptor(&path) {
            return Ok(path);
        }
        path = folder_of(&path).join(fs::read_link(&path)?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

/// Whether this is a name such as `/dev/fd/2` for a file that a process has open, or on Windows one
/// such as `NUL` for a device.
pub fn is_descriptor(path: &Path) -> bool {
    if cfg!(windows) {
        let is_device = |name: &str| name.starts_with(r"\\.\") && !name.contains(':');
        return std::path::absolute(path).is_ok_and(|full| is_device(&full.to_string_lossy()));
    }
    fs::canonicalize(folder_of(path)).is_ok_and(|folder| {
        folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
    })
}

/// Opens a device, a pipe or a descriptor, to write after whatever it holds.
pub fn open_in_place(path: &Path) -> io::Result<File> {
    #[cfg(unix)]
    if path.is_file()
        && let Some(number) = own_descriptor(path)
    {
        return duplicate(number);
    }
    File::options().append(true).open(path)
}

#[cfg(unix)]
fn own_descriptor(path: &Path) -> Option<std::os::fd::RawFd> {
    let folder = fs::canonicalize(folder_of(path)).ok()?;
    let is_own = folder == Path::new("/dev/fd")
        || fs::canonicalize("/proc/self").is_ok_and(|own| folder.starts_with(own));
    let number: u16 = path.file_name()?.to_str()?.parse().ok()?;
    is_own.then_some(number.into())
}

/// A duplicate shares its position with the original. Had the file been opened again, whatever
/// went to the original afterwards, such as a note on standard error, would overwrite the result.
#[cfg(unix)]
#[allow(unsafe_code)]
fn duplicate(number: std::os::fd::RawFd) -> io::Result<File> {
    use rustix::fs::{OFlags, fcntl_getfl};
    use std::io::{Seek, SeekFrom};
    // SAFETY: the caller has just found this descriptor open, and it is borrowed for one call.
    let original = unsafe { std::os::fd::BorrowedFd::borrow_raw(number) };
    let mut file = File::from(original.try_clone_to_owned()?);
    if !fcntl_getfl(&file)?.intersects(OFlags::WRONLY | OFlags::RDWR) {
        return Err(io::Error::new(io::ErrorKind::PermissionDenied, "it is open for reading only"));
    }
    file.seek(SeekFrom::End(0))?;
    Ok(file)
}
