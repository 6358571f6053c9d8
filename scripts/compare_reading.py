"""Times the reading of clean CSV files in two builds, turn about: compare_reading.py OLD NEW

Each job is made to stop once it has read its files. The exit status is 1 if the new build takes
over 10% more processor time in any case.
"""

import random
import resource
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

ROWS = 1_000_000
TURNS = 15
MOST_RATIO = 1.1
# In seconds, for a build that hangs.
DEADLINE = 300

# The name, the arguments, and the refusal that ends the job.
CASES = [
    ("numbers", "dot a.csv one.csv --column amount", "unequal lengths"),
    ("numbers, ids compared", "dot a.csv a.csv --column amount --backend statevector", "limit is"),
    ("addresses", "intersect a.csv a.csv --key email --pad-items 1", "raise --pad-items"),
    ("ids", "intersect a.csv a.csv --key id --pad-items 1", "raise --pad-items"),
    ("cleaned ids", "intersect a.csv a.csv --key id --key-kind id --pad-items 1", "--pad-items"),
    ("totals", "table a.csv a.csv --key id --sum alice.amount --max-keys 999999", "raise"),
]


def write_files(folder: Path) -> None:
    draw = random.Random(1)
    rows = [
        f"{row + 10**7},user{draw.getrandbits(40):x}@example.org,{draw.uniform(0, 1e4):.2f}\n"
        for row in range(ROWS)
    ]
    (folder / "a.csv").write_text("id,email,amount\n" + "".join(rows))
    (folder / "one.csv").write_text("amount\n1\n")


def seconds(build: Path, arguments: str, refusal: str, folder: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [str(build), *arguments.split(), "--threads", "1"]
    said = subprocess.run(
        command, cwd=folder, capture_output=True, text=True, check=False, timeout=DEADLINE
    ).stderr
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if refusal not in said or "warning" in said:
        sys.exit(f"{build} {arguments} said: {said}")
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def main() -> int:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    builds = [Path(argument).resolve() for argument in sys.argv[1:]]
    print(f"{'reading':<24}{'old, s':>8}{'new, s':>8}{'median ratio':>14}")
    is_slower = False
    with tempfile.TemporaryDirectory() as folder:
        write_files(Path(folder))
        for name, arguments, refusal in CASES:
            turns = [
                [seconds(build, arguments, refusal, Path(folder)) for build in builds]
                for _ in range(TURNS)
            ]
            old, new = map(min, zip(*turns, strict=True))
            ratio = statistics.median(new / old for old, new in turns)
            print(f"{name:<24}{old:>8.3f}{new:>8.3f}{ratio:>14.2f}", flush=True)
            is_slower |= ratio > MOST_RATIO
    return int(is_slower)


if __name__ == "__main__":
    sys.exit(main())
