"""Runs any job with every party in this process."""

from collections.abc import Mapping, Sequence
from typing import Any

from . import _convert, _inputs, _native, _options, _results
from ._inputs import UNIVERSE, Input, Takes
from ._warn import Listener

FLAGS = ("correct_source", "teleport", "twirl", "shared_keys", "row_numbers")


def sender_inputs(given: Sequence[Any], takes: Takes, keywords: Mapping[str, Any]) -> list[Input]:
    names = ["a", "b", *(f"more[{index}]" for index in range(len(given) - 2))]
    owners, decimals = _native.owners(len(given)), keywords.get("decimals")
    return [
        _inputs.described(
            name,
            value,
            takes,
            _inputs.reading(keywords, owner, owners),
            _convert.whole("decimals", decimals),
        )
        for name, value, owner in zip(names, given, owners, strict=True)
    ]


def warn_of_indexes(inputs: Sequence[Input], listener: Listener) -> None:
    """Warns if pandas indexes differ. Rows meet by position, where pandas would align them."""
    indexed = [
        each for each in inputs if _convert.is_a(each.given, "pandas", "Series", "DataFrame")
    ]
    for other in indexed[1:]:
        first, second = indexed[0].given.index, other.given.index
        if len(first) == len(second) and not first.equals(second):
            listener.warn(
                f"{indexed[0].name} and {other.name}: their indexes differ, and rows meet by "
                f"position; to match them by index give dot key={first.name or 'index'!r}, "
                "and otherwise use reset_index(drop=True)"
            )
            return


def simulate(job: str, inputs: Sequence[Input], takes: Takes, keywords: Mapping[str, Any]) -> Any:
    listener, universe = Listener(bool(keywords.get("strict"))), None
    if keywords.get(UNIVERSE) is not None:
        reading = _inputs.reading(keywords, UNIVERSE, _native.owners(len(inputs)))
        universe = _inputs.described(UNIVERSE, keywords[UNIVERSE], "items", reading)
    _inputs.check_names_are_used([*inputs, *filter(None, [universe])])
    if takes == "numbers":
        warn_of_indexes(inputs, listener)

    options = _options.of_job(keywords) | _convert.apparatus(keywords)
    options |= {name: bool(keywords.get(name)) for name in FLAGS}
    options["backend"] = keywords.get("backend") or "frame"
    options["family"] = keywords.get("family")
    outcome = _native.simulate(job, inputs, universe, options, listener)
    return _results.plain(outcome, next(filter(None, (each.frame for each in inputs)), None))
