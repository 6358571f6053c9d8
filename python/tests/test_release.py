"""Hidden rows, a blind receiver and noise, as Python gives them."""

import logging
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from test_parties import free_port

import qprod

ALICE = {"id": [1, 2, 3, 4, 5], "g": list("xyyyz")}
BOB = {"id": [1, 2, 3, 4], "v": [10.0, 1.5, 2.0, 3.0]}
JOB = {"by": {"alice.g": list("xyz")}, "sum": "bob.v", "min_count": 3}
ROWS = [
    {"alice.g": "x", "count": None, "sum(bob.v)": None},
    {"alice.g": "y", "count": 3, "sum(bob.v)": Decimal("6.5")},
    {"alice.g": "z", "count": None, "sum(bob.v)": None},
]


def step(job, name, data=None):
    own = {} if data is None else {"input": pd.DataFrame(data), "key": "id"}
    return {"job": job, "name": name, "identity": job.with_name(f"{name}.key"), **own}


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_hidden_row_has_nulls_in_every_kind_of_frame(frame):
    table = qprod.table(frame(ALICE), frame(BOB), key="id", result_to="alice", **JOB)
    assert pa.table(table).to_pylist() == ROWS


def test_only_the_reader_gets_the_result(tmp_path):
    job = qprod.init(tmp_path, "table", result_to="alice", max_keys=9, port=free_port(), **JOB)
    steps = step(job, "alice", ALICE), step(job, "bob", BOB), step(job, "charlie")
    with ThreadPoolExecutor() as pool:
        assert list(pool.map(lambda own: qprod.run(**own, timeout=60), steps)) == [ROWS, None, None]

    post = tmp_path / "post"
    qprod.send(**steps[0], output=post)
    qprod.send(**steps[1], from_=post, output=post)
    with pytest.raises(ValueError, match=r"qprod\.combine"):
        qprod.receive(**steps[2], paths=post)
    files = qprod.combine(**steps[2], paths=post, output=post)
    assert list(files) == ["alice"]
    assert qprod.receive(**step(job, "alice"), paths=files["alice"]) == ROWS


def test_init_warns_of_a_way_round(tmp_path):
    with pytest.warns(UserWarning, match="name a sender who reads the result with result_to"):
        qprod.init(tmp_path, "table", **JOB)


def test_noise_has_margins_and_a_budget(tmp_path, caplog):
    noise = {"epsilon": 0.5, "sum": "bob.v", "clamp": {"bob.v": (0, 2.5)}, "max_groups": {"bob": 2}}
    with caplog.at_level(logging.INFO, "qprod"):
        qprod.table(pd.DataFrame(ALICE), pd.DataFrame(BOB), key="id", **noise)
    assert "95% of the errors are within 18 for count and 45.7 for sum(bob.v)" in caplog.text

    alice = step(qprod.init(tmp_path, "table", max_keys=9, **noise), "alice", ALICE)
    qprod.send(**alice, output=tmp_path / "post", budget=0.75)
    with pytest.raises(ValueError, match=r"total to 1, which is past the budget of 0\.75"):
        qprod.send(**alice, output=tmp_path / "post", budget=0.75)
    del alice["identity"]
    assert qprod.check(**alice)["epsilon"] == {"run": "0.5", "total": "1", "budget": None}
