"""Runs exported NetQASM programs on SimulaQron, and watches where it listens.

scripts/test-simulaqron starts this in a network namespace of its own, so every listener that the
kernel lists there belongs to the run.
"""

import json
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

LAUNCHER = Path(__file__).parents[1] / "examples/run_network.py"
INPUTS = [(0, 0), (0, 1), (1, 0), (1, 1)]
# The kernel's forms of 127.0.0.1, on a little-endian machine, and of the state LISTEN.
LOOPBACK, LISTENING = "0100007F", "0A"
# Each of the three nodes has a virtual node and a NetQASM server.
SERVERS = 6


def listeners() -> set[tuple[str, ...]]:
    """The address and port of every TCP listener in this namespace."""
    tables = [table for table in map(Path, ("/proc/net/tcp", "/proc/net/tcp6")) if table.exists()]
    rows = [line.split() for table in tables for line in table.read_text().splitlines()[1:]]
    return {tuple(row[1].split(":")) for row in rows if row[3] == LISTENING}


def run(qprod: str, folder: Path, rows: list[tuple[int, int]], *options: str) -> Any:
    folder.mkdir()
    for name, column in zip("ab", zip(*rows, strict=True), strict=True):
        (folder / name).write_text("".join(f"{bit}\n" for bit in column))
    export = [qprod, "export", "a", "b", "--field", "2", "--format", "netqasm", "-o", "programs"]
    subprocess.run([*export, "-q", *options], cwd=folder, check=True)

    seen, start = set(), time.monotonic()
    launch = [sys.executable, str(LAUNCHER), "programs", "--json", "--timeout", "300"]
    with subprocess.Popen(launch, cwd=folder, stdout=subprocess.PIPE, text=True) as launcher:
        while launcher.poll() is None:
            seen |= listeners()
            time.sleep(0.02)
        printed, _ = launcher.communicate()
    assert launcher.returncode == 0, "the launcher failed"
    assert len(seen) >= SERVERS and {address for address, _ in seen} == {LOOPBACK}, seen
    assert listeners() == set(), "a server outlived the run"

    result = json.loads(printed)
    assert result["products"] == [a * b for a, b in rows], result
    took = time.monotonic() - start
    print(f"{folder.name}: {len(rows)} right in {took:.0f} s; {len(seen)} listeners, on loopback")
    return result


def main(qprod: str) -> None:
    assert [name for _, name in socket.if_nameindex()] == ["lo"] and listeners() == set()
    with tempfile.TemporaryDirectory() as scratch:
        home = Path(scratch)
        run(qprod, home / "article", INPUTS * 3)

        # A product cannot show x and z swapped. With one encoding, each label is known.
        table = [[[0, 1], [1, 0]], [[0, 0], [1, 1]]]
        family = home / "family.json"
        family.write_text(json.dumps({"field": 2, "encodings": [table]}))
        result = run(
            qprod, home / "one encoding, twirled", INPUTS * 2, "--twirl", f"--family={family}"
        )
        assert result["labels"] == [table[a][b] for a, b in INPUTS * 2], result


if __name__ == "__main__":
    main(str(Path(sys.argv[1]).resolve()))
