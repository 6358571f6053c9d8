//! Results on their way to Python.

use crate::errors::raised;
use numpy::IntoPyArray;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use qprod_base::{Result, invalid};
use qprod_data::numbers::{Embedding, Number};
use qprod_field::Block;
use qprod_io::{Holds, Tabular, fit_json};
use qprod_protocol::result::{Answer, LinkColumns, Sink};

/// The products so far: words for a field of up to 64 bits, which become a NumPy array, and
/// otherwise exact numbers.
#[derive(Default)]
pub enum Products {
    #[default]
    None,
    U8(Vec<u8>),
    U16(Vec<u16>),
    U32(Vec<u32>),
    U64(Vec<u64>),
    Exact(Vec<Number>),
}

fn room<T>(rows: u64) -> Result<Vec<T>> {
    let mut values = Vec::new();
    let reserved = values.try_reserve_exact(rows.try_into().unwrap_or(usize::MAX));
    reserved.map(|()| values).map_err(|_| {
        invalid!("{rows} products do not fit in memory; use the qprod command, which streams them")
    })
}

fn append<W: bytemuck::Pod>(words: &mut Vec<W>, embedding: &Embedding, products: &Block) {
    if products.width() == embedding.width() {
        return words.extend_from_slice(bytemuck::cast_slice(products.bytes()));
    }
    let start = words.len();
    words.resize(start + products.len(), W::zeroed());
    embedding.write_words(products, bytemuck::cast_slice_mut(&mut words[start..]));
}

impl Sink for Products {
    fn start(&mut self, embedding: &Embedding, rows: u64) -> Result<()> {
        *self = match (embedding.scale(), embedding.width()) {
            (None, 8) => Self::U8(room(rows)?),
            (None, 16) => Self::U16(room(rows)?),
            (None, 32) => Self::U32(room(rows)?),
            (None, 64) => Self::U64(room(rows)?),
            _ => Self::Exact(room(rows)?),
        };
        Ok(())
    }

    fn write(&mut self, embedding: &Embedding, products: &Block) -> Result<()> {
        match self {
            Self::None => {}
            Self::U8(words) => append(words, embedding, products),
            Self::U16(words) => append(words, embedding, products),
            Self::U32(words) => append(words, embedding, products),
            Self::U64(words) => append(words, embedding, products),
            Self::Exact(numbers) => numbers.extend(embedding.decode(products)),
        }
        Ok(())
    }
}

#[derive(FromPyObject, Clone, Copy)]
#[pyo3(from_item_all)]
pub struct FurtherColumns {
    shared_keys: bool,
    row_numbers: bool,
}

impl From<FurtherColumns> for LinkColumns {
    fn from(FurtherColumns { shared_keys, row_numbers }: FurtherColumns) -> Self {
        Self { shared_keys, row_numbers }
    }
}

/// A kind and a value, which `python/qprod/_results.py` turns into the plain result.
pub type Outcome = (&'static str, Py<PyAny>);

pub fn to_python(
    py: Python<'_>,
    answer: &Answer,
    products: Products,
    further: LinkColumns,
) -> PyResult<Outcome> {
    let array = match (answer, products) {
        (Answer::Number(number), _) => return Ok(("number", number.to_string().into_py_any(py)?)),
        (Answer::Count(count), _) => return Ok(("number", count.to_string().into_py_any(py)?)),
        (Answer::Items(items), _) => {
            return Ok(("items", items.iter().collect::<Vec<_>>().into_py_any(py)?));
        }
        (Answer::Table(_) | Answer::Links(_), _) => {
            return columns_to_python(py, answer, further);
        }
        (Answer::Regression(regression), _) => {
            let fit = py.detach(|| regression.fit()).map_err(raised)?;
            return Ok(("fit", fit_json(fit).to_string().into_py_any(py)?));
        }
        (_, Products::None) => py.None().into_bound(py),
        (_, Products::U8(words)) => words.into_pyarray(py).into_any(),
        (_, Products::U16(words)) => words.into_pyarray(py).into_any(),
        (_, Products::U32(words)) => words.into_pyarray(py).into_any(),
        (_, Products::U64(words)) => words.into_pyarray(py).into_any(),
        (_, Products::Exact(numbers)) => match numbers
            .iter()
            .map(|n| i64::try_from(n.to_i128()?).ok())
            .collect::<Option<Vec<_>>>()
        {
            Some(integers) => integers.into_pyarray(py).into_any(),
            None => {
                return Ok((
                    "numbers",
                    numbers.iter().map(Number::to_string).collect::<Vec<_>>().into_py_any(py)?,
                ));
            }
        },
    };
    Ok(("array", array.unbind()))
}

/// Each column's heading, what it holds, and its cells as text.
fn columns_to_python(py: Python<'_>, answer: &Answer, further: LinkColumns) -> PyResult<Outcome> {
    let tabular = Tabular::of(answer, further).map_err(raised)?.expect("the answer has labels");
    let word = |holds| match holds {
        Holds::Text | Holds::Label => "text",
        Holds::Count => "count",
        Holds::Decimal => "decimal",
    };
    let mut columns: Vec<_> = tabular
        .columns
        .iter()
        .map(|(heading, holds)| (heading, word(*holds), Vec::new()))
        .collect();
    for row in tabular.rows() {
        for (((_, _, cells), (_, holds)), cell) in columns.iter_mut().zip(&tabular.columns).zip(row)
        {
            cells.push(Some(cell).filter(|cell| !holds.is_null(cell)));
        }
    }
    Ok(("table", columns.into_py_any(py)?))
}
