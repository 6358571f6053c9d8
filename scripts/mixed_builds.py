"""Runs every released job between an old and a new qprod: mixed_builds.py OLD NEW

The old build writes each job file. Each party in turn is the only old one, then the only new one.
"""

import math
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

SENDERS = ("alice", "bob", "carol")
ROWS = 40_000


@dataclass(frozen=True)
class Case:
    job: str
    inputs: list[str]
    result: str
    reading: str = ""


def lines(values: Iterable[object]) -> str:
    return "".join(f"{value}\n" for value in values)


def number_cases() -> Iterator[Case]:
    columns = [[(row * row + 3 * sender) % 251 for row in range(ROWS)] for sender in range(3)]
    two, three = ([lines(column) for column in columns[:count]] for count in (2, 3))
    products = [a * b for a, b in zip(*columns[:2], strict=True)]
    triples = lines(math.prod(row) % 251 for row in zip(*columns, strict=True))
    bits = [lines(value % 2 for value in column) for column in (columns[0], columns[2])]
    common_ones = sum(a * c % 2 for a, _, c in zip(*columns, strict=True))

    yield Case("product", two, lines(products))
    yield Case("product --field 251", two, lines(p % 251 for p in products))
    yield Case("product --field 2^61-1", two, lines(products))
    yield Case("product --field 2^8 --modulus 0x11b", ["0x57\n", "0x83\n"], "193\n")
    yield Case("product --field 251 --senders 3", three, triples)
    yield Case("product --field 251 --scheme compact --senders 3", three, triples)
    yield Case("dot", two, lines([sum(products)]))
    yield Case("dot --digits 1 --decimals 2", ["-0.25\n2\n", "1.5\n3\n"], "5.625\n")
    yield Case("dot --field 251", two, lines([sum(products) % 251]))
    yield Case("dot --bits", bits, lines([common_ones]))


def key_cases() -> Iterator[Case]:
    tables = ["k,v\nAda,2\nbo,3\ncy,5\n", "v;k\n7;cy\n1;ada\n9;di\n"]
    over_universe = "--universe u.txt --ignore-unknown --ignore-case"
    yield Case("intersect", tables, "cy\n", "--key k")
    yield Case("intersect --count --ignore-case", tables, "2\n", "--key k")
    yield Case("intersect --pad-items 99 --pad-width 8", tables, "cy\n", "--key k")
    yield Case(f"intersect {over_universe}", tables, "ada\ncy\n", "--key k")
    yield Case(f"intersect --count {over_universe}", tables, "2\n", "--key k")
    yield Case(f"dot {over_universe}", tables, "37\n", "--key k --column v")

    many = [lines(range(0, ROWS, step)) for step in (2, 3)]
    yield Case("intersect", many, lines(sorted(map(str, range(0, ROWS, 6)))))

    # A version 1 job leaves all of these as they are, whichever build reads them.
    unclean = ["a\u200bb", "c\u00a0d", "'+1", '="07"', "e\u00adf"]
    clean = ["ab", "c d", "+1", "07", "ef"]
    yield Case("intersect --count", [lines(unclean)] * 2, "5\n")
    yield Case("intersect --count", [lines(unclean), lines(clean)], "0\n")


def free_ports(count: int) -> int:
    """The first of `count` free ports on loopback."""
    for first in range(21_000, 30_000, count):
        try:
            for port in range(first, first + count):
                socket.create_server(("127.0.0.1", port)).close()
        except OSError:
            continue
        return first
    raise OSError("no ports are free")


def charlies_result(case: Case, folder: Path, builds: dict[str, Path]) -> str:
    running = {}
    try:
        for name, build in builds.items():
            arguments = f"run job.toml --as {name} --identity {name}.key --timeout 30 --quiet"
            if name != "charlie":
                arguments += f" --input {name} {case.reading}"
            running[name] = subprocess.Popen(
                [build, *arguments.split()], cwd=folder, stdout=subprocess.PIPE, encoding="utf-8"
            )
        outputs = {name: party.communicate(timeout=120)[0] for name, party in running.items()}
    finally:
        for party in running.values():
            party.kill()
    failed = [name for name, party in running.items() if party.returncode != 0]
    return f"{failed} failed" if failed else outputs["charlie"]


def outcomes(case: Case, old: Path, new: Path) -> Iterator[bool]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "u.txt").write_text("ada\nbo\ncy\n")
        for sender, text in zip(SENDERS, case.inputs, strict=False):
            (folder / sender).write_text(text, encoding="utf-8")
        init = f"init . {case.job} --port {free_ports(4)} --quiet"
        subprocess.run([old, *init.split()], cwd=folder, check=True)

        parties = ("charlie", *SENDERS[: len(case.inputs)])
        for alone in parties:
            for age, own, others in (("old", old, new), ("new", new, old)):
                builds = {party: own if party == alone else others for party in parties}
                is_right = charlies_result(case, folder, builds) == case.result
                if not is_right:
                    print(f"FAILED {case.job}, with only {alone} {age}")
                yield is_right


def main() -> int:
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    old, new = (Path(argument).resolve() for argument in sys.argv[1:])
    cases = (*number_cases(), *key_cases())
    results = [is_right for case in cases for is_right in outcomes(case, old, new)]
    print(f"{results.count(True)} passed, {results.count(False)} failed")
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
