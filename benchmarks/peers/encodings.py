"""The article's family over a prime field, drawn with NumPy: a fresh encoding for each row."""

import numpy as np

from peers.timing import Array


class Family:
    """Tables stand in for division, which is NumPy's slowest step."""

    def __init__(self, prime: int) -> None:
        self.prime, self.rng = prime, np.random.default_rng()
        elements = np.arange(prime)
        self.times = (np.outer(elements, elements) % prime).astype(np.uint8).ravel()
        self.negative = (-elements % prime).astype(np.uint8)
        self.inverse = np.array([0] + [pow(u, -1, prime) for u in range(1, prime)], np.uint16)

    def multiply(self, x: Array, y: Array) -> Array:
        products: Array = self.times.take(x * self.prime + y)
        return products

    def paulis(self, a: Array, b: Array) -> tuple[Array, Array, Array, Array]:
        """The powers of X and Z that Alice applies, then Bob's."""
        prime, rows = self.prime, len(a)
        swap = self.rng.integers(2, size=rows, dtype=np.uint8)
        unit = self.rng.integers(1, prime, size=rows, dtype=np.uint16)
        # One of the 2p - 1 points on the two axes.
        point = self.rng.integers(1 - prime, prime, size=rows, dtype=np.int16)
        wx, wz = (np.maximum(side, 0).astype(np.uint8) for side in (point, -point))
        xa, za = self.multiply(unit, a), wz * (a == 0)
        xb, zb = wx * (b == 0), self.multiply(self.inverse.take(unit), b)
        alice, bob = (xa ^ za) * swap, (xb ^ zb) * swap
        return xa ^ alice, za ^ alice, self.negative.take(xb ^ bob), zb ^ bob
