"""One of three parties multiplying mod 2^64 with spu's ABY3.

Timed: only the multiplication, from shares to shares, in batches.
Not timed: starting, connecting, compiling, sharing the inputs and opening the products.
Arguments: RANK PORT ROWS.
"""

import pickle
import sys
import time
from typing import Any

import numpy as np
import spu

from peers.spu_link import connect
from peers.timing import RUNS, announce, require

BATCH = 1_000_000  # Smaller batches wait on the network, and larger ones on memory.
SECRET = spu.Visibility.VIS_SECRET


def multiplication(rows: int) -> Any:
    tensor = f"tensor<{rows}xui64>"
    text = f"""
        func.func @main(%a: {tensor}, %b: {tensor}) -> {tensor} {{
            %c = stablehlo.multiply %a, %b : {tensor}
            return %c : {tensor}
        }}"""
    source = spu.CompilationSource(spu.SourceIRType.STABLEHLO, text.encode(), [SECRET, SECRET])
    return spu.Executable("multiply", ["a", "b"], ["c"], spu.compile(source, spu.CompilerOptions()))


def main(rank: int, port: int, rows: int) -> None:
    link = connect(rank, 3, port)
    config = spu.RuntimeConfig(spu.ProtocolKind.ABY3, spu.FieldType.FM64)
    runtime, io = spu.Runtime(link, config), spu.Io(3, config)
    size = min(rows, BATCH)
    program, batches = multiplication(size), rows // size

    # Party 0 deals one batch, and every batch multiplies it anew: the work is the same.
    a, b = np.random.default_rng().integers(2**64, size=(2, size), dtype=np.uint64)
    for name, values in ("a", a), ("b", b):
        if rank == 0:
            share, *others = io.make_shares(values, SECRET)
            for party, other in enumerate(others, 1):
                link.send(party, pickle.dumps(other))
        else:
            share = pickle.loads(link.recv(0))
        runtime.set_var(name, share)

    times = []
    for _ in range(RUNS):
        link.barrier()
        begun = time.perf_counter()
        for _ in range(batches):
            runtime.run(program)
        link.barrier()
        times.append(time.perf_counter() - begun)
        if rank == 0:
            shares = [runtime.get_var("c"), *(pickle.loads(link.recv(party)) for party in (1, 2))]
            require(np.array_equal(io.reconstruct(shares), a * b))
        else:
            link.send(0, pickle.dumps(runtime.get_var("c")))
    link.stop_link()
    announce(batches * size / min(times))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
