"""Files that NumPy and pandas write, and read back, through the command."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest


@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
@pytest.mark.parametrize("dtype", ["?", "i1", ">u2", "<i4", ">i8", "u8"])
def test_numpy_arrays(command, version, dtype):
    with open("a.npy", "wb") as file:
        np.lib.format.write_array(file, np.array([1, 0, 1], dtype), version)
    command("product a.npy a.npy --field 65521 -o out.npy")
    assert (np.load("out.npy").dtype, np.load("out.npy").tolist()) == (np.uint16, [1, 0, 1])


def test_other_results_load_in_numpy(command):
    Path("t.csv").write_text("k,l,v\né,x,-3\nbb,y,2\n", encoding="utf-8")
    Path("u.csv").write_text("v\n5\n1\n")
    for job, expected in [
        ("intersect t.csv t.csv --key k", ["bb", "é"]),
        ("intersect t.csv t.csv --key k,l", [["bb", "y"], ["é", "x"]]),
        ("product t.csv u.csv --column v", [-15, 2]),
        ("dot t.csv u.csv --column v", [-13]),
    ]:
        command(f"{job} -o out.npy")
        assert np.load("out.npy").tolist() == expected


@pytest.mark.parametrize("name", ["t.xlsx", "t.ods"])
def test_workbooks_read_like_their_csv(command, name):
    days = pd.to_datetime(["2024-02-29", "1999-12-31"])
    frame = pd.DataFrame({"id": [7, 123456789012345], "day": days, "v": [0.1, -1234.567e-9]})
    frame.to_csv("t.csv", index=False, float_format="%.12g")
    frame.to_excel(name, startrow=2, startcol=1, index=False)
    assert (
        command(f"intersect {name} t.csv --key id,day")
        == "123456789012345,1999-12-31\n7,2024-02-29\n"
    )
    assert command(f"product {name} t.csv --column v") == "0.01\n0.000000000001524155677489\n"


def test_a_formula_that_was_never_calculated_is_refused(command):
    pd.DataFrame({"v": [1, "=A2*2", 3]}).to_excel("t.xlsx", index=False)
    with pytest.raises(AssertionError, match="row 3, column 'v'.*never calculated"):
        command("dot t.xlsx t.xlsx --column v")
