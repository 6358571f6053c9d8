"""A second implementation of the wire format reproduces the stored test vectors."""

import csv
import json
from dataclasses import asdict
from pathlib import Path

import pytest
from blake3 import blake3
from plain_wire import Input, Job, Message, Shape, cleaning, randomness, receive, send

FIXTURES = Path(__file__).parents[2] / "crates/qprod-party/tests/fixtures"
VECTORS = json.loads((FIXTURES / "v1/vectors.json").read_text(encoding="utf-8"))
SEED = bytes.fromhex(VECTORS["seed"])
# The second implementation cannot clean this job's keys, so it plays only the receiver.
ONLY_RECEIVED = "intersect on numbers, dates and phone numbers"


def each_of(part):
    vectors = VECTORS[part]
    return pytest.mark.parametrize("vector", vectors, ids=[v.get("name") for v in vectors])


def stream(vector):
    return randomness.stream(SEED, **vector["stream"])


def members(stored):
    return randomness.Range(stored["width"], stored["low"], int(stored["high"]))


def read(stored, key=None, column=None):
    """A list of lines, or the column that counts 0, 1, 2 and so on up to a modulus."""
    if isinstance(stored, dict):
        stored = [stored["header"], *(str(row % stored["modulo"]) for row in range(stored["rows"]))]
    reader = csv.DictReader(stored)
    return Input(list(reader), key.split(",") if key else reader.fieldnames, column)


def job_of(vector):
    universe = read(vector["universe"]) if "universe" in vector else None
    return Job("\n".join(vector["job_file"]), universe)


def messages_of(job, vector):
    inputs = [read(own["csv"], own.get("key"), own.get("column")) for own in vector["senders"]]
    return [send(job, SEED, sender, data) for sender, data in enumerate(inputs)]


def as_stored(frame):
    """A long frame is stored as its length and hash."""
    if len(frame) <= 1024:
        return frame.hex()
    return {"bytes": len(frame), "blake3": blake3(frame).hexdigest()}


def test_the_runs_name():
    assert randomness.run_name(SEED) == VECTORS["run"]


@each_of("streams")
def test_a_stream(vector):
    assert randomness.key(SEED, **vector["stream"]).hex() == vector["key"]
    assert stream(vector).read(len(vector["start"]) // 2).hex() == vector["start"]


@each_of("draws")
def test_draws(vector):
    source = stream(vector)
    for values in vector["values"]:
        assert source.draw(members(vector["range"]), len(values)) == list(map(int, values))


@each_of("positions")
def test_positions(vector):
    source, bound = stream(vector), int(vector["bound"])
    assert [str(source.position(bound)) for _ in vector["values"]] == vector["values"]


@each_of("shuffles")
def test_a_shuffle(vector):
    assert stream(vector).shuffled(range(len(vector["order"]))) == vector["order"]


@each_of("expansions")
def test_an_expansion(vector):
    secret, tag = bytes.fromhex(vector["secret"]), int(vector["tag"], 16)
    values = randomness.expand(secret, tag, [members(stored) for stored in vector["ranges"]])
    assert values == list(map(int, vector["values"]))


@each_of("hashes")
def test_a_keys_hash(vector):
    key = randomness.key(SEED, randomness.Purpose.ITEM, 0)
    assert randomness.keyed_hash(key, vector["key"].encode()).hex() == vector["hash"]


@each_of("jobs")
def test_a_job(vector):
    job = job_of(vector)
    assert job.terms() == vector["terms"]
    assert job.fingerprint() == vector["fingerprint"]

    if vector["name"] == ONLY_RECEIVED:
        assert cleaning.KINDS.keys().isdisjoint(job.kinds())
        messages = [
            Message(Shape(**own["shape"]), [bytes.fromhex(frame) for frame in own["frames"]])
            for own in vector["senders"]
        ]
    else:
        messages = messages_of(job, vector)
        for message, stored in zip(messages, vector["senders"], strict=True):
            assert asdict(message.shape) == stored["shape"]
            assert [as_stored(frame) for frame in message.frames] == stored["frames"]
    assert receive(job, messages) == vector["result"]
