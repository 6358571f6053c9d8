"""Timing and checking, shared by the peers."""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
RUNS = 3


def announce(rate: float) -> None:
    """Marked, because some peers log to standard output."""
    print(f"\nrate: {rate}", flush=True)


def require(correct: bool) -> None:
    if not correct:
        sys.exit("wrong result")


def product_rate(multiply: Callable[[Array, Array], Array], rows: int, prime: int) -> float:
    """Products a second from byte arrays to a byte array, in the best of several runs."""
    a, b = np.random.default_rng().integers(prime, size=(2, rows), dtype=np.uint8)
    answer = a.astype(np.uint16) * b % prime
    times = []
    # One more run than counts, since the first may compile code and fill caches.
    for _ in range(1 + RUNS):
        begun = time.perf_counter()
        products = multiply(a, b)
        times.append(time.perf_counter() - begun)
        require(np.array_equal(products, answer))
        del products  # Or the next run would pay for freeing it.
    return rows / min(times[1:])


def in_batches(multiply: Callable[[Array, Array], Array], size: int, a: Array, b: Array) -> Array:
    """Work in pieces that stay in the processor's cache."""
    products = np.empty_like(a)
    for start in range(0, len(a), size):
        part = slice(start, start + size)
        products[part] = multiply(a[part], b[part])
    return products
