"""Families of encodings."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _convert, _native
from ._convert import FieldLike, PathLike
from ._explain import Described


@dataclass(frozen=True)
class Verification(Described):
    """What `Family.verify` returns.

    Attributes:
        product_compatible: Whether every encoding meets Definition 2.
        private: Whether the family meets Definition 3.
        size: The number of encodings.
        counterexample: If either fails, its `kind`, its `inputs` and an `explanation`.
    """

    product_compatible: bool
    private: bool
    size: int
    counterexample: dict[str, Any] | None = None


@dataclass(frozen=True)
class Solution:
    """The local operations for one table, from `Family.solve`.

    Attributes:
        alice: Alice's operator `(x, z)` for each input, or `None` if there are none.
        bob: Bob's, likewise.
        counterexample: If there are none, the four inputs that break property P.
    """

    alice: list[tuple[int, int]] | None
    bob: list[tuple[int, int]] | None
    counterexample: dict[str, Any] | None


@dataclass(frozen=True)
class Search(Described):
    """What `Family.search` returns.

    Attributes:
        family: The smallest private family found.
        size: Its size.
        lower_bound: No private family is smaller than this.
        proved_smallest: Whether the two are equal.
    """

    family: "Family"
    size: int
    lower_bound: int
    proved_smallest: bool


class Family:
    """A list of encodings over a field of order up to 32, from which senders draw uniformly.

    >>> Family.show(field=3).verify().private
    True
    >>> Family(Family.show(field=3).encodings[:5], field=3).verify().private
    False
    """

    def __init__(
        self, encodings: ArrayLike, *, field: FieldLike, modulus: int | str | None = None
    ) -> None:
        """Take tables in which `encodings[i][a][b]` is the label `(x, z)`."""
        file = {
            "field": _convert.text(field),
            "modulus": _convert.text(modulus),
            "encodings": np.asarray(encodings).tolist(),
        }
        self._file, self._text = _native.parse_family(json.dumps(file))

    @classmethod
    def _from_native(cls, file: str, text: str) -> "Family":
        family = cls.__new__(cls)
        family._file, family._text = file, text
        return family

    @classmethod
    def show(
        cls, *, field: FieldLike, modulus: int | str | None = None, full: bool = False
    ) -> "Family":
        """The article's family. At order 2 it is Table 1's three encodings, or six if `full`."""
        name = _convert.text(field), _convert.text(modulus)
        return cls._from_native(*_native.article_family(name, bool(full)))

    @classmethod
    def load(cls, path: PathLike) -> "Family":
        """Read a family file."""
        return cls._from_native(*_native.load_family(Path(path)))

    @classmethod
    def search(
        cls, *, field: FieldLike, modulus: int | str | None = None, timeout: float = 50
    ) -> Search:
        """Find a smallest private family, or say what was proved within `timeout` seconds."""
        name = _convert.text(field), _convert.text(modulus)
        file, text = _native.search_family(name, str(timeout))
        facts, family = json.loads(file), cls._from_native(*_native.parse_family(file))
        return Search(
            family, facts["size"], facts["lower_bound"], facts["proved_smallest"], _text=text
        )

    @property
    def encodings(self) -> NDArray[np.uint8]:
        """A copy of the tables, with the shape `(size, order, order, 2)`."""
        return np.array(json.loads(self._file)["encodings"]).astype(np.uint8)

    def verify(self) -> Verification:
        """Decide Definitions 2 and 3 exactly."""
        found, text = _native.verify_family(self._file)
        return Verification(**json.loads(found), _text=text)

    def solve(self) -> list[Solution]:
        """Find the local operations for each table, as in the article's Appendix A."""

        def operators(found: list[dict[str, str]] | None) -> list[tuple[int, int]] | None:
            return None if found is None else [(int(each["x"]), int(each["z"])) for each in found]

        solutions = json.loads(_native.solve_family(self._file)[0])["solutions"]
        return [
            Solution(
                operators(each.get("alice")), operators(each.get("bob")), each.get("counterexample")
            )
            for each in solutions
        ]

    def save(self, path: PathLike) -> None:
        """Write a family file, whole or not at all."""
        _native.save_text(Path(path), self._file)

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        return f"<qprod.Family: {self._text.partition('. ')[0]}>"


def family_keywords(
    family: Family | None, field: FieldLike | None, modulus: int | str | None
) -> dict[str, Any]:
    """`family`, `field` and `modulus` for the native module. A family supplies a missing field."""
    if family is None:
        return {"family": None, "field": field, "modulus": modulus}
    if not isinstance(family, Family):
        raise TypeError("family must be a qprod.Family; read a file with Family.load")
    if field is None:
        own = json.loads(family._file)
        field, modulus = own["field"], own.get("modulus") if modulus is None else modulus
    return {"family": family._file, "field": field, "modulus": modulus}
