//! Explanations, families, audits and exports. Their results cross as JSON and text.

use crate::inputs::{Data, MatricesFrom, NoiseFrom, noise};
use crate::interruptibly;
use crate::results::{Outcome, Products, to_python};
use pyo3::prelude::*;
use qprod_base::{Result, invalid, require};
use qprod_field::{Field, named_field};
use qprod_lab::apparatus::Apparatus;
use qprod_lab::audit::{Setup, Sweep};
use qprod_lab::circuit;
use qprod_lab::circuit::{Decoded, ExportOptions, Manifest};
use qprod_lab::explain::ExplainOptions;
use qprod_lab::family::{Family, FamilyFile, Finding, search};
use serde_json::Value;
use std::path::PathBuf;
use std::time::Duration;

/// An order and a modulus.
type FieldName = (Option<String>, Option<String>);
type Files = Vec<(String, String)>;
type DecodedOutcome = (Outcome, String);

fn field_of((order, modulus): &FieldName) -> Result<Field> {
    named_field(order.as_deref(), modulus.as_deref())?
        .ok_or_else(|| invalid!("this needs a field; add, for example, field=5"))
}

fn family_of(text: &str) -> Result<Family> {
    let file: FamilyFile = serde_json::from_str(text).map_err(|cause| {
        invalid!("encodings: {cause}; give E[a][b] = (x, z) for each encoding E")
    })?;
    file.into_family()
}

/// Returns the explanation's JSON and text.
#[pyfunction]
pub fn explain(
    py: Python<'_>,
    field: FieldName,
    inputs: (String, String),
    name: (Option<String>, Option<String>),
    backend: &str,
    seed: Option<u64>,
) -> PyResult<(String, String)> {
    interruptibly(py, |_| {
        let alpha = name.1.as_deref().map(str::parse).transpose()?;
        let options = ExplainOptions {
            encoding: name.0.as_deref(),
            alpha: alpha.as_ref(),
            backend: backend.parse()?,
            seed,
        };
        let shown = qprod_lab::explain::explain(
            field_of(&field)?,
            &inputs.0.parse()?,
            &inputs.1.parse()?,
            &options,
        )?;
        Ok((shown.json().to_string(), shown.to_string()))
    })
}

/// What a program reads, which is JSON, and what a person reads.
type Described = (String, String);

fn described_family(family: Family) -> Described {
    (family.file_text(&Value::Null), family.text())
}

fn described_finding(finding: Finding) -> Described {
    (finding.json.to_string(), finding.text)
}

#[pyfunction]
pub fn article_family(py: Python<'_>, field: FieldName, full: bool) -> PyResult<Described> {
    interruptibly(py, |_| Family::article(field_of(&field)?, full).map(described_family))
}

#[pyfunction]
pub fn load_family(py: Python<'_>, path: PathBuf) -> PyResult<Described> {
    interruptibly(py, |_| qprod_io::load_family(&path).map(described_family))
}

#[pyfunction]
pub fn parse_family(py: Python<'_>, file: &str) -> PyResult<Described> {
    interruptibly(py, |_| family_of(file).map(described_family))
}

#[pyfunction]
pub fn verify_family(py: Python<'_>, file: &str) -> PyResult<Described> {
    interruptibly(py, |_| Ok(described_finding(family_of(file)?.verify())))
}

#[pyfunction]
pub fn solve_family(py: Python<'_>, file: &str) -> PyResult<Described> {
    interruptibly(py, |_| Ok(described_finding(family_of(file)?.solve())))
}

#[pyfunction]
pub fn search_family(py: Python<'_>, field: FieldName, timeout: &str) -> PyResult<Described> {
    interruptibly(py, |progress| {
        let limit =
            timeout.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let limit = limit.ok_or_else(|| invalid!("timeout must be a number of seconds"))?;
        let found = search(field_of(&field)?, limit, progress)?;
        Ok((found.family.file_text(&found.facts()), found.text()))
    })
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct AuditOptions {
    source_noise: Option<NoiseFrom>,
    channel_noise: Option<NoiseFrom>,
    source_state: Option<MatricesFrom>,
    family: Option<String>,
    twirl: bool,
    repeat: Option<u32>,
    target: f64,
    sweep: Option<String>,
}

/// Returns the audit's JSON, text and page.
#[pyfunction]
pub fn audit(
    py: Python<'_>,
    field: FieldName,
    options: AuditOptions,
) -> PyResult<(String, String, String)> {
    interruptibly(py, |progress| {
        let AuditOptions { twirl, repeat, target, .. } = options;
        let (source_noise, channel_noise) = (
            noise(&options.source_noise, "source_noise")?,
            noise(&options.channel_noise, "channel_noise")?,
        );
        let apparatus = Apparatus { source_noise, channel_noise, ..Default::default() };
        let state =
            options.source_state.as_ref().map(|state| state.load("source_state")).transpose()?;
        let family = options.family.as_deref().map(family_of).transpose()?;
        let field = match (&family, &field) {
            (Some(family), (None, _)) => family.field().clone(),
            _ => field_of(&field)?,
        };
        let sweep = options.sweep.as_deref().map(str::parse::<Sweep>).transpose()?;
        let audit = qprod_lab::audit::audit(
            Setup { field, apparatus, twirl, repeat, state, family, target, sweep },
            progress,
        )?;
        Ok((audit.json().to_string(), audit.text(), audit.html()))
    })
}

/// Returns the manifest, and each circuit's file name and text.
#[pyfunction]
pub fn export(
    py: Python<'_>,
    field: FieldName,
    inputs: [Data<'_>; 2],
    format: &str,
    width: Option<usize>,
    twirl: bool,
    seed: Option<u64>,
) -> PyResult<(String, Files)> {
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
            &ExportOptions { format: format.parse()?, width, twirl, seed },
            keep,
            progress,
        )?;
        Ok((manifest.text(), files))
    })
}

/// Writes a text file, whole or not at all.
#[pyfunction]
pub fn save_text(py: Python<'_>, path: PathBuf, text: &str) -> PyResult<()> {
    interruptibly(py, |_| qprod_io::write_file(&path, text))
}

/// Writes an export's folder.
#[pyfunction]
pub fn save_export(py: Python<'_>, folder: PathBuf, manifest: &str, files: Files) -> PyResult<()> {
    let write_all = |write: &mut dyn FnMut(&str, String) -> Result<()>| {
        files.into_iter().try_for_each(|(name, text)| write(&name, text))?;
        Manifest::parse(manifest)
    };
    interruptibly(py, |_| qprod_io::write_export(&folder, write_all).map(drop))
}

fn decoded(py: Python<'_>, decoded: &Decoded, products: Products) -> PyResult<DecodedOutcome> {
    Ok((to_python(py, &decoded.report.outcome.answer, products)?, decoded.facts().to_string()))
}

/// Decodes each circuit's result, given as the text of its file.
#[pyfunction]
pub fn decode(
    py: Python<'_>,
    manifest: &str,
    results: Vec<String>,
    trust_results: bool,
) -> PyResult<DecodedOutcome> {
    let mut products = Products::default();
    let outcome = interruptibly(py, |progress| {
        let manifest = Manifest::parse(manifest)?;
        let (given, wanted) = (results.len(), manifest.circuits.len());
        require!(
            given == wanted,
            "there are {given} results for {wanted} circuits; give one for each, in order"
        );
        let mut results = results.into_iter();
        circuit::decode(
            &manifest,
            |_| Ok(results.next().unwrap_or_default()),
            trust_results,
            &mut products,
            progress,
        )
    })?;
    decoded(py, &outcome, products)
}

/// Decodes an export's folder.
#[pyfunction]
pub fn decode_folder(
    py: Python<'_>,
    folder: PathBuf,
    trust_results: bool,
) -> PyResult<DecodedOutcome> {
    let mut products = Products::default();
    let outcome = interruptibly(py, |progress| {
        qprod_io::decode_export(&folder, trust_results, &mut products, progress)
    })?;
    decoded(py, &outcome, products)
}
