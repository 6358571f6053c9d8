"""Input files, each pair with the answer that plain arithmetic gives."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

MERSENNE = 2**61 - 1
BANDS = 50
CHUNK = 1 << 16
DISCLOSED_GROUPS = 300
DISTRICTS = 100
GROUPS = 8
SIZES = "<100", "100 to <500", ">=500"

Answer = TypeVar("Answer")
Array = NDArray[Any]


@dataclass(frozen=True)
class Inputs(Generic[Answer]):
    files: tuple[Path, Path]
    answer: Answer


def arrays(folder: Path, rows: int, prime: int) -> Inputs[Array]:
    """Uniform field elements as .npy, and their products."""
    kind, wide = (np.uint8, np.uint16) if prime < 256 else (np.uint64, object)
    columns = np.random.default_rng(rows).integers(prime, size=(2, rows), dtype=kind)
    products = np.empty(rows, kind)
    for start in range(0, rows, CHUNK):
        a, b = columns[:, start : start + CHUNK].astype(wide)
        products[start : start + CHUNK] = a * b % prime
    files = folder / "a.npy", folder / "b.npy"
    for path, column in zip(files, columns, strict=True):
        np.save(path, column)
        settle(path)
    return Inputs(files, products)


def total(values: Array, prime: int) -> int:
    """The sum in the field. Halves of 32 bits cannot overflow at these sizes."""
    result = 0
    for start in range(0, len(values), CHUNK):
        high, low = np.divmod(values[start : start + CHUNK].astype(np.uint64), 2**32)
        result += (int(high.sum()) << 32) + int(low.sum())
    return result % prime


def text(folder: Path, rows: int, decimals: bool, table: bool) -> Inputs[list[str]]:
    """Signed amounts in cents or elements mod 2^61-1, as a list or one of three CSV columns."""
    low, high = (1 - 10**8, 10**8) if decimals else (0, MERSENNE)
    a, b = np.random.default_rng(rows).integers(low, high, size=(2, rows)).tolist()
    if decimals:
        a, b = ([Decimal(cents).scaleb(-2) for cents in column] for column in (a, b))
        # Adding 0 turns a negative zero into 0.
        products = [f"{(x * y + 0).normalize():f}" for x, y in zip(a, b, strict=True)]
    else:
        products = [str(x * y % MERSENNE) for x, y in zip(a, b, strict=True)]
    ending = "csv" if table else "txt"
    files = folder / f"a.{ending}", folder / f"b.{ending}"
    for path, column in zip(files, (a, b), strict=True):
        if table:
            write(path, "id,value,region\n", (f"{i},{x},north" for i, x in enumerate(column)))
        else:
            write(path, "", map(str, column))
    return Inputs(files, products)


def overlapping(rows: int) -> tuple[Array, Array, Array]:
    """Two sides' distinct numbers, each side shuffled, and the common half."""
    rng = np.random.default_rng(rows)
    # An odd multiplier permutes the numbers below 2^40, so no two are equal.
    numbers = np.arange(rows + rows // 2, dtype=np.uint64) * np.uint64(0x9E3779B97F) % 2**40
    return rng.permutation(numbers[:rows]), rng.permutation(numbers[-rows:]), numbers[-rows:rows]


def address(number: int) -> str:
    return f"user{number:x}@mail{number % 97}.example"


def addresses(folder: Path, rows: int) -> Inputs[list[str]]:
    """Two shuffled CSV files of distinct e-mail addresses, and the common half, sorted."""
    *sides, common = overlapping(rows)
    files = folder / "a.csv", folder / "b.csv"
    for path, side in zip(files, sides, strict=True):
        write(path, "email\n", map(address, side.tolist()))
    return Inputs(files, sorted(map(address, common.tolist())))


def spending(folder: Path, rows: int, groups: int = GROUPS) -> Inputs[list[str]]:
    """Addresses with a group and with an amount, and the lines of their table."""
    alice, bob, common = overlapping(rows)

    def cents(numbers: Array) -> Array:
        return (numbers % 99_991).astype(np.int64) - 9_999

    files = folder / "a.csv", folder / "b.csv"
    write(files[0], "email,group\n", (f"{address(n)},g{n % groups}" for n in alice.tolist()))
    amounts = zip(bob.tolist(), cents(bob).tolist(), strict=True)
    write(files[1], "email,amount\n", (f"{address(n)},{c / 100:.2f}" for n, c in amounts))
    lines = []
    for group in range(groups):
        own = cents(common[common % groups == group])
        lines.append(f"g{group},{len(own)},{Decimal(int(own.sum())).scaleb(-2).normalize():f}")
    return Inputs(files, lines)


def households(folder: Path, rows: int) -> Inputs[list[str]]:
    """Addresses with a band, and with a district and an amount, and the lines of their table."""
    alice, bob, common = (side.tolist() for side in overlapping(rows))
    files = folder / "a.csv", folder / "b.csv"
    write(files[0], "email,band\n", (f"{address(n)},b{n // 1000 % BANDS}" for n in alice))
    lines = (f"{address(n)},d{n // 10**6 % DISTRICTS},{n % 1000}" for n in bob)
    write(files[1], "email,district,amount\n", lines)
    table: list[list[list[int]]] = [[[] for _ in range(DISTRICTS)] for _ in range(BANDS)]
    for n in common:
        table[n // 1000 % BANDS][n // 10**6 % DISTRICTS].append(n % 1000)
    answer = [
        f"b{band},d{district},{len(amounts)},{sum(amounts)}"
        for band, districts in enumerate(table)
        for district, amounts in enumerate(districts)
    ]
    return Inputs(files, answer)


def purchases(folder: Path, rows: int) -> Inputs[dict[str, list[str]]]:
    """Purchases and a list of addresses, and under each condition the table's lines by size."""
    alice, bob, common = overlapping(rows)
    draw = np.random.default_rng(rows)
    cents, is_web = draw.integers(100_000, size=rows), draw.random(rows) < 0.5
    days = np.datetime64("2024-01-01") + draw.integers(366, size=rows)
    sizes = np.digitize(cents, [10_000, 50_000])
    columns = (column.tolist() for column in (alice, is_web, days, cents, sizes))
    lines = (
        f"{address(n)},{'web' if web else 'shop'},{day},{day:%d/%m/%Y},{c / 100:.2f},{SIZES[size]}"
        for n, web, day, c, size in zip(*columns, strict=True)
    )
    files = folder / "a.csv", folder / "b.csv"
    write(files[0], "email,channel,iso_day,local_day,amount,size\n", lines)
    write(files[1], "email\n", map(address, bob.tolist()))

    def table(is_kept: Array) -> list[str]:
        is_counted = is_kept & np.isin(alice, common)
        groups = (cents[is_counted & (sizes == size)] for size in range(len(SIZES)))
        return [
            f"{label},{len(own)},{Decimal(int(own.sum())).scaleb(-2).normalize():f}"
            for label, own in zip(SIZES, groups, strict=True)
        ]

    from_july = table(days >= np.datetime64("2024-07-01"))
    answers = {f"alice.{form}_day >= DATE '2024-07-01'": from_july for form in ("iso", "local")}
    return Inputs(files, {"alice.channel = 'web'": table(is_web), **answers})


def amounts(folder: Path, rows: int) -> Inputs[Decimal]:
    """Two CSV columns of signed amounts with two decimals, and their dot product."""
    a, b = np.random.default_rng(rows).integers(-9_999, 100_000, size=(2, rows))
    files = folder / "a.csv", folder / "b.csv"
    for path, cents in zip(files, (a, b), strict=True):
        write(path, "amount\n", (f"{each / 100:.2f}" for each in cents.tolist()))
    return Inputs(files, Decimal(int(a @ b)).scaleb(-4))


def scores(folder: Path, rows: int) -> Inputs[Array]:
    """Addresses with x1 to x3, and with x4, x5 and y; and the coefficients of the fit."""
    alice, bob, common = overlapping(rows)

    def columns(numbers: Array) -> Array:
        moduli = 99_991, 99_989, 99_971, 99_961, 99_929, 99_923
        *x, noise = ((numbers % modulus).astype(np.int64) for modulus in moduli)
        return np.asarray(np.column_stack([*x, 2 * x[0] - x[3] + noise]) / 100)

    files = folder / "a.csv", folder / "b.csv"
    sides = (alice, "x1,x2,x3", slice(3)), (bob, "x4,x5,y", slice(3, 6))
    for path, (side, names, own) in zip(files, sides, strict=True):
        records = zip(side.tolist(), columns(side)[:, own].tolist(), strict=True)
        lines = (f"{address(n)},{u:.2f},{v:.2f},{w:.2f}" for n, (u, v, w) in records)
        write(path, f"email,{names}\n", lines)
    both = columns(common)
    design = np.column_stack([np.ones(len(both)), both[:, :5]])
    return Inputs(files, np.linalg.lstsq(design, both[:, 5])[0])


def people(folder: Path, rows: int) -> Inputs[list[str]]:
    """Records with three columns to match, a third of Bob's with an error, and their links."""
    *sides, common = overlapping(rows)

    def line(number: int, has_errors: bool) -> str:
        surname = f"name{number % 9973}{'x' if has_errors and number % 3 == 0 else ''}"
        return f"{number},{surname},{number:o},{address(number)}"

    files = folder / "a.csv", folder / "b.csv"
    for path, side, has_errors in zip(files, sides, (False, True), strict=True):
        write(path, "row,surname,code,email\n", (line(n, has_errors) for n in side.tolist()))
    return Inputs(files, sorted(f"{number},{number}" for number in common.tolist()))


def unnumbered(links: Path) -> list[str]:
    """The lines of a linkage, sorted, without the header and the links' numbers."""
    return sorted(line.partition(",")[2] for line in links.read_text().splitlines()[1:])


def write(path: Path, header: str, lines: Iterable[str]) -> None:
    path.write_text(header + "\n".join(lines) + "\n")
    settle(path)


def settle(path: Path) -> None:
    """Flush now, so that the kernel does not do it during a timed run."""
    with path.open("rb") as file:
        os.fsync(file.fileno())
