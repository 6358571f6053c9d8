//! Arrays of complex numbers, in which the laboratory's matrices come.

use super::bytes::source::Source;
use super::document::{check_size, whole_json};
use super::formats::array::{self, Array, TypeChar};
use num_complex::Complex64;
use qprod_base::{Result, invalid, require};
use serde_json::Value;

const LARGEST_MATRIX_FILE: u64 = 16 << 20;

/// The shape of an array in `.npy` or JSON, and its entries with the last axis fastest.
pub fn complex_array(source: Source) -> Result<(Vec<usize>, Vec<Complex64>)> {
    check_size(&source, LARGEST_MATRIX_FILE)?;
    let name = source.name.clone();
    let is_array = source.head(8)?.starts_with(array::SIGNATURE);
    require!(
        is_array || source.ending != "npy",
        "{name} is not what its ending says; save it again with numpy.save, or rename it"
    );
    match is_array {
        true => from_array(Array::open(source)?),
        false => from_json(&whole_json(source, LARGEST_MATRIX_FILE)?),
    }
    .map_err(|error| error.at(&name))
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
