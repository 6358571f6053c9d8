import random
import socket
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import pytest

import qprod


def free_port():
    while True:
        port = random.SystemRandom().randrange(10_000, 12_000)
        try:
            for each in (port, port + 1):
                socket.create_server(("127.0.0.1", each)).close()
            return port
        except OSError:
            continue


def party(name, timeout=60, **options):
    return qprod.run("job.toml", name, identity=f"{name}.key", timeout=timeout, **options)


@pytest.mark.parametrize(
    ("job", "alice", "bob", "expected"),
    [
        ("product --field 251", {"input": [2, 250]}, {"input": "t.csv", "column": "v"}, [6, 247]),
        (
            "dot --decimals 1",
            {"input": [0.5, -2]},
            {"input": Path("t.csv"), "column": "v"},
            [Decimal("-6.5")],
        ),
        ("dot --universe t.csv --key k", {"input": {"b": 5}}, {"input": {"a": 1, "b": 2}}, [10]),
        ("intersect", {"input": {"b", "c"}}, {"input": "t.csv", "key": "k"}, ["b"]),
    ],
)
def test_parties_take_values_or_files(command, job, alice, bob, expected):
    Path("t.csv").write_text("k,v\na,3\nb,4\n")
    command(f"init . {job} --port {free_port()}")
    with ThreadPoolExecutor() as pool:
        senders = [pool.submit(party, "alice", **alice), pool.submit(party, "bob", **bob)]
        result = party("charlie")
    assert ([result] if job.startswith("dot") else list(result)) == expected
    assert [sender.result() for sender in senders] == [None, None]


def test_a_peer_is_a_connection_error_and_a_value_is_not(command, caplog):
    command(f"init . product --field 5 --port {free_port()}")
    with (
        caplog.at_level("INFO"),
        pytest.raises(ConnectionError, match="alice and bob did not come"),
    ):
        party("charlie", timeout=1)
    assert "Waiting for alice and bob." in caplog.text
    with pytest.raises(ValueError, match="input, index 1"):
        party("alice", input=[1, 7])
    assert qprod.keygen("new.key") in Path("new.key").read_text()
