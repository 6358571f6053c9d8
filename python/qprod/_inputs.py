"""An input of any kind, with the options for reading it."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeAlias

from . import _convert, _frames, _kinds, _known
from ._frames import Frame

# A path or a data frame. Naming the types of pandas, polars and Arrow would require those
# libraries.
TableLike: TypeAlias = Any
Takes: TypeAlias = Literal["numbers", "keyed numbers", "items", "table"]

UNIVERSE = "universe"


@dataclass(frozen=True)
class Input:
    name: str
    data: object
    reading: dict[str, Any]
    # What the user gave, with any iterator's items in a list.
    given: Any

    @property
    def frame(self) -> Frame | None:
        return self.data if isinstance(self.data, Frame) else None

    @property
    def is_table(self) -> bool:
        return isinstance(self.data, Frame | Path)


def own_pairs(option: str, given: Any, owner: str, owners: Sequence[str]) -> list[tuple[str, str]]:
    """One sender's share of the pairs of a column and a text. Each column follows any owner."""
    pairs = _kinds.pairs(option, given)
    if len(owners) == 1:
        return pairs
    parts = [(*name.partition("."), text) for name, text in pairs]
    if not all(whose in owners and name for whose, _, name, _ in parts):
        raise ValueError(f"{option}: write each name as OWNER.NAME, where OWNER is one of {owners}")
    return [(name, text) for whose, _, name, text in parts if whose == owner]


def reading(keywords: Mapping[str, Any], owner: str, owners: Sequence[str]) -> dict[str, Any]:
    """The options for one of the senders in `owners`, or for the universe."""

    def own(name: str, is_shared: bool) -> Any:
        value = keywords.get(name)
        if name == "column" and isinstance(value, list | tuple):
            if len(value) != len(owners):
                raise ValueError(f"column has {len(value)} names; give one, or one for each sender")
            value = dict(zip(owners, value, strict=True))
        if not isinstance(value, Mapping):
            return value if is_shared else None
        if strangers := [each for each in value if each not in (*owners, UNIVERSE)]:
            known = ", ".join((*owners, UNIVERSE))
            raise ValueError(f"{name}: {strangers[0]!r} has no input; choose from {known}")
        return value.get(owner)

    is_sender = owner != UNIVERSE
    options: dict[str, Any] = {
        f"shares_{name}": not isinstance(keywords.get(name), Mapping)
        for name in ("skip_first", "skip_last")
    }
    for name, (kind, reach) in _known.READING.items():
        applies = is_sender or reach != "inputs"
        if kind == "by column":
            pairs = keywords.get(name) if applies else None
            options[name] = own_pairs(name, pairs or {}, owner, owners)
        else:
            given = own(name, is_shared=is_sender or reach == "files") if applies else None
            options[name] = _kinds.converted(name, kind, given)
    return options


def described(
    name: str,
    value: Any,
    takes: Takes,
    options: dict[str, Any],
    decimals: int | None = None,
    *,
    text_is_path: bool = False,
    is_sent: bool = False,
) -> Input:
    """A user's value as an `Input` of the form that the job `takes`.

    A string could be a mistake for a list, so it is a path only with `text_is_path`, or where
    columns are named. An input that `is_sent` announces its number of key columns, so an empty one
    must not give 0, which would show that it is empty.
    """
    names_columns = options["key"] is not None or options["column"] is not None
    if isinstance(value, os.PathLike) or (
        isinstance(value, str) and (text_is_path or names_columns or takes == "table")
    ):
        return Input(name, Path(value), options, value)

    if _convert.is_a(value, "pandas", "Series") and (takes == "table" or options["key"]):
        label = options["column"] or ("value" if value.name is None else value.name)
        options = options | {"column": str(label) if takes == "keyed numbers" else None}
        return Input(name, _frames.frame(name, value.to_frame(label)), options, value)
    frame = _frames.frame(name, value)
    if frame is not None and frame.rows == 0 and takes == "items" and not names_columns:
        return Input(name, ([], frame.own_columns if is_sent else 0, None, None), options, [])
    if frame is not None:
        return Input(name, frame, options, value)

    if takes == "table":
        kind = type(value).__name__
        raise ValueError(
            f"{name} is a {kind}, and this job reads columns by name; "
            "give a pandas or polars DataFrame, an Arrow table, or the path of a file"
        )
    if options["skip_last"] or (options["decimal_mark"] and not is_sent):
        raise ValueError(
            f"skip_last and decimal_mark are for a file or a DataFrame, and {name} is neither; "
            "leave them out, or give them in a dict for the other inputs"
        )
    if options["skip_first"] or options["missing_in"]:
        raise ValueError(
            f"skip_first and missing_in are for a file or a DataFrame, and {name} is neither; "
            "leave them out, or give them for the other inputs alone"
        )
    missing, values = options["missing"], None
    if takes == "numbers":
        numbers = value
        if missing:
            listed = _convert.elements(name, value)
            numbers = [None if _convert.is_blank(each, missing) else each for each in listed]
        return Input(name, _convert.column(name, numbers, decimals), options, value)
    if takes == "items":
        value = _convert.key_rows(name, value)
        keys, cells, _, zoned = _convert.keys(name, value)
    else:
        skips = options["skip_missing"]
        keys, cells, values, zoned = _convert.keyed_numbers(name, value, decimals, missing, skips)
    return Input(name, (keys, cells or int(is_sent), values, zoned), options, value)


def check_names_are_used(inputs: Sequence[Input]) -> None:
    """Refuses `key` and `column` where every input is plain values, which have no columns."""
    is_named = any(each.reading["key"] or each.reading["column"] for each in inputs)
    if is_named and not any(each.is_table for each in inputs):
        raise ValueError("column and key are for a file or a DataFrame; leave them out")
