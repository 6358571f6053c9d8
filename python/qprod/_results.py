"""Turns the native module's results into Python's."""

import json
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from ._convert import CELL_SEPARATOR
from ._frames import Column, Frame

TYPES: dict[str, type] = {"text": str, "count": int, "decimal": Decimal}


@dataclass(frozen=True, eq=False)
class Fit:
    """A least-squares fit. A statistic that is undefined is `None`, or in pandas NaN.

    Attributes:
        n: The number of keys in the fit.
        r_squared: The share of the variance that the fit explains.
        terms: A table with the columns `term`, `coefficient`, `std_error`, `t` and `p`, of the
            same kind as `table` would return.
        correlations: For each column of the job, its correlation with each.
    """

    n: int
    r_squared: float | None
    terms: Any
    correlations: dict[str, dict[str, float | None]]


def table(columns: dict[str, Column], like: Frame | None) -> Any:
    if like is not None:
        return like.like(columns)
    rows = zip(*(column.values for column in columns.values()), strict=True)
    return [dict(zip(columns, row, strict=True)) for row in rows]


def column(holds: type, cells: list[str | None]) -> Column:
    return Column(holds, [holds(cell) if cell else None for cell in cells])


def fit(facts: dict[str, Any], like: Frame | None) -> Fit:
    terms = facts["terms"]
    columns = {
        name: Column(str if name == "term" else float, [term[name] for term in terms])
        for name in terms[0]
    }
    return Fit(facts["n"], facts["r_squared"], table(columns, like), facts["correlations"])


def plain(outcome: tuple[str, Any], like: Frame | None = None) -> Any:
    """A result as Python objects. A table is a data frame like `like`, or else a list of dicts."""
    kind, value = outcome
    if kind == "number":
        return Decimal(value) if "." in value else int(value)
    if kind == "numbers":
        exact = Decimal if any("." in number for number in value) else int
        return np.array([exact(number) for number in value], dtype=object)
    if kind == "table":
        return table({name: column(TYPES[holds], cells) for name, holds, cells in value}, like)
    if kind == "fit":
        return fit(json.loads(value), like)
    if kind == "items":
        return [tuple(key.split(CELL_SEPARATOR)) if CELL_SEPARATOR in key else key for key in value]
    return value
