"""Runs `qprod bench` in two builds, turn about: compare_rates.py OLD NEW [CASE...]

The exit status is 1 if, by the median of its turns, the new build is over 10% slower in any case.
"""

import json
import statistics
import subprocess
import sys

LEAST_RATIO = 0.9
LEAST_TURNS = 3
# A shared machine's speed moves, so a case that looks slow gets more turns in both builds.
MOST_TURNS = 15
# In seconds, for a build that hangs.
DEADLINE = 1800


def bench(build: str, *case: str) -> list[dict[str, float]]:
    output = subprocess.run(
        [build, "bench", *case, "--json", "--quiet"],
        check=True,
        stdout=subprocess.PIPE,
        timeout=DEADLINE,
    )
    results: list[dict[str, float]] = json.loads(output.stdout)["cases"]
    return results


def ratios(old: str, new: str, case: str) -> list[float]:
    """New over old, for each number of threads that the case has."""
    turns: list[list[float]] = []
    medians: list[float] = []
    while len(turns) < LEAST_TURNS or min(medians) < LEAST_RATIO and len(turns) < MOST_TURNS:
        before, after = bench(old, case)[0], bench(new, case)[0]
        turns.append([after[key] / before[key] for key in before if key.startswith("rate")])
        medians = [statistics.median(column) for column in zip(*turns, strict=True)]
    return medians


def main() -> int:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    old, new, *cases = sys.argv[1:]
    print(f"{'new / old':<18}{'1 thread':>10}{'2 threads':>11}")
    is_slower = False
    for case in cases or [str(result["case"]) for result in bench(old)]:
        found = ratios(old, new, case)
        print(f"{case:<17}" + "".join(f"{ratio:>11.2f}" for ratio in found), flush=True)
        is_slower |= min(found) < LEAST_RATIO
    return int(is_slower)


if __name__ == "__main__":
    sys.exit(main())
