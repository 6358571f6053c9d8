//! Parts of an apparatus that are given as files of matrices.

use qprod_base::{Notes, Result, require};
use qprod_field::Field;
use qprod_io::{complex_array, disk};
use qprod_lab::apparatus::{Measurement, SourceState};
use qprod_lab::matrix::Matrices;
use qprod_lab::noise::Noise;
use std::path::Path;
use std::sync::Arc;

/// One square matrix or a list of them, from `.npy` or JSON.
pub fn load_matrices(path: &Path) -> Result<Matrices> {
    let source = disk::open(path)?;
    let name = source.name.clone();
    let (shape, entries) = complex_array(source)?;
    Matrices::new(name, &shape, entries)
}

/// Reads a list of noise models, with the files that it names.
pub fn load_noise(text: &str) -> Result<Noise> {
    Noise::parse_with(text, |name| load_matrices(Path::new(name)))
}

/// Reads `--measurement`, with any file that it names.
pub fn load_measurement(text: &str) -> Result<Measurement> {
    Measurement::parse_with(text, |name| load_matrices(Path::new(name)))
}

/// Makes a state of `--source-state`, and says what was found in it. With `registers_of`, it may be
/// the state of two whole registers of that field.
pub fn measured_source(
    given: Option<Matrices>,
    correct: bool,
    registers_of: Option<&Field>,
    notes: &Notes,
) -> Result<Option<Arc<SourceState>>> {
    let Some(given) = given else {
        require!(!correct, "--correct-source corrects a measured state; add --source-state");
        return Ok(None);
    };
    let dimension = registers_of.and_then(|field| u8::try_from(field.group().dimension()).ok());
    let source = SourceState::new(given, dimension.map(usize::from), correct)?;
    source.notes().into_iter().for_each(|note| notes.add(note));
    notes.warn(source.warning())?;
    Ok(Some(Arc::new(source)))
}
