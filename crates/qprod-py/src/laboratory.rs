//! Explanations, families and audits. Their results cross as JSON and text.

use crate::apparatus::ApparatusOptions;
use crate::interruptibly;
use crate::warnings::Warnings;
use numpy::{Complex64, IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use qprod_base::{Notes, Result, invalid};
use qprod_field::{Field, named_field};
use qprod_lab::audit::{InputClass, Setup, Sweep};
use qprod_lab::explain::ExplainOptions;
use qprod_lab::family::{Family, FamilyFile, Finding, RunnableFamily, search};
use serde_json::Value;
use std::path::PathBuf;
use std::time::Duration;

/// A field's order and modulus, as text.
pub type FieldName = (Option<String>, Option<String>);
/// A class of inputs, their error, and their density matrix row by row.
type Class<'py> = (Vec<(u8, u8)>, f64, Bound<'py, PyArray1<Complex64>>);

pub fn field_of((order, modulus): &FieldName) -> Result<Field> {
    named_field(order.as_deref(), modulus.as_deref())?
        .ok_or_else(|| invalid!("this needs a field; add, for example, field=5"))
}

fn family_of(text: &str) -> Result<Family> {
    let file: FamilyFile = serde_json::from_str(text).map_err(|cause| {
        invalid!("encodings: {cause}; give E[a][b] = (x, z) for each encoding E")
    })?;
    file.into_family()
}

/// Makes any family ready to run, from the text of its file.
pub fn runnable_family(text: Option<&str>, notes: &Notes) -> Result<Option<RunnableFamily>> {
    text.map(|text| qprod_lab_files::runnable_family(&family_of(text)?, "family", notes))
        .transpose()
}

/// Returns the explanation's JSON and text.
#[pyfunction]
pub fn explain(
    py: Python<'_>,
    field: FieldName,
    inputs: (String, String),
    name: (Option<String>, Option<String>),
    backend: &str,
    teleport: bool,
    seed: Option<u64>,
) -> PyResult<(String, String)> {
    interruptibly(py, |_| {
        let alpha = name.1.as_deref().map(str::parse).transpose()?;
        let options = ExplainOptions {
            encoding: name.0.as_deref(),
            alpha: alpha.as_ref(),
            backend: backend.parse()?,
            teleport,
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

/// A result in two forms: JSON for a program, and text for a person.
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
    interruptibly(py, |_| qprod_lab_files::load_family(&path).map(described_family))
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
struct AuditOptions {
    family: Option<String>,
    twirl: bool,
    repeat: Option<u32>,
    target: f64,
    pair_rate: Option<f64>,
    sweep: Option<String>,
}

/// Each figure's file name and SVG.
type Figures = Vec<(&'static str, String)>;

/// Returns the audit's JSON, text, page and figures, and what Charlie gets from each input. The page
/// shows `call`.
#[pyfunction]
pub fn audit<'py>(
    py: Python<'py>,
    field: FieldName,
    keywords: &Bound<'py, PyDict>,
    call: &str,
    warnings: Warnings,
) -> PyResult<(String, String, String, Figures, Vec<Class<'py>>)> {
    let (options, parts) =
        (keywords.extract::<AuditOptions>()?, keywords.extract::<ApparatusOptions>()?);
    let audit = warnings.conclude(interruptibly(py, |progress| {
        let AuditOptions { twirl, repeat, target, pair_rate, .. } = options;
        let family = options.family.as_deref().map(family_of).transpose()?;
        let field = match (&family, &field) {
            (Some(family), (None, _)) => family.field().clone(),
            _ => field_of(&field)?,
        };
        let apparatus = parts.apparatus(Default::default(), Some(&field), &warnings.notes)?;
        let sweep = options.sweep.as_deref().map(str::parse::<Sweep>).transpose()?;
        let setup = Setup { field, apparatus, twirl, repeat, family, target, pair_rate, sweep };
        qprod_lab::audit::audit(setup, progress)
    }))?;

    let class = |InputClass { inputs, error, state }| {
        (inputs.into_iter().map(Into::into).collect(), error, state.into_pyarray(py))
    };
    let classes = audit.input_classes().into_iter().map(class).collect();
    Ok((audit.json().to_string(), audit.text(), audit.html(call), audit.svg_figures(), classes))
}

/// Writes a text file, whole or not at all.
#[pyfunction]
pub fn save_text(py: Python<'_>, path: PathBuf, text: &str) -> PyResult<()> {
    interruptibly(py, |_| qprod_io::disk::write_file(&path, text))
}
