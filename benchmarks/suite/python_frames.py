"""Print as JSON the seconds that one job takes from CSV files, and from the same rows as frames.

Arguments: JOB A.csv B.csv. Making the frames is not timed.
"""

import json
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv

import qprod
from peers.timing import require

RUNS = 7
READERS: dict[str, Callable[[Path], Any]] = {
    "CSV": Path,
    "pandas": pd.read_csv,
    "polars": pl.read_csv,
    "Arrow": pyarrow.csv.read_csv,
}
JOBS: dict[str, Callable[..., Any]] = {
    "table": partial(qprod.table, key="email", by="alice.group", sum="bob.amount"),
    "intersect": partial(qprod.intersect, key="email", count=True),
    "dot": partial(qprod.dot, column="amount"),
}


def main(job: str, *files: str) -> None:
    inputs = {name: [read(Path(file)) for file in files] for name, read in READERS.items()}
    times: dict[str, list[float]] = {name: [] for name in inputs}
    expected = JOBS[job](*inputs["CSV"])
    # In turns, so that a slow minute falls on all alike.
    for _ in range(RUNS):
        for name, sides in inputs.items():
            begun = time.perf_counter()
            result = JOBS[job](*sides)
            times[name].append(time.perf_counter() - begun)
            is_frame = job == "table" and name != "CSV"
            require((pa.table(result).to_pylist() if is_frame else result) == expected)
    print(json.dumps({name: min(seconds) for name, seconds in times.items()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
