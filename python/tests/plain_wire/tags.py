"""Hashes and encrypted text, from wire-keys.md."""

from .randomness import Purpose, Stream, key, keyed_hash, u64


def hashes(job, seed, sender, keys):
    """Each hash in order, with its key. A dummy's key is empty, as no other is."""
    found = [(keyed_hash(key(seed, Purpose.ITEM, 0), own), own) for own in keys]
    for position in range(len(keys), job.get("pad_items", 0)):
        found.append((keyed_hash(key(seed, Purpose.DUMMY, sender), u64(position)), b""))
    return sorted(found)


def xor(first, second):
    return bytes(a ^ b for a, b in zip(first, second, strict=True))


def encrypt(text, width, secret, tag):
    return xor(text.ljust(width, b"\xff"), Stream(secret, tag[:8]).read(width))


def decrypt(encrypted, secret, tag):
    return encrypt(encrypted, len(encrypted), secret, tag).rstrip(b"\xff")
