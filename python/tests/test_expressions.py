"""`let`, `where`, `first` and `last`, against DuckDB and Python's decimals."""

import datetime
import decimal
import random
from decimal import Decimal

import duckdb
import pandas as pd
import pyarrow as pa
import pytest

import qprod

ROWS = 40
CELLS = {
    "n": ["0", "1", "-1", "2.5", "-2.5", "0.05", "17", "-0.45", "120.75"],
    "i": ["0", "1", "2", "3", "-1", "-2", "7"],
    "t": ["a", "ab", "Ab", "abab", "b_a", "b%", "éa", "O'Neil", "a b"],
    "d": ["2024-02-29", "2023-02-28", "2023-03-01", "2000-02-29", "1999-12-31", "2024-01-01"],
}
SQL_TYPES = {"n": "number", "i": "INTEGER", "t": "VARCHAR", "d": "DATE"}
COLUMNS = [f"{kind}{copy}" for kind in CELLS for copy in (1, 2)]

# How tightly each form binds, and its text. A field is an operand: its letter is its type, with `c`
# for a condition and `i` for a small integer, and its digit is the least binding that needs no
# brackets there.
WHOLE = 9
TESTS = ["=", "<>", "<", "<=", ">", ">="]
FORMS = {
    "n": [
        (6, "{n6} + {n7}"),
        (6, "{n6} - {n7}"),
        (7, "{n7} * {n8}"),
        (8, "-{n9}"),
        (WHOLE, "abs({n0})"),
        (WHOLE, "floor({n0})"),
        (WHOLE, "round({n0})"),
        (WHOLE, "round({n0}, 1)"),
        (WHOLE, "round({n0}, -1)"),
        (WHOLE, "({d6} - {d7})"),
        (WHOLE, "year({d0})"),
        (WHOLE, "years({d0}, {d0})"),
        (WHOLE, "{c9}::number"),
    ],
    "i": [(WHOLE, "length({t0})"), (WHOLE, "month({d0})"), (WHOLE, "day({d0})")],
    "t": [
        (5, "{t5} || {t6}"),
        (5, "{t5} || {d6}"),
        (5, "{t5} || {i6} + {i7}"),
        (WHOLE, "lower({t0})"),
        (WHOLE, "upper({t0})"),
        (WHOLE, "left({t0}, {i0})"),
        (WHOLE, "right({t0}, {i0})"),
        (WHOLE, "substr({t0}, {i0})"),
        (WHOLE, "substr({t0}, {i0}, {i0})"),
        (WHOLE, "lpad({t0}, {i0}::INTEGER, '0é')"),
        (WHOLE, "replace({t0}, {t0}, {t0})"),
        (WHOLE, "band({n0}, 0, 2.5)"),
        (WHOLE, "{c9}::text"),
    ],
    "d": [],
    "c": [
        (1, "{c1} OR {c2}"),
        (2, "{c2} AND {c3}"),
        (3, "NOT {c3}"),
        (4, "{t5} LIKE {t5}"),
        (4, "{t5} NOT LIKE '%a_'"),
        (4, "{t5} LIKE '%b%a%'"),
    ],
}
for kind in "ntdc":
    x = f"{{{kind}5}}"
    FORMS["c"] += [(4, f"{x} {test} {x}") for test in TESTS]
    for word in "", "NOT ":
        FORMS["c"] += [
            (4, f"{x} IS {word}NULL"),
            (4, f"{x} {word}IN ({x}, {x}, {x})"),
            (4, f"{x} {word}BETWEEN {x} AND {x}"),
        ]
    x = f"{{{kind}0}}"
    FORMS[kind] += [(WHOLE, f"{name}({x}, {x})") for name in ("nullif", "coalesce")]
    FORMS[kind] += [(WHOLE, f"{name}({x}, {x}, {x})") for name in ("least", "greatest")]
    FORMS[kind] += [
        (WHOLE, f"CASE WHEN {{c0}} THEN {x} WHEN {{c0}} THEN {x} END"),
        (WHOLE, f"CASE {{t0}} WHEN {{t0}} THEN {x} ELSE {x} END"),
    ]


class Operands:
    """Makes a random expression for each field of a form."""

    def __init__(self, draw: random.Random, depth: int) -> None:
        self.draw, self.depth = draw, depth

    def __getitem__(self, field: str) -> str:
        kind, least = field[0], int(field[1])
        if self.depth == 0 or self.draw.random() < 0.15:
            binding, text = self.leaf(kind)
        else:
            binding, form = self.draw.choice(FORMS[kind])
            text = form.format_map(Operands(self.draw, self.depth - 1))
        return f"({text})" if binding < least or self.draw.random() < 0.05 else text

    def leaf(self, kind: str) -> tuple[int, str]:
        if kind == "c":
            return 4, f"n{self.draw.randint(1, 2)} > {self.draw.choice(CELLS['n'])}"
        cast = {"n": "::number", "i": "::number::INTEGER", "t": "::text", "d": "::date"}[kind]
        if self.draw.random() < 0.65:
            return WHOLE, f"{kind}{self.draw.randint(1, 2)}{cast}"
        if self.draw.random() < 0.1:
            return WHOLE, f"NULL{cast}"
        cell = self.draw.choice(CELLS[kind])
        if kind in "ni":
            return 8, cell
        return WHOLE, ("DATE " if kind == "d" else "") + "'" + cell.replace("'", "''") + "'"


def ours(expression: str) -> str:
    """DuckDB counts characters only with integers, and we have one type of number."""
    return expression.replace("::INTEGER", "")


def as_cell(value: object) -> str | None:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal | int | float):
        return f"{Decimal(str(value)).normalize(decimal.Context(prec=2000)) + 0:f}"
    return None if value is None else str(value) or None


@pytest.fixture(scope="module")
def cells():
    draw = random.Random(1)
    columns = {name: draw.choices([*CELLS[name[0]], None], k=ROWS) for name in COLUMNS}
    return pa.table({"id": [f"r{row:02}" for row in range(ROWS)], **columns})


@pytest.fixture(scope="module")
def database(cells):
    connection = duckdb.connect(config={"threads": 1})
    connection.register("cells", cells)
    typed = ", ".join(f"{name}::{SQL_TYPES[name[0]]} AS {name}" for name in COLUMNS)
    connection.execute(f"""
        CREATE TYPE number AS DECIMAL(5, 2);
        CREATE TABLE rows AS SELECT id, {typed} FROM cells;
        CREATE MACRO years(a, b) AS year(age(b::TIMESTAMP, a::TIMESTAMP));
        CREATE MACRO band(x, a, b) AS
            CASE WHEN x < a THEN '<0' WHEN x < b THEN '0 to <2.5' WHEN x >= b THEN '>=2.5' END;
    """)
    return connection


def evaluated(table: pa.Table, expressions: list[str]) -> list[list[str | None]]:
    """Each expression's value in each row, from a linkage of the table with itself."""
    let = {f"alice.x{index}": text for index, text in enumerate(expressions)}
    links = qprod.link(table, table, match="id", let=let, take=["alice.id", *let])
    return [links.sort_by("alice.id")[name].to_pylist() for name in let]


@pytest.mark.parametrize("seed", range(12))
def test_random_expressions_agree_with_duckdb(cells, database, seed):
    draw = random.Random(seed)
    expressions = [Operands(draw, 1 + seed % 3)[f"{kind}0"] for kind in "ntdc" * 12]
    rows = database.sql(f"SELECT {', '.join(expressions)} FROM rows ORDER BY id").fetchall()
    found = evaluated(cells, [ours(expression) for expression in expressions])
    for expression, values, expected in zip(
        expressions, found, zip(*rows, strict=True), strict=True
    ):
        assert values == [as_cell(value) for value in expected], expression


@pytest.mark.filterwarnings("ignore:.*keeps none of")
@pytest.mark.parametrize("seed", range(30))
def test_random_questions_agree_with_duckdb(cells, database, seed):
    draw = random.Random(seed)
    condition, group, amount = (Operands(draw, 2)[field] for field in ("c0", "c0", "n0"))
    group, amount = f"coalesce({group}, false)", f"coalesce({amount}, 0)"
    end, order = draw.choice([("first", "ASC"), ("last", "DESC")])
    column, cast = draw.choice([("d1", ""), ("n1", "::number")])
    expected = database.sql(f"""
        SELECT {group}, count(*), sum({amount}) FROM (
            FROM rows WHERE t1 IS NOT NULL AND ({condition})
            QUALIFY 1 = row_number() OVER (PARTITION BY t1 ORDER BY {column} {order} NULLS LAST, id)
        ) GROUP BY 1 ORDER BY 1
    """).fetchall()
    table = qprod.table(
        cells,
        cells,
        key="t1",
        let={"alice.kept": ours(condition), "alice.g": ours(group), "alice.v": ours(amount)},
        where="alice.kept",
        by="alice.g",
        sum="alice.v",
        **{end: f"alice.{column}{cast}"},
    )
    found = [tuple(row.values()) for row in table.to_pylist() if row["count"]]
    assert found == [(as_cell(g), count, Decimal(str(total))) for g, count, total in expected]


def test_arithmetic_of_any_size_agrees_with_decimals():
    draw = random.Random(2)

    def number() -> Decimal:
        digits = draw.choice([1, 2, 9, 15, 16, 18, 19, 20, 40])
        whole = draw.choice([draw.randrange(10**digits), 10**digits - 1, 5 * 10 ** (digits - 1)])
        return Decimal(f"{draw.choice('+-')}{whole}e-{draw.choice([0, 0, 1, 2, 18, 19, 39, 300])}")

    rows = [(number(), number(), draw.choice([-25, -18, -1, 0, 1, 17, 38])) for _ in range(600)]
    columns = {name: [f"{Decimal(row[n]):f}" for row in rows] for n, name in enumerate("abp")}
    table = pa.table({"id": [f"r{row:03}" for row in range(len(rows))], **columns})
    quotient = decimal.Context(prec=15, rounding=decimal.ROUND_HALF_UP).divide
    operations = {
        "a - b": lambda a, b, _: a - b,
        "a * b": lambda a, b, _: a * b,
        "a / b": lambda a, b, _: quotient(a, b) if b else None,
        "a::number < b": lambda a, b, _: a < b,
        "floor(a)": lambda a, *_: a.to_integral_value(decimal.ROUND_FLOOR),
        "round(a, p)": lambda a, _, p: a.quantize(Decimal(1).scaleb(-p), decimal.ROUND_HALF_UP),
    }
    found = evaluated(table, list(operations))
    with decimal.localcontext(decimal.Context(prec=2000)):
        for (text, operation), values in zip(operations.items(), found, strict=True):
            assert values == [as_cell(operation(*row)) for row in rows], text


def test_a_frames_own_types_are_read_as_they_are_meant():
    times = pd.to_datetime(["2024-06-30 23:30", "2024-06-30 22:30", None], utc=True)
    frame = pd.DataFrame(
        {
            "id": [1, 1, 2],
            "at": times,
            "born": [datetime.date(2000, 7, 1)] * 3,
            "cost": [0.1, 0.2, None],
            "member": [True, False, True],
        }
    )
    options = {"key": "id", "time_zone": "Europe/London", "strict": True}
    let = {"alice.age": "coalesce(years(born, at), 0)", "alice.v": "coalesce(cost * 3, 1)"}
    table = qprod.table(
        frame, frame, let=let, last="alice.at", by="alice.age", sum="alice.v", **options
    )
    assert table.values.tolist() == [["0", 1, Decimal(1)], ["24", 1, Decimal("0.3")]]
    assert qprod.table(
        frame, frame, where="lower(member) = 'false'", **options
    ).values.tolist() == [[1]]


def test_faults_are_worded_for_python():
    frame = pd.DataFrame({"id": [1], "v": ["x"]})
    with pytest.raises(ValueError, match=r"^where 'bob.v >': character 8: the expression ends"):
        qprod.table(frame, frame, key="id", where="bob.v >")
    with pytest.raises(ValueError, match=r"position 0, column 'v': 'x' is not a number"):
        qprod.table(frame, frame, key="id", where="bob.v > 1")
    with pytest.raises(ValueError, match="let takes SQL as text"):
        qprod.table(frame, frame, key="id", let={"bob.one": 1})
    with pytest.raises(ValueError, match="has no named columns"):
        qprod.intersect(["a"], ["a"], where="v = 'x'")
