"""An intersection with OpenMined PSI: client and server in one process, in memory, run once.

Timed: its four steps. The first two could run at once on two machines, so only the longer counts.
Not timed: reading the files. Nothing is serialised or sent.
Arguments: A.csv B.csv.
"""

import sys
import time

import private_set_intersection.python as psi

from peers.address_files import is_intersection, read
from peers.timing import announce, require


def main(a: list[str], b: list[str]) -> None:
    client, server = psi.client.CreateWithNewKey(True), psi.server.CreateWithNewKey(True)
    begun = time.perf_counter()
    # The raw form is exact, so it ignores the rate of false matches.
    setup = server.CreateSetupMessage(0.0, len(a), b, psi.DataStructure.RAW)
    set_up = time.perf_counter()
    request = client.CreateRequest(a)
    requested = time.perf_counter()
    found = client.GetIntersection(setup, server.ProcessRequest(request))
    seconds = max(set_up - begun, requested - set_up) + time.perf_counter() - requested
    require(is_intersection((a[index] for index in found), a, b))
    announce(len(a) / seconds)


if __name__ == "__main__":
    main(*map(read, sys.argv[1:]))
