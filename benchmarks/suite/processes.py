"""Running and measuring groups of processes."""

import json
import os
import random
import socket
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | int | Path]


class Failure(Exception):
    """A wrong result, or a process that failed."""


@dataclass(frozen=True)
class Run:
    seconds: float  # From the first start to the last exit.
    peak: int  # The resident bytes of the largest process.
    processor: float  # The seconds of all the processes, in user and kernel mode.
    output: str  # What the first command printed.
    summary: str  # Its standard error.

    def rate(self) -> float:
        """What a program gave to `peers.timing.announce`."""
        return float(self.output.rpartition("\nrate: ")[2].split()[0])


def together(*commands: Command, environment: Mapping[str, str] | None = None) -> Run:
    """Run the commands side by side, in a folder that takes any logs they leave."""
    words = json.dumps([[str(word) for word in command] for command in commands])
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run(
            [sys.executable, "-I", "-S", Path(__file__).with_name("launcher.py"), words],
            cwd=folder,
            env={**os.environ, "TMPDIR": folder, **(environment or {})},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode:
            raise Failure(done.stderr.strip())
        seconds, peak, processor = json.loads(done.stdout)
        return Run(
            seconds,
            peak,
            processor,
            *(Path(folder, name).read_text(errors="replace") for name in ("0.out", "0.err")),
        )


def free_ports(count: int) -> int:
    """The first of several free loopback ports in a row."""
    for _ in range(100):
        # Below the range that the kernel gives to outgoing connections.
        first = random.randrange(20_000, 30_000)
        with ExitStack() as sockets:
            try:
                for port in range(first, first + count):
                    sockets.enter_context(socket.socket()).bind(("127.0.0.1", port))
            except OSError:
                continue
        return first
    raise Failure("no free ports on 127.0.0.1")
