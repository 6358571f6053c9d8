//! Data frames of pandas, polars and Arrow, as inputs.
//!
//! `python/qprod/_frames.py` describes a data frame, and gives each column that is read in one of
//! the shapes of [`Form`]. NumPy arrays are copied here, `arrow` reads Arrow's buffers in place,
//! and `objects` converts lists of Python objects.

mod arrow;
mod objects;

use numpy::{Element, PyArrayMethods, PyReadonlyArray1};
use objects::Objects;
use pyo3::prelude::*;
use pyo3::types::PyList;
use qprod_io::{DataFrame, DataFrameColumn, Typed};
use std::sync::{Arc, OnceLock};

type Column = Arc<dyn DataFrameColumn>;

#[derive(FromPyObject)]
pub struct Description<'py> {
    name: String,
    columns: Vec<String>,
    own_columns: usize,
    rows: usize,
    /// A Python function from a column's number to its [`Form`].
    form: Bound<'py, PyAny>,
}

impl Description<'_> {
    pub fn frame(&self) -> Arc<dyn DataFrame> {
        Arc::new(Described {
            name: self.name.clone(),
            columns: self.columns.clone(),
            own_columns: self.own_columns,
            rows: self.rows,
            form: self.form.clone().unbind(),
            made: self.columns.iter().map(|_| OnceLock::new()).collect(),
        })
    }
}

struct Described {
    name: String,
    columns: Vec<String>,
    own_columns: usize,
    rows: usize,
    form: Py<PyAny>,
    made: Vec<OnceLock<Column>>,
}

impl DataFrame for Described {
    fn name(&self) -> &str {
        &self.name
    }

    fn columns(&self) -> &[String] {
        &self.columns
    }

    fn own_columns(&self) -> usize {
        self.own_columns
    }

    fn rows(&self) -> usize {
        self.rows
    }

    /// A failure to convert becomes unusable cells, since it matters only if one of them is used.
    fn column(&self, column: usize) -> Column {
        let make = |py: Python<'_>| match convert(&self.form.bind(py).call1((column,))?)? {
            (made, rows) if rows == self.rows => Ok(made),
            _ => Ok(unusable(
                "the frame changed while it was read; leave it alone until the call returns",
            )),
        };
        let failed = |error: PyErr| {
            unusable(format!("the column cannot be read ({error}); make it text or numbers"))
        };
        self.made[column]
            .get_or_init(|| Python::attach(|py| make(py).unwrap_or_else(failed)))
            .clone()
    }
}

type Mask<'py> = Option<PyReadonlyArray1<'py, bool>>;

/// A column's values. A mask is true where one is missing.
#[derive(FromPyObject)]
enum Form<'py> {
    Flags(PyReadonlyArray1<'py, bool>, Mask<'py>),
    Signed(PyReadonlyArray1<'py, i64>, Mask<'py>),
    Unsigned(PyReadonlyArray1<'py, u64>, Mask<'py>),
    Singles(PyReadonlyArray1<'py, f32>, Mask<'py>),
    Doubles(PyReadonlyArray1<'py, f64>, Mask<'py>),
    /// Ticks since 1970, and the nanoseconds in a tick.
    Moments(PyReadonlyArray1<'py, i64>, Mask<'py>, i64),
    /// Objects, and a function that gives the kind and text of any that is not plain.
    Objects(Bound<'py, PyList>, Bound<'py, PyAny>),
    /// Each row's place among the categories, or -1; and the form of those.
    Categories {
        codes: PyReadonlyArray1<'py, i64>,
        categories: Bound<'py, PyAny>,
    },
    /// Times with a zone: the form of what its clocks show, and that of the same times in UTC.
    Zoned {
        local: Bound<'py, PyAny>,
        utc: Bound<'py, PyAny>,
    },
    /// A table of one column, by Arrow's PyCapsule interface.
    Arrow {
        __arrow_c_stream__: Bound<'py, PyAny>,
    },
}

/// Makes a column of a [`Form`], and gives its number of rows too.
fn convert(form: &Bound<'_, PyAny>) -> PyResult<(Column, usize)> {
    match form.extract()? {
        Form::Flags(values, mask) => copied(&values, mask, Typed::Flag),
        Form::Signed(values, mask) => copied(&values, mask, Typed::integer),
        Form::Unsigned(values, mask) => copied(&values, mask, Typed::integer),
        Form::Singles(values, mask) => copied(&values, mask, Typed::Single),
        Form::Doubles(values, mask) => copied(&values, mask, Typed::Double),
        Form::Moments(values, mask, tick) => {
            copied(&values, mask, move |ticks| Typed::Moment(i128::from(ticks) * i128::from(tick)))
        }
        Form::Objects(values, describe) => {
            Ok((Arc::new(Objects::of(&values, &describe)?), values.len()))
        }
        Form::Categories { codes, categories } => {
            let (categories, count) = convert(&categories)?;
            let place = |&code: &i64| usize::try_from(code).ok().filter(|&place| place < count);
            let places: Vec<_> = codes.as_slice()?.iter().map(place).collect();
            let rows = places.len();
            Ok((Arc::new(Categorical { places, categories }), rows))
        }
        Form::Zoned { local, utc } => {
            let ((local, rows), (utc, utc_rows)) = (convert(&local)?, convert(&utc)?);
            Ok((Arc::new(Zoned { local, utc }), rows.min(utc_rows)))
        }
        Form::Arrow { __arrow_c_stream__: export } => arrow::import(&export.call0()?),
    }
}

/// Copies a NumPy array, since Python could change it while another thread reads it.
fn copied<T: Element + Copy + Send + Sync + 'static>(
    values: &PyReadonlyArray1<'_, T>,
    mask: Mask<'_>,
    typed: impl Fn(T) -> Typed<'static> + Send + Sync + 'static,
) -> PyResult<(Column, usize)> {
    let (values, mask) = (values.to_vec()?, mask.map(|mask| mask.to_vec()).transpose()?);
    let rows = values.len();
    Ok((Arc::new(Masked { values, mask: mask.unwrap_or_default(), typed }), rows))
}

struct Masked<T, F> {
    values: Vec<T>,
    /// True where a value is missing, or empty if none is.
    mask: Vec<bool>,
    typed: F,
}

impl<T: Copy + Send + Sync, F: Fn(T) -> Typed<'static> + Send + Sync> DataFrameColumn
    for Masked<T, F>
{
    fn value(&self, row: usize) -> Typed<'_> {
        if self.mask.get(row) == Some(&true) { Typed::Null } else { (self.typed)(self.values[row]) }
    }
}

struct Categorical {
    places: Vec<Option<usize>>,
    categories: Column,
}

impl DataFrameColumn for Categorical {
    fn is_categorical(&self) -> bool {
        true
    }

    fn value(&self, row: usize) -> Typed<'_> {
        self.places[row].map_or(Typed::Null, |place| self.categories.value(place))
    }
}

struct Zoned {
    local: Column,
    utc: Column,
}

impl DataFrameColumn for Zoned {
    fn value(&self, row: usize) -> Typed<'_> {
        match (self.local.value(row), self.utc.value(row)) {
            (Typed::Moment(local), Typed::Moment(utc)) => {
                Typed::Zoned { local, offset: ((local - utc) / Typed::SECOND) as i32 }
            }
            (other, _) => other,
        }
    }
}

struct Unusable(String);

impl DataFrameColumn for Unusable {
    fn value(&self, _: usize) -> Typed<'_> {
        Typed::Unusable(&self.0)
    }
}

fn unusable(why: impl Into<String>) -> Column {
    Arc::new(Unusable(why.into()))
}
