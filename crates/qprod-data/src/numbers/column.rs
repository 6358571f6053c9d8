//! One sender's numbers, in memory or arriving from elsewhere.

use super::number::Number;
use qprod_base::{Place, Result};

/// A borrowed column of numbers: a slice, array or `Vec` of `bool`, any integer type, or [`Number`].
///
/// Jobs take anything that converts into this, so it rarely needs naming. Convert by hand to mix
/// element types in one list: `[Numbers::from(&[1u8, 2]), Numbers::from(&[-3i64, 4])]`.
#[derive(Clone, Copy)]
pub struct Numbers<'a>(pub(crate) Slice<'a>);

macro_rules! slices {
    ($($variant:ident($element:ty)),*) => {
        #[derive(Clone, Copy)]
        pub(crate) enum Slice<'a> {
            $($variant(&'a [$element])),*
        }

        impl<'a> Numbers<'a> {
            #[doc(hidden)]
            pub fn rows(self) -> usize {
                match self.0 {
                    $(Slice::$variant(values) => values.len()),*
                }
            }

            fn part(self, range: std::ops::Range<usize>) -> Self {
                match self.0 {
                    $(Slice::$variant(values) => Self(Slice::$variant(&values[range]))),*
                }
            }

            /// Visits each value with its position.
            #[doc(hidden)]
            #[inline(always)]
            pub fn try_each<E>(
                self,
                mut visit: impl FnMut(usize, &Number) -> std::result::Result<(), E>,
            ) -> std::result::Result<(), E> {
                if let Slice::Exact(numbers) = self.0 {
                    return numbers.iter().enumerate().try_for_each(|(at, number)| visit(at, number));
                }
                match self.0 {
                    $(Slice::$variant(values) => {
                        for (position, value) in values.iter().enumerate() {
                            visit(position, &Number::from(value.to_owned()))?;
                        }
                    }),*
                }
                Ok(())
            }
        }

        $(impl<'a> From<&'a [$element]> for Numbers<'a> {
            fn from(values: &'a [$element]) -> Self {
                Self(Slice::$variant(values))
            }
        })*
    };
}
slices!(
    U8(u8),
    U16(u16),
    U32(u32),
    U64(u64),
    U128(u128),
    I8(i8),
    I16(i16),
    I32(i32),
    I64(i64),
    I128(i128),
    Exact(Number)
);

impl Numbers<'_> {
    #[doc(hidden)]
    pub fn to_strings(self) -> Vec<String> {
        let mut texts = Vec::with_capacity(self.rows());
        let Ok(()) = self.try_each::<std::convert::Infallible>(|_, number| {
            texts.push(number.to_string());
            Ok(())
        });
        texts
    }
}

impl<'a> From<&'a [bool]> for Numbers<'a> {
    fn from(values: &'a [bool]) -> Self {
        Self(Slice::U8(bytemuck::cast_slice(values)))
    }
}

impl<'a, T> From<&'a Vec<T>> for Numbers<'a>
where
    &'a [T]: Into<Self>,
{
    fn from(values: &'a Vec<T>) -> Self {
        values.as_slice().into()
    }
}

impl<'a, T, const N: usize> From<&'a [T; N]> for Numbers<'a>
where
    &'a [T]: Into<Self>,
{
    fn from(values: &'a [T; N]) -> Self {
        values.as_slice().into()
    }
}

/// A column that can be read more than once: first to check it, then to run the job.
pub trait Column: Send {
    fn name(&self) -> String;
    /// The number of rows, if that is known without reading them.
    fn rows(&self) -> Option<u64>;
    fn rewind(&mut self) -> Result<()>;
    /// The next `rows` numbers, and fewer only at the end.
    fn read(&mut self, rows: usize) -> Result<Numbers<'_>>;
    /// Where a user would find this number of the last `read`.
    fn place(&self, position: usize) -> Place;
}

/// A column in memory. `T` is [`Numbers`], or a `Vec` that the column owns.
pub struct InMemory<T> {
    name: String,
    values: T,
    last_read: std::ops::Range<usize>,
}

pub trait AsNumbers: Send {
    fn numbers(&self) -> Numbers<'_>;
}

impl AsNumbers for Numbers<'_> {
    fn numbers(&self) -> Numbers<'_> {
        *self
    }
}

impl<T: Send> AsNumbers for Vec<T>
where
    for<'a> &'a [T]: Into<Numbers<'a>>,
{
    fn numbers(&self) -> Numbers<'_> {
        self.as_slice().into()
    }
}

impl<T: AsNumbers> InMemory<T> {
    pub fn new(name: impl Into<String>, values: T) -> Self {
        Self { name: name.into(), values, last_read: 0..0 }
    }
}

impl<T: AsNumbers> Column for InMemory<T> {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn rows(&self) -> Option<u64> {
        Some(self.values.numbers().rows() as u64)
    }

    fn rewind(&mut self) -> Result<()> {
        self.last_read = 0..0;
        Ok(())
    }

    fn read(&mut self, rows: usize) -> Result<Numbers<'_>> {
        let (numbers, start) = (self.values.numbers(), self.last_read.end);
        self.last_read = start..numbers.rows().min(start + rows);
        Ok(numbers.part(self.last_read.clone()))
    }

    fn place(&self, position: usize) -> Place {
        Place::index(&self.name, self.last_read.start + position)
    }
}
