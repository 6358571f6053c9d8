"""Measure qprod beside its peers, check every result, and print Markdown tables."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from suite import comparisons, figures, historical, report, venvs
from suite.ours import Ours
from suite.processes import Failure

Group = Callable[[Ours, int], Iterator[report.Row]]

PEERS = [group.__name__ for group in comparisons.GROUPS]
OWN = [*(group.__name__ for group in figures.GROUPS), "kernels"]
QUICK = 100
EPILOG = f"""names (default: all):
  peers  {" ".join(PEERS)}
  own    {" ".join(OWN)}

environment:
  QPROD           a binary to measure, in place of a release build of this checkout
  PYTHON          a Python 3.11 (default: python3.11)
  {historical.VARIABLE}  the Parquet file of Splink's historical_50k, which `historical` needs

The exit status is 1 if a result is wrong or a program fails. A missed target is only marked."""


def arguments() -> tuple[set[str], int]:
    """The chosen groups of rows, and what to divide their sizes by."""
    parser = argparse.ArgumentParser(
        "benchmarks/run",
        description=__doc__,
        epilog=EPILOG,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("names", nargs="*", metavar="NAME", help="a group of rows, or a table")
    parser.add_argument("--quick", action="store_true", help=f"a trial, at 1/{QUICK} of the sizes")
    options = parser.parse_args()
    tables = {"peers": PEERS, "own": OWN}
    names = {each for name in options.names or tables for each in tables.get(name, [name])}
    if unknown := names.difference(PEERS, OWN):
        parser.error(f"no rows are named {min(unknown)}; see --help")
    if "historical" in names:
        source = historical.source()
        if source is None:
            print(
                f"Skipping historical: set {historical.VARIABLE} to the Parquet file of "
                "historical_50k, from github.com/moj-analytical-services/splink_datasets",
                file=sys.stderr,
            )
            names.remove("historical")
        elif not source.is_file():
            parser.error(f"{historical.VARIABLE} names {source}, which is not a file")
    return names, QUICK if options.quick else 1


def binary() -> Path:
    if given := os.environ.get("QPROD"):
        return Path(shutil.which(given) or sys.exit(f"QPROD: cannot run {given}")).resolve()
    build = ["cargo", "build", "--release", "--locked", "--package", "qprod-cli"]
    subprocess.run(build, cwd=venvs.ROOT, check=True)
    return venvs.ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release" / "qprod"


def print_table(header: report.Row, groups: Iterable[Group], ours: Ours, shrink: int) -> bool:
    """Whether every group ran and was right. One that fails does not stop the others."""
    rows: list[report.Row] = []
    sound = True
    for group in groups:
        print(f"Measuring: {group.__name__}", file=sys.stderr)
        try:
            rows.extend(group(ours, shrink))
        except (Failure, subprocess.CalledProcessError) as failure:
            print(f"{group.__name__} failed: {failure}", file=sys.stderr)
            rows.append([f"**{group.__name__} failed**", *[""] * (len(header) - 1)])
            sound = False
    if rows:
        print(f"\n{report.table(header, rows)}", flush=True)
    return sound


def main() -> int:
    names, shrink = arguments()
    if not names:
        return 0
    peers = {group: venv for group, venv in comparisons.GROUPS.items() if group.__name__ in names}
    own = [group for group in figures.GROUPS if group.__name__ in names]
    with tempfile.TemporaryDirectory(prefix="qprod-bench-") as folder:
        ours = Ours(binary(), Path(folder))
        print(f"- {ours.say('--version').strip()}, Python {platform.python_version()}")
        print(f"- Hardware: {report.hardware()}")
        for venv in dict.fromkeys(peers.values()):
            venvs.interpreter(venv)
            print(f"- {venv.capitalize()}: {venvs.versions(venv)}")
        if shrink > 1:
            print("- A quick trial: at these sizes the figures and verdicts mean little.")
        sound = print_table(comparisons.HEADER, peers, ours, shrink)
        sound &= print_table(figures.HEADER, own, ours, shrink)
        if "kernels" in names:
            print("Measuring: kernels", file=sys.stderr)
            # `qprod bench` has fixed sizes, so a trial takes one case.
            cases = ["product 251"] if shrink > 1 else []
            print(f"\n```\n{ours.say('bench', *cases)}```")
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
