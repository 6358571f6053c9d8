"""The second table: qprod's own figures, which need no peers. `shrink` divides every size."""

import json
import sys
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from suite import data, venvs
from suite.data import MERSENNE
from suite.ours import Ours, traffic
from suite.processes import Failure, Run, together
from suite.report import Row, figure, rate, size, verdict

HEADER = "Figure", "Measured", "Result", "Target", "Met"
MIB = 2**20
BEFORE_DISCLOSE = "bda2234"


def floors(ours: Ours, shrink: int) -> Iterator[Row]:
    tls, rows, items = ours.bench("tls"), 3 * 10**7 // shrink, 10**6 // shrink
    runs = {
        f"{job} mod 2^61−1, {size(rows)} rows": ours.numbers(job, rows, MERSENNE, network=True)
        for job in ("product", "dot")
    }
    runs[f"intersection, {size(items)} items"] = ours.intersection(items)
    for name, run in runs.items():
        floor = traffic(run) / tls
        measured = f"{figure(run.seconds)} s; TLS alone {figure(floor)} s"
        yield f"Time / floor: {name}", measured, f"{figure(run.seconds / floor)}×", "", ""


def text(ours: Ours, shrink: int) -> Iterator[Row]:
    rows = 10**6 // shrink
    for decimals, numbers in (False, "mod 2^61−1"), (True, "exact decimals"):
        for table, form in (False, "a list"), (True, "a CSV column"):
            seconds = ours.text(rows, decimals=decimals, table=table).seconds
            measured = f"{size(rows)} rows in {figure(seconds)} s"
            yield f"Products from {form}, {numbers}", measured, rate(rows / seconds), "", ""


def scaling(ours: Ours, shrink: int) -> Iterator[Row]:
    three_products = partial(ours.numbers, "product", prime=MERSENNE, network=True)
    # The name, the job, the smaller size, and any bound on a process's memory in MiB.
    jobs: list[tuple[str, Callable[[int], Run], int, int | None]] = [
        ("product on .npy, p = 251", partial(ours.numbers, "product", prime=251), 10**7, 64),
        ("dot on .npy, p = 251", partial(ours.numbers, "dot", prime=251), 10**7, 64),
        ("product on text, mod 2^61−1", ours.text, 10**6, None),
        ("three-process product, mod 2^61−1", three_products, 3 * 10**6, None),
        ("three-process intersection", ours.intersection, 10**6, 1536),
        ("three-process table", ours.table, 10**6, 2048),
        ("the same, disclosed", partial(ours.table, disclosed=data.DISCLOSED_GROUPS), 10**6, 2048),
        ("three-process linkage", ours.linkage, 10**5, 1024),
    ]
    for name, job, full, bound in jobs:
        rows = full // shrink
        # The machine's speed drifts, so the small job is timed right after the large one.
        large = job(10 * rows)
        ours.measured.clear()
        small = job(rows)
        label, growth = f"{name}, {size(rows)} → {size(10 * rows)}", large.seconds / small.seconds
        times = f"{figure(small.seconds)} → {figure(large.seconds)} s"
        yield f"Time: {label}", times, f"{figure(growth)}×", "≤ 12×", verdict(growth <= 12)
        peaks = f"{figure(small.peak / MIB)} → {figure(large.peak / MIB)} MiB"
        target = (f"< {bound:,} MiB", verdict(large.peak < bound * MIB)) if bound else ("", "")
        yield f"Peak memory: {label}", peaks, f"{figure(large.peak / small.peak)}×", *target


def sent(ours: Ours, shrink: int) -> Iterator[Row]:
    rows = 10**6 // shrink
    for name, run, bound in (
        ("binary product", ours.numbers("product", rows, 2, network=True), 0.55),
        ("product mod 2^61−1", ours.numbers("product", rows, MERSENNE, network=True), 33),
        ("dot mod 2^61−1", ours.numbers("dot", rows, MERSENNE, network=True), 17),
        ("intersect --count", ours.intersection(rows, count=True), 24),
        ("table of disclosed groups", ours.table(rows, data.DISCLOSED_GROUPS), 200),
    ):
        each, measured = traffic(run) / rows, f"{traffic(run):,} for {size(rows)} rows"
        result = f"{figure(each)} a row", f"≤ {bound}", verdict(each <= bound)
        yield f"Bytes sent by all parties: {name}", measured, *result


def wide(ours: Ours, shrink: int) -> Iterator[Row]:
    """The release before `--disclose` can only send every group."""
    keys = 10**5 // shrink
    build = together([venvs.ROOT / "scripts" / "released-build", BEFORE_DISCLOSE])
    released = Ours(Path(build.output.strip()), ours.folder)
    old, new = released.wide_table(keys, disclosed=False), ours.wide_table(keys, disclosed=True)
    name = f"{data.BANDS} by {data.DISTRICTS} groups and a sum, {size(keys)} keys"
    ratio, measured = traffic(old) / traffic(new), f"{traffic(old):,} → {traffic(new):,}"
    yield f"Bytes, released / disclosed: {name}", measured, *at_least(ratio, 40)
    ratio, measured = old.seconds / new.seconds, f"{figure(old.seconds)} → {figure(new.seconds)} s"
    yield f"Time, released / disclosed: {name}", measured, *at_least(ratio, 25)


def at_least(ratio: float, target: int) -> tuple[str, str, str]:
    return f"{figure(ratio)}×", f"≥ {target}×", verdict(ratio >= target)


def sealed(ours: Ours, shrink: int) -> Iterator[Row]:
    keys, rows = 10**6 // shrink, 10**7 // shrink
    jobs: dict[str, Callable[[], Run]] = {
        f"table, {size(keys)} keys": partial(ours.table, keys),
        f"intersection, {size(keys)} items": partial(ours.intersection, keys),
    }
    for job in "dot", "product":
        name = f"{job} mod 2^61−1, {size(rows)} rows of .npy"
        jobs[name] = partial(ours.numbers, job, rows, MERSENNE, network=True)
    for name, measure in jobs.items():
        live = measure()
        ours.sealed = True
        try:
            post = measure()
        finally:
            ours.sealed = False
        ratio = post.processor / live.processor
        times = f"{figure(post.processor)} s; live {figure(live.processor)} s"
        result = f"{figure(ratio)}×", "≤ 2×", verdict(ratio <= 2)
        yield f"Processor time, sealed / live: {name}", times, *result
        files, wire = int(post.output), traffic(live)
        result = f"{files / wire:.4f}×", "≤ 1.01× + 16 KiB", verdict(files <= 1.01 * wire + 2**14)
        yield f"Bytes, sealed / live: {name}", f"{files:,}; live {wire:,}", *result
        yield f"Peak memory, sealed: {name}", f"{figure(post.peak / MIB)} MiB", "", "", ""


def expressions(ours: Ours, shrink: int) -> Iterator[Row]:
    """The plain job reads the same file, and groups by a column that already has the bands."""
    rows = 10**6 // shrink
    inputs = data.purchases(ours.scratch(), rows)
    common = ["table", "--sum", "alice.amount", "--max-keys", str(rows)]
    plain = [*common, "--by", "alice.size=" + ",".join(data.SIZES)]
    banded = [*common, "--let", "alice.band=band(amount, 100, 500)", "--by", "alice.band"]
    jobs = [[*banded, "--where", condition] for condition in inputs.answer]
    for job, expected in zip(jobs, inputs.answer.values(), strict=True):
        if ours.table_lines(job, inputs.files) != expected:
            raise Failure(f"wrong result from qprod {' '.join(job)}")
    base, *prepared = ours.first_sender([plain, *jobs], inputs.files[0])
    for condition, seconds in zip(inputs.answer, prepared, strict=True):
        name = f"A sender's processor time with a band and `{condition}`, {size(rows)} rows"
        measured, ratio = f"{figure(seconds)} s; with neither {figure(base)} s", seconds / base
        yield name, measured, f"{ratio:.2f}×", "≤ 1.25×", verdict(ratio <= 1.25)


def release(ours: Ours, shrink: int) -> Iterator[Row]:
    keys = 10**6 // shrink
    plain, blind = ours.plain_and_blind_table(keys)
    name, ratio = f"Time with a blind Charlie and hidden rows, {size(keys)} keys", blind / plain
    measured = f"{figure(blind)} s; without {figure(plain)} s"
    yield name, measured, f"{ratio:.2f}×", "≤ 1.15×", verdict(ratio <= 1.15)
    sent = ours.file_to_a_reader(rows=1000, min_count=10)
    name = "The file to a reader, 1,000 rows with a sum at T = 10"
    yield name, f"{sent:,} bytes", "", "< 1 MB", verdict(sent < 10**6)


def python(ours: Ours, shrink: int) -> Iterator[Row]:
    venvs.install(Path(sys.executable), venvs.ROOT)
    for prime in 2, 251:
        library = ours.bench(f"allocating {prime}")
        call = together([sys.executable, "-m", "suite.python_call", 10**8 // shrink, prime])
        package = call.rate()
        measured, ratio = f"Python {rate(package)}; Rust {rate(library)}", library / package
        result = f"{figure(ratio)}×", "≤ 1.2×", verdict(ratio <= 1.2)
        yield f"Python's time / Rust's, p = {prime}", measured, *result


def frames(ours: Ours, shrink: int) -> Iterator[Row]:
    interpreter, rows = venvs.interpreter("frames"), 10**6 // shrink
    venvs.install(interpreter, venvs.ROOT)
    for job, files in (
        ("table", ours.spending(rows).files),
        ("intersect", ours.addresses(rows).files),
        ("dot", ours.amounts(rows).files),
    ):
        times = json.loads(together([interpreter, "-m", "suite.python_frames", job, *files]).output)
        from_csv = times.pop("CSV")
        for library, seconds in times.items():
            name = f"Time from {library} / from CSV: {job}, {size(rows)} rows"
            measured, ratio = f"{figure(seconds)} s; CSV {figure(from_csv)} s", seconds / from_csv
            yield name, measured, f"{figure(ratio)}×", "≤ 1×", verdict(ratio <= 1)


def page(ours: Ours, shrink: int) -> Iterator[Row]:
    found = ours.scratch() / "figures.json"
    given = {"QPROD": str(ours.binary), "QPROD_FIGURES": str(found), "QPROD_SHRINK": str(shrink)}
    together([venvs.ROOT / "scripts" / "test-page", "--project", "benchmark"], environment=given)
    for own in json.loads(found.read_text()):
        sender = "first" if own["sender"] == "north" else "second"
        name = f"The page / the command: {own['job']}, {sender} sender, {size(own['rows'])} rows"
        measured = f"{figure(own['page'])} s; the command {figure(own['command'])} s"
        ratio = own["page"] / own["command"]
        target = ("≤ 4×", verdict(ratio <= 4)) if own["rows"] * shrink == 10**5 else ("", "")
        yield name, measured, f"{figure(ratio)}×", *target


GROUPS = floors, text, scaling, sent, wide, sealed, expressions, release, python, frames, page
