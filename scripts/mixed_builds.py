"""Runs jobs whose parties have two different builds of qprod.

The first build writes each job file. Each party in turn is the only one with the first build, then
the only one with the second.
"""

import argparse
import math
import os
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

SENDERS = ("alice", "bob", "carol")
ROWS = 40_000
KEY = "--key k"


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
    yield Case("intersect", tables, "cy\n", KEY)
    yield Case("intersect --count --ignore-case", tables, "2\n", KEY)
    yield Case("intersect --pad-items 99 --pad-width 8", tables, "cy\n", KEY)
    yield Case(f"intersect {over_universe}", tables, "ada\ncy\n", KEY)
    yield Case(f"intersect --count {over_universe}", tables, "2\n", KEY)
    yield Case(f"dot {over_universe}", tables, "37\n", "--key k --column v")

    many = [lines(range(0, ROWS, step)) for step in (2, 3)]
    yield Case("intersect", many, lines(sorted(map(str, range(0, ROWS, 6)))))

    # A version 1 job leaves all of these as they are, whichever build reads them.
    unclean = ["a\u200bb", "c\u00a0d", "'+1", '="07"', "e\u00adf"]
    clean = ["ab", "c d", "+1", "07", "ef"]
    yield Case("intersect --count", [lines(unclean)] * 2, "5\n")
    yield Case("intersect --count", [lines(unclean), lines(clean)], "0\n")


def platform_cases() -> Iterator[Case]:
    """One job for each kind of kernel that differs between processors."""
    amounts = "k,v\n" + lines(f"{row},{row}.25" for row in range(0, 6000, 2))
    groups = "k,g\n" + lines(f"{row},{'xy'[row % 4 // 2]}" for row in range(0, 6000, 3))
    sums = [sum(range(start, 6000, 12)) + 125 for start in (0, 6)]
    table = f"bob.g,count,sum(alice.v)\nx,500,{sums[0]}\ny,500,{sums[1]}\n"
    squares = sum(row * row for row in range(5000))

    yield Case("table --by bob.g=x,y --sum alice.v --max-keys 3000", [amounts, groups], table, KEY)
    yield Case("intersect --count", [amounts, groups], "1000\n", KEY)
    yield Case("dot", [lines(range(5000))] * 2, lines([squares]))
    yield Case("product --field 2^8 --modulus 0x11b", ["0x57\n" * 99, "0x83\n" * 99], "193\n" * 99)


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


def live_result(case: Case, folder: Path, builds: dict[str, Path]) -> str:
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


def sealed_result(case: Case, folder: Path, builds: dict[str, Path]) -> str:
    post = Path(tempfile.mkdtemp(dir=folder)).name
    environment = os.environ | {"XDG_STATE_HOME": str(folder)}
    for name in (*SENDERS[: len(case.inputs)], "charlie"):
        if name == "charlie":
            step = f"receive job.toml {post}"
        else:
            invitation = "" if name == SENDERS[0] else f"--from {post}"
            step = f"send job.toml --input {name} {case.reading} {invitation} -o {post}"
        arguments = f"{step} --as {name} --identity {name}.key --quiet".split()
        done = subprocess.run(
            [builds[name], *arguments], cwd=folder, env=environment, stdout=subprocess.PIPE
        )
        if done.returncode != 0:
            return f"{name} failed"
    return done.stdout.decode()


Carrier = Callable[[Case, Path, dict[str, Path]], str]


def outcomes(case: Case, carrier: Carrier, first: Path, second: Path) -> Iterator[bool]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "u.txt").write_text("ada\nbo\ncy\n")
        for sender, text in zip(SENDERS, case.inputs, strict=False):
            (folder / sender).write_text(text, encoding="utf-8")
        init = f"init . {case.job} --port {free_ports(4)} --quiet"
        subprocess.run([first, *init.split()], cwd=folder, check=True)

        parties = ("charlie", *SENDERS[: len(case.inputs)])
        for alone in parties:
            for own, others in ((first, second), (second, first)):
                builds = {party: own if party == alone else others for party in parties}
                is_right = carrier(case, folder, builds) == case.result
                if not is_right:
                    print(f"FAILED {carrier.__name__} of {case.job}, with only {alone} on {own}")
                yield is_right


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "differing",
        choices=["releases", "platforms"],
        help="releases runs every released job live; platforms runs a few jobs live and sealed",
    )
    parser.add_argument("builds", nargs=2, type=Path)
    arguments = parser.parse_args()

    runs: list[tuple[Case, Carrier]]
    if arguments.differing == "releases":
        runs = [(case, live_result) for case in (*number_cases(), *key_cases())]
    else:
        runs = [(case, way) for case in platform_cases() for way in (live_result, sealed_result)]
    first, second = (build.resolve() for build in arguments.builds)
    results = [is_right for run in runs for is_right in outcomes(*run, first, second)]
    print(f"{results.count(True)} passed, {results.count(False)} failed")
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
