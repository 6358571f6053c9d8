"""Products on sdim: one pair a shot, with the Paulis as the noise array of `simulate_frame`.

Timed: drawing the encodings, simulating and decoding. Not timed: compiling the circuit and kernels.
Arguments: ROWS PRIME.
"""

import sys
from functools import partial

import numpy as np
from sdim import Circuit, Program
from sdim.program import MEASUREMENT_DTYPE, simulate_frame

from peers.encodings import Family
from peers.timing import Array, announce, in_batches, product_rate

BATCH = 1 << 15


def main(rows: int, prime: int) -> None:
    circuit = Circuit(2, prime)
    circuit.add_gate("H", 1)
    circuit.add_gate("CNOT", 1, 0)
    circuit.add_gate("N2", 0, 1)
    circuit.add_gate("CNOT_INV", 1, 0)
    circuit.add_gate("H_INV", 1)
    circuit.add_gate("M", [0, 1])
    instructions, _, detectors = Program._build_ir([circuit], 1)
    # With no Paulis the label is (0, 0).
    reference = np.zeros((2, 1), MEASUREMENT_DTYPE)
    family = Family(prime)

    def multiply(a: Array, b: Array) -> Array:
        noise = np.stack(family.paulis(a, b), axis=1, dtype=np.int64)[np.newaxis]
        shots, _ = simulate_frame(instructions, reference, 2, prime, len(a), noise, detectors)
        return family.multiply(*shots["measurement_value"][:, 0])

    announce(product_rate(partial(in_batches, multiply, BATCH), rows, prime))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
