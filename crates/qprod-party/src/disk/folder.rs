//! Sealed files in folders.

use crate::sealed::{Arrival, Draft, Mail, Store};
use qprod_base::Result;
use qprod_io::disk::{NewFile, STAGED_PREFIX};
use qprod_io::io_failure;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The files at `paths`, and those in any folders among them.
pub fn mail_at(paths: &[PathBuf]) -> Result<Mail> {
    let places: Vec<_> = paths.iter().map(|path| path.to_string_lossy()).collect();
    let mut mail = Mail { place: places.join(", "), ..Mail::default() };
    for path in paths {
        if !path.is_dir() {
            mail.files.push(arrival(path.clone(), true));
            continue;
        }
        for entry in entries(path).map_err(|cause| io_failure("read", path.display(), &cause))? {
            if entry.is_file() {
                mail.files.push(arrival(entry, false));
            } else if entry.is_dir() && !paths.contains(&entry) {
                mail.folders.push(entry.to_string_lossy().into());
            }
        }
    }
    Ok(mail)
}

/// What is in a folder, but for any file that qprod is still writing.
fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        if !entry.file_name().as_encoded_bytes().starts_with(STAGED_PREFIX.as_bytes()) {
            paths.push(entry.path());
        }
    }
    paths.sort();
    Ok(paths)
}

fn arrival(path: PathBuf, is_chosen: bool) -> Arrival {
    Arrival {
        place: path.to_string_lossy().into(),
        file_name: path.file_name().unwrap_or_default().to_string_lossy().into(),
        len: path.metadata().ok().filter(fs::Metadata::is_file).map(|facts| facts.len()),
        is_chosen,
        open: Arc::new(move || Ok(Box::new(File::open(&path)?))),
    }
}

/// The folder for a sender's files. It is made when the first of them is.
pub struct Folder<'a>(pub &'a Path);

impl Store for Folder<'_> {
    fn place(&self) -> String {
        self.0.display().to_string()
    }

    fn draft(&self, name: &str, bytes: u64) -> Result<Box<dyn Draft + '_>> {
        fs::create_dir_all(self.0)
            .map_err(|cause| io_failure("create the folder", self.0.display(), &cause))?;
        let file = NewFile::create(&self.0.join(name), false)?;
        file.rehearse(bytes)?;
        Ok(Box::new(file))
    }

    fn withdraw(&self, name: &str) {
        let _ = fs::remove_file(self.0.join(name));
    }
}

impl Draft for NewFile {
    fn place(&self) -> String {
        self.path().display().to_string()
    }

    fn keep(&mut self) -> Result<u64> {
        self.publish()
    }

    fn rescue(self: Box<Self>) -> Option<String> {
        NewFile::rescue(*self).map(|path| path.display().to_string())
    }
}
