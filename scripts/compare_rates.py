"""Runs `qprod bench` in two builds, turn about: compare_rates.py OLD NEW [CASE...]

The exit status is 1 if the new build's best rate in any case is over 10% below the old one's.
"""

import json
import subprocess
import sys

LEAST_RATIO = 0.9
LEAST_TURNS = 2
# A shared machine's speed moves, so a case that looks slow gets more turns in both builds.
MOST_TURNS = 8


def bench(build: str, *case: str) -> list[dict[str, float]]:
    output = subprocess.run(
        [build, "bench", *case, "--json", "--quiet"], check=True, stdout=subprocess.PIPE
    )
    results: list[dict[str, float]] = json.loads(output.stdout)["cases"]
    return results


def ratios(old: str, new: str, case: str) -> list[float]:
    """New over old, for each number of threads that the case has."""
    best: dict[str, dict[str, float]] = {old: {}, new: {}}
    found: list[float] = []
    for turn in range(1, MOST_TURNS + 1):
        for build, rates in best.items():
            for key, rate in bench(build, case)[0].items():
                if key.startswith("rate"):
                    rates[key] = max(rate, rates.get(key, 0))
        found = [best[new][key] / rate for key, rate in best[old].items()]
        if turn >= LEAST_TURNS and min(found) >= LEAST_RATIO:
            break
    return found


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
