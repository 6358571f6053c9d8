//! A job's own options, among a function's keyword arguments.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use qprod_base::Result;
use qprod_field::named_field;
use qprod_io::with_listed_values;
use qprod_protocol::jobs::options::{Kind, Options, Value, Venue, join_values};

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Special {
    field: Option<String>,
    modulus: Option<String>,
    /// Each `by` as the command takes it, or a column and its values.
    groupings: Vec<(String, Option<Vec<String>>)>,
}

pub struct JobOptions {
    special: Special,
    plain: Vec<(&'static str, Value)>,
}

impl JobOptions {
    pub fn among(keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let mut plain = Vec::new();
        for (name, kind) in Options::known() {
            let Some(value) = keywords.get_item(name)?.filter(|value| !value.is_none()) else {
                continue;
            };
            let value = match kind {
                Kind::Flag => Value::Flag(value.is_truthy()?),
                Kind::Count => Value::Count(value.extract()?),
                Kind::Text => Value::Text(value.extract()?),
                Kind::List => Value::List(value.extract()?),
            };
            plain.push((name, value));
        }
        Ok(Self { special: keywords.extract()?, plain })
    }

    pub fn for_venue<'a>(self, venue: Venue) -> Result<Options<'a>> {
        let (Special { field, modulus, groupings }, mut options) =
            (self.special, Options::new(venue));
        options.set_field(named_field(field.as_deref(), modulus.as_deref())?);
        let by = groupings.into_iter().map(|(column, values)| match values {
            Some(values) => Ok(format!("{column}={}", join_values(&values))),
            None => with_listed_values(&column),
        });
        options.set("by", by.collect::<Result<Vec<_>>>()?)?;
        for (name, value) in self.plain {
            options.set(name, value)?;
        }
        Ok(options)
    }
}
