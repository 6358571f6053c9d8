"""Missing codes, extra rows and dropped keys, in data frames and in plain values."""

import io
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import qprod

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
every_library = pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
AGES = [34, -99, 51, 27, 999, 68, -99, 45, 999, 19]


def total(a, b, **options):
    [row] = pa.table(qprod.table(a, b, key="id", sum="bob.v", **options)).to_pylist()
    return row["count"], row["sum(bob.v)"]


@every_library
def test_missing_in_takes_a_dict_or_the_text_that_the_warning_gives(make):
    frame = make({"id": list(range(995, 1005)), "v": AGES})
    with pytest.warns(UserWarning, match="position 1, column 'v'.*missing_in='bob.v=-99'"):
        assert total(frame, frame) == (10, sum(AGES))
    for given in {"bob.v": [-99, 999.0]}, ["bob.v=-99", "bob.v=999"]:
        assert total(frame, frame, missing_in=given, skip_missing=True) == (6, 244)
    with pytest.warns(UserWarning, match="also made the key '999' a blank"):
        total(frame, frame, missing=[-99, 999], skip_missing=True)
    with pytest.raises(ValueError, match="takes a dict by column"):
        total(frame, frame, missing_in="bob.v")


@every_library
def test_further_header_rows_of_a_frame(make):
    survey = make({"id": ["Your number", "k1", "k2", "k3"], "v": ["Visits", "1", "2", "4"]})
    plain = make({"id": ["k1", "k2", "k3"]})
    with pytest.warns(UserWarning, match="position 0.*skip_first=1"):
        assert qprod.intersect(survey, survey, key="id", count=True) == 4
    assert total(plain, survey, skip_first={"bob": 1}) == (3, 7)
    with pytest.warns(UserWarning, match="^a: skip_first applies to this file too"):
        assert total(plain, survey, skip_first=1) == (2, 6)


def test_what_pandas_keeps_of_notes_and_of_a_querys_output():
    rows = "k1,1\nk2,2\nk3,4\n"
    noted = pd.read_csv(io.StringIO(f"id,v\n{rows},\nSource: a survey,\nProvisional,\n"))
    with pytest.warns(UserWarning, match="position 4.*skip_last=3"):
        qprod.intersect(noted, noted, key="id")
    assert total(noted, noted, skip_last=3) == (3, 7)
    query = pd.read_csv(io.StringIO(f"id,v\n--,-\n{rows}\n(3 rows affected)\n"))
    assert total(query, query) == (3, 7)


def test_values_have_no_header_and_no_columns():
    for options in {"skip_first": 1}, {"missing_in": {"alice.v": 1}}:
        with pytest.raises(ValueError, match="a is neither"):
            qprod.dot([1, 2], [3, 4], **options)
    with pytest.warns(UserWarning, match="index 1: -99 looks like a code.*missing='-99'"):
        qprod.dot(dict(enumerate(AGES)), {0: 1})


def test_a_skipped_key_of_a_dict_goes_as_a_dummy(command):
    command("init . dot --keyed --max-keys 9")
    checks = [
        qprod.check(Path("job.toml"), "alice", input=values, skip_missing=True)
        for values in ({"a": 1, "b": 2, "c": 3}, {"a": 1, "b": None, "c": 3})
    ]
    assert [(check["keys"], check["dummies"]) for check in checks] == [(3, 0), (2, 1)]
    assert checks[0]["bytes"] == checks[1]["bytes"]
