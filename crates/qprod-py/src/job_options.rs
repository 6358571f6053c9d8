//! The options that all fronts share, among a function's keyword arguments.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use qprod_base::Result;
use qprod_base::option::{Definition, Kind, Value};
use qprod_field::named_field;
use qprod_io::disk::with_listed_groups;
use qprod_protocol::jobs::options::{self, JOB_OPTIONS, Options, Venue};

/// The values that were given for these options, in the forms of `python/qprod/_kinds.py`.
pub fn given(
    definitions: impl Iterator<Item = &'static Definition>,
    keywords: &Bound<'_, PyDict>,
) -> PyResult<Vec<(&'static Definition, Value)>> {
    let mut values = Vec::new();
    for definition in definitions {
        let Some(value) = keywords.get_item(definition.name)?.filter(|value| !value.is_none())
        else {
            continue;
        };
        let value = match definition.kind {
            Kind::Switch => Value::Flag(value.is_truthy()?),
            Kind::Count => Value::Count(value.extract()?),
            Kind::Text | Kind::Decimal | Kind::Choice(_) | Kind::Joined => {
                Value::Text(value.extract()?)
            }
            Kind::Texts
            | Kind::Ranges
            | Kind::Columns
            | Kind::Groupings
            | Kind::Definitions
            | Kind::Cells => Value::List(value.extract()?),
            Kind::ByColumn => Value::Pairs(value.extract()?),
        };
        values.push((definition, value));
    }
    Ok(values)
}

/// Joins a column's values into the list that follows `=` in `by`, with any quotes that they need.
#[pyfunction]
pub fn join_values(values: Vec<String>) -> String {
    options::join_values(&values)
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct FieldName {
    field: Option<String>,
    modulus: Option<String>,
}

pub struct JobOptions {
    field: FieldName,
    values: Vec<(&'static Definition, Value)>,
}

impl JobOptions {
    pub fn among(keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let values = given(JOB_OPTIONS.iter().map(|option| &option.definition), keywords)?;
        Ok(Self { field: keywords.extract()?, values })
    }

    pub fn for_venue<'a>(self, venue: Venue) -> Result<Options<'a>> {
        let (FieldName { field, modulus }, mut options) = (self.field, Options::new(venue));
        options.set_field(named_field(field.as_deref(), modulus.as_deref())?);
        for (definition, value) in self.values {
            options.set(definition.name, with_listed_groups(definition, value)?)?;
        }
        Ok(options)
    }
}
