"""A job's whole life in Python, and beside parties who use the command."""

import json
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import pandas as pd
import polars as pl
import pytest
from test_parties import free_port, party

import qprod

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
ADS = pd.DataFrame({"k": ["a", "b", "c"], "g": ["x", "x", "y"]})
SALES = pl.DataFrame({"k": ["b", "c", "c", "d"], "v": [0.1, 0.1 + 0.2, 1.0, 9.0]})
TABLE = [
    {"alice.g": "x", "count": 1, "sum(bob.v)": Decimal("0.1")},
    {"alice.g": "y", "count": 1, "sum(bob.v)": Decimal("1.3")},
]


def send(name, data, **options):
    invitation = None if name == "alice" else "post"
    own = {"identity": f"{name}.key", "from_": invitation, "output": "post"}
    return qprod.send("job.toml", name, input=data, **own, **options)


def receive(**options):
    return qprod.receive("job.toml", "charlie", "post", identity="charlie.key", **options)


def table_job(**parties):
    return qprod.init(".", "table", by={"alice.g": ["x", "y"]}, sum="bob.v", max_keys=9, **parties)


def test_python_writes_the_commands_job_file_and_keys(command):
    for name in "alice", "bob", "charlie":
        short = qprod.keygen(f"{name}.key")
        Path(f"{name}.pub").write_text(command(f"pubkey {name}.key"))
        assert Path(f"{name}.pub").read_text().strip() == qprod.pubkey(f"{name}.key") != short
    keys = {"alice": qprod.pubkey("alice.key"), "bob": Path("bob.pub")}
    job = table_job(sender=keys, receiver="charlie=charlie.pub")
    parties = "--sender alice=alice.pub --sender bob=bob.pub --receiver charlie=charlie.pub"
    command(f"init typed table --by alice.g=x,y --sum bob.v --max-keys 9 {parties}")
    assert job.read_text() == Path("typed/job.toml").read_text()


def test_frames_and_the_command_meet_by_sealed_files(command):
    table_job()
    ADS.to_csv("ads.csv")
    command("send job.toml --as alice --identity alice.key --input ads.csv --key k -o post")
    files = send("bob", SALES, key="k", receipt="bob.json")
    assert list(files) == ["charlie"] and files["charlie"].is_file()
    assert receive(receipt="charlie.json") == TABLE
    assert command("receive job.toml --as charlie --identity charlie.key post").endswith(
        "y,1,1.3\n"
    )

    bobs, charlies = (json.loads(Path(f"{name}.json").read_text()) for name in ("bob", "charlie"))
    assert (bobs["run"], bobs["input_sha256"], bobs["counts"]["keys"]) == (charlies["run"], None, 3)
    assert "invitation" in bobs["disclosed"][1]["what"]
    with pytest.raises(ValueError, match="spent"):
        send("bob", SALES, key="k")


def test_frames_meet_in_a_live_run(command):
    table_job(port=free_port())
    with ThreadPoolExecutor() as pool:
        sent = [
            pool.submit(party, name, input=data, key="k")
            for name, data in [("alice", ADS), ("bob", SALES)]
        ]
        assert party("charlie", receipt="charlie.json") == TABLE
    assert [each.result() for each in sent] == [None, None]
    assert "invitation" not in Path("charlie.json").read_text()


def test_check_is_the_commands_and_takes_values_too(command):
    table_job()
    ADS.to_csv("ads.csv", index=False)
    typed = json.loads(command("check job.toml --as alice --input ads.csv --key k --json"))
    assert qprod.check("job.toml", "alice", input=ADS, key="k") == typed
    with pytest.warns(UserWarning, match="NULL"):
        facts = qprod.check(qprod.init("sets", "intersect"), "bob", input=["a", "a", "NULL"])
    assert (facts["rows"], facts["keys"], len(facts["warnings"])) == (3, 2, 1)


def test_a_float_that_the_job_would_change_gets_a_warning_before_anything_is_sent(command):
    table_job()
    send("alice", ADS, key="k")
    tiny = pd.DataFrame({"k": ["b"], "v": [1.25e-7]})
    with pytest.raises(ValueError, match="position 0, column 'v'.*rounded to 0,"):
        send("bob", tiny, key="k", strict=True)
    assert not list(Path("post").glob("bob-*"))
    with pytest.warns(UserWarning, match="more decimals"):
        send("bob", tiny, key="k")


@pytest.mark.parametrize(
    ("universe", "key"),
    [
        (pd.DataFrame({"k": ["total", '5" disk', "a,b", "é\nè"], "n": range(4)}), "k"),
        (['5" disk', "a,b", "é\nè", "total"], None),
    ],
)
def test_a_universe_in_memory_is_saved_for_the_others(command, universe, key):
    qprod.init(".", "intersect", universe=universe, key=key)
    send("alice", ["a,b", "é\nè", "total"])
    send("bob", ['5" disk', "a,b", "é\nè"])
    assert receive() == ["a,b", "é\nè"]
    Path("universe.csv").unlink()
    assert receive(universe=universe, key={"universe": key}) == ["a,b", "é\nè"]


def test_an_empty_result_warns_the_receiver(command):
    qprod.init(".", "intersect")
    send("alice", ["a"])
    send("bob", ["b"])
    with pytest.warns(UserWarning, match="nothing in common"):
        assert receive() == []


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: table_job(), "already exists"),
        (lambda: qprod.init("new", "table", by="alice.g"), "values"),
        (lambda: qprod.init("new", "intersect", sum="bob.v"), "sum is for table"),
        (lambda: qprod.init("new", "intersect", key="k"), "key is not part of the job"),
        (lambda: qprod.init("new", "intersect", sender={"a": "x"}), "one receiver"),
        (lambda: send("alice", ADS, key="k", receipt="alice.key"), "would overwrite"),
        (lambda: send("alice", ["a"]), "input is a list, and this job reads columns by name"),
        (lambda: send("alice", ADS), "name the column that holds it with key"),
        (lambda: send("alice", None), "give its data as input"),
        (
            lambda: qprod.send("job.toml", "bob", identity="bob.key", input=SALES, output="."),
            "from_",
        ),
        (lambda: receive(shared_keys=True), "shared_keys is for link"),
    ],
)
def test_mistakes_are_named_and_leave_nothing_behind(command, call, cause):
    table_job()
    before = {path: path.read_bytes() for path in Path().iterdir()}
    with pytest.raises(ValueError, match=cause):
        call()
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
