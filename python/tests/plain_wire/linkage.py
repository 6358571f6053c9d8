"""Linkage, from wire-keys.md."""

import re
from collections import Counter
from itertools import combinations, count, product, takewhile

from .cleaning import trim
from .fields import cut
from .job import Message, Shape
from .randomness import Purpose, key, keyed_hash, stream, u16, u32
from .tags import decrypt, encrypt, xor


def _rules(job):
    """Each column's kind, in the order of their numbers, and the rules."""
    kinds, rules = {}, []
    for text in job.get("match"):
        chosen, listed = re.fullmatch(r"(?is)\s*(?:(\d+)\s*of )?(.*)", text).groups()
        numbers = []
        for mention in listed.split(","):
            name, kind = mention.rsplit(":", 1) if ":" in mention else (mention, "")
            name = trim(name).lower()
            kinds[name] = kinds.get(name) or trim(kind).lower()
            numbers.append(list(kinds).index(name))
        choices = combinations(sorted(numbers), int(chosen or len(numbers)))
        rules += [choice for choice in choices if choice not in rules]
    return {name: kind or "text" for name, kind in kinds.items()}, rules


def _taken(job, sender):
    return [trim(text) for text in job.get("take", []) if job.column(text)[0] == sender]


def _records(job, sender, data, kinds):
    """Each record's cleaned cells, and the texts of its rows."""
    records = {}
    for row in data.rows:
        matched = {name.lower(): cell for name, cell in row.items()}
        cells = tuple(job.clean(matched[name], kind) for name, kind in kinds.items())
        text = "\0".join(trim(row[job.column(heading)[1]]) for heading in _taken(job, sender))
        if any(cells):
            records.setdefault(cells, []).append(text.encode())
    return records


def _joined(cells):
    return b"".join(cell + b"\0" for cell in cells)


def _row_secrets(secret, place):
    digest = keyed_hash(secret + b"qprod 1 link row", u32(place))
    return digest[:16], digest[16:]


def _entries(seed, sender, rules, records, secrets):
    """`secrets` has one for each record, and then one for each dummy."""
    entries = []
    for number, rule in enumerate(rules):
        keys = [[cells[column] for column in rule] for cells in records]
        for at, secret in enumerate(secrets):
            if at < len(keys) and all(keys[at]) and keys.count(keys[at]) == 1:
                hash_key, hashed = key(seed, Purpose.ITEM, 0), _joined(keys[at])
            else:
                hash_key, hashed = key(seed, Purpose.FILLER, sender), secret
            tag, *masks = cut(keyed_hash(hash_key, u16(number) + hashed, 48), 16)
            entries.append(tag + masks[1 - sender] + xor(secret, masks[sender]))
    return sorted(entries)


def send(job, seed, sender, data):
    def dummy(kind, position):
        return keyed_hash(key(seed, Purpose.DUMMY, sender), u32(kind) + u32(position))[:16]

    kinds, rules = _rules(job)
    records, record_key = _records(job, sender, data, kinds), key(seed, Purpose.RECORD, sender)
    secrets = [keyed_hash(record_key, _joined(cells))[:16] for cells in records]
    dummies = [dummy(0, position) for position in range(len(secrets), job.get("pad_items", 0))]
    entries = _entries(seed, sender, rules, records, secrets + dummies)

    rows, width = [], 0
    if job.get("take"):
        shuffle = stream(seed, Purpose.SHUFFLE, sender)
        for secret, texts in zip(secrets, records.values(), strict=True):
            rows += [(*_row_secrets(secret, m), t) for m, t in enumerate(shuffle.shuffled(texts))]
        for position in range(len(rows), job.pad_rows() or 0):
            rows.append((*_row_secrets(dummy(1, position), 0), b""))
        width = job.get("pad_width", max((len(text) for _, _, text in rows), default=0))

    encrypted = [tag + encrypt(text, width, secret, tag) for tag, secret, text in sorted(rows)]
    shape = Shape(len(rows), width, records=len(secrets + dummies))
    return Message(shape, cut(b"".join(entries + encrypted), 2**18))


def _lists(message, rules):
    """The entries and the rows, each by its tag."""
    data, end = b"".join(message.frames), 48 * rules * message.shape.records
    lists = cut(data[:end], 48), cut(data[end:], 16 + message.shape.width)
    return [{thing[:16]: thing[16:] for thing in things} for things in lists]


def _open_rows(rows, secret, headings):
    places = takewhile(lambda place: place[0] in rows, (_row_secrets(secret, m) for m in count()))
    texts = [decrypt(rows[tag], row_secret, tag).decode() for tag, row_secret in places]
    return [dict(zip(headings, text.split("\0"), strict=bool(headings))) for text in texts]


def receive(job, messages):
    (alice, her_rows), (bob, his_rows) = (_lists(m, len(_rules(job)[1])) for m in messages)
    weights = Counter(
        (xor(alice[tag][16:], bob[tag][:16]), xor(bob[tag][16:], alice[tag][:16]))
        for tag in alice.keys() & bob.keys()
    )

    def is_link(pair):
        rivals = [c for c in weights if c != pair and (c[0] == pair[0] or c[1] == pair[1])]
        return all(weights[pair] > weights[rival] for rival in rivals)

    links = sorted(filter(is_link, weights), key=lambda pair: int.from_bytes(pair[0], "little"))
    if job.get("count"):
        return len(links)
    return [
        {"link": number + 1, **first, **second}
        for number, (hers, his) in enumerate(links)
        for first, second in product(
            _open_rows(her_rows, hers, _taken(job, 0)), _open_rows(his_rows, his, _taken(job, 1))
        )
    ]
