"""A job in the clear, with both files on one machine: pandas, and statsmodels for the fit.

Timed: from the CSV files to the result. Not timed: starting Python and importing.
Arguments: JOB A.csv B.csv. The result goes to standard output, in floating point.
"""

import json
import sys
import time

import pandas as pd
import statsmodels.api as sm

from peers.timing import RUNS, announce


def dot(a: str, b: str) -> list[float]:
    return [float(pd.read_csv(a)["amount"] @ pd.read_csv(b)["amount"])]


def table(a: str, b: str) -> list[float]:
    both = pd.read_csv(a).merge(pd.read_csv(b), on="email")
    cells = both.groupby("group")["amount"].agg(["count", "sum"])
    return [float(cell) for cell in cells.to_numpy().flat]


def regress(a: str, b: str) -> list[float]:
    both = pd.read_csv(a).merge(pd.read_csv(b), on="email")
    fit = sm.OLS(both["y"], sm.add_constant(both[["x1", "x2", "x3", "x4", "x5"]])).fit()
    return [float(coefficient) for coefficient in fit.params]


def main(job: str, a: str, b: str) -> None:
    compute, times = {"dot": dot, "table": table, "regress": regress}[job], []
    for _ in range(RUNS):
        begun = time.perf_counter()
        result = compute(a, b)
        times.append(time.perf_counter() - begun)
    print(json.dumps(result))
    announce(1 / min(times))


if __name__ == "__main__":
    main(*sys.argv[1:])
