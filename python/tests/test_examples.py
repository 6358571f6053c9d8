"""The examples, the docstrings and the stubs."""

import doctest
import inspect
import subprocess
import sys

import dask.dataframe as dd
import nbclient
import nbformat
import numpy as np
import pandas as pd
import pytest
from conftest import EXAMPLES
from distributed import Client

import cluster
import qprod

PUBLIC = [getattr(qprod, name) for name in qprod.__all__]


def check_a_table_in_partitions():
    rng = np.random.default_rng(2)
    a = pd.DataFrame({"k": rng.integers(300, size=400), "g": rng.choice(["x", "y"], 400)})
    b = pd.DataFrame({"k": rng.integers(300, size=500), "v": rng.integers(10**17, size=500)})
    sides = dd.from_pandas(a, npartitions=2), dd.from_pandas(b, npartitions=5)
    found = cluster.keyed_table(*sides, "k", {"alice.g": ["y", "x"]}, ["bob.v"], parts=3)
    groups = a.drop_duplicates().merge(b.astype({"v": object})).groupby("g")
    assert (
        found.values.tolist() == [[g, rows.k.nunique(), rows.v.sum()] for g, rows in groups][::-1]
    )


def test_a_dask_cluster_gives_each_chunk_its_own_randomness(capsys):
    ones = np.ones(4000, np.uint8)
    with cluster.local_cluster() as local, Client(local) as client:
        a, b = np.random.default_rng(1).integers(251, size=(2, 10_001))
        assert np.array_equal(cluster.chunked_product(client, a, b, 7, field=251), a * b % 251)
        for seed in (None, 5):
            noisy = cluster.chunked_product(
                client, ones, ones, 4, seed, field=251, channel_noise="depolarizing:0.5"
            )
            assert len({chunk.tobytes() for chunk in np.split(noisy, 4)}) == 4
        check_a_table_in_partitions()
        cluster.show(client)
    assert "damping 0.10: error 0.2419, leak 0.0579" in capsys.readouterr().out


def shown_by(name):
    notebook = nbformat.read(EXAMPLES / name, as_version=4)
    nbclient.NotebookClient(notebook, timeout=300).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    return [output.get("data", {}) for output in outputs]


def test_the_notebook_of_tables_plots_one_and_gets_it_again_from_three_parties():
    shown = shown_by("tables.ipynb")
    assert any("image/png" in data for data in shown)
    assert "sum(shop.amount)" in shown[-1]["text/html"]


def test_the_tour_runs():
    pages = [data.get("text/html", "") for data in shown_by("tour.ipynb")]
    assert any("<svg" in page for page in pages) and any("Lemma 1" in page for page in pages)


@pytest.mark.parametrize("item", [qprod, *PUBLIC], ids=lambda item: item.__name__)
def test_docstrings_name_every_parameter_and_their_examples_hold(item):
    if inspect.isfunction(item) or hasattr(item, "__dataclass_fields__"):
        names = [name for name in inspect.signature(item).parameters if not name.startswith("_")]
        assert [name for name in names if name not in item.__doc__] == []
    members = [member for name, member in vars(item).items() if not name.startswith("_")]
    assert all(inspect.getdoc(member) for member in members if inspect.isroutine(member))
    test = doctest.DocTestParser().get_doctest(
        item.__doc__, vars(qprod) | {"Decimal": qprod._convert.Decimal}, item.__name__, None, None
    )
    assert doctest.DocTestRunner().run(test).failed == 0


def test_the_stubs_match_the_module(tmp_path):
    done = subprocess.run(
        [sys.executable, "-m", "mypy.stubtest", "qprod._native"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout
