//! Exports, and the results of their circuits.

use crate::interruptibly;
use crate::laboratory::{FieldName, field_of, runnable_family};
use crate::results::{Outcome, Products, to_python};
use crate::values::Values;
use crate::warnings::Warnings;
use pyo3::prelude::*;
use qprod_base::{Result, require};
use qprod_lab::circuit::{self, ExportOptions, Manifest};
use qprod_lab::network::{self, NetworkOptions};
use std::path::PathBuf;

type Files = Vec<(String, String)>;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    format: String,
    family: Option<String>,
    width: Option<usize>,
    twirl: bool,
    teleport: bool,
    seed: Option<u64>,
}

/// Returns the manifest, which NetQASM programs lack, and each file's name and text.
#[pyfunction]
pub fn export(
    py: Python<'_>,
    field: FieldName,
    inputs: Vec<Values<'_>>,
    options: Options,
    warnings: Warnings,
) -> PyResult<(Option<String>, Files)> {
    let Options { format, family, width, twirl, teleport, seed } = options;
    let views = inputs.iter().map(Values::view).collect::<PyResult<Vec<_>>>()?;
    warnings.conclude(interruptibly(py, |progress| {
        let (field, family) =
            (field_of(&field)?, runnable_family(family.as_deref(), &warnings.notes)?);
        let columns = views.iter().zip(["a", "b"]).map(|(view, name)| view.column(name, progress));
        let columns = columns.collect::<Result<Vec<_>>>()?;
        if format == network::FORMAT {
            let has_width_or_seed = width.is_some() || seed.is_some();
            let options = NetworkOptions { family, twirl, has_width_or_seed };
            return Ok((None, network::programs(field, columns, &options, progress)?));
        }

        let options =
            ExportOptions { format: format.parse()?, family, width, twirl, teleport, seed };
        let mut files = Files::new();
        let keep = |name: &str, text| {
            files.push((name.into(), text));
            Ok(())
        };
        let manifest = circuit::export(field, columns, &options, keep, progress)?;
        Ok((Some(manifest.text()), files))
    }))
}

/// Writes an export's folder.
#[pyfunction]
pub fn save_export(
    py: Python<'_>,
    folder: PathBuf,
    manifest: Option<&str>,
    files: Files,
) -> PyResult<()> {
    interruptibly(py, |_| {
        let Some(manifest) = manifest else {
            return qprod_lab_files::write_programs(&folder, files);
        };
        let write_all = |write: &mut dyn FnMut(&str, String) -> Result<()>| {
            files.into_iter().try_for_each(|(name, text)| write(&name, text))?;
            Manifest::parse(manifest)
        };
        qprod_lab_files::write_export(&folder, write_all).map(drop)
    })
}

/// The manifest of an export's folder.
#[pyfunction]
pub fn load_manifest(py: Python<'_>, folder: PathBuf) -> PyResult<String> {
    interruptibly(py, |_| Ok(qprod_lab_files::load_manifest(&folder)?.text()))
}

#[derive(FromPyObject)]
pub enum Results {
    /// A manifest, and each circuit's result as the text of its file.
    Given(String, Vec<String>),
    Folder(PathBuf),
}

/// Returns the products, and the other facts as JSON.
#[pyfunction]
pub fn decode(
    py: Python<'_>,
    results: Results,
    trust_results: bool,
    warnings: Warnings,
) -> PyResult<(Outcome, String)> {
    let mut products = Products::default();
    let decoded = warnings.conclude(interruptibly(py, |progress| {
        let decoded = match results {
            Results::Folder(folder) => {
                qprod_lab_files::decode_export(&folder, trust_results, &mut products, progress)?
            }
            Results::Given(manifest, texts) => {
                let manifest = Manifest::parse(&manifest)?;
                let (given, wanted) = (texts.len(), manifest.circuits.len());
                require!(
                    given == wanted,
                    "there are {given} results for {wanted} circuits; give one for each, in order"
                );
                let mut texts = texts.into_iter();
                let next = |_: &_| Ok(texts.next().unwrap_or_default());
                circuit::decode(&manifest, next, trust_results, &mut products, progress)?
            }
        };
        warnings.notes.warn(decoded.warnings(|index| format!("index {index}")))?;
        Ok(decoded)
    }))?;
    Ok((
        to_python(py, &decoded.report.outcome.answer, products, Default::default())?,
        decoded.facts().to_string(),
    ))
}
