"""Binary products on Stim: pairs side by side, with the Paulis as packed sweep bits.

Timed: packing, drawing the encodings, simulating and decoding. Not timed: compiling the circuit.
Arguments: ROWS PRIME, where the prime is 2.
"""

import sys
from functools import partial

import numpy as np
import stim

from peers.timing import Array, announce, in_batches, product_rate

PAIRS = 256
BATCH = PAIRS * 1024


def circuit() -> stim.Circuit:
    alice, bob = range(PAIRS), range(PAIRS, 2 * PAIRS)
    links = [qubit for pair in zip(bob, alice, strict=True) for qubit in pair]
    result = stim.Circuit()
    result.append("H", bob)
    result.append("CX", links)
    for block, (gate, qubits) in enumerate(
        [("CX", alice), ("CZ", alice), ("CX", bob), ("CZ", bob)]
    ):
        for pair, qubit in enumerate(qubits):
            result.append(gate, [stim.target_sweep_bit(block * PAIRS + pair), qubit])
    result.append("CX", links)
    result.append("H", bob)
    result.append("M", [*alice, *bob])
    for back in range(-2 * PAIRS, 0):
        result.append("DETECTOR", [stim.target_rec(back)])
    return result


def pack(bits: Array) -> Array:
    return np.packbits(bits, bitorder="little").reshape(-1, PAIRS // 8)


def main(rows: int, prime: int) -> None:
    converter, rng = circuit().compile_m2d_converter(), np.random.default_rng()

    def multiply(a: Array, b: Array) -> Array:
        # The article's three binary encodings: the plain one, and two that swap x and z.
        choice = rng.integers(3, size=len(a), dtype=np.uint8)
        second, third, a, b = pack(choice == 1), pack(choice == 2), pack(a), pack(b)
        swap = second | third
        paulis = [a & ~swap | ~a & third, a & swap, b & swap, b & ~swap | ~b & second]
        # Against a record of zeros, the detectors show what the Paulis flip: the label.
        labels = converter.convert(
            measurements=np.zeros((len(a), 2 * PAIRS // 8), np.uint8),
            sweep_bits=np.hstack(paulis),
            append_observables=False,
            bit_packed=True,
        )
        x, z = np.hsplit(labels, 2)
        return np.unpackbits(x & z, bitorder="little")

    announce(product_rate(partial(in_batches, multiply, BATCH), rows // PAIRS * PAIRS, prime))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
