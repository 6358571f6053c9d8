"""Messages name Python's keywords, and leave users' text as it is."""

import pandas as pd
import pytest

import qprod

FLAG_LIKE = "--pad-items `qprod check`"


def test_an_error_names_a_keyword_and_repeats_a_cell_unchanged():
    frame = pd.DataFrame({"id": ["a"], "amount": [FLAG_LIKE]})
    with pytest.raises(ValueError, match="not a number") as raised:
        qprod.table(frame, frame, key="id", sum=["bob.amount"])
    assert FLAG_LIKE in str(raised.value)
    assert "--" not in str(raised.value).replace(FLAG_LIKE, "")


def test_a_name_that_looks_like_a_flag_stays_in_an_error(tmp_path):
    path = tmp_path / "list --no-header .csv"
    path.write_text("--key,other\na,b\n")
    with pytest.raises(ValueError, match="no column") as raised:
        qprod.intersect(path, path, key="absent")
    assert "list --no-header .csv" in str(raised.value)
    assert "'--key'" in str(raised.value)
