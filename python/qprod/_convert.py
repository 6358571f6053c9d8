"""Turns users' values into the few forms that the native module takes."""

import datetime
import math
import os
import sys
import uuid
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

FieldLike: TypeAlias = int | str
PathLike: TypeAlias = str | os.PathLike[str]
NoiseLike: TypeAlias = str | ArrayLike
MatrixLike: TypeAlias = ArrayLike | PathLike
DateOrder: TypeAlias = Literal["dmy", "mdy"]
# The parts of a key that hold times with a zone, and the keys written with those zones.
Zoned: TypeAlias = tuple[list[int], list[str]]
Keys: TypeAlias = tuple[list[str], int, list[str] | None, Zoned | None]

CELL_SEPARATOR = "\0"
# The most bits in an integer. Python refuses to print much longer ones, and no job takes them.
MOST_BITS = 8192
LARGEST_OPTION = {"seed": 2**64 - 1, "pad_items": 2**64 - 1, "port": 2**16 - 1}
# The largest float that is taken as a key. A float keeps every integer of up to 15 digits.
LARGEST_FLOAT_KEY = 10**15 - 1
NARROW_FLOATS = ("float16", "float32", "halffloat", "float")


def text(value: object) -> str | None:
    if isinstance(value, int) and value.bit_length() > MOST_BITS:
        raise ValueError("the integer is too large; the limit is 4096 bits")
    return None if value is None else str(value)


def whole(name: str, value: int | None) -> int | None:
    """Checks an option that is a count."""
    largest = LARGEST_OPTION.get(name, 2**32 - 1)
    least = 1 if name == "threads" else 0
    if value is not None and not (
        isinstance(value, int | np.integer) and least <= value <= largest
    ):
        raise ValueError(f"{name} must be an integer from {least} to {largest}, not {value!r}")
    return value


def one_or_more(values: str | Iterable[str] | None) -> list[str]:
    """An option that takes one text or several."""
    return [values] if isinstance(values, str) else [str(value) for value in values or ()]


def is_a(value: object, library: str, *classes: str) -> bool:
    module = sys.modules.get(library)
    return module is not None and isinstance(value, tuple(getattr(module, c) for c in classes))


def is_missing(value: object) -> bool:
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    if isinstance(value, np.datetime64):
        return bool(np.isnat(value))
    if value is None or value is np.ma.masked:
        return True
    pandas = sys.modules.get("pandas")
    return pandas is not None and (value is pandas.NA or value is pandas.NaT)


def is_integer(value: object) -> bool:
    """Whether a value is an integer. A whole float counts, since a null makes a column floats."""
    if isinstance(value, float | np.floating):
        largest = min(LARGEST_FLOAT_KEY, 2 ** (np.finfo(type(value)).nmant + 1) - 1)
        return float(value).is_integer() and abs(float(value)) <= largest
    return isinstance(value, int | np.integer) and not isinstance(value, bool)


def moment_text(value: datetime.date | datetime.time | np.datetime64) -> str:
    """A date or time as the text that a file gives. One with a zone keeps its local time."""
    if isinstance(value, np.datetime64):
        coarse = value.astype("datetime64[us]")
        return moment_text(coarse.item()) if coarse == value else str(value).replace("T", " ")
    if not isinstance(value, datetime.datetime | datetime.time):
        return str(value)
    written = str(value.replace(tzinfo=None))
    return written.removesuffix("000") if "." in written else written.removesuffix(" 00:00:00")


def number_text(value: object, decimals: int | None) -> str:
    if isinstance(value, int | np.integer | np.bool_):
        return str(text(int(value)))
    if isinstance(value, Decimal | str):
        return str(value).strip()
    if is_missing(value):
        raise ValueError("the value is missing; fill it in, or use 0 if the row is to add nothing")
    if not isinstance(value, float | np.floating):
        raise ValueError(f"{type(value).__name__} is not a number; give an int or a Decimal")
    if decimals is None:
        raise ValueError(
            f"{value} is a float, which is not exact; give integers or Decimals, "
            "or with no field state decimals=N to round to N places"
        )
    # Round the float's shortest form, which is what the user wrote: 2.675, not 2.67499...
    return f"{Decimal(str(value)):.{min(decimals, 2000)}f}"


def number_texts(name: str, values: list[Any], decimals: int | None) -> list[str]:
    texts: list[str] = []
    # A gap turns a pandas column of integers into floats, so the gap is the fault to name.
    gap = next((index for index, value in enumerate(values) if is_missing(value)), None)
    try:
        texts.extend(number_text(value, decimals) for value in (values if gap is None else [None]))
    except ValueError as error:
        raise ValueError(f"{name}, index {gap or len(texts)}: {error}") from None
    return texts


def elements(name: str, values: Any, dimensions: int = 1) -> list[Any]:
    if isinstance(values, str | bytes) or not isinstance(values, Iterable):
        raise ValueError(f"{name} is a single {type(values).__name__}; give a collection of values")
    if not 1 <= getattr(values, "ndim", 1) <= dimensions:
        raise ValueError(f"{name} has the shape {values.shape}; give one column")  # type: ignore[attr-defined]
    return list(values)


def column(name: str, values: Any, decimals: int | None) -> NDArray[Any] | list[str]:
    """A column of numbers: one contiguous array if all fit a machine word, or else texts."""
    if isinstance(values, Mapping | Set):
        raise ValueError(
            f"{name} is a {type(values).__name__}, whose rows have no positions; give a list"
        )
    if hasattr(values, "__array__") and not np.ma.is_masked(values):
        values = np.asarray(values)
        if values.ndim == 1 and values.dtype.kind in "biu":
            array: NDArray[Any] = np.require(values, values.dtype.newbyteorder("="), ["C", "A"])
            return array.view(np.uint8) if array.dtype.kind == "b" else array
    listed = elements(name, values)
    if set(map(type, listed)) <= {int, bool}:
        try:
            return np.array(listed, dtype=np.int64)
        except OverflowError:
            pass
    return number_texts(name, listed, decimals)


def cell_text(value: Any) -> str:
    if isinstance(value, str):
        return value
    if is_integer(value):
        return str(text(value if isinstance(value, np.integer) else int(value)))
    if is_missing(value):
        return ""
    if isinstance(value, datetime.date | datetime.time | np.datetime64):
        return moment_text(value)
    if isinstance(value, uuid.UUID) or is_a(value, "pandas", "Period", "Interval"):
        return str(value)
    raise ValueError(
        f"{type(value).__name__} is not an item; give text, an integer, a date or a tuple of them. "
        "A float must be whole, and small enough to have kept every digit"
    )


def key_rows(name: str, items: Any) -> list[Any]:
    """The items of a set. Each row of an array is one key."""
    kind = str(getattr(items, "dtype", getattr(items, "type", ""))).lower()
    if kind in NARROW_FLOATS and not np.ma.isMaskedArray(items):
        # Keep narrow floats in NumPy. As Python's floats they would seem to have more digits.
        items = np.asarray(items)
    elif hasattr(items, "to_pylist"):
        items = items.to_pylist()
    elif hasattr(items, "tolist") and getattr(items, "ndim", 0) > 0:
        items = items.tolist()
    return elements(name, items)


def keys(name: str, rows: list[Any], values: list[str] | None = None) -> Keys:
    if set(map(type, rows)) == {str}:
        return rows, 1, values, None
    texts: list[str] = []
    columns = 0
    try:
        for row in rows:
            cells = row if isinstance(row, tuple | list) else (row,)
            columns = columns or len(cells)
            if len(cells) != columns or not cells:
                raise ValueError(f"the key has {len(cells)} cells, and the first has {columns}")
            texts.append(CELL_SEPARATOR.join(map(cell_text, cells)))
    except ValueError as error:
        raise ValueError(f"{name}, index {len(texts)}: {error}") from None
    return texts, columns, values, with_zones(rows)


def has_zone(value: object) -> bool:
    return isinstance(value, datetime.datetime) and value.tzinfo is not None


def with_zones(rows: list[Any]) -> Zoned | None:
    """The keys as a column of dates takes them, or `None` if no time in them has a zone."""
    if set(map(type, rows)) <= {int, str}:
        return None

    def cells(row: Any) -> Any:
        return row if isinstance(row, tuple | list) else (row,)

    def written(cell: Any) -> str:
        return str(cell.isoformat()) if has_zone(cell) else cell_text(cell)

    parts = {part for row in rows for part, cell in enumerate(cells(row)) if has_zone(cell)}
    if not parts:
        return None
    return sorted(parts), [CELL_SEPARATOR.join(map(written, cells(row))) for row in rows]


def is_blank(value: object, missing: list[str]) -> bool:
    """Whether a number is absent, or is one of the user's `missing` texts or numbers."""

    def meaning(written: str) -> object:
        try:
            number = Decimal(written)
        except ArithmeticError:
            return written.strip().lower()
        return number if number.is_finite() else written.strip().lower()

    return is_missing(value) or any(meaning(each) == meaning(str(value)) for each in missing)


def keyed_numbers(
    name: str, mapping: Any, decimals: int | None, missing: list[str], skip_missing: bool
) -> Keys:
    if not hasattr(mapping, "items"):
        raise ValueError(f"{name} has no keys; for a job with keys, give a dict or a pandas Series")
    pairs = [(key, None if is_blank(value, missing) else value) for key, value in mapping.items()]
    is_skipped = [skip_missing and value is None for _, value in pairs]
    numbers = [0 if skips else value for skips, (_, value) in zip(is_skipped, pairs, strict=True)]
    # A skipped key goes on with an empty text, so that a dummy can take its place.
    exact = zip(is_skipped, number_texts(name, numbers, decimals), strict=True)
    values = ["" if skips else text for skips, text in exact]
    texts, cells, _, zoned = keys(name, [key for key, _ in pairs])
    return texts, cells or getattr(getattr(mapping, "index", None), "nlevels", 0), values, zoned


def exact_text(value: object) -> tuple[str, str]:
    """The kind of an object in a data frame (text, exact or unusable), and its text or fault."""
    if isinstance(value, bool | np.bool_):
        return "text", str(value).upper()
    if isinstance(value, Decimal) and value.is_nan():
        return "text", ""
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < MOST_BITS:
        return "exact", f"{value:f}"
    if (
        isinstance(value, float | np.floating)
        and np.isfinite(value)
        and not float(value).is_integer()
    ):
        return "exact", np.format_float_positional(value)
    try:
        written = cell_text(value)
        written.encode()
    except ValueError:
        return (
            "unusable",
            f"this {type(value).__name__} cannot be read; give text, a number or a date",
        )
    return "exact" if is_integer(value) else "text", written


def matrices(value: Any) -> object:
    if value is None or isinstance(value, str | os.PathLike):
        return None if value is None else Path(value)
    array = np.asarray(value, dtype=complex)
    return list(array.shape), [(entry.real, entry.imag) for entry in array.ravel().tolist()]


def noise(value: NoiseLike | None) -> object:
    if isinstance(value, list | tuple) and all(isinstance(model, str) for model in value):
        return ",".join(map(str, value)) or None
    return value if isinstance(value, str) else matrices(value)


def apparatus(keywords: Mapping[str, Any]) -> dict[str, object]:
    """The parts of an apparatus that may be given as arrays."""
    parts = ("source_noise", "gate_noise", "channel_noise", "measurement")
    state = matrices(keywords["source_state"])
    return {name: noise(keywords[name]) for name in parts} | {"source_state": state}
