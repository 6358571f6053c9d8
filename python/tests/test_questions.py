"""Seeded whole questions against DuckDB, and fits against statsmodels."""

import datetime
import random
from decimal import Decimal

import duckdb
import pandas as pd
import pyarrow as pa
import pytest
import statsmodels.formula.api as smf

import qprod

GROUPS = ["a", "b", "c"]


def rows(draw, keys):
    """Days and sizes have NULLs, and no two rows have the same time."""

    def row(number):
        time = datetime.datetime(2024, 1, 1 + draw.randrange(10), number // 60, number % 60)
        return {
            "id": f"k{draw.choice(keys)}",
            "g": draw.choice(GROUPS),
            "day": time if draw.random() < 0.9 else None,
            "size": draw.choice([None, *range(9)]),
            "v": Decimal(draw.randrange(-500, 5000)).scaleb(-2),
        }

    return pa.Table.from_pylist([row(number) for number in range(150)])


def database(seed):
    draw, db = random.Random(seed), duckdb.connect()
    files = rows(draw, range(50)), rows(draw, range(8, 58))
    db.register("alice_file", files[0])
    db.register("bob_file", files[1])
    return draw, db, files


def prepare(db, conditions, first, window):
    """Makes the views `alice` and `bob`, and `hit` for Bob's rows that meet one of Alice's keys."""
    chosen = "QUALIFY row_number() OVER (PARTITION BY id ORDER BY day NULLS LAST, n) = 1"
    db.execute(f"""CREATE TABLE alice AS SELECT * FROM
        (SELECT *, row_number() OVER () AS n FROM alice_file) AS alice
        WHERE {conditions[0]} {chosen if first else ""}""")
    db.execute(f"CREATE TABLE bob AS SELECT * FROM bob_file AS bob WHERE {conditions[1]}")
    within = "bob.day::date - alice.day::date BETWEEN {} AND {}".format(*window or (0, 0))
    db.execute(f"""CREATE TABLE hit AS SELECT * FROM bob WHERE EXISTS
        (SELECT 1 FROM alice WHERE alice.id = bob.id AND {within if window else "true"})""")
    across = ["bob.day - alice.day BETWEEN {} AND {}".format(*window)] if window else []
    return {"key": "id", "where": [*conditions, *across], "first": "alice.day" if first else None}


@pytest.mark.parametrize("seed", range(24))
def test_a_whole_question_agrees_with_duckdb(seed):
    draw, db, files = database(seed)
    conditions = [
        draw.choice(
            [
                f"{owner}.size > 2",
                f"{owner}.size IS NULL OR {owner}.v < 20",
                f"NOT {owner}.size IN (1, 2)",
            ]
        )
        for owner in ("alice", "bob")
    ]
    window = draw.choice([None, (0, 5), (-3, 2), (4, 4)])
    first = bool(window) or draw.random() < 0.5
    kept = draw.sample(
        ["alice"] if window else ["alice", "bob"], draw.randrange(2 if window else 3)
    )
    found = qprod.table(
        *files,
        **prepare(db, conditions, first, window),
        by={"alice.g": GROUPS, "bob.g": GROUPS},
        rows="bob",
        sum="alice.v",
        mean="bob.v",
        keep=kept,
        result_to=draw.choice([None, "alice"]),
    ).to_pylist()

    def totals(name):
        return f"(SELECT id, g, count(*) AS n, sum(v) AS v FROM {name} GROUP BY ALL)"

    a, hit, b = f"{totals('alice')} a", f"{totals('hit')} b", f"{totals('bob')} b"
    parts = {
        "both": f"a.g, b.g, count(*), sum(b.n), sum(a.v), sum(b.v) FROM {a} JOIN {hit} USING (id)",
        "alice": f"g, NULL, count(*), 0, sum(v), 0 FROM {a} ANTI JOIN hit USING (id)",
        "bob": f"NULL, g, count(*), sum(n), 0, sum(v) FROM {b} ANTI JOIN alice USING (id)",
    }
    expected = {
        (place, *row[:2]): row[2:]
        for place in ("both", *kept)
        for row in db.execute(f"SELECT {parts[place]} GROUP BY 1, 2").fetchall()
    }
    assert len(found) == 9 + 3 * len(kept) and any(place == "both" for place, *_ in expected)
    for row in found:
        place = row.get("found_in", "both"), row["alice.g"], row["bob.g"]
        count, his_rows, hers, his = expected.get(place, (0, 0, 0, 0))
        assert (row["count"], row["rows(bob)"], row["sum(alice.v)"]) == (count, his_rows, hers)
        mean = pytest.approx(his / his_rows, rel=Decimal("1e-14")) if his_rows else None
        assert row["mean(bob.v)"] == mean


def assert_same_fit(fit, formula, frame):
    theirs = smf.ols(formula, frame).fit()
    terms = fit.terms.to_pydict()
    assert fit.n == theirs.nobs
    assert terms["coefficient"] == pytest.approx(list(theirs.params), rel=1e-9, abs=1e-9)
    assert terms["std_error"] == pytest.approx(list(theirs.bse), rel=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_labels_and_totals_over_kept_keys_agree_with_statsmodels(seed):
    _, db, files = database(seed)
    job = prepare(db, ["alice.v > 0", "bob.size > 1"], True, (0, 9) if seed % 2 else None)
    x = ["alice.g=a,b,c", "alice.v", "rows(bob)", "any(bob)"]
    fit = qprod.regress(*files, **job, y="sum(bob.v)", x=x, keep="alice")
    frame = db.execute("""SELECT alice.g, alice.v::double AS v, count(hit.id) AS n,
        least(count(hit.id), 1) AS seen, coalesce(sum(hit.v), 0)::double AS y
        FROM alice LEFT JOIN hit USING (id) GROUP BY alice.id, alice.g, alice.v""").df()
    assert_same_fit(fit, "y ~ C(g) + v + n + seen", frame)
    assert fit.terms["term"].to_pylist()[1:3] == ["alice.g=b", "alice.g=c"]


def test_a_fit_over_the_keys_of_both_agrees_with_statsmodels():
    _, db, files = database(0)
    x = ["sum(alice.v)", "any(bob)"]
    fit = qprod.regress(*files, key="id", y="sum(bob.v)", x=x, keep=["alice", "bob"])
    frame = db.execute("""SELECT coalesce(a.v, 0)::double AS x, (b.v IS NOT NULL)::int AS seen,
        coalesce(b.v, 0)::double AS y
        FROM (SELECT id, sum(v) AS v FROM alice_file GROUP BY id) a
        FULL JOIN (SELECT id, sum(v) AS v FROM bob_file GROUP BY id) b USING (id)""").df()
    assert_same_fit(fit, "y ~ x + seen", frame)


def test_a_categorical_column_is_never_silently_fitted_as_a_number():
    alice = pd.DataFrame({"id": [1, 2, 3, 4], "y": [1, 5, 2, 3]})
    bob = pd.DataFrame({"id": [1, 2, 3, 4], "ward": pd.Categorical([1, 2, 3, 1])})
    for frame in bob, pa.table(bob):
        with pytest.warns(UserWarning, match="is categorical"):
            qprod.regress(alice, frame, key="id", y="alice.y", x="bob.ward")
    fit = qprod.regress(alice, bob, key="id", y="alice.y", x="bob.ward=1,2,3", strict=True)
    assert fit.terms.coefficient.tolist() == [2, 3, 0]


def test_rules_and_people_serve_a_table_and_a_link():
    alice = pd.DataFrame({"n": [1, 1], "email": ["e1", "e1"], "phone": ["p1", "moved"]})
    bob = pd.DataFrame({"email": ["e1", "e1"], "phone": ["other", "other"], "v": [20, 1]})
    job = {"match": ["email", "phone"], "person": {"alice": "n"}, "strict": True}
    assert qprod.table(alice, bob, sum="bob.v", **job).values.tolist() == [[1, 21]]
    with pytest.raises(ValueError, match="row_numbers=True"):
        qprod.link(alice, bob, take="bob.v", **job)
    lines = qprod.link(alice, bob, take="bob.v", row_numbers=True, **job)
    assert sorted(lines[lines["row(alice)"] == 1]["bob.v"]) == ["1", "20"]
