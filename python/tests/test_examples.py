"""The examples, the docstrings and the stubs."""

import doctest
import inspect
import subprocess
import sys

import nbclient
import nbformat
import numpy as np
import pytest
from conftest import EXAMPLES
from distributed import Client

import cluster
import qprod

PUBLIC = [getattr(qprod, name) for name in qprod.__all__]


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
        cluster.show(client)
    assert "damping 0.10: error 0.2419, leak 0.0579" in capsys.readouterr().out


def test_the_notebook_runs():
    notebook = nbformat.read(EXAMPLES / "tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, timeout=300).execute()
    pages = [
        output.get("data", {}).get("text/html", "")
        for cell in notebook.cells
        for output in cell.get("outputs", [])
    ]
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
