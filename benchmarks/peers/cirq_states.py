"""Products on Cirq's state vectors: one pair evolved and sampled for each row.

Timed: drawing the encodings, the Paulis, Charlie's two gates, sampling and decoding.
Not timed: building the gates, and preparing the Bell state, which every row starts from.
Arguments: ROWS PRIME.
"""

import sys
from itertools import product

import cirq
import numpy as np

from peers.encodings import Family
from peers.timing import Array, announce, product_rate


class Subtract(cirq.Gate):  # type: ignore[misc, unused-ignore]
    """The inverse of SUM as a permutation, which is far faster than as a matrix."""

    def __init__(self, prime: int) -> None:
        self.prime = prime
        target, self.control = np.indices((prime, prime))
        self.source = (target + self.control) % prime

    def _qid_shape_(self) -> tuple[int, int]:
        return self.prime, self.prime

    def _apply_unitary_(self, args: cirq.ApplyUnitaryArgs) -> Array:
        amplitudes: Array = args.target_tensor[self.source, self.control]
        return amplitudes


def main(rows: int, prime: int) -> None:
    alice, bob = qudits = cirq.LineQid.range(2, dimension=prime)
    family, identity = Family(prime), np.eye(prime)
    phases = np.exp(2j * np.pi / prime * np.outer(range(prime), range(prime)))

    def gate(matrix: Array) -> cirq.Gate:
        return cirq.MatrixGate(matrix.astype(np.complex64), qid_shape=(prime,), unitary_check=False)

    paulis = {
        (x, z): gate(np.roll(identity * phases[z], x, axis=0))
        for x, z in product(range(prime), repeat=2)
    }
    of_alice, of_bob = ({key: g.on(qudit) for key, g in paulis.items()} for qudit in qudits)
    charlie = [Subtract(prime).on(alice, bob), gate(phases.conj() / prime**0.5).on(bob)]
    bell = (identity / prime**0.5).astype(np.complex64)

    def multiply(a: Array, b: Array) -> Array:
        labels = np.empty((2, len(a)), np.int64)
        for row, (xa, za, xb, zb) in enumerate(np.transpose(family.paulis(a, b)).tolist()):
            # `cirq.Simulator` does the same, but spends most of its time on the circuit object.
            args = cirq.ApplyUnitaryArgs(bell.copy(), np.empty_like(bell), (0, 1))
            state = cirq.apply_unitaries([of_alice[xa, za], of_bob[xb, zb], *charlie], qudits, args)
            assert state is not None
            labels[:, row] = cirq.sample_state_vector(state, [0, 1], qid_shape=bell.shape)[0]
        return family.multiply(*labels)

    announce(product_rate(multiply, rows, prime))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
