//! Folders that appear whole or not at all.

use super::access::{Readers, create_new};
use super::links::follow_links;
use super::staging::STAGED_PREFIX;
use crate::io_failure;
use qprod_base::Result;
use std::fs;
use std::io::{self, Write};
use std::path::Path;

/// Takes the name and the text of one file.
pub type WriteFile<'a> = &'a mut dyn FnMut(&str, String) -> Result<()>;

/// Makes or fills a folder for its owner alone. `fill` writes each file through its argument, and the
/// files appear in that order.
pub fn write_folder<T>(folder: &Path, fill: impl FnOnce(WriteFile<'_>) -> Result<T>) -> Result<T> {
    let failed = |cause| io_failure("write", folder.display(), &cause);
    let target = follow_links(folder).and_then(std::path::absolute).map_err(failed)?;
    // A folder that exists is filled, not replaced: it may be a mount, or someone's working folder.
    let is_kept = target.exists();
    let staging_place = if is_kept { &target } else { target.parent().unwrap_or(&target) };
    fs::create_dir_all(staging_place).map_err(failed)?;

    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let staged = builder.prefix(STAGED_PREFIX).tempdir_in(staging_place).map_err(failed)?;
    let mut names = Vec::new();
    let mut write = |name: &str, text: String| {
        names.push(name.to_string());
        write_private(&staged.path().join(name), &text).map_err(failed)
    };
    let filled = fill(&mut write)?;

    if is_kept {
        move_all(&names, staged.path(), &target).map_err(failed)?;
    } else {
        fs::rename(staged.path(), &target).map_err(failed)?;
    }
    Ok(filled)
}

/// A folder that is kept may be open to others, so each file is for its owner alone too.
fn write_private(path: &Path, text: &str) -> io::Result<()> {
    create_new(path, Readers::OwnerAlone)?.write_all(text.as_bytes())
}

/// Moves every file, or leaves none of them in `to`.
fn move_all(names: &[String], from: &Path, to: &Path) -> io::Result<()> {
    for (moved, name) in names.iter().enumerate() {
        if let Err(cause) = fs::rename(from.join(name), to.join(name)) {
            for name in &names[..moved] {
                let _ = fs::remove_file(to.join(name));
            }
            return Err(cause);
        }
    }
    Ok(())
}
