"""Spread a keyed table, a product and a noise sweep over a Dask cluster.

    python examples/cluster.py [SCHEDULER_ADDRESS]

With no address it starts a small cluster on loopback. This is simulation: the workers see both
inputs.
"""

import decimal
import sys
from pathlib import Path
from typing import Any

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd
from distributed import Client, LocalCluster
from numpy.typing import NDArray

import qprod


def keyed_table(
    a: dd.DataFrame,
    b: dd.DataFrame,
    key: str,
    by: dict[str, list[str]],
    sums: list[str],
    parts: int,
) -> pd.DataFrame:
    """All the rows of a key go to one partition, so the partitions' tables add up to the whole.

    The partitions follow the keys as they are spelt, before qprod cleans them, so spell them alike
    first. Listing the values of `by` gives every partition the same rows.
    """
    if a[key].dtype != b[key].dtype:
        raise ValueError(f"{key} has two types, whose hashes differ; give both tables the same")
    sides = (side.shuffle(key, npartitions=parts).to_delayed() for side in (a, b))
    ask = dask.delayed(qprod.table)
    tables = dask.compute(
        *(ask(*pair, key=key, by=by, sum=sums) for pair in zip(*sides, strict=True))
    )
    with decimal.localcontext(decimal.Context(prec=decimal.MAX_PREC)):
        return pd.concat(tables).groupby(list(by), sort=False, as_index=False).sum()


def chunked_product(
    client: Client,
    a: NDArray[Any],
    b: NDArray[Any],
    chunks: int,
    seed: int | None = None,
    **options: Any,
) -> NDArray[Any]:
    """Each chunk gets its own seed: two chunks with the same encodings would leak."""
    seeds = np.random.SeedSequence(seed).generate_state(chunks, np.uint64).tolist()
    parts = zip(np.array_split(a, chunks), np.array_split(b, chunks), seeds, strict=True)
    futures = [
        client.submit(qprod.product, left, right, seed=own, **options) for left, right, own in parts
    ]
    return np.concatenate(client.gather(futures))


def noise_sweep(client: Client, field: int, strengths: list[float]) -> list[qprod.Audit]:
    futures = [
        client.submit(qprod.audit, field=field, source_noise=f"damping:{strength}")
        for strength in strengths
    ]
    return list(client.gather(futures))


def local_cluster() -> LocalCluster:
    return LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def show(client: Client) -> None:
    ads, sales = (dd.read_csv(Path(__file__).with_name(name)) for name in ("ads.csv", "sales.csv"))
    campaigns = {"alice.campaign": ["post", "radio", "search"]}
    print(keyed_table(ads, sales, "customer", campaigns, ["bob.amount"], parts=4))

    a, b = np.random.default_rng().integers(251, size=(2, 1_000_000), dtype=np.uint8)
    products = chunked_product(client, a, b, chunks=8, field=251, threads=1)
    print(f"{len(products):,} products, starting with {a[0]} * {b[0]} = {products[0]} mod 251")
    strengths = [0.0, 0.05, 0.1, 0.2]
    for strength, audit in zip(strengths, noise_sweep(client, 5, strengths), strict=True):
        print(f"damping {strength:.2f}: error {audit.error_mean:.4f}, leak {audit.leak:.4f}")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        with Client(sys.argv[1]) as connected:
            show(connected)
    else:
        with local_cluster() as cluster, Client(cluster) as connected:
            show(connected)
