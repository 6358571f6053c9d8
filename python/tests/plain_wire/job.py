"""A job file and its terms, from wire.md. A field GF(p^r) must be written so, with its modulus."""

import csv
import json
import re
import sys
from dataclasses import dataclass

from .cleaning import clean, trim
from .fields import Embedding, Ring
from .randomness import derive

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib


@dataclass
class Input:
    """A sender's rows, with the columns that it names by `--key` and by `--column`."""

    rows: list[dict[str, str]]
    key: list[str]
    column: str | None = None


@dataclass
class Shape:
    rows: int
    width: int = 0
    columns: int = 0
    records: int = 0


@dataclass
class Message:
    shape: Shape
    frames: list[bytes]


def compact_json(value):
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), sort_keys=True)


def key_cells(key):
    """A key as a result shows it."""
    cells = key.decode().split("\0")
    return cells if len(cells) > 1 else cells[0]


class Job:
    def __init__(self, text, universe: Input | None = None):
        self.options = tomllib.loads(text)
        self.name = self.options["job"]
        self.senders = [sender["name"] for sender in self.options["sender"]]
        self.text_rules = 2 if self.name == "link" else self.options["version"]
        self.is_keyed_dot = self.get("keyed") and universe is None
        self.universe = universe and sorted({key for key, _ in self.keyed_rows(universe)})

    def get(self, name, default=None):
        return self.options.get(name, default)

    def clean(self, cell, kind):
        return clean(cell, kind, self.get("ignore_case"), self.text_rules).encode()

    def kinds(self):
        stated = self.get("key_kind")
        return [trim(kind).lower() for kind in stated.split(",")] if stated else []

    def keyed_rows(self, data):
        """Each row that has a key, after that key."""
        kinds = dict(zip(data.key, self.kinds() or ["text"] * len(data.key), strict=True))
        for row in data.rows:
            cells = [self.clean(row[column], kind) for column, kind in kinds.items()]
            if any(cells):
                yield b"\0".join(cells), row

    def column(self, text):
        """The sender and the name that `OWNER.COLUMN` gives, if it is that."""
        owners = [name for name in self.senders if trim(text).startswith(f"{name}.")]
        if not owners:
            return None
        owner = max(owners, key=len)
        return self.senders.index(owner), trim(trim(text)[len(owner) + 1 :])

    def by(self):
        """Each column that makes groups, and its values."""
        parts = [text.split("=", 1) for text in self.get("by", [])]
        values = [next(csv.reader([values], skipinitialspace=True)) for _, values in parts]
        return {
            trim(heading): [clean(value) for value in listed]
            for (heading, _), listed in zip(parts, values, strict=True)
        }

    def field(self):
        if "field" not in self.options:
            return None
        base, power, less = re.fullmatch(
            r"(\d+)(?:\^(\d+))?(?:-(\d+))?", self.get("field")
        ).groups()
        if power and not less:
            return Ring(int(base), int(power), int(self.get("modulus"), 0))
        return Ring(int(base) ** int(power or 1) - int(less or 0))

    def embedding(self, factors, terms):
        if self.field():
            return Embedding(self.field())
        digits = 1 if self.get("bits") else self.get("digits", 0)
        return Embedding.exact(digits, self.get("decimals", 0), factors, terms)

    def pad_rows(self):
        return self.get("pad_rows", self.get("pad_items")) if self.get("take") else None

    def terms(self):
        numbers = ["digits", "decimals", "max_keys", "pad_items", "pad_width"]
        terms = {name: self.get(name) for name in ["job", "match", *numbers]}
        terms |= self._party_terms() | self._field_terms() | self._key_terms()
        terms |= {"bits": self.get("bits") or None, "keyed": self.is_keyed_dot or None}
        if self.name == "intersect" or self.get("count"):
            terms["count"] = self.get("count", False)
        if self.name == "table":
            terms["by"] = [f"{name}={_listed(values)}" for name, values in self.by().items()]
            terms["sum"] = [trim(text) for text in self.get("sum", [])]
        if self.name == "regress":
            terms |= {"y": trim(self.get("y")), "x": [trim(text) for text in self.get("x")]}
        if self.get("take"):
            terms |= {"take": [trim(text) for text in self.get("take")]}
            terms |= {"pad_rows": self.pad_rows()}
        if self.get("invitation_days") != 14:
            terms["invitation_days"] = self.get("invitation_days")
        return {name: _term(value) for name, value in sorted(terms.items()) if value is not None}

    def _party_terms(self):
        roles = {f"sender {at + 1}": party for at, party in enumerate(self.get("sender"))}
        roles["receiver"] = self.get("receiver")
        return {role: f"{party['name']} ({party['key']})" for role, party in roles.items()}

    def _field_terms(self):
        ring = self.field()
        if ring is None:
            return {}
        bits = ring.order.bit_length()
        order, gap = ring.order, 2**bits - ring.order
        if ring.degree > 1:
            order = f"{ring.base}^{ring.degree}"
        elif bits >= 31 and gap < 2**16:
            order = f"2^{bits}-{gap}"
        scheme = self.get("scheme", "paper") if self.name == "product" else None
        return {"field": order, "modulus": ring.modulus, "scheme": scheme}

    def _key_terms(self):
        if self.name in ("product", "dot") and not (self.universe or self.is_keyed_dot):
            return {}
        terms = {
            "text rules": self.text_rules,
            "ignore_case": self.get("ignore_case", False),
            "key_kind": ",".join(self.kinds()) or None,
        }
        if self.universe or self.get("by"):
            terms["ignore_unknown"] = self.get("ignore_unknown", False)
        if self.universe:
            digest = derive("qprod 1 universe", b"".join(item + b"\xff" for item in self.universe))
            terms["universe"] = f"{len(self.universe)} items with hash {digest.hex()}"
        return terms

    def fingerprint(self):
        return derive("qprod 1 job fingerprint", compact_json(self.terms()).encode())[:16].hex()


def _listed(values):
    return ",".join(
        '"' + value.replace('"', '""') + '"' if re.search('^@|[,"]', value) else value
        for value in values
    )


def _term(value):
    text = value if isinstance(value, str) else compact_json(value)
    if isinstance(value, list) and len(text.encode()) > 200:
        return f"a list with hash {derive('qprod 1 list', text.encode()).hex()}"
    return text
