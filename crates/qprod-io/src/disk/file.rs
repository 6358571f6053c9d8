//! Files that appear whole or not at all.

use super::access;
use super::access::Readers;
use super::links::{folder_of, follow_links, is_descriptor, open_in_place};
use crate::{AGE_FORMAT, io_failure};
use qprod_base::{Phrase, Result, require};
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use tempfile::{Builder, TempPath};

const LARGEST_SYNCED: u64 = 4 << 20;

/// A file being written. Dropping it leaves whatever was at the path untouched.
pub struct PendingFile {
    name: String,
    target: PathBuf,
    file: File,
    staging: Staging,
}

enum Staging {
    /// A device, a pipe or an open descriptor, which cannot be replaced.
    Direct,
    /// It has no name yet, so even a killed process leaves nothing behind.
    #[cfg(target_os = "linux")]
    Unnamed,
    Named(TempPath),
}

fn stage(folder: &Path, readers: Readers) -> io::Result<(File, Staging)> {
    #[cfg(target_os = "linux")]
    if Path::new("/proc/self/fd").is_dir() {
        use rustix::fs::{Mode, OFlags};
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        if let Ok(descriptor) = rustix::fs::open(folder, flags, Mode::from_raw_mode(readers.mode()))
        {
            return Ok((descriptor.into(), Staging::Unnamed));
        }
    }
    let create = |path: &Path| access::create_new(path, readers);
    let named = Builder::new().prefix(".qprod-").make_in(folder, create)?;
    let (file, path) = named.into_parts();
    Ok((file, Staging::Named(path)))
}

fn open(target: &Path) -> io::Result<(File, Staging)> {
    let existing = fs::metadata(target).ok();
    if is_descriptor(target) || existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return Ok((open_in_place(target)?, Staging::Direct));
    }
    let Some(existing) = existing else { return stage(folder_of(target), Readers::Usual) };
    let (file, staging) = stage(folder_of(target), Readers::OwnerAlone)?;
    access::carry_over(target, &existing, &file)?;
    Ok((file, staging))
}

impl Staging {
    /// Gives the whole file a temporary name beside `target`.
    fn into_path(self, file: &File, target: &Path) -> io::Result<Option<TempPath>> {
        // Waiting for the disk guards against a power cut. For a large new file, which replaces
        // nothing, that would double the time of a fast job.
        if !matches!(self, Self::Direct)
            && (target.exists() || file.metadata()?.len() <= LARGEST_SYNCED)
        {
            file.sync_data()?;
        }
        match self {
            Self::Direct => Ok(None),
            Self::Named(path) => Ok(Some(path)),
            #[cfg(target_os = "linux")]
            Self::Unnamed => {
                let named = Builder::new()
                    .prefix(".qprod-")
                    .make_in(folder_of(target), |path| link(file, path))?;
                Ok(Some(named.into_temp_path()))
            }
        }
    }
}

/// Names an unnamed file, unless something has that name.
#[cfg(target_os = "linux")]
fn link(file: &File, path: &Path) -> io::Result<()> {
    use rustix::fs::{AtFlags, CWD, linkat};
    let open = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(file));
    Ok(linkat(CWD, &open, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
}

fn is_sealed(path: &Path) -> bool {
    let mut start = [0; AGE_FORMAT.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == AGE_FORMAT
}

impl PendingFile {
    pub fn create(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        let failed = |cause| io_failure("write", &name, &cause);
        // Through a symbolic link, the file that it points to is written, and the link stays.
        let target = follow_links(path).and_then(std::path::absolute).map_err(failed)?;
        require!(
            is_descriptor(&target) || !is_sealed(&target),
            "writing {name} would overwrite a sealed file, which cannot be made again; choose another name"
        );
        let (file, staging) = open(&target).map_err(failed)?;
        Ok(Self { name, target, file, staging })
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    /// Whether what is written shows at once, as on a device or in a pipe.
    pub(super) fn is_direct(&self) -> bool {
        matches!(self.staging, Staging::Direct)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(|cause| io_failure("write", &self.name, &cause))
    }

    /// For a file that is written all at once.
    pub fn commit_with(mut self, text: String) -> Result<()> {
        self.write(text.as_bytes())?;
        self.commit()
    }

    pub(super) fn commit_from(mut self, mut text: impl Read + Seek) -> Result<()> {
        let copied = text.rewind().and_then(|()| io::copy(&mut text, &mut self.file));
        copied.map_err(|cause| io_failure("write", &self.name, &cause))?;
        self.commit()
    }

    pub fn commit(self) -> Result<()> {
        let Self { name, target, file, staging } = self;
        let publish = || {
            let Some(mut staged) = staging.into_path(&file, &target)? else { return Ok(()) };
            drop(file);
            // One step on every system. On Windows it also works while the old file is being read.
            fs::rename(&staged, &target)?;
            staged.disable_cleanup(true);
            Ok(())
        };
        publish().map_err(|cause| io_failure("write", name, &cause))
    }
}

/// A file being written that will never replace another. Dropping it leaves nothing.
pub struct NewFile {
    path: PathBuf,
    file: File,
    staging: Staging,
}

impl NewFile {
    /// A `private` file is for its owner alone from the start.
    pub fn create(path: &Path, private: bool) -> Result<Self> {
        let readers = if private { Readers::OwnerAlone } else { Readers::Usual };
        let staged = match path.symlink_metadata() {
            Ok(_) => Err(io::ErrorKind::AlreadyExists.into()),
            Err(_) => stage(folder_of(path), readers),
        };
        let (file, staging) =
            staged.map_err(|cause| io_failure("write", path.display(), &cause))?;
        Ok(Self { path: path.into(), file, staging })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn write_whole(path: &Path, bytes: &[u8], private: bool) -> Result<()> {
        let mut new = Self::create(path, private)?;
        new.write_all(bytes).map_err(|cause| io_failure("write", path.display(), &cause))?;
        new.publish().map(drop)
    }

    /// Makes a full disk show now rather than later, where the system can. What is not used is given back.
    pub fn reserve(&self, _bytes: u64) -> Result<()> {
        #[cfg(target_os = "linux")]
        if let Err(
            cause @ (rustix::io::Errno::NOSPC | rustix::io::Errno::DQUOT | rustix::io::Errno::FBIG),
        ) = rustix::fs::fallocate(&self.file, rustix::fs::FallocateFlags::empty(), 0, _bytes)
        {
            return Err(io_failure("write", self.path.display(), &cause.into()));
        }
        Ok(())
    }

    /// Gives the file its name, so that even a power cut keeps it whole. Returns its length.
    pub fn publish(self) -> Result<u64> {
        let Self { path, mut file, staging } = self;
        let publish = || {
            let len = file.stream_position()?;
            file.set_len(len).and_then(|()| file.sync_data())?;
            match staging {
                Staging::Direct => {}
                #[cfg(target_os = "linux")]
                Staging::Unnamed => link(&file, &path)?,
                Staging::Named(staged) => {
                    staged.persist_noclobber(&path).map_err(|failure| failure.error)?
                }
            }
            // The file is whole and has its name, so it would be wrong to say that it was not written.
            let _ = sync_folder(folder_of(&path));
            Ok(len)
        };
        publish().map_err(|cause| io_failure("write", path.display(), &cause))
    }
}

impl Write for NewFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Waits until a folder's entries are on the disk. Windows and some file systems cannot be asked to.
pub fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(cause)
            if cfg!(windows)
                || matches!(cause.kind(), InvalidInput | PermissionDenied | Unsupported) =>
        {
            Ok(())
        }
        outcome => outcome,
    }
}

pub fn write_file(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut file = PendingFile::create(path)?;
    file.write(bytes.as_ref())?;
    file.commit()
}

/// Refuses to write over a file that the command also needs.
pub fn check_distinct<'a>(
    option: &'static str,
    output: Option<&Path>,
    others: impl IntoIterator<Item = &'a Path>,
) -> Result<()> {
    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.into());
    let clash = others.into_iter().find(|other| {
        output.is_some_and(|output| output != Path::new("-") && real(output) == real(other))
    });
    clash.map_or(Ok(()), |path| {
        Err(qprod_base::invalid!(
            "{} would overwrite {}; choose another file",
            Phrase::option(option),
            path.display()
        ))
    })
}
