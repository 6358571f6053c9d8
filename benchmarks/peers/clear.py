"""A job in the clear, with both files on one machine, in pandas with pyarrow or in DuckDB.

Timed: from the CSV files to the result. Not timed: starting Python and importing.
Arguments: LIBRARY JOB A.csv B.csv. The result goes to standard output, in floating point.
"""

import json
import sys
import time
from collections.abc import Callable

import duckdb
import numpy as np
import pandas as pd
import statsmodels.api as sm

from peers.timing import RUNS, announce

PREDICTORS = ["x1", "x2", "x3", "x4", "x5"]
BOTH = "read_csv($a) a JOIN read_csv($b) b USING (email)"


def read(path: str) -> pd.DataFrame:
    return pd.read_csv(path, engine="pyarrow")


def pandas_dot(a: str, b: str) -> list[float]:
    return [float(read(a)["amount"] @ read(b)["amount"])]


def pandas_table(a: str, b: str) -> list[float]:
    cells = read(a).merge(read(b), on="email").groupby("group")["amount"].agg(["count", "sum"])
    return [float(cell) for cell in cells.to_numpy().flat]


def pandas_regress(a: str, b: str) -> list[float]:
    both = read(a).merge(read(b), on="email")
    fit = sm.OLS(both["y"], sm.add_constant(both[PREDICTORS])).fit()
    return [float(coefficient) for coefficient in fit.params]


def query(sql: str, a: str, b: str) -> list[float]:
    return [float(cell) for row in duckdb.execute(sql, {"a": a, "b": b}).fetchall() for cell in row]


def duckdb_dot(a: str, b: str) -> list[float]:
    both = "read_csv($a) a POSITIONAL JOIN read_csv($b) b"
    return query(f"SELECT sum(a.amount * b.amount) FROM {both}", a, b)


def duckdb_table(a: str, b: str) -> list[float]:
    return query(
        f"SELECT count(*), sum(amount) FROM {BOTH} GROUP BY a.group ORDER BY a.group", a, b
    )


def duckdb_regress(a: str, b: str) -> list[float]:
    """DuckDB has no fit of several predictors, so it gives the moments."""
    terms = ["1", *PREDICTORS]
    sums = (f"sum({row}::DOUBLE * {column})" for row in terms for column in [*terms, "y"])
    moments = np.reshape(query(f"SELECT {', '.join(sums)} FROM {BOTH}", a, b), (len(terms), -1))
    return [float(own) for own in np.linalg.solve(moments[:, :-1], moments[:, -1])]


JOBS: dict[str, dict[str, Callable[[str, str], list[float]]]] = {
    "pandas": {"dot": pandas_dot, "table": pandas_table, "regress": pandas_regress},
    "DuckDB": {"dot": duckdb_dot, "table": duckdb_table, "regress": duckdb_regress},
}


def main(library: str, job: str, a: str, b: str) -> None:
    times = []
    for _ in range(RUNS):
        begun = time.perf_counter()
        result = JOBS[library][job](a, b)
        times.append(time.perf_counter() - begun)
    print(json.dumps(result))
    announce(1 / min(times))


if __name__ == "__main__":
    main(*sys.argv[1:])
