//! Small files that are read whole: job files, JSON, and matrices.

use super::bytes::source::Source;
use super::bytes::text::Text;
use super::formats;
use super::formats::array;
use super::formats::array::{Array, TypeChar};
use num_complex::Complex64;
use qprod_base::option::{Definition, Kind};
use qprod_base::{Notes, Phrase, Result, invalid, option, phrase, require};
use qprod_field::Field;
use qprod_lab::apparatus::{Measurement, SourceState};
use qprod_lab::family::{Family, FamilyFile, LARGEST_FAMILY_FILE};
use qprod_lab::matrix::Matrices;
use qprod_lab::noise::Noise;
use qprod_protocol::jobs::options::join_values;
use serde_json::Value;
use std::path::Path;
use std::sync::Arc;

const LARGEST_MATRIX_FILE: u64 = 16 << 20;

fn open(path: &Path, limit: u64) -> Result<Source> {
    let source = formats::source(path)?;
    require!(
        source.len <= limit,
        "{} is over the limit of {} MiB for this kind of file; check the path",
        source.name,
        limit >> 20
    );
    Ok(source)
}

fn text_of(source: Source) -> Result<String> {
    let (mut chunks, mut text) =
        (Text::new(source, None, &Notes::default())?.chunks(), String::new());
    while chunks.append_to(&mut text)? {}
    Ok(text)
}

/// A text of at most `limit` bytes, in any character set and with any line ends.
pub fn read_text(path: &Path, limit: u64) -> Result<String> {
    text_of(open(path, limit)?)
}

fn json_of<T: serde::de::DeserializeOwned>(source: Source) -> Result<T> {
    let name = source.name.clone();
    serde_json::from_str(&text_of(source)?)
        .map_err(|cause| invalid!("{cause}; correct the JSON there", at = name))
}

pub fn load_family(path: &Path) -> Result<Family> {
    let source = open(path, LARGEST_FAMILY_FILE)?;
    let name = source.name.clone();
    json_of::<FamilyFile>(source)?.into_family().map_err(|error| error.at(name))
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

/// One square matrix or a list of them, from `.npy` or JSON.
pub fn load_matrices(path: &Path) -> Result<Matrices> {
    let source = open(path, LARGEST_MATRIX_FILE)?;
    let name = source.name.clone();
    let is_array = source.head(8)?.starts_with(array::SIGNATURE);
    require!(
        is_array || source.ending != "npy",
        "{name} is not what its ending says; save it again with numpy.save, or rename it"
    );
    let (shape, entries) = match is_array {
        true => from_array(Array::open(source)?),
        false => from_json(&json_of(source)?),
    }
    .map_err(|error| error.at(&name))?;
    Matrices::new(name, &shape, entries)
}

fn from_array(mut array: Array) -> Result<(Vec<usize>, Vec<Complex64>)> {
    let shape: Vec<_> = array.shape.iter().map(|&len| len as usize).collect();
    let (kind, size, transposed) = (array.kind, array.size, array.fortran_order);
    let bytes = array.read_bytes(LARGEST_MATRIX_FILE as usize)?;
    fn reals<T: bytemuck::Pod>(bytes: &[u8], widen: fn(T) -> f64) -> Vec<f64> {
        bytemuck::cast_slice(bytes).iter().copied().map(widen).collect()
    }
    let reals = match (kind, size) {
        (TypeChar::Float, 8) | (TypeChar::Complex, 16) => reals::<f64>(bytes, f64::from),
        (TypeChar::Float, 4) | (TypeChar::Complex, 8) => reals::<f32>(bytes, f64::from),
        (TypeChar::Int, 8) => reals::<i64>(bytes, |value| value as f64),
        _ => {
            return Err(invalid!(
                "its type is not float or complex; convert it with astype(complex)"
            ));
        }
    };
    let entry = |index: usize| {
        // Fortran order stores the first axis fastest.
        let stored = shape
            .iter()
            .rev()
            .fold((0, index), |(stored, rest), len| (stored * len + rest % len, rest / len))
            .0;
        let index = if transposed { stored } else { index };
        if kind == TypeChar::Complex {
            Complex64::new(reals[2 * index], reals[2 * index + 1])
        } else {
            reals[index].into()
        }
    };
    let entries = (0..bytes.len() / size).map(entry).collect();
    Ok((shape, entries))
}

/// Nested lists of numbers or of strings like `"0.5-0.5j"`, or `{"real": lists, "imag": lists}`.
fn from_json(value: &Value) -> Result<(Vec<usize>, Vec<Complex64>)> {
    const FORM: &str = r#"write nested lists of numbers or of strings like "0.5-0.5j", or {"real": [...], "imag": [...]}"#;
    let entry = match value {
        Value::Array(items) => {
            let (mut shape, mut entries) = (None, Vec::new());
            for item in items {
                let (inner, more) = from_json(item)?;
                require!(
                    *shape.get_or_insert_with(|| inner.clone()) == inner,
                    "its lists have unequal lengths; {FORM}"
                );
                entries.extend(more);
            }
            return Ok(([vec![items.len()], shape.unwrap_or_default()].concat(), entries));
        }
        Value::Object(_) => {
            let ((shape, real), (other, imaginary)) =
                (from_json(&value["real"])?, from_json(&value["imag"])?);
            require!(shape == other, "its real and imaginary parts differ in shape; {FORM}");
            return Ok((
                shape,
                real.iter().zip(imaginary).map(|(re, im)| re + im * Complex64::I).collect(),
            ));
        }
        Value::String(text) => text.trim_matches(['(', ')', ' ']).parse().ok(),
        _ => value.as_f64().map(Complex64::from),
    };
    entry.map(|entry| (Vec::new(), vec![entry])).ok_or_else(|| {
        invalid!("{} is not a number; {FORM}", qprod_base::quoted(&value.to_string()))
    })
}

/// The value of an option, with a file's lines in place of each `@FILE` among any groupings.
pub fn with_listed_groups(definition: &Definition, value: option::Value) -> Result<option::Value> {
    let (Kind::Groupings, option::Value::List(groupings)) = (definition.kind, &value) else {
        return Ok(value);
    };
    let listed =
        groupings.iter().map(|grouping| with_listed_values(grouping)).collect::<Result<_>>();
    listed.map(option::Value::List).map_err(|error| error.at(Phrase::option(definition.name)))
}

fn with_listed_values(by: &str) -> Result<String> {
    const LARGEST_LIST: u64 = 1 << 20;
    let from_file =
        by.split_once('=').and_then(|(column, list)| Some((column, list.strip_prefix('@')?)));
    let Some((column, path)) = from_file else { return Ok(by.into()) };
    let text = read_text(Path::new(path), LARGEST_LIST)?;
    let values: Vec<_> =
        text.split(['\n', '\r']).filter(|line| !line.trim().is_empty()).map(String::from).collect();
    require!(!values.is_empty(), "{path} is empty; write one value on each line");
    Ok(format!("{column}={}", join_values(&values)))
}
