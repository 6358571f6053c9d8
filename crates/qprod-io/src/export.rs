//! Export folders: `manifest.json`, the circuits, and the results that the user puts beside them.

use crate::write::{Readers, create_new, follow_links};
use crate::{io_failure, read_text};
use qprod_base::{Error, Progress, Result, invalid, phrase, require};
use qprod_lab::circuit::{Decoded, Manifest, decode};
use qprod_protocol::result::Sink;
use std::fs;
use std::io::{self, Write};
use std::path::Path;

const MANIFEST: &str = "manifest.json";
const LARGEST_FILE: u64 = 128 << 20;

/// Makes the folder whole or not at all. `export` writes each circuit through its argument.
pub fn write_export(
    folder: &Path,
    export: impl FnOnce(&mut dyn FnMut(&str, String) -> Result<()>) -> Result<Manifest>,
) -> Result<Manifest> {
    let failed = |cause| io_failure("write", folder.display(), &cause);
    require!(
        !folder.exists() || fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_none()),
        "{} already exists, and old results in it would not fit new circuits; remove it, or choose another folder",
        folder.display()
    );
    let target = follow_links(folder).and_then(std::path::absolute).map_err(failed)?;
    // A folder that exists is filled, not replaced: it may be a mount, or someone's working folder.
    let is_kept = target.exists();
    let staging_place = if is_kept { &target } else { target.parent().unwrap_or(&target) };
    fs::create_dir_all(staging_place).map_err(failed)?;
    // The folder is for its owner alone, as befits circuits that show the inputs.
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let staged = builder.prefix(".qprod-").tempdir_in(staging_place).map_err(failed)?;
    let mut names = Vec::new();
    let mut write = |name: &str, text: String| {
        names.push(name.to_string());
        write_private(&staged.path().join(name), &text).map_err(failed)
    };
    let manifest = export(&mut write)?;
    // Last, so that a folder with a manifest has every circuit.
    write(MANIFEST, manifest.text())?;
    if is_kept {
        move_all(&names, staged.path(), &target).map_err(failed)?;
    } else {
        fs::rename(staged.path(), &target).map_err(failed)?;
    }
    Ok(manifest)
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

pub fn load_manifest(folder: &Path) -> Result<Manifest> {
    let path = folder.join(MANIFEST);
    require!(
        path.is_file(),
        "{} has no {MANIFEST}; give a folder that `qprod export` made",
        folder.display()
    );
    Manifest::parse(&read_text(&path, LARGEST_FILE)?).map_err(|error| error.at(path.display()))
}

pub fn decode_export(
    folder: &Path,
    trusting: bool,
    sink: &mut dyn Sink,
    progress: &Progress,
) -> Result<Decoded> {
    let manifest = load_manifest(folder)?;
    let entries =
        fs::read_dir(folder).map_err(|cause| io_failure("read", folder.display(), &cause))?;
    let names = entries.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned());
    let present: std::collections::BTreeSet<_> =
        names.filter(|name| name.starts_with("circuit-") && name.contains(".result.")).collect();
    let wanted = manifest.circuits.iter().map(|circuit| circuit.result.clone()).collect();
    let listed = |names: Vec<&String>| match names.len() {
        0 => None,
        1..=5 => Some(names.into_iter().cloned().collect::<Vec<_>>().join(", ")),
        more => Some(format!("{}, {} and {} more", names[0], names[1], more - 2)),
    };
    let ending = manifest.format.result_ending();
    let strays = listed(present.difference(&wanted).collect()).map(|names| {
        invalid!("{names} belong(s) to no circuit of this export; remove or rename them")
    });
    let missing = listed(wanted.difference(&present).collect()).map(|names| {
        invalid!("missing {names}; run each circuit, and save its outcome as STEM.result.{ending}")
    });
    let both = |first: Error, second: Error| first.followed_by(phrase!(". Also {second}"));
    if let Some(fault) = strays.into_iter().chain(missing).reduce(both) {
        return Err(fault.at(folder.display()));
    }
    decode(
        &manifest,
        |circuit| read_text(&folder.join(&circuit.result), LARGEST_FILE),
        trusting,
        sink,
        progress,
    )
}
