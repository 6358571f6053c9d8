"""The options of each function, and the form in which the native module takes a job's."""

import sys
from collections.abc import Callable, Mapping
from typing import Any, Literal, TypeAlias, TypeVar

from . import _convert, _kinds, _known
from ._convert import MatrixLike, NoiseLike
from ._known import Reading

if sys.version_info >= (3, 11):
    from typing import Unpack
else:
    from typing_extensions import Unpack

__all__ = ["Reading", "Unpack"]

Backend: TypeAlias = Literal["frame", "statevector"]
Function = TypeVar("Function", bound=Callable[..., Any])

# The options that are counts, other than those of a job, which `_known` lists.
COUNTS = ("repeat", "seed", "threads", "senders", "port", "invitation_days")


class Simulating(Reading, total=False):
    """The reading options, and the options of a job in this process that `product` describes."""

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


class ProductOptions(_known.ProductOptions, Simulating, total=False):
    pass


class DotOptions(_known.DotOptions, Simulating, total=False):
    pass


class IntersectOptions(_known.IntersectOptions, Simulating, total=False):
    pass


class TableOptions(_known.TableOptions, Simulating, total=False):
    pass


class RegressOptions(_known.RegressOptions, Simulating, total=False):
    pass


class LinkOptions(_known.LinkOptions, Simulating, total=False):
    pass


class InitOptions(_known.InitOptions, Reading, total=False):
    pass


def documented(function: Function) -> Function:
    """Adds to a function's help the options of the job that it makes, and those of reading."""
    if function.__doc__ is not None:
        margin = function.__doc__.rpartition("\n")[2]
        lines = _known.HELP[function.__name__].splitlines()
        function.__doc__ += "".join(f"\n{margin}{line}" for line in lines)
    return function


def gathered(function: str, arguments: Mapping[str, Any], allowed: type) -> dict[str, Any]:
    """A function's `locals()`, with its `**options` among them. One that was left out is `None`."""
    given, known = arguments["options"], allowed.__annotations__
    if unknown := given.keys() - known:
        raise TypeError(f"{function}() got an unexpected keyword argument {min(unknown)!r}")
    return {**dict.fromkeys(known), **arguments, **given}


def of_job(keywords: Mapping[str, Any]) -> dict[str, object]:
    given = keywords.get
    options = {name: _kinds.converted(name, kind, given(name)) for name, kind in _known.JOB.items()}
    return {
        **keywords,
        **options,
        **{name: _convert.whole(name, given(name)) for name in COUNTS},
        **{name: _convert.text(given(name)) for name in ("field", "modulus")},
        "key_kind": options["key_kind"] or None,
    }
