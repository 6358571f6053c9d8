//! Plain columns, sets and mappings, in the forms that `python/qprod/_convert.py` gives them.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use qprod_base::{Place, Progress, Result, invalid, require};
use qprod_data::gather::KeyList;
use qprod_data::keys::{KeyKind, KeyRules};
use qprod_data::numbers::{Column, InMemory, Number, Numbers};

const BETWEEN_CHECKS: usize = 1 << 14;

/// The parts of a key that hold times with a zone, and the keys written with those zones.
type Zoned = (Vec<usize>, Vec<PyBackedStr>);

macro_rules! values {
    ($($variant:ident($element:ty)),*) => {
        /// One sender's values as Python objects, which can be used only while the GIL is held.
        #[derive(FromPyObject)]
        pub enum Values<'py> {
            $($variant(PyReadonlyArray1<'py, $element>),)*
            Texts(Vec<PyBackedStr>),
            Keys(Vec<PyBackedStr>, usize, Option<Vec<PyBackedStr>>, Option<Zoned>),
        }

        impl Values<'_> {
            pub fn view(&self) -> PyResult<View<'_>> {
                Ok(match self {
                    $(Self::$variant(array) => View::Array(array.as_slice()?.into()),)*
                    Self::Texts(texts) => View::Texts(texts),
                    Self::Keys(keys, columns, values, zoned) => {
                        View::Keys(keys, *columns, values.as_deref(), zoned.as_ref())
                    }
                })
            }
        }
    };
}
values!(U8(u8), U16(u16), U32(u32), U64(u64), I8(i8), I16(i16), I32(i32), I64(i64));

/// One sender's values in a form that another thread may read without the GIL.
#[derive(Clone, Copy)]
pub enum View<'a> {
    Array(Numbers<'a>),
    Texts(&'a [PyBackedStr]),
    /// Keys with their cells joined, the number of cells, and any numbers that go with them.
    Keys(&'a [PyBackedStr], usize, Option<&'a [PyBackedStr]>, Option<&'a Zoned>),
}

/// Visits each text, and gives an error its index.
fn each(
    name: &str,
    texts: &[PyBackedStr],
    progress: &Progress,
    mut visit: impl FnMut(usize, &str) -> Result<()>,
) -> Result<()> {
    texts.iter().enumerate().try_for_each(|(index, text)| {
        if index % BETWEEN_CHECKS == 0 {
            progress.check()?;
        }
        visit(index, text).map_err(|error| error.at(Place::index(name, index)))
    })
}

impl<'a> View<'a> {
    pub fn column(self, name: &str, progress: &Progress) -> Result<Box<dyn Column + 'a>> {
        match self {
            Self::Array(numbers) => Ok(Box::new(InMemory::new(name, numbers))),
            Self::Texts(texts) => {
                let mut numbers = Vec::<Number>::with_capacity(texts.len());
                each(name, texts, progress, |_, text| {
                    text.parse().map(|number| numbers.push(number))
                })?;
                Ok(Box::new(InMemory::new(name, numbers)))
            }
            _ => Err(invalid!(
                "{name} has keys, and this job meets rows by position; give a sequence of numbers, or a universe"
            )),
        }
    }

    /// The values as keys for a job with these `rules`, which may need a number beside each key.
    pub fn keys(
        self,
        name: &'a str,
        rules: &KeyRules,
        needs_numbers: bool,
        progress: &'a Progress,
    ) -> Result<KeyList<'a, PyBackedStr>> {
        let Self::Keys(keys, columns, numbers, zoned) = self else {
            return Err(invalid!("{name} has no keys, and this job needs them"));
        };
        require!(
            numbers.is_some() || !needs_numbers,
            "{name} has no numbers; give a mapping from keys to numbers"
        );
        // Only a date is shown its zone, as in a data frame.
        let is_date = |&part: &usize| rules.kind(part) == KeyKind::Date;
        let zoned = zoned.filter(|(parts, _)| parts.iter().all(is_date));
        let keys = zoned.map_or(keys, |(_, keys)| keys);
        // An empty list does not show how many cells its keys would have had, so take that from the
        // job's kinds.
        let kinds = rules.kinds().len();
        let columns = if keys.is_empty() && kinds > 0 { kinds } else { columns };
        Ok(KeyList { name, keys, columns, values: numbers, progress: Some(progress) })
    }
}
