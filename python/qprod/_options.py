"""Options that many functions share, and the form in which the native module takes a job's."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar

from . import _convert
from ._convert import DateOrder, MatrixLike, NoiseLike

if sys.version_info >= (3, 11):
    from typing import Unpack
else:
    from typing_extensions import Unpack

__all__ = ["Unpack"]

T = TypeVar("T")
# For every input, or in a dict for each by its owner's name.
Each: TypeAlias = T | Mapping[str, T] | None
Texts: TypeAlias = str | Iterable[str] | None
Key: TypeAlias = str | Sequence[str] | Mapping[str, str | Sequence[str]] | None
Groups: TypeAlias = str | Iterable[str] | Mapping[str, Iterable[Any] | None] | None
Backend: TypeAlias = Literal["frame", "statevector"]

COUNTS = (
    *("digits", "decimals", "max_keys", "pad_items", "pad_rows", "pad_width"),
    *("repeat", "seed", "threads", "senders", "port", "invitation_days"),
)


class Reading(TypedDict, total=False):
    """How a sender reads its own input."""

    missing: str | float | Iterable[str | float] | None
    skip_missing: bool
    rename: Mapping[str, str] | None
    region: Each[str]
    date_order: Each[DateOrder]
    skip_last: Each[int]
    decimal_mark: Each[str]
    no_header: Each[bool]
    charset: Each[str]
    delimiter: Each[str]
    sheet: Each[str]
    hidden_rows: Each[Literal["keep", "skip"]]


class Simulating(Reading, total=False):
    """Those, and the options of a job in this process that `product` describes."""

    strict: bool
    backend: Backend
    source_noise: NoiseLike | None
    channel_noise: NoiseLike | None
    gate_noise: NoiseLike | None
    source_state: MatrixLike | None
    correct_source: bool
    teleport: bool
    measurement: NoiseLike | None
    twirl: bool
    repeat: int | None
    seed: int | None
    threads: int | None


def gathered(function: str, arguments: Mapping[str, Any], allowed: type) -> dict[str, Any]:
    """A function's `locals()`, with its `**options` among them. One that was left out is `None`."""
    given, known = arguments["options"], allowed.__annotations__
    if unknown := given.keys() - known:
        raise TypeError(f"{function}() got an unexpected keyword argument {min(unknown)!r}")
    return {**dict.fromkeys(known), **arguments, **given}


def names(option: str, given: Any) -> list[str]:
    """An option that takes the name of a column, or several."""
    listed = [given] if isinstance(given, str) else [] if given is None else given
    # A Series is the column itself, and not its name.
    if isinstance(listed, Iterable) and getattr(listed, "name", None) is None:
        listed = list(listed)
        if all(isinstance(name, str) for name in listed):
            return [str(name) for name in listed]
    raise ValueError(f"{option} takes text such as 'alice.COLUMN', or a list of such texts")


def groupings(by: Groups) -> list[tuple[str, list[str] | None]]:
    def label(column: str, value: object) -> str:
        kind, text = _convert.exact_text(value)
        if kind == "unusable":
            raise ValueError(f"by, {column}: {text}")
        return text

    if not isinstance(by, Mapping):
        return [(text, None) for text in names("by", by)]
    if any(isinstance(values, str) for values in by.values()):
        raise ValueError("by: give a name, 'alice.COLUMN', or with values {'alice.COLUMN': [...]}")
    return [
        (
            str(column),
            None if values is None else [label(column, v) for v in _convert.key_rows("by", values)],
        )
        for column, values in by.items()
    ]


def of_job(keywords: Mapping[str, Any]) -> dict[str, object]:
    given = keywords.get
    return {
        **keywords,
        **{name: _convert.whole(name, given(name)) for name in COUNTS},
        **{name: _convert.text(given(name)) for name in ("field", "modulus", "y")},
        **{name: names(name, given(name)) for name in ("sum", "x", "match", "take")},
        "key_kind": ",".join(_convert.one_or_more(given("key_kind"))) or None,
        "by": None,
        "groupings": groupings(given("by")),
    }
