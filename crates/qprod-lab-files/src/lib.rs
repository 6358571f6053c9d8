//! The laboratory's files: families of encodings, the matrices that describe an apparatus, and export
//! folders. They stand apart so that `qprod-lab` opens no file, and `qprod-io` knows no laboratory.
//!
//! This crate is internal to qprod and may change in any release.

mod apparatus;
mod export;

pub use apparatus::{load_matrices, load_measurement, load_noise, measured_source};
pub use export::{decode_export, load_manifest, write_export, write_programs};

use qprod_base::{Notes, Result};
use qprod_io::{disk, whole_json};
use qprod_lab::family::{Family, FamilyFile, LARGEST_FAMILY_FILE, RunnableFamily};
use std::path::Path;

pub fn load_family(path: &Path) -> Result<Family> {
    let source = disk::open(path)?;
    let name = source.name.clone();
    let file: FamilyFile = whole_json(source, LARGEST_FAMILY_FILE)?;
    file.into_family().map_err(|error| error.at(name))
}

/// Makes a family ready to run, with a warning if it is not private. `name` says where it came from.
pub fn runnable_family(family: &Family, name: &str, notes: &Notes) -> Result<RunnableFamily> {
    let runnable = RunnableFamily::new(family).map_err(|error| error.at(name))?;
    notes.warn(runnable.warning(name))?;
    Ok(runnable)
}
