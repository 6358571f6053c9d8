//! A column of Python objects, which may be of mixed types.

use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyList, PyString};
use qprod_io::{DataFrameColumn, Typed};
use std::ops::Range;

enum Value {
    Null,
    Integer(i64),
    Double(f64),
    Text(Range<usize>),
    Exact(Range<usize>),
    Unusable(Range<usize>),
    /// The local time in seconds since 1970 and nanoseconds, and the zone's seconds east of UTC.
    Zoned(i64, i32, i32),
}

#[derive(Default)]
pub struct Objects {
    values: Vec<Value>,
    /// The texts of all the values, end to end.
    texts: String,
}

impl Objects {
    /// `describe` gives the kind and text of any object that is not plain, or the three numbers of a
    /// time with a zone.
    pub fn of(objects: &Bound<'_, PyList>, describe: &Bound<'_, PyAny>) -> PyResult<Self> {
        let mut column = Self { values: Vec::with_capacity(objects.len()), ..Self::default() };
        let decimal = objects.py().import("decimal")?.getattr("Decimal")?;
        for object in objects {
            let value = match column.plain(&object, &decimal) {
                Some(value) => value,
                None => column.described(&describe.call1((object,))?)?,
            };
            column.values.push(value);
        }
        Ok(column)
    }

    pub fn of_exact_numbers(numbers: impl Iterator<Item = Option<String>>) -> Self {
        let mut column = Self::default();
        for number in numbers {
            let value = number.map_or(Value::Null, |number| Value::Exact(column.keep(&number)));
            column.values.push(value);
        }
        column
    }

    fn plain(&mut self, object: &Bound<'_, PyAny>, decimal: &Bound<'_, PyAny>) -> Option<Value> {
        if let Ok(text) = object.cast_exact::<PyString>() {
            Some(Value::Text(self.keep(text.to_str().ok()?)))
        } else if let Ok(float) = object.cast::<PyFloat>() {
            Some(Value::Double(float.value()))
        } else if object.is_exact_instance_of::<PyInt>() {
            object.extract().ok().map(Value::Integer)
        } else if object.is_exact_instance(decimal) {
            let text = object.str().ok()?;
            let is_plain =
                |text: &&str| text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'.'));
            Some(Value::Exact(self.keep(text.to_str().ok().filter(is_plain)?)))
        } else {
            object.is_none().then_some(Value::Null)
        }
    }

    fn described(&mut self, description: &Bound<'_, PyAny>) -> PyResult<Value> {
        if description.len()? == 3 {
            let (seconds, nanoseconds, offset) = description.extract()?;
            return Ok(Value::Zoned(seconds, nanoseconds, offset));
        }
        let (kind, text): (Bound<'_, PyString>, Bound<'_, PyString>) = description.extract()?;
        let span = self.keep(text.to_str()?);
        Ok(match kind.to_str()? {
            "text" => Value::Text(span),
            "exact" => Value::Exact(span),
            _ => Value::Unusable(span),
        })
    }

    fn keep(&mut self, text: &str) -> Range<usize> {
        self.texts.push_str(text);
        self.texts.len() - text.len()..self.texts.len()
    }
}

impl DataFrameColumn for Objects {
    fn value(&self, row: usize) -> Typed<'_> {
        let text = |span: &Range<usize>| &self.texts[span.clone()];
        match &self.values[row] {
            Value::Null => Typed::Null,
            Value::Integer(integer) => Typed::integer(*integer),
            Value::Double(float) => Typed::Double(*float),
            Value::Text(span) => Typed::Text(text(span)),
            Value::Exact(span) => Typed::Exact(text(span)),
            Value::Unusable(span) => Typed::Unusable(text(span)),
            &Value::Zoned(seconds, nanoseconds, offset) => {
                let local = i128::from(seconds) * Typed::SECOND + i128::from(nanoseconds);
                Typed::Zoned { local, offset }
            }
        }
    }
}
