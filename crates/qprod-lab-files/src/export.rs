//! Export folders: `manifest.json`, the circuits, and the results that the user puts beside them.

use qprod_base::{Error, Progress, Result, invalid, phrase, require};
use qprod_io::disk::{WriteFile, read_text, write_folder};
use qprod_io::io_failure;
use qprod_lab::circuit::{Decoded, Manifest, decode};
use qprod_lab::network;
use qprod_protocol::result::Sink;
use std::fs;
use std::path::Path;

const MANIFEST: &str = "manifest.json";
const LARGEST_FILE: u64 = 128 << 20;

/// Makes the folder whole or not at all, and for its owner alone, since circuits show the inputs.
/// `export` writes each circuit through its argument.
pub fn write_export(
    folder: &Path,
    export: impl FnOnce(WriteFile<'_>) -> Result<Manifest>,
) -> Result<Manifest> {
    check_is_new(folder)?;
    write_folder(folder, |write| {
        let manifest = export(write)?;
        // The manifest is last, so that a folder with one has every circuit.
        write(MANIFEST, manifest.text()).map(|()| manifest)
    })
}

/// Makes a folder of NetQASM programs in the same way, from each file's name and text.
pub fn write_programs(folder: &Path, files: Vec<(String, String)>) -> Result<()> {
    check_is_new(folder)?;
    write_folder(folder, |write| files.into_iter().try_for_each(|(name, text)| write(&name, text)))
}

fn check_is_new(folder: &Path) -> Result<()> {
    require!(
        !folder.exists() || fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_none()),
        "{} already exists, and old results in it would not fit new circuits; remove it, or choose another folder",
        folder.display()
    );
    Ok(())
}

pub fn load_manifest(folder: &Path) -> Result<Manifest> {
    let path = folder.join(MANIFEST);
    require!(
        !folder.join(network::RECEIVER_FILE).is_file(),
        "{} holds NetQASM programs, which leave nothing to decode; run them, and Charlie's returns the products",
        folder.display()
    );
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
