//! A column in Arrow's format, read where it lies.

use super::objects::Objects;
use super::{Categorical, Column, unusable};
use arrow_array::cast::AsArray;
use arrow_array::ffi_stream::RecordBatchStreamReader;
use arrow_array::types::*;
use arrow_array::{Array, ArrowPrimitiveType, RecordBatchReader};
use arrow_schema::{ArrowError, DataType, Field, TimeUnit};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use qprod_io::{DataFrameColumn, Typed};
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The one column of a stream, and its number of rows.
#[allow(unsafe_code)]
pub fn import(capsule: &Bound<'_, PyAny>) -> PyResult<(Column, usize)> {
    let failed = |error: ArrowError| PyValueError::new_err(error.to_string());
    let stream = capsule.cast::<PyCapsule>()?.pointer_checked(Some(c"arrow_array_stream"))?;
    // SAFETY: by Arrow's PyCapsule interface, a capsule of this name holds an ArrowArrayStream. The
    // reader moves it out, and leaves an empty one for the capsule to drop.
    let reader =
        unsafe { RecordBatchStreamReader::from_raw(stream.as_ptr().cast()) }.map_err(failed)?;

    let schema = reader.schema();
    let (mut spans, mut chunks, mut rows) = (Vec::new(), Vec::new(), 0);
    for batch in reader {
        let batch = batch.map_err(failed)?;
        spans.push(rows..rows + batch.num_rows());
        chunks.push(of_field(schema.field(0), batch.column(0)));
        rows += batch.num_rows();
    }
    Ok((
        if chunks.len() == 1 {
            chunks.remove(0)
        } else {
            Arc::new(Chunked { spans, chunks, latest: 0.into() })
        },
        rows,
    ))
}

/// Refuses extension types other than UUIDs, since their stored values may mean anything.
fn of_field(field: &Field, array: &dyn Array) -> Column {
    match (field.extension_type_name(), array.as_fixed_size_binary_opt()) {
        (None, _) => of_array(array),
        (Some("arrow.uuid"), Some(bytes)) => {
            nullable(bytes, |bytes, row| Typed::Uuid(bytes.value(row)))
        }
        (Some(extension), _) => unread(extension),
    }
}

fn of_array(array: &dyn Array) -> Column {
    use TimeUnit::{Microsecond, Millisecond, Nanosecond, Second};
    let (second, milli, micro) = (Typed::SECOND, Typed::MILLISECOND, Typed::MICROSECOND);
    match array.data_type() {
        DataType::Null => nullable(&arrow_array::NullArray::new(array.len()), |_, _| Typed::Null),
        DataType::Boolean => {
            nullable(array.as_boolean(), |flags, row| Typed::Flag(flags.value(row)))
        }
        DataType::Int8 => primitive::<Int8Type>(array, Typed::integer),
        DataType::Int16 => primitive::<Int16Type>(array, Typed::integer),
        DataType::Int32 => primitive::<Int32Type>(array, Typed::integer),
        DataType::Int64 => primitive::<Int64Type>(array, Typed::integer),
        DataType::UInt8 => primitive::<UInt8Type>(array, Typed::integer),
        DataType::UInt16 => primitive::<UInt16Type>(array, Typed::integer),
        DataType::UInt32 => primitive::<UInt32Type>(array, Typed::integer),
        DataType::UInt64 => primitive::<UInt64Type>(array, Typed::integer),
        DataType::Float16 => primitive::<Float16Type>(array, Typed::Half),
        DataType::Float32 => primitive::<Float32Type>(array, Typed::Single),
        DataType::Float64 => primitive::<Float64Type>(array, Typed::Double),
        &DataType::Decimal128(_, scale @ 0..) => {
            primitive::<Decimal128Type>(array, move |unscaled| Typed::Decimal {
                unscaled,
                scale: scale as usize,
            })
        }
        DataType::Decimal32(..) => written_out::<Decimal32Type>(array),
        DataType::Decimal64(..) => written_out::<Decimal64Type>(array),
        DataType::Decimal128(..) => written_out::<Decimal128Type>(array),
        DataType::Decimal256(..) => written_out::<Decimal256Type>(array),
        DataType::Date32 => ticks::<Date32Type>(array, Typed::DAY, Typed::Moment),
        DataType::Date64 => ticks::<Date64Type>(array, milli, Typed::Moment),
        DataType::Timestamp(Second, None) => {
            ticks::<TimestampSecondType>(array, second, Typed::Moment)
        }
        DataType::Timestamp(Millisecond, None) => {
            ticks::<TimestampMillisecondType>(array, milli, Typed::Moment)
        }
        DataType::Timestamp(Microsecond, None) => {
            ticks::<TimestampMicrosecondType>(array, micro, Typed::Moment)
        }
        DataType::Timestamp(Nanosecond, None) => {
            ticks::<TimestampNanosecondType>(array, 1, Typed::Moment)
        }
        DataType::Time32(Second) => ticks::<Time32SecondType>(array, second, Typed::TimeOfDay),
        DataType::Time32(Millisecond) => {
            ticks::<Time32MillisecondType>(array, milli, Typed::TimeOfDay)
        }
        DataType::Time64(Microsecond) => {
            ticks::<Time64MicrosecondType>(array, micro, Typed::TimeOfDay)
        }
        DataType::Time64(Nanosecond) => ticks::<Time64NanosecondType>(array, 1, Typed::TimeOfDay),
        DataType::Utf8 => {
            nullable(array.as_string::<i32>(), |texts, row| Typed::Text(texts.value(row)))
        }
        DataType::LargeUtf8 => {
            nullable(array.as_string::<i64>(), |texts, row| Typed::Text(texts.value(row)))
        }
        DataType::Utf8View => {
            nullable(array.as_string_view(), |texts, row| Typed::Text(texts.value(row)))
        }
        DataType::Binary => {
            nullable(array.as_binary::<i32>(), |bytes, row| Typed::Bytes(bytes.value(row)))
        }
        DataType::LargeBinary => {
            nullable(array.as_binary::<i64>(), |bytes, row| Typed::Bytes(bytes.value(row)))
        }
        DataType::BinaryView => {
            nullable(array.as_binary_view(), |bytes, row| Typed::Bytes(bytes.value(row)))
        }
        DataType::Dictionary(..) => dictionary(array),
        other => unread(&other.to_string()),
    }
}

fn unread(kind: &str) -> Column {
    unusable(format!("the column has the type {kind}; make it text, numbers or dates"))
}

fn primitive<T: ArrowPrimitiveType>(
    array: &dyn Array,
    typed: impl Fn(T::Native) -> Typed<'static> + Send + Sync + 'static,
) -> Column {
    nullable(array.as_primitive::<T>(), move |values, row| typed(values.value(row)))
}

/// A column of times that count in units of `tick` nanoseconds.
fn ticks<T: ArrowPrimitiveType<Native: Into<i128>>>(
    array: &dyn Array,
    tick: i128,
    typed: fn(i128) -> Typed<'static>,
) -> Column {
    primitive::<T>(array, move |ticks| typed(ticks.into() * tick))
}

fn written_out<T: DecimalType>(array: &dyn Array) -> Column {
    let decimals = array.as_primitive::<T>();
    let text = |row| decimals.is_valid(row).then(|| decimals.value_as_string(row));
    Arc::new(Objects::of_exact_numbers((0..decimals.len()).map(text)))
}

fn dictionary(array: &dyn Array) -> Column {
    let dictionary = array.as_any_dictionary();
    let places = if dictionary.values().is_empty() {
        vec![None; array.len()]
    } else {
        let places = dictionary.normalized_keys().into_iter().enumerate();
        places.map(|(row, place)| array.is_valid(row).then_some(place)).collect()
    };
    Arc::new(Categorical { places, categories: of_array(dictionary.values()) })
}

fn nullable<A: Array + Clone + 'static>(
    array: &A,
    value: impl for<'a> Fn(&'a A, usize) -> Typed<'a> + Send + Sync + 'static,
) -> Column {
    Arc::new(Nullable { array: array.clone(), value })
}

struct Nullable<A, F> {
    array: A,
    value: F,
}

impl<A: Array, F: for<'a> Fn(&'a A, usize) -> Typed<'a> + Send + Sync> DataFrameColumn
    for Nullable<A, F>
{
    fn value(&self, row: usize) -> Typed<'_> {
        if self.array.is_null(row) { Typed::Null } else { (self.value)(&self.array, row) }
    }
}

struct Chunked {
    /// Each chunk's rows.
    spans: Vec<Range<usize>>,
    chunks: Vec<Column>,
    /// The chunk that was read last, since rows are read in order.
    latest: AtomicUsize,
}

impl DataFrameColumn for Chunked {
    fn value(&self, row: usize) -> Typed<'_> {
        let mut chunk = self.latest.load(Relaxed);
        if !self.spans[chunk].contains(&row) {
            chunk = self.spans.partition_point(|span| span.end <= row);
            self.latest.store(chunk, Relaxed);
        }
        self.chunks[chunk].value(row - self.spans[chunk].start)
    }
}
