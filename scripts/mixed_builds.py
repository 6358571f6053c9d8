"""Runs jobs whose parties have two different builds of qprod.

Each build in turn writes the job file. Each party in turn is the only one with the first build,
then the only one with the second.
"""

import argparse
import csv
import json
import math
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

SENDERS = ("alice", "bob", "carol")
ROWS = 40_000
KEY = "--key k"
UNCLEAN = ["a\u200bb", "c\u00a0d", "'+1", '="07"', "e\u00adf"]
CLEAN = ["ab", "c d", "+1", "07", "ef"]
STORED = Path(__file__).parents[1] / "crates/qprod-party/tests/fixtures/0.1.0"
# For any one command. It catches a hang, and says nothing about speed.
DEADLINE = 300


@dataclass(frozen=True)
class Case:
    job: str
    inputs: list[str]
    result: str
    # One text of flags for all the senders, or one for each.
    reading: str | tuple[str, ...] = ""
    # The version to which the job file is set, as for a partner who has not upgraded.
    version: int | None = None
    # A release without sealed files refuses a job file that has long keys.
    has_short_keys: bool = False

    def input_flags(self, sender: str) -> str:
        own = self.reading if isinstance(self.reading, str) else self.reading[SENDERS.index(sender)]
        return f"--input {sender} {own}"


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

    three = ["ada\ncy\n", "cy\nbo\nada\n", "bo\ncy\n"]
    yield Case("intersect --universe u.txt --senders 3", three, "cy\n")
    yield Case("intersect --count --universe u.txt --senders 3", three, "1\n")

    # A version 1 job leaves all of these as they are, whichever build reads them.
    yield Case("intersect --count", [lines(UNCLEAN)] * 2, "5\n", version=1)
    yield Case("intersect --count", [lines(UNCLEAN), lines(CLEAN)], "0\n", version=1)


def stored_cases() -> Iterator[Case]:
    """The jobs of `pin_runs.py`: tables, a fit, links, kinds of key and padding."""
    runs = sorted(STORED.glob("*/arguments.json"))
    if not runs:
        sys.exit(f"{STORED} holds no runs")
    for path in runs:
        arguments = json.loads(path.read_text())
        files, flags = zip(
            *(arguments[name].partition(" ")[::2] for name in SENDERS[:2]), strict=True
        )
        inputs = [(STORED / "inputs" / file).read_text(encoding="utf-8") for file in files]
        result = path.with_name("expected.csv").read_text(encoding="utf-8")
        job = arguments["init"].replace("../inputs/", "")
        yield Case(job, inputs, result, flags)
        if job.startswith("regress"):
            unbounded = re.sub(r"--max-keys \d+", "", job)
            yield Case(f"{unbounded} --pad-items 11", inputs, result, flags)
            yield Case(f"{unbounded} --universe pupils.txt --ignore-unknown", inputs, result, flags)


def table_cases() -> Iterator[Case]:
    """The questions about two tables that `stored_cases` leaves out."""
    tables = ["k,g,v\nada,y,2\nbo,x,3\ncy,x,-5.5\n", "k,h,v\ncy,p,7\nada,q,1\n"]
    for keys in ("--max-keys 5", "--pad-items 5", "--universe u.txt"):
        yield Case(f"table {keys}", tables, "count\n2\n", KEY)
        by_alice = "alice.g,count,sum(bob.v)\ny,1,1\nx,1,7\n"
        yield Case(f"table --by alice.g=y,x --sum bob.v {keys}", tables, by_alice, KEY)
        by_bob = "bob.h,count,sum(alice.v)\nq,1,2\np,1,-5.5\n"
        yield Case(f"table --by bob.h=q,p --sum alice.v {keys}", tables, by_bob, KEY)
    yield Case("dot --keyed --pad-items 5", tables, "-36.5\n", f"{KEY} --column v")
    yield Case("intersect --count", [lines(UNCLEAN), lines(CLEAN)], "5\n")
    yield from stored_cases()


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
            arguments = f"run job.toml --as {name} --identity {name}.key --timeout 60 --quiet"
            if name != "charlie":
                arguments += f" {case.input_flags(name)}"
            running[name] = subprocess.Popen(
                [build, *arguments.split()],
                cwd=folder,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                encoding="utf-8",
            )
        outputs = {name: party.communicate(timeout=DEADLINE) for name, party in running.items()}
    finally:
        for party in running.values():
            party.kill()
    failed = [
        f"{name} failed: {outputs[name][1]}"
        for name, party in running.items()
        if party.returncode != 0
    ]
    return "".join(failed) or outputs["charlie"][0]


def sealed_result(case: Case, folder: Path, builds: dict[str, Path]) -> str:
    post = Path(tempfile.mkdtemp(dir=folder)).name
    environment = os.environ | {"XDG_STATE_HOME": str(folder)}
    for name in (*SENDERS[: len(case.inputs)], "charlie"):
        if name == "charlie":
            step = f"receive job.toml {post}"
        else:
            invitation = "" if name == SENDERS[0] else f"--from {post}"
            step = f"send job.toml {case.input_flags(name)} {invitation} -o {post}"
        arguments = f"{step} --as {name} --identity {name}.key --quiet".split()
        done = subprocess.run(
            [builds[name], *arguments],
            cwd=folder,
            env=environment,
            capture_output=True,
            encoding="utf-8",
            timeout=DEADLINE,
        )
        if done.returncode != 0:
            return f"{name} failed: {done.stderr}"
    return done.stdout


Carrier = Callable[[Case, Path, dict[str, Path]], str]


def links(table: str) -> list[list[list[str]]]:
    """Each link's rows, since the numbers and the order of links mean nothing outside their run."""
    rows: dict[str, list[list[str]]] = {}
    for link, *cells in csv.reader(table.splitlines()):
        rows.setdefault(link, []).append(cells)
    return sorted(map(sorted, rows.values()))


def is_close(found: str, expected: str) -> bool:
    try:
        return math.isclose(float(found), float(expected), rel_tol=1e-10)
    except ValueError:
        return found == expected


def agree(found: str, expected: str) -> bool:
    if expected.startswith("link,"):
        return found.startswith("link,") and links(found) == links(expected)
    if expected.startswith("term,"):
        # The expected fit was computed in floating point.
        cells = [re.split("[,\n]", fit) for fit in (found, expected)]
        return len(cells[0]) == len(cells[1]) and all(map(is_close, *cells))
    return found == expected


def prepare(case: Case, author: Path, folder: Path) -> None:
    (folder / "u.txt").write_text("ada\nbo\ncy\n")
    (folder / "pupils.txt").write_text("NP45\nAB12\nZZ00\nKX90\nCD34\nEF56\nGH78\nIJ01\nLM23\n")
    shutil.copy(STORED / "inputs/customers.txt", folder)
    for sender, text in zip(SENDERS, case.inputs, strict=False):
        (folder / sender).write_text(text, encoding="utf-8")
    job, port = folder / "job.toml", free_ports(4)

    def init(arguments: str) -> None:
        command = [str(author), "init", ".", *shlex.split(arguments), "--quiet"]
        subprocess.run(command, cwd=folder, check=True, timeout=DEADLINE)

    init(f"{case.job} --port {port}")
    if case.has_short_keys:
        members = re.findall(r'(?ms)^name = "(\w+)".*?^key = "(\w+)"', job.read_text())
        *senders, receiver = (
            f"{name}={key}@127.0.0.1:{port + index}" for index, (name, key) in enumerate(members)
        )
        parties = "".join(f" --sender {sender}" for sender in senders) + f" --receiver {receiver}"
        job.unlink()
        init(re.sub(r"--senders \d+", "", case.job) + parties)
    if case.version is not None:
        job.write_text(re.sub(r"(?m)^version = \d+", f"version = {case.version}", job.read_text()))


def outcomes(
    case: Case, carrier: Carrier, author: Path, first: Path, second: Path
) -> Iterator[bool]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        prepare(case, author, folder)
        parties = ("charlie", *SENDERS[: len(case.inputs)])
        for alone in parties:
            for own, others in ((first, second), (second, first)):
                builds = {party: own if party == alone else others for party in parties}
                found = carrier(case, folder, builds)
                is_right = agree(found, case.result)
                if not is_right:
                    print(f"FAILED {carrier.__name__} of {case.job}, written by {author},")
                    print(f"  with only {alone} on {own}: {found[:400]!r}", flush=True)
                yield is_right


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "differing",
        choices=["2788f19", "bda2234", "platforms"],
        help="the first build's release, for all its jobs; or platforms, for a few jobs",
    )
    parser.add_argument("builds", nargs=2, type=Path)
    parser.add_argument(
        "--only", default="", metavar="TEXT", help="only jobs with this in their arguments"
    )
    arguments = parser.parse_args()
    first, second = (build.resolve() for build in arguments.builds)

    carriers: list[Carrier] = [live_result, sealed_result]
    authors = [first, second]
    if arguments.differing == "2788f19":
        cases = [
            replace(case, version=1, has_short_keys=True)
            for case in (*number_cases(), *key_cases())
        ]
        carriers = [live_result]
    elif arguments.differing == "bda2234":
        # A job with a kind of key that version 3 cleans anew is set back, as `init` advises.
        cases = [
            replace(case, version=case.version or 2)
            for case in (*number_cases(), *key_cases(), *table_cases())
        ]
    else:
        cases, authors = list(platform_cases()), [first]
    results = [
        is_right
        for case in cases
        if arguments.only in case.job
        for carrier in carriers
        for author in authors
        for is_right in outcomes(case, carrier, author, first, second)
    ]
    print(f"{results.count(True)} passed, {results.count(False)} failed")
    return int(not results or not all(results))


if __name__ == "__main__":
    sys.exit(main())
