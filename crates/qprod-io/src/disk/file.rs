//! Output files, which replace any earlier one whole or not at all.

use super::access;
use super::access::Readers;
use super::links::{folder_of, follow_links, is_descriptor, open_in_place};
use super::staging::{Staged, sync};
use crate::{AGE_FORMAT, io_failure};
use qprod_base::{Phrase, Result, require};
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

/// The largest new file that is synced. Syncing a larger one would double the time of a fast job.
const LARGEST_SYNCED: u64 = 4 << 20;

/// A file being written. Dropping it leaves whatever was at the path untouched.
pub struct PendingFile {
    name: String,
    target: PathBuf,
    opened: Opened,
}

enum Opened {
    /// A device, a pipe or an open descriptor, which cannot be replaced.
    Direct(File),
    Staged(Staged),
}

fn open(target: &Path) -> io::Result<Opened> {
    let existing = fs::metadata(target).ok();
    if is_descriptor(target) || existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return open_in_place(target).map(Opened::Direct);
    }
    let Some(existing) = existing else {
        return Staged::new(folder_of(target), Readers::Usual).map(Opened::Staged);
    };
    let staged = Staged::new(folder_of(target), Readers::OwnerAlone)?;
    access::carry_over(target, &existing, &staged.file)?;
    Ok(Opened::Staged(staged))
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
        let opened = open(&target).map_err(failed)?;
        Ok(Self { name, target, opened })
    }

    fn file(&mut self) -> &mut File {
        let (Opened::Direct(file) | Opened::Staged(Staged { file, .. })) = &mut self.opened;
        file
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    /// Whether what is written shows at once, as on a device or in a pipe.
    pub(super) fn is_direct(&self) -> bool {
        matches!(self.opened, Opened::Direct(_))
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file().write_all(bytes).map_err(|cause| io_failure("write", &self.name, &cause))
    }

    /// For a file that is written all at once.
    pub fn commit_with(mut self, text: String) -> Result<()> {
        self.write(text.as_bytes())?;
        self.commit()
    }

    pub(super) fn commit_from(mut self, mut text: impl Read + Seek) -> Result<()> {
        let copied = text.rewind().and_then(|()| io::copy(&mut text, self.file()));
        copied.map_err(|cause| io_failure("write", &self.name, &cause))?;
        self.commit()
    }

    pub fn commit(self) -> Result<()> {
        let Self { name, target, opened } = self;
        let Opened::Staged(mut staged) = opened else { return Ok(()) };
        let mut publish = || {
            if target.exists() || staged.file.metadata()?.len() <= LARGEST_SYNCED {
                sync(&staged.file)?;
            }
            staged.replace(&target)
        };
        publish().map_err(|cause| io_failure("write", name, &cause))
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
