"""One of two parties intersecting with spu's RR22, from CSV to CSV.

It runs in its fast mode, is told that keys are unique, and gives one party an unsorted result.
Timed: `psi_execute`. Not timed: starting and connecting.
Arguments: RANK PORT A.csv B.csv.
"""

import sys
import time
from pathlib import Path

from spu import psi

from peers.address_files import is_intersection, read
from peers.spu_link import connect
from peers.timing import RUNS, announce, require


def main(rank: int, port: int, files: list[str]) -> None:
    link, times = connect(rank, 2, port), []
    for run in range(RUNS):
        result = str(Path.cwd() / f"common-{rank}-{run}.csv")
        config = psi.PsiExecuteConfig(
            protocol_conf=psi.PsiProtocolConfig(
                protocol=psi.PsiProtocol.PROTOCOL_RR22,
                receiver_rank=0,
                broadcast_result=False,
                rr22_params=psi.Rr22Rarams(low_comm_mode=False),
            ),
            input_params=psi.InputParams(
                path=files[rank], selected_keys=["email"], keys_unique=True
            ),
            output_params=psi.OutputParams(path=result, disable_alignment=True),
        )
        link.barrier()
        begun = time.perf_counter()
        report = psi.psi_execute(config, link)
        times.append(time.perf_counter() - begun)
        if rank == 0:
            require(is_intersection(read(result), read(files[0]), read(files[1])))
    link.stop_link()
    announce(report.original_count / min(times))


if __name__ == "__main__":
    main(int(sys.argv[1]), int(sys.argv[2]), sys.argv[3:])
