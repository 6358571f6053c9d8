"""Data frames of pandas, polars and Arrow, as the native module reads them.

None of those libraries is required: whoever has one of their data frames has imported it already.
"""

import calendar
import datetime
import importlib
import sys
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _convert
from ._convert import is_a

NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
# The digits of Arrow's two widest decimals. polars has only the first.
NARROW_DECIMAL, WIDE_DECIMAL = 38, 76


@dataclass(frozen=True)
class Column:
    """A column of a result."""

    holds: type
    values: Sequence[Any]

    def digits(self) -> tuple[int, int]:
        """The most digits that the column's decimals have in all, and after the point."""
        present = (value for value in self.values if value is not None)
        parts = [f"{value:f}".lstrip("-").partition(".") for value in present]
        scale = max((len(fraction) for _, _, fraction in parts), default=0)
        return max((len(whole) for whole, _, _ in parts), default=1) + scale, scale


class Frame(ABC):
    """A data frame. Any levels of an index follow its own columns, and are read only by name."""

    def __init__(self, name: str, columns: Sequence[object], own_columns: int, rows: int) -> None:
        self.name, self.own_columns, self.rows = name, own_columns, rows
        self.columns = [heading(label) for label in columns]

    @abstractmethod
    def form(self, column: int) -> object:
        """A column's values, in one of the forms of `crates/qprod-py/src/data_frames`."""

    @abstractmethod
    def holds_numbers(self, column: int) -> bool: ...

    @abstractmethod
    def like(self, columns: Mapping[str, Column]) -> Any:
        """A new data frame of the same library."""


def heading(label: object) -> str:
    return "_".join(map(str, label)).strip("_") if isinstance(label, tuple) else str(label)


@dataclass(frozen=True)
class Categories:
    codes: NDArray[np.int64]
    categories: object


@dataclass(frozen=True)
class Zoned:
    """Times with a zone: the form of what its clocks show, and that of the same times in UTC."""

    local: object
    utc: object


def describe(value: object) -> tuple[str, str] | tuple[int, int, int]:
    """An object's kind and text, or for a time with a zone its local time and its offset."""
    if isinstance(value, datetime.datetime) and value.tzinfo is not None:
        offset = value.utcoffset()
        if offset is not None:
            nanoseconds = value.microsecond * 1000 + getattr(value, "nanosecond", 0)
            return calendar.timegm(value.timetuple()), nanoseconds, int(offset.total_seconds())
    return _convert.exact_text(value)


class PandasFrame(Frame):
    def __init__(self, name: str, table: Any) -> None:
        self.table, self.pandas = table, sys.modules["pandas"]
        # An index with no name has the one that `reset_index` gives it.
        names = [own or "index" for own in table.index.names]
        self.levels = [level for level, own in enumerate(names) if own not in table.columns]
        labels = [*table.columns, *(names[level] for level in self.levels)]
        super().__init__(name, labels, len(table.columns), len(table))

    def series(self, column: int) -> Any:
        if column < self.own_columns:
            return self.table.iloc[:, column]
        return self.table.index.get_level_values(self.levels[column - self.own_columns])

    def form(self, column: int) -> object:
        return self.form_of(self.series(column).array)

    def form_of(self, array: Any) -> object:
        kind = array.dtype.kind
        if isinstance(array, self.pandas.Categorical):
            return Categories(array.codes.astype(np.int64), self.form_of(array.categories.array))
        if isinstance(array, self.pandas.arrays.ArrowExtensionArray):
            return arrow_form(array.__arrow_array__())
        if getattr(array, "tz", None) is not None:
            local, utc = array.tz_localize(None), array.tz_convert(None)
            return Zoned(self.form_of(local), self.form_of(utc))
        if kind == "M":
            local = np.asarray(array)
            tick = NANOSECONDS[np.datetime_data(local.dtype)[0]]
            return np.ascontiguousarray(local).view(np.int64), np.isnat(local), tick
        if kind not in "biuf":
            return np.asarray(array, dtype=object).tolist(), describe

        mask = np.array(array.isna(), dtype=bool)
        values = np.asarray(array.fillna(False if kind == "b" else 0) if mask.any() else array)
        if kind == "f" and values.itemsize < 4:
            return list(np.ma.array(values, mask=mask)), _convert.exact_text
        wide = {"b": "?", "i": "i8", "u": "u8", "f": "f4" if values.itemsize == 4 else "f8"}[kind]
        return np.require(values, wide, ["C", "A"]), mask if mask.any() else None

    def holds_numbers(self, column: int) -> bool:
        series = self.series(column)
        values = getattr(series.dtype, "categories", series)
        found = self.pandas.api.types.infer_dtype(values, skipna=True)
        return found in ("integer", "floating", "mixed-integer-float")

    def like(self, columns: Mapping[str, Column]) -> Any:
        def kind(column: Column) -> Any:
            # Only pandas' own integers can be null, as a hidden count is.
            whole = "Int64" if None in column.values else "int64"
            return {int: whole, float: "float64", Decimal: object, str: None}[column.holds]

        return self.pandas.DataFrame(
            {
                name: self.pandas.Series(column.values, dtype=kind(column))
                for name, column in columns.items()
            }
        )


class PolarsFrame(Frame):
    def __init__(self, name: str, table: Any) -> None:
        self.table, self.polars = table, sys.modules["polars"]
        super().__init__(name, table.columns, table.width, table.height)

    def form(self, column: int) -> object:
        series = self.table.to_series(column)
        if getattr(series.dtype, "time_zone", None):
            in_utc = series.dt.convert_time_zone("UTC")
            return Zoned(*(each.dt.replace_time_zone(None).to_frame() for each in (series, in_utc)))
        # polars exports these types in forms of its own, which are not Arrow's.
        if str(series.dtype) in ("Object", "Null", "Int128", "UInt128"):
            return series.to_list(), describe
        return series.to_frame()

    def holds_numbers(self, column: int) -> bool:
        kind = self.table.dtypes[column]
        return bool(kind.is_integer() or kind.is_float())

    def like(self, columns: Mapping[str, Column]) -> Any:
        polars = self.polars

        def kind(column: Column) -> Any:
            if column.holds is not Decimal:
                return {int: polars.Int64, float: polars.Float64, str: polars.String}[column.holds]
            digits, scale = column.digits()
            fits = digits <= NARROW_DECIMAL
            return polars.Decimal(NARROW_DECIMAL, scale) if fits else polars.Object

        series = [polars.Series(name, each.values, kind(each)) for name, each in columns.items()]
        return polars.DataFrame(series)


def arrow_form(values: Any) -> object:
    arrow = sys.modules["pyarrow"]
    if getattr(values.type, "tz", None):
        local = importlib.import_module("pyarrow.compute").local_timestamp(values)
        return Zoned(arrow_form(local), arrow_form(values.cast(arrow.timestamp(values.type.unit))))
    return arrow.table({"values": values})


class ArrowFrame(Frame):
    def __init__(self, name: str, table: Any) -> None:
        self.table, self.arrow = table, sys.modules["pyarrow"]
        super().__init__(name, table.schema.names, table.num_columns, table.num_rows)

    def form(self, column: int) -> object:
        return arrow_form(self.table.column(column))

    def holds_numbers(self, column: int) -> bool:
        kind, types = self.table.schema.types[column], self.arrow.types
        return bool(types.is_integer(kind) or types.is_floating(kind))

    def like(self, columns: Mapping[str, Column]) -> Any:
        arrow = self.arrow

        def array(column: Column) -> Any:
            if column.holds is not Decimal:
                kinds = {int: arrow.int64(), float: arrow.float64(), str: arrow.string()}
                return arrow.array(column.values, kinds[column.holds])
            digits, scale = column.digits()
            if digits <= NARROW_DECIMAL:
                return arrow.array(column.values, arrow.decimal128(NARROW_DECIMAL, scale))
            if digits <= WIDE_DECIMAL:
                return arrow.array(column.values, arrow.decimal256(WIDE_DECIMAL, scale))
            return arrow.array([None if own is None else f"{own:f}" for own in column.values])

        return arrow.table({name: array(column) for name, column in columns.items()})


def frame(name: str, value: Any) -> Frame | None:
    """The value as a `Frame`, or `None` if it is no data frame."""
    if is_a(value, "pandas", "DataFrame"):
        return PandasFrame(name, value)
    if is_a(value, "polars", "DataFrame"):
        return PolarsFrame(name, value)
    if is_a(value, "pyarrow", "Table", "RecordBatch"):
        return ArrowFrame(name, value)
    if is_a(value, "pyarrow", "RecordBatchReader"):
        return ArrowFrame(name, value.read_all())
    if is_a(value, "polars", "LazyFrame"):
        raise ValueError(f"{name} is a LazyFrame; give the DataFrame from its collect()")
    return None
