"""What Python takes for each kind of option, and the form in which the native module takes it."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeAlias, TypeVar

from . import _convert, _native

T = TypeVar("T")
# One value for every input, or a dict with a value for each by its owner's name.
Each: TypeAlias = T | Mapping[str, T] | None
Texts: TypeAlias = str | Iterable[str] | None
Key: TypeAlias = str | Sequence[str] | Mapping[str, str | Sequence[str]] | None
Groups: TypeAlias = str | Iterable[str] | Mapping[str, Iterable[Any] | None] | None
Definitions: TypeAlias = Mapping[str, str] | Texts
Cells: TypeAlias = str | float | Iterable[str | float] | None
Real: TypeAlias = float | Decimal | str | None
Ranges: TypeAlias = Mapping[str, Any] | Texts
ByColumn: TypeAlias = Mapping[str, Any] | Texts


def names(option: str, given: Any) -> list[str]:
    """An option that takes the name of a column, or several."""
    listed = [given] if isinstance(given, str) else [] if given is None else given
    # Refuse a Series: it is the column itself, and not the column's name.
    if isinstance(listed, Iterable) and getattr(listed, "name", None) is None:
        listed = list(listed)
        if all(isinstance(name, str) for name in listed):
            return [str(name) for name in listed]
    raise ValueError(f"{option} takes text such as 'alice.COLUMN', or a list of such texts")


def groupings(option: str, given: Groups) -> list[str]:
    def label(column: str, value: object) -> str:
        kind, text = _convert.exact_text(value)
        if kind == "unusable":
            raise ValueError(f"{option}, {column}: {text}")
        return text

    def grouping(column: str, values: Iterable[Any] | None) -> str:
        if values is None:
            return column
        labels = [label(column, value) for value in _convert.key_rows(option, values)]
        return f"{column}={_native.join_values(labels)}"

    if not isinstance(given, Mapping):
        return names(option, given)
    if any(isinstance(values, str) for values in given.values()):
        raise ValueError(
            f"{option}: give a name, 'alice.COLUMN', or with values {{'alice.COLUMN': [...]}}"
        )
    return [grouping(str(column), values) for column, values in given.items()]


def definitions(option: str, given: Definitions) -> list[str]:
    if not isinstance(given, Mapping):
        return names(option, given)
    if not all(isinstance(text, str) for text in given.values()):
        raise ValueError(f"{option} takes SQL as text, such as {{'bob.total': 'price * units'}}")
    return [f"{name}={text}" for name, text in given.items()]


def cells(given: Any) -> list[str]:
    if given is None:
        return []
    is_single = isinstance(given, str) or not isinstance(given, Iterable)
    return [_convert.exact_text(each)[1] for each in ([given] if is_single else given)]


def pairs(option: str, given: Any) -> list[tuple[str, str]]:
    """From a dict of columns, each with one text or several, or from texts like `COLUMN=TEXT`."""
    if isinstance(given, Mapping):
        return [(str(column), text) for column, own in given.items() for text in cells(own)]
    parts = [text.partition("=") for text in cells(given)]
    if not all(sign for _, sign, _ in parts):
        raise ValueError(f"{option} takes a dict by column, or texts such as 'COLUMN=TEXT'")
    return [(column, text) for column, _, text in parts]


def ranges(option: str, given: Any) -> list[str]:
    """From a dict of names, each with one number or two, or from texts like `NAME=0:5`."""
    if isinstance(given, Mapping):
        return [f"{name}={':'.join(cells(ends))}" for name, ends in given.items()]
    return names(option, given)


def decimal(given: Any) -> str | None:
    return None if given is None else _convert.exact_text(given)[1]


def joined(given: Any) -> str | None:
    if isinstance(given, Iterable) and not isinstance(given, str):
        return ",".join(map(str, given))
    return _convert.text(given)


def converted(option: str, kind: str, given: Any) -> object:
    match kind:
        case "switch":
            return bool(given)
        case "count":
            return _convert.whole(option, given)
        case "decimal":
            return decimal(given)
        case "ranges":
            return ranges(option, given)
        case "joined":
            return joined(given)
        case "texts" | "columns":
            return names(option, given)
        case "groupings":
            return groupings(option, given)
        case "definitions":
            return definitions(option, given)
        case "cells":
            return cells(given)
        case _:
            return _convert.text(given)
