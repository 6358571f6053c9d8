"""Intersection with no universe, from wire-keys.md. Equal tags in one message are left out."""

from .fields import ceiling, cut
from .job import Message, Shape, key_cells
from .tags import decrypt, encrypt, hashes


def _tag_bytes(entries):
    return min(12, ceiling(68 + entries.bit_length(), 8))


def send(job, seed, sender, data):
    keys = {key for key, _ in job.keyed_rows(data)}
    if job.get("count"):
        width = 0
    elif sender == 0:
        width = job.get("pad_width", max(map(len, keys), default=0))
    else:
        width = 16

    hashed, entries = hashes(job, seed, sender, keys), []
    for digest, key in hashed:
        tag, secret = digest[: _tag_bytes(len(hashed))], digest[16:]
        if job.get("count"):
            entries.append(tag)
        else:
            entries.append(tag + (secret if sender else encrypt(key, width, secret, tag)))
    in_a_frame = 2**17 // (_tag_bytes(len(entries)) + width)
    frames = [b"".join(some) for some in cut(entries, in_a_frame)]
    return Message(Shape(len(entries), width, len(data.key)), frames)


def receive(job, messages):
    compared = min(_tag_bytes(message.shape.rows) for message in messages)

    def by_tag(message):
        tag = _tag_bytes(message.shape.rows)
        entries = cut(b"".join(message.frames), tag + message.shape.width)
        return {entry[:compared]: entry[tag:] for entry in entries}

    alice, bob = map(by_tag, messages)
    common = alice.keys() & bob.keys()
    if job.get("count"):
        return len(common)
    return [key_cells(key) for key in sorted(decrypt(alice[tag], bob[tag], tag) for tag in common)]
