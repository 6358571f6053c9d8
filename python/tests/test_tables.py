"""Tables against DuckDB, and fits against statsmodels and NIST."""

import csv
import io
import json
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pytest
import statsmodels.api as sm
from test_parties import free_port, party

JOIN = """
with a as (
    select id, g, sum(v) v from read_csv('a.csv', types = {v: 'decimal(18,2)'}) group by all
), b as (
    select id, g, sum(v) v from read_csv('b.csv', types = {v: 'decimal(18,2)'}) group by all
)
select a.g, b.g, count(*), sum(a.v), sum(b.v), sum(a.v * b.v)
from a join b using (id) group by all
"""
TABLE = "--by alice.g --by bob.g --sum alice.v --sum bob.v --sum alice.v*bob.v"

# NIST's Statistical Reference Datasets: each coefficient of Longley's data, and its standard error.
CERTIFIED = [
    (-3482258.63459582, 890420.383607373),
    (15.0618722713733, 84.9149257747669),
    (-0.358191792925910e-01, 0.334910077722432e-01),
    (-2.02022980381683, 0.488399681651699),
    (-1.03322686717359, 0.214274163161675),
    (-0.511041056535807e-01, 0.226073200069370),
    (1829.15146461355, 455.478499142212),
]


@pytest.mark.parametrize("universe", ["", "--key id --key id --universe u.csv"])
@pytest.mark.parametrize(("seed", "sizes"), [(1, (3000, 2500)), (2, (5, 4000))])
def test_a_table_is_duckdbs(command, seed, sizes, universe):
    rng = np.random.default_rng(seed)
    for name, rows in zip("ab", sizes, strict=True):
        columns = {
            "id": rng.integers(1500, size=rows),
            "g": rng.choice(["north", "Süd", "a, b", "x y"], rows),
            "v": rng.integers(-(10**9), 10**9, rows) / 100,
        }
        pd.DataFrame(columns).to_csv(f"{name}.csv", index=False, float_format="%.2f")
    pd.DataFrame({"id": range(1500)}).to_csv("u.csv", index=False)

    _, *rows = csv.reader(io.StringIO(command(f"table a.csv b.csv --key id {TABLE} {universe}")))
    ours = {(g, h, *map(Decimal, numbers)) for g, h, *numbers in rows if set(numbers) != {"0"}}
    assert ours == set(duckdb.sql(JOIN).fetchall())


@pytest.mark.parametrize("rows", [6, 40, 20_000])
def test_a_fit_is_that_of_statsmodels(command, rows):
    rng = np.random.default_rng(rows)
    data = pd.DataFrame(rng.normal(size=(rows + 2, 4)).round(3), columns=list("yabc"))
    data["y"] = (data.y + data.a * 3 / rows**0.5).round(3)
    data[["y", "b"]][1:].to_csv("a.csv", index_label="id")
    data[["a", "c"]][:-1].sample(frac=1, random_state=1).to_csv("b.csv", index_label="id")
    job = "regress a.csv b.csv --key id --y alice.y --x bob.a --x alice.b --x bob.c"
    ours = json.loads(command(f"{job} --json --report fit.html -o fit.xlsx"))["result"]

    common = data[1:-1]
    theirs = sm.OLS(common.y, sm.add_constant(common[list("abc")])).fit()
    expected = np.column_stack([theirs.params, theirs.bse, theirs.tvalues, theirs.pvalues])
    assert np.allclose(pd.DataFrame(ours["terms"]).set_index("term"), expected, rtol=1e-9, atol=0)
    assert np.allclose(pd.DataFrame(ours["correlations"]), common.corr(), rtol=1e-9, atol=0)
    assert (ours["n"], ours["r_squared"]) == (rows, pytest.approx(theirs.rsquared, rel=1e-9))

    sheet = list(openpyxl.load_workbook("fit.xlsx").active.values)
    assert sheet[1:] == [tuple(term.values()) for term in ours["terms"]]
    low, high = theirs.conf_int().loc["a"]
    assert f"{low:#.4g} to {high:#.4g}" in Path("fit.html").read_text()


def test_longley_gives_the_certified_values(command):
    data = sm.datasets.longley.load_pandas().data
    data.iloc[:, :4].to_csv("a.csv", index_label="id")
    data.iloc[::-1, 4:].to_csv("b.csv", index_label="id")
    owners = ["alice"] * 3 + ["bob"] * 3
    x = " ".join(
        f"--x {owner}.{name}" for owner, name in zip(owners, data.columns[1:], strict=True)
    )
    ours = json.loads(command(f"regress a.csv b.csv --key id --y alice.TOTEMP {x} --json"))[
        "result"
    ]
    found = [(term["coefficient"], term["std_error"]) for term in ours["terms"]]
    assert np.allclose(found, CERTIFIED, rtol=1e-14, atol=0)
    assert ours["r_squared"] == 0.995479004577296


def test_python_parties_get_a_table_and_a_fit(command):
    Path("a.csv").write_text("k,g,y\n1,x,3\n2,x,5\n3,z,9\n4,,\n")
    Path("b.csv").write_text("k,Paid\n1,0.5\n2,1\n3,2\n4,1\n")
    results = []
    for job in "table --by alice.g=x,z --sum bob.v", "regress --y alice.y --x bob.v":
        command(f"init . {job} --max-keys 9 --port {free_port()}")
        with ThreadPoolExecutor() as pool:
            pool.submit(party, "alice", input="a.csv", key="k", skip_missing=True)
            pool.submit(party, "bob", input="b.csv", key="k", rename={"v": "Paid"})
            results.append(party("charlie"))
        for made in [Path("job.toml"), *Path().glob("*.key")]:
            made.unlink()
    assert results[0][0] == {"alice.g": "x", "count": 2, "sum(bob.v)": Decimal("1.5")}
    assert [term["coefficient"] for term in results[1].terms] == [1, 4]


def test_an_empty_mapping_announces_a_key_like_any_other(command):
    command(f"init . dot --keyed --pad-items 5 --port {free_port()}")
    with ThreadPoolExecutor() as pool:
        pool.submit(party, "alice", input={})
        pool.submit(party, "bob", input={("a", "b"): 1})
        with pytest.raises(ConnectionError, match="differ in shape"):
            party("charlie")


def test_python_parties_get_links(command):
    Path("a.csv").write_text("name,ward\nAnn,007\nBo,B\n")
    command(f"init . link --match name:name --take alice.ward --port {free_port()}")
    Path("b.csv").write_text("name\nANN\nCy\n")
    with ThreadPoolExecutor() as pool:
        pool.submit(party, "alice", input="a.csv")
        pool.submit(party, "bob", input="b.csv")
        assert party("charlie") == [{"link": 1, "alice.ward": "007"}]
