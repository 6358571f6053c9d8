"""The files of e-mail addresses that the intersection peers read."""

from collections.abc import Iterable
from pathlib import Path


def read(path: str) -> list[str]:
    return [line.strip('"') for line in Path(path).read_text().splitlines()[1:]]


def is_intersection(found: Iterable[str], a: Iterable[str], b: Iterable[str]) -> bool:
    return sorted(found) == sorted(set(a).intersection(b))
