"""Stores sealed runs of a released build: pin_runs.py BUILD FOLDER

FOLDER/inputs has the senders' files. Their columns `person` and `clean…` say which rows should
meet, and no job reads them. The expected results come from those columns, without qprod.
"""

import csv
import itertools
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import statsmodels.api as sm

Row = dict[str, str]
Lines = Iterator[Sequence[object]]
Question = Callable[[list[Row], list[Row]], Lines]

# The owners alternate and no list is sorted, so that any other numbering of the groups shows.
GROUPS = {
    "bob.channel": ["web", "shop"],
    "alice.campaign": ["search", "post", "radio"],
    "bob.size": ["small", "large", "medium"],
    "alice.region": ["south", "north"],
}


def number(cell: str) -> Decimal:
    return Decimal(cell.replace(",", "."))


def plain(value: Decimal) -> str:
    return f"{value.normalize():f}"


def pairs(alice: list[Row], bob: list[Row], column: str) -> list[tuple[Row, Row]]:
    return [(a, b) for a in alice for b in bob if a[column] and a[column] == b[column]]


def table(alice: list[Row], bob: list[Row]) -> Lines:
    def totals(owner: str, rows: list[Row], column: str, cell: Row) -> dict[str, Decimal]:
        own = {name.split(".")[1]: cell[name] for name in cell if name.startswith(owner)}
        found: dict[str, Decimal] = {}
        for row in rows:
            if row["clean"] and row[column] and own.items() <= row.items():
                found[row["clean"]] = found.get(row["clean"], 0) + number(row[column])
        return found

    yield [*GROUPS, "count", "sum(bob.amount)", "sum(alice.price*bob.amount)", "sum(alice.price)"]
    for values in itertools.product(*GROUPS.values()):
        cell = dict(zip(GROUPS, values, strict=True))
        prices, amounts = totals("alice", alice, "price", cell), totals("bob", bob, "amount", cell)
        terms = [(amounts[k], prices[k] * amounts[k], prices[k]) for k in prices if k in amounts]
        sums = (sum((term[index] for term in terms), Decimal()) for index in range(3))
        yield [*values, len(terms), *map(plain, sums)]


def regress(alice: list[Row], bob: list[Row]) -> Lines:
    met = pairs(alice, bob, "clean")
    x = [[1, float(b["maths"]), float(a["absences"]), float(b["hours"])] for a, b in met]
    fit = sm.OLS([float(a["grade"]) for a, _ in met], x).fit()
    terms = ["intercept", "bob.maths", "alice.absences", "bob.hours"]
    yield ["term", "coefficient", "std_error", "t", "p"]
    yield from zip(terms, fit.params, fit.bse, fit.tvalues, fit.pvalues, strict=True)


def dot(alice: list[Row], bob: list[Row]) -> Lines:
    products = (number(a["grade"]) * number(b["hours"]) for a, b in pairs(alice, bob, "clean"))
    yield [plain(sum(products, Decimal()))]


def link(alice: list[Row], bob: list[Row]) -> Lines:
    yield ["link", "bob.housing", "alice.ward", "bob.rent"]
    yield from (
        [a["person"], b["housing"], a["ward"], b["rent"]] for a, b in pairs(alice, bob, "person")
    )


def link_count(alice: list[Row], bob: list[Row]) -> Lines:
    yield [len({a["person"] for a, _ in pairs(alice, bob, "person")})]


def common(*columns: str, count: bool = False) -> Question:
    def answer(alice: list[Row], bob: list[Row]) -> Lines:
        ours, theirs = ({tuple(row[c] for c in columns) for row in rows} for rows in (alice, bob))
        keys = sorted(key for key in ours & theirs if all(key))
        if count:
            yield [len(keys)]
        else:
            yield from keys

    return answer


@dataclass(frozen=True)
class Run:
    name: str
    job: str
    # Each sender's file, then its reading flags.
    senders: tuple[str, str]
    question: Question


def both(files: tuple[str, str], flags: str) -> tuple[str, str]:
    return f"{files[0]} {flags}", f"{files[1]} {flags}"


def runs() -> Iterator[Run]:
    shop = both(("ads.csv", "sales.csv"), "--key email --missing n/a --skip-missing")
    by = " ".join(f"--by {name}={','.join(values)}" for name, values in GROUPS.items())
    job = f"table {by} --sum bob.amount --sum alice.price*bob.amount --sum alice.price"
    job += " --key-kind email --digits 4 --decimals 2"
    yield Run("table", f"{job} --max-keys 16", shop, table)
    yield Run("table-padded", f"{job} --pad-items 14", shop, table)
    universe = "--universe ../inputs/customers.txt --ignore-unknown"
    yield Run("table-universe", f"{job} {universe}", shop, table)
    emails = both(("ads.csv", "sales.csv"), "--key email --missing n/a")
    yield Run("intersect-case", "intersect --ignore-case", emails, common("clean"))

    scores = ("school.csv", "college.csv")
    job = "regress --y alice.grade --x bob.maths --x alice.absences --x bob.hours"
    yield Run("regress", f"{job} --key-kind id --max-keys 12", both(scores, "--key pupil"), regress)
    seats = ("school.csv --key seat --column grade", "college.csv --key seat --column hours")
    # So many keys fill several frames.
    yield Run("dot", "dot --keyed --key-kind number --max-keys 400", seats, dot)

    people = ("hospital.csv", "council.csv")
    job = "link --match '2 of given:name,surname:name,born:date'"
    take = "--take bob.housing --take alice.ward --take bob.rent"
    yield Run("link", f"{job} {take}", people, link)
    padding = "--pad-items 9 --pad-rows 11 --pad-width 24"
    yield Run("link-padded", f"{job} {take} {padding}", people, link)
    yield Run("link-count", f"{job} --count", people, link_count)
    names, phones = both(people, "--key surname,born"), both(people, "--key phone --region GB")
    job = "intersect --key-kind name,date --pad-items 9 --pad-width 30"
    yield Run("intersect-padded", job, names, common("clean_surname", "clean_born"))
    job = "intersect --key-kind phone --count"
    yield Run("intersect-count", job, phones, common("clean_phone", count=True))


def read(path: Path) -> list[Row]:
    lines = path.read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(lines, delimiter=";" if ";" in lines[0] else ","))


def store(build: Path, folder: Path, scratch: Path) -> None:
    def qprod(line: str, place: Path) -> bytes:
        environment = os.environ | {"XDG_STATE_HOME": str(scratch)}
        command = [str(build), *shlex.split(line)]
        return subprocess.check_output(command, cwd=place, env=environment, timeout=120)

    (folder / "keys").mkdir()
    for name in ("alice", "bob", "charlie"):
        qprod(f"keygen -o {name}.key --quiet", folder / "keys")
        (scratch / name).write_bytes(qprod(f"pubkey {name}.key", folder / "keys"))
    parties = f"--sender alice={scratch}/alice --sender bob={scratch}/bob"
    parties += f" --receiver charlie={scratch}/charlie --invitation-days 36500"

    for run in runs():
        place = folder / run.name
        place.mkdir()
        qprod(f"init . {run.job} {parties} --quiet", place)
        senders = dict(zip(("alice", "bob"), run.senders, strict=True))
        for name, reading in senders.items():
            role = f"--as {name} --identity ../keys/{name}.key --input ../inputs/{reading}"
            invitation = "--from post" if name == "bob" else ""
            qprod(f"send job.toml {role} {invitation} -o post --quiet", place)
        arguments = json.dumps({"init": run.job} | senders, indent=2)
        (place / "arguments.json").write_text(arguments + "\n")
        inputs = (read(folder / "inputs" / reading.split()[0]) for reading in run.senders)
        with (place / "expected.csv").open("w", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(run.question(*inputs))
    # Without these records, a test can answer each invitation again.
    shutil.rmtree(folder / "keys" / "bob.key.spent")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as temporary:
        store(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve(), Path(temporary))
