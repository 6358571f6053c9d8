//! Plain columns, sets and mappings, in the forms that `python/qprod/_convert.py` gives them.

use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use qprod_base::{Notes, Place, Progress, Result, invalid, require};
use qprod_data::input::{Collector, RowPart, RowValues};
use qprod_data::keys::CELL_SEPARATOR;
use qprod_data::numbers::{Column, InMemory, Number, Numbers};
use std::borrow::Cow;

const BETWEEN_CHECKS: usize = 1 << 14;

macro_rules! values {
    ($($variant:ident($element:ty)),*) => {
        /// One sender's values, which need the GIL.
        #[derive(FromPyObject)]
        pub enum Values<'py> {
            $($variant(PyReadonlyArray1<'py, $element>),)*
            Texts(Vec<PyBackedStr>),
            Keys(Vec<PyBackedStr>, usize, Option<Vec<PyBackedStr>>),
        }

        impl Values<'_> {
            pub fn view(&self) -> PyResult<View<'_>> {
                Ok(match self {
                    $(Self::$variant(array) => View::Array(array.as_slice()?.into()),)*
                    Self::Texts(texts) => View::Texts(texts),
                    Self::Keys(keys, columns, values) => View::Keys(keys, *columns, values.as_deref()),
                })
            }
        }
    };
}
values!(U8(u8), U16(u16), U32(u32), U64(u64), I8(i8), I16(i16), I32(i32), I64(i64));

/// The same values, which another thread may read.
#[derive(Clone, Copy)]
pub enum View<'a> {
    Array(Numbers<'a>),
    Texts(&'a [PyBackedStr]),
    /// Keys with their cells joined, the number of cells, and any numbers that go with them.
    Keys(&'a [PyBackedStr], usize, Option<&'a [PyBackedStr]>),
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

    pub fn collect(
        self,
        name: &str,
        mut collector: Collector,
        notes: &Notes,
        progress: &Progress,
    ) -> Result<Collector> {
        let Self::Keys(keys, columns, values) = self else {
            return Err(invalid!("{name} has no keys, and this job needs them"));
        };
        require!(
            values.is_some() || !collector.needs().takes_column(),
            "{name} has no numbers; give a mapping from keys to numbers"
        );
        // No empty list shows how many cells its keys would have had.
        let kinds = collector.rules().kinds().len();
        collector.expect_columns(if keys.is_empty() && kinds > 0 { kinds } else { columns });
        if collector.needs_preview() {
            each(name, keys, progress, |_, key| {
                with_cells(key, columns, |cells| collector.preview(cells))
            })?;
        }
        for (index, key) in keys.iter().enumerate() {
            if index % BETWEEN_CHECKS == 0 {
                progress.check()?;
            }
            let mut row =
                OneNumber { name, index, text: values.map_or("", |values| &values[index]) };
            let added = with_cells(key, columns, |cells| collector.add(index as u64, cells));
            if added.map_err(|error| error.at(row.place(RowPart::Key)))? {
                collector.add_values(index as u64, &mut row)?;
            }
        }
        notes.warn(collector.finish_indexed(name)?)?;
        Ok(collector)
    }
}

/// The number that a mapping has for a key.
struct OneNumber<'a> {
    name: &'a str,
    index: usize,
    text: &'a str,
}

impl RowValues for OneNumber<'_> {
    fn text(&mut self, _: usize) -> Result<&str> {
        Err(invalid!("{} has no named columns; give a DataFrame or a file", self.name))
    }

    fn group(&mut self, index: usize) -> Result<Option<Cow<'_, str>>> {
        self.text(index).map(|text| Some(text.into()))
    }

    fn number(&mut self, _: usize) -> Result<Option<Number>> {
        self.text.parse::<Number>().map(Some).map_err(|error| error.at(self.place(RowPart::Key)))
    }

    fn place(&self, _: RowPart) -> Place {
        Place::index(self.name, self.index)
    }
}

fn with_cells<T>(key: &str, columns: usize, take: impl FnOnce(&[&str]) -> T) -> T {
    if columns == 1 {
        take(&[key])
    } else {
        take(&key.splitn(columns, CELL_SEPARATOR).collect::<Vec<_>>())
    }
}
