"""Run the programs of `qprod export --format netqasm` on SimulaQron, and print the products.

    python examples/run_network.py DIR [--json]

Alice, Bob and Charlie are three processes, and each sender opens only their own DIR/NAME.yaml.
SimulaQron simulates the qubits on this computer, so the run hides nothing from its owner.

This needs Linux, Python 3.12 and `pip install simulaqron`. Left alone, SimulaQron listens on every
address, whatever its configuration says, so this script holds it to 127.0.0.1.
"""

import argparse
import contextlib
import importlib
import json
import multiprocessing
import os
import runpy
import socket
import sys
import tempfile
import time
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any

LOOPBACK = "127.0.0.1"
PARTIES = ("alice", "bob", "charlie")
SERVICES = ("app_socket", "qnodeos_socket", "vnode_socket")


def hold_to_loopback() -> None:
    """Makes Twisted listen on loopback, and refuses any other address. Forks inherit both."""
    from twisted.internet.posixbase import PosixReactorBase

    listen = PosixReactorBase.listenTCP

    def on_loopback(reactor: Any, port: int, factory: Any, backlog: int = 50, **_: str) -> Any:
        return listen(reactor, port, factory, backlog, LOOPBACK)

    def refuse_others(event: str, arguments: tuple[Any, ...]) -> None:
        address = arguments[1] if event == "socket.bind" else None
        if isinstance(address, tuple) and address[0] != LOOPBACK:
            raise RuntimeError(f"refused to listen on {address}, since only {LOOPBACK} is allowed")

    PosixReactorBase.listenTCP = on_loopback
    sys.addaudithook(refuse_others)


def configure(home: Path) -> Path:
    """Writes the files that SimulaQron reads when it is imported, and returns the network's."""
    with contextlib.ExitStack() as held:

        def free_address() -> tuple[str, int]:
            return LOOPBACK, held.enter_context(socket.create_server((LOOPBACK, 0))).getsockname()[
                1
            ]

        nodes = [{party: {service: free_address() for service in SERVICES}} for party in PARTIES]
    network = home / "simulaqron_network.json"
    network.write_text(json.dumps([{"name": "default", "nodes": nodes, "topology": None}]))
    return network


def play(folder: Path, party: str, answer: Connection) -> None:
    """One party's process."""
    inputs = {}
    if party != "charlie":
        yaml = importlib.import_module("yaml")
        inputs = yaml.safe_load((folder / f"{party}.yaml").read_text())
    answer.send(runpy.run_path(str(folder / f"app_{party}.py"))["main"](**inputs))


def play_all(folder: Path, timeout: float) -> Any:
    """Runs the three programs, and returns what Charlie's does."""
    forks, deadline = multiprocessing.get_context("fork"), time.monotonic() + timeout
    processes, waiting, answers = [], {}, {}
    try:
        for party in PARTIES:
            ours, theirs = forks.Pipe(duplex=False)
            processes.append(forks.Process(target=play, args=(folder, party, theirs)))
            processes[-1].start()
            theirs.close()
            waiting[ours] = party
        while waiting:
            ready = wait(list(waiting), deadline - time.monotonic())
            if not ready:
                raise SystemExit(f"error: no result after {timeout:g} s; raise --timeout")
            for pipe in [pipe for pipe in waiting if pipe in ready]:
                party = waiting.pop(pipe)
                try:
                    answers[party] = pipe.recv()
                except EOFError:
                    raise SystemExit(f"error: {party}'s program failed") from None
        return answers["charlie"]
    finally:
        for process in processes:
            process.kill()
            process.join()


def run_folder(folder: Path, timeout: float) -> Any:
    for name in ("app_alice.py", "app_bob.py", "app_charlie.py", "alice.yaml", "bob.yaml"):
        if not (folder / name).is_file():
            raise SystemExit(f"error: {folder} has no {name}; see docs/reference/networks.md")
    with tempfile.TemporaryDirectory() as home:
        # SimulaQron reads its settings from the working folder, and writes others under HOME.
        os.environ |= {"HOME": home, "NETQASM_SIMULATOR": "simulaqron", "OMP_NUM_THREADS": "1"}
        os.chdir(home)
        network_file = configure(Path(home))
        hold_to_loopback()

        from simulaqron.network import Network
        from simulaqron.settings import simulaqron_settings
        from simulaqron.settings.simulaqron_config import SimBackend

        # A party's connections time out, so the slow import is done once, before they start.
        importlib.import_module("netqasm.sdk.external")
        simulaqron_settings.sim_backend = SimBackend.STABILIZER
        network = Network(list(PARTIES), network_file)
        try:
            network.start(wait_until_running=True)
            return play_all(folder, timeout)
        finally:
            network.stop()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Run a qprod export's NetQASM programs.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--timeout", type=float, default=600, metavar="SECONDS")
    parser.add_argument("--json", action="store_true", help="print Charlie's labels too")
    arguments = parser.parse_args()
    result = run_folder(arguments.folder.resolve(), arguments.timeout)
    print(json.dumps(result) if arguments.json else "\n".join(map(str, result["products"])))
