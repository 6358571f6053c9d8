//! Exports, and the results of their circuits.

use crate::interruptibly;
use crate::laboratory::{FieldName, field_of};
use crate::results::{Outcome, Products, to_python};
use crate::values::Values;
use crate::warnings::Warnings;
use pyo3::prelude::*;
use qprod_base::{Result, require};
use qprod_lab::circuit::{self, ExportOptions, Manifest};
use std::path::PathBuf;

type Files = Vec<(String, String)>;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Options {
    format: String,
    width: Option<usize>,
    twirl: bool,
    teleport: bool,
    seed: Option<u64>,
}

/// Returns the manifest, and each circuit's file name and text.
#[pyfunction]
pub fn export(
    py: Python<'_>,
    field: FieldName,
    inputs: [Values<'_>; 2],
    options: Options,
) -> PyResult<(String, Files)> {
    let Options { format, width, twirl, teleport, seed } = options;
    let (a, b) = (inputs[0].view()?, inputs[1].view()?);
    interruptibly(py, |progress| {
        let (columns, mut files) =
            (vec![a.column("a", progress)?, b.column("b", progress)?], Files::new());
        let keep = |name: &str, text| {
            files.push((name.into(), text));
            Ok(())
        };
        let manifest = circuit::export(
            field_of(&field)?,
            columns,
            &ExportOptions { format: format.parse()?, family: None, width, twirl, teleport, seed },
            keep,
            progress,
        )?;
        Ok((manifest.text(), files))
    })
}

/// Writes an export's folder.
#[pyfunction]
pub fn save_export(py: Python<'_>, folder: PathBuf, manifest: &str, files: Files) -> PyResult<()> {
    let write_all = |write: &mut dyn FnMut(&str, String) -> Result<()>| {
        files.into_iter().try_for_each(|(name, text)| write(&name, text))?;
        Manifest::parse(manifest)
    };
    interruptibly(py, |_| qprod_lab_files::write_export(&folder, write_all).map(drop))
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
        to_python(py, &decoded.report.outcome.answer, products, false)?,
        decoded.facts().to_string(),
    ))
}
