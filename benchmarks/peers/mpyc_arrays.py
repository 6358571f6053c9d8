"""One of three parties multiplying mod 2^61-1 with MPyC's secure arrays, without TLS.

Timed: sharing the inputs, multiplying, and opening the products to party 0.
Not timed: starting and connecting.
Arguments: RANK PORT ROWS.
"""

import asyncio
import sys
import time
from functools import partial
from typing import Any

import numpy as np

from peers.timing import RUNS, announce, require

PRIME = 2**61 - 1


async def multiply(mpc: Any, rows: int) -> None:
    # MPyC has no option for this, and would listen on every interface.
    loop: Any = asyncio.get_running_loop()
    loop.create_server = partial(loop.create_server, host="127.0.0.1")
    await mpc.start()
    field, times = mpc.SecFld(PRIME), []
    # One seed, so that party 0 can check the products.
    a, b = np.random.default_rng(rows).integers(PRIME, size=(2, rows)).astype(object)
    for _ in range(RUNS):
        await mpc.transfer(None)  # A barrier.
        begun = time.perf_counter()
        x, y = mpc.input(field.array(a), senders=1), mpc.input(field.array(b), senders=2)
        products = await mpc.output(x * y, receivers=0)
        times.append(time.perf_counter() - begun)
        if mpc.pid == 0:
            require(np.array_equal(products.value, a * b % PRIME))
    await mpc.shutdown()
    announce(rows / min(times))


def main(rank: int, port: int, rows: int) -> None:
    # MPyC reads its options from the command line as it is imported.
    sys.argv[1:] = ["--no-log", f"-I{rank}", *(f"-P127.0.0.1:{port + i}" for i in range(3))]
    from mpyc.runtime import mpc

    mpc.run(multiply(mpc, rows))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
