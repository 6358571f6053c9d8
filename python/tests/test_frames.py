"""DataFrames and Arrow tables as inputs and results."""

import datetime as dt
import pickle
import subprocess
import sys
import uuid
import warnings
from decimal import Decimal
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from test_tables import JOIN

import qprod

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
LIBRARIES = {
    "pandas": pd.DataFrame,
    "pandas objects": lambda columns: pd.DataFrame(columns, dtype=object),
    "pandas nullable": lambda columns: pd.DataFrame(columns).convert_dtypes(),
    "pandas arrow": lambda columns: pa.table(columns).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": pl.DataFrame,
    "arrow": pa.table,
    "arrow chunks": lambda columns: pa.Table.from_batches(pa.table(columns).to_batches(7)),
}
every_library = pytest.mark.parametrize("make", LIBRARIES.values(), ids=LIBRARIES)


def rows(table):
    return [tuple(row.values()) for row in pa.table(table).to_pylist()]


@every_library
def test_a_table_is_duckdbs_and_comes_back_in_the_same_library(make, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng, sides = np.random.default_rng(1), []
    for name in "ab":
        columns = {
            "id": rng.integers(200, size=300).tolist(),
            "g": rng.choice(["north", "Süd", "a, b"], 300).tolist(),
            "v": (
                rng.integers(-(10**12), 10**12, 300) // 10 ** rng.integers(9, size=300) / 100
            ).tolist(),
        }
        pd.DataFrame(columns).to_csv(f"{name}.csv", index=False, float_format="%.2f")
        sides.append(make(columns))
    asked = {"key": "id", "by": ["alice.g", "bob.g"], "sum": ["alice.v", "bob.v", "alice.v*bob.v"]}

    table = qprod.table(*sides, **asked)
    assert type(table) is type(sides[0])
    assert set(rows(table)) == set(duckdb.sql(JOIN).fetchall())
    headings = ["alice.g", "bob.g", "count", "sum(alice.v)", "sum(bob.v)", "sum(alice.v*bob.v)"]
    assert pa.table(table).column_names == headings
    assert qprod.table("a.csv", Path("b.csv"), **asked) == pa.table(table).to_pylist()
    assert rows(qprod.table("a.csv", sides[1], **asked)) == rows(table)


@every_library
def test_dates_nulls_and_ids_that_became_floats(make):
    days = [dt.date(2024, 2, 29), dt.date(1969, 12, 31), None]
    a = make({"id": [1.0, 2.0, None], "day": days, "ok": [True, False, None]})
    b = make({"id": [1, 2, 3], "v": [None, Decimal("0.10"), Decimal(5)]})
    found = qprod.table(
        a, b, key="id", by=["alice.day", "alice.ok"], sum="bob.v", skip_missing=True
    )
    assert [row for row in rows(found) if row[2]] == [("1969-12-31", "FALSE", 1, Decimal("0.1"))]
    assert qprod.intersect(a, b, key="id") == [1, 2]
    assert qprod.intersect(a["id"], b["id"]) == [1, 2]
    assert qprod.intersect(a["day"], ["29/02/2024"], key_kind="date") == ["2024-02-29"]
    with pytest.raises(
        ValueError, match="^b, position 0, column 'v': the cell is empty.*skip_missing"
    ):
        qprod.table(a, b, key="id", sum="bob.v")


NOON = dt.datetime(2024, 6, 1, 12, 30, 0, 250_000)
TOKYO = pd.Series(pd.to_datetime(["2024-06-01"])).dt.tz_localize("Asia/Tokyo")
ID = uuid.UUID(int=2**100)


@pytest.mark.parametrize(
    ("column", "text"),
    [
        (pd.Series([None, "x"], dtype="category"), "x"),
        (pd.Series([7, None], dtype="category"), "7"),
        (pd.Series([None], dtype="category"), None),
        (pd.Series([2**64 - 1], dtype="uint64"), str(2**64 - 1)),
        (pd.Series([None, -(2**63)], dtype="Int64"), str(-(2**63))),
        (pd.Series([2**70, pd.NA, pd.NaT, np.nan, Decimal("NaN")]), str(2**70)),
        (pd.Series([0.1], dtype="float32"), "0.1"),
        (pd.Series([0.1, None], dtype="float16"), "0.1"),
        (pd.Series(np.array([5], ">i4")), "5"),
        (pd.Series([0, 3], dtype=pd.SparseDtype(int))[1:], "3"),
        (pd.Series([NOON, None], dtype="datetime64[ms]"), "2024-06-01 12:30:00.250"),
        (pd.Series([NOON], dtype=object), "2024-06-01 12:30:00.250"),
        (pd.Series(["x", None], dtype="string[python]"), "x"),
        (pd.Series(pd.period_range("2024-06", periods=1, freq="M")), "2024-06"),
        (pd.cut(pd.Series([30]), [18, 40]), "(18, 40]"),
        (pd.Series([ID]), str(ID)),
        (TOKYO, "2024-06-01"),
        (pl.Series(TOKYO), "2024-06-01"),
        (pa.array(TOKYO), "2024-06-01"),
        (pl.Series(["x", None], dtype=pl.Categorical), "x"),
        (pl.Series(["x"], dtype=pl.Enum(["w", "x"])), "x"),
        (pl.Series([2**100], dtype=pl.Int128), str(2**100)),
        (pl.Series([NOON.time()]), "12:30:00.250"),
        (pl.Series([None]), None),
        (pa.array([ID.bytes], pa.uuid()), str(ID)),
        (pa.array(["w", "x", None])[1:].dictionary_encode(), "x"),
        (pa.array([Decimal("-0.05")], pa.decimal256(50, 2)), "-0.05"),
        (pa.array([Decimal(1200)], pa.decimal128(5, -2)), "1200"),
        (pa.array([b"x"]), "x"),
    ],
)
def test_each_type_reads_as_a_file_would_have_it(column, text):
    warnings.filterwarnings("ignore", ".*is a date, and as text")
    table = column.to_frame("c") if hasattr(column, "to_frame") else pa.table({"c": column})
    assert qprod.intersect(table, [text], key="c") == [text] * (text is not None)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (pd.DataFrame({"k": [1, 2e16]}), "position 1, column 'k'.*floating point"),
        (pd.DataFrame({"k": np.float32([2**24 + 2])}), "floating point"),
        (pa.table({"k": np.float16([4112])}), "floating point"),
        (pd.DataFrame({"k": ["a", [1]]}), "position 1, column 'k': this list cannot be read"),
        (pd.DataFrame({"k": ["a"] * 20 + ["b\0"] + ["c"] * 9}), "position 20.*NUL"),
        (pd.DataFrame({"k": ["\ud800"]}, dtype=object), "this str cannot be read"),
        (pd.DataFrame({"k": pd.to_timedelta([1], unit="D")}), "Timedelta cannot be read"),
        (pd.DataFrame([[1, 2]], columns=["k", "k"]), "several columns are called 'k'"),
        (pd.DataFrame({"key": [1]}), "no column 'k'; choose from 'key'"),
        (pl.DataFrame({"k": [[1]]}), "has the type"),
        (pl.DataFrame({"k": [float("inf")]}), "infinite"),
        (pl.LazyFrame({"k": [1]}), "collect"),
        (pa.table(pd.DataFrame({"k": pd.period_range("2024", periods=1)})), "pandas.period"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_place(table, cause):
    with pytest.raises(ValueError, match=cause):
        qprod.intersect(table, ["a"], key="k")


def test_a_column_that_is_not_used_may_hold_anything():
    table = pd.DataFrame({"junk": [object(), {1}], "k": ["a", "b"], 0: [1, 2]})
    assert qprod.dot(table, {"b": 5}, key="k", column={"alice": 0}) == 10


@every_library
def test_runs_of_plain_values_read_like_single_rows(make):
    """Values that take the slow path stand at every distance from each other and from the end."""
    rng = np.random.default_rng(3)
    for count in (*range(1, 12), 500):
        odd = rng.random(count) < 0.2
        floats = np.where(
            odd, rng.normal(size=count), rng.integers(-999, 999, count) / 100
        ).tolist()
        keys = [f" k{row}" if is_odd else f"k{row}" for row, is_odd in enumerate(odd)]
        table, skipped = make({"v": floats, "k": keys}), count // 3
        exact = [Decimal(repr(value)) for value in floats[: count - skipped]]
        found = qprod.product(table, [1] * len(exact), column="v", skip_last={"alice": skipped})
        assert found.tolist() == exact
        common = qprod.intersect(table, keys, key="k", skip_last={"alice": skipped})
        assert common == sorted(key.strip() for key in keys[: count - skipped])
    with pytest.raises(ValueError, match="a, position 321, column 'v'"):
        qprod.dot(make({"v": [1] * 321 + [7] + [1] * 78}), [1] * 400, field=5)


@pytest.mark.parametrize("marker", [-999, -999.0, "-999.0", ["x", "-999"]])
def test_a_missing_number_is_found_however_it_is_spelt(marker, tmp_path):
    (tmp_path / "a.csv").write_text("k;v\n1;10\n2;-999,00\n")
    exact = pa.array([Decimal(10), Decimal(-999)], pa.decimal128(9, 2))
    floats, own = pd.DataFrame({"k": [1, 2], "v": [10, -999.0]}), {"key": "k", "column": "v"}
    for a in tmp_path / "a.csv", pa.table({"k": [1, 2], "v": exact}), floats, {1: 10, 2: -999}:
        b = pd.DataFrame({"k": [1, 2], "v": 1})
        assert qprod.dot(a, b, missing=marker, skip_missing=True, **own) == 10
        with pytest.raises(ValueError, match="empty|is missing"):
            qprod.dot(a, b, missing=marker, **own)
    with pytest.raises(ValueError, match="a, index 1: the value is missing"):
        qprod.dot([10, -999], [1, 1], missing=marker)


def test_values_refuse_what_only_a_table_can_do():
    with pytest.raises(ValueError, match="a is neither"):
        qprod.dot([10, 5, 15], [1, 1, 2], skip_last=1)
    assert qprod.dot({}, {("a", "b"): 2}) == 0


@pytest.mark.parametrize("make", [np.asarray, pd.Series, pl.Series, pa.array])
def test_narrow_floats_are_keys_only_while_they_keep_every_digit(make):
    assert qprod.intersect(make(np.float32([7, np.nan])), [7]) == [7]
    with pytest.raises(ValueError, match="float32 is not an item"):
        qprod.intersect(make(np.float32([123456789])), [123456792])


def test_floats_are_rounded_only_to_stated_decimals():
    table = pd.DataFrame({"v": [0.1 + 0.2, 2.675, 2.665] * 5})
    assert (
        qprod.product(table, [1] * 15, decimals=2).tolist()
        == [*map(Decimal, ["0.3", "2.68", "2.66"])] * 5
    )
    assert qprod.product(table, [1] * 15)[0] == Decimal("0.30000000000000004")
    with pytest.raises(ValueError, match="position 0"):
        qprod.dot(pd.DataFrame({"v": [Decimal("2.675")]}), [1], decimals=2)


def test_indexes_that_differ_get_a_warning_whose_remedy_works():
    a, b = pd.Series([1, 2], index=["x", "y"]), pd.Series([10, 100], index=["y", "x"])
    with pytest.warns(UserWarning, match="indexes differ.*key='index'") as caught:
        assert qprod.dot(a, b) == 210
    assert caught[0].filename == __file__
    with pytest.raises(ValueError, match="indexes differ"):
        qprod.product(a.to_frame("v"), b, column="v", strict=True)
    assert qprod.dot(a, b, key="index") == a @ b
    assert qprod.dot(a, a) == 5


def test_keys_may_be_in_the_index_have_other_names_or_several_columns():
    a = pd.DataFrame({"code": ["x", "x"], "year": [1, 2], "price": [3, 4]})
    b = pl.DataFrame({"Ref": ["x"], "year": [2], "units": [10]})
    columns = ["price", "units"]
    each = {"alice": ["code", "year"], "bob": ["Ref", "year"]}
    assert qprod.dot(a.set_index(["code", "year"]), b, key=each, column=columns) == 40
    renamed = {"key": ["code", "year"], "rename": {"bob.code": "Ref"}}
    assert qprod.dot(a, b, column=columns, universe=a, **renamed) == 40
    assert qprod.intersect(a, b, **renamed) == [("x", "2")]
    with pytest.raises(ValueError, match="'carol' has no input"):
        qprod.intersect(a, b, key={"carol": "code"})
    with pytest.raises(TypeError, match="unexpected keyword argument 'sheets'"):
        qprod.table(a, b, key="code", sheets=1)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        ({"by": pd.Series(["x"], name="g")}, "by takes text"),
        ({"by": {"alice": "g"}}, "give a name"),
        ({"sum": True}, "sum takes text"),
        ({"sum": "bob.amount"}, r'rename=\{"NAME": "COLUMN"\}'),
        ({"key": "id"}, "its own key .*in a dict by owner"),
        ({"by": "alice.g"}, "give skip_missing=True to drop"),
    ],
)
def test_a_mistake_gets_its_remedy_in_python(options, remedy):
    table = pd.DataFrame({"k": [1], "g": [None]})
    with pytest.raises(ValueError, match=remedy):
        qprod.table(table, table, **{"key": "k"} | options)


def test_with_no_key_each_row_is_an_item_even_one_like_a_total():
    table = pd.DataFrame({"k": ["a", "b", "total"], "K": [1, 2, 3]}, index=[9, 8, 7])
    assert qprod.intersect(table, pl.DataFrame({"x": ["total"], "y": [3]})) == [("total", "3")]
    assert qprod.intersect(pd.DataFrame(), table) == []


def test_groups_come_in_the_order_listed():
    a = pd.DataFrame({"k": [1, 2, 3], "g": ["x, y", "@z", "w"], "n": [1.0, 2.0, 2.0]})
    found = qprod.table(
        a, a, key="k", by={"alice.g": ["@z", "x, y"], "bob.n": [2]}, ignore_unknown=True
    )
    assert rows(found) == [("@z", "2", 1), ("x, y", "2", 0)]


@every_library
@pytest.mark.parametrize("digits", [30, 60, 90])
def test_no_sum_is_too_long_to_come_back_exact(make, digits):
    long = "9" * digits + ".25"
    found = qprod.table(
        make({"k": [1]}), pd.DataFrame({"k": [1], "v": [long]}), key="k", sum="bob.v"
    )
    value = list(found["sum(bob.v)"])[0]
    assert Decimal(value.as_py() if isinstance(value, pa.Scalar) else value) == Decimal(long)


@every_library
def test_a_fit_and_a_linkage(make):
    rng = np.random.default_rng(4)
    x, y = rng.normal(size=(2, 50))
    a, b = make({"k": range(50), "y": y}), make({"k": range(49, -1, -1), "x": x[::-1]})
    fit = pickle.loads(pickle.dumps(qprod.regress(a, b, key="k", y="alice.y", x="bob.x")))
    assert (type(fit.terms), fit.n) == (type(a), 50)
    assert np.allclose([row[1] for row in rows(fit.terms)], np.polyfit(x, y, 1)[::-1], rtol=1e-12)
    assert fit.correlations["alice.y"]["bob.x"] == pytest.approx(np.corrcoef(x, y)[0, 1])

    a = make({"name": ["Zoë", "Ann"], "born": [dt.date(1980, 2, 23)] * 2, "ward": [None, "007"]})
    b = make({"name": ["ZOE", "ann"], "born": ["23/02/1980"] * 2, "flat": [1, 2]})
    asked = {
        "match": "name:name,born:date",
        "take": ["alice.ward", "bob.flat"],
        "shared_keys": True,
    }
    assert {row[1:] for row in rows(qprod.link(a, b, **asked))} == {(None, "1", 1), ("007", "2", 1)}
    assert qprod.link(a, b, match="name:name", count=True) == 2
    none = qprod.link(a, b, match="name", take="alice.ward", ignore_case=False)
    assert (len(none), pa.table(none).column_names) == (0, ["link", "alice.ward"])


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_each_library_works_without_the_others(library):
    absent = {"pandas", "polars", "pyarrow"} - {library}
    script = f"""
import sys
sys.modules.update(dict.fromkeys({absent}))
import qprod, {library} as library
a = library.DataFrame({{"k": ["x", "y", None], "v": [1.5, 2.0, 9.0]}})
print(qprod.table(a, a, key="k", sum="bob.v")["sum(bob.v)"][0])
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "3.5\n"
