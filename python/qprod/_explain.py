"""One product, step by step."""

import html
import json
from dataclasses import dataclass, field
from typing import Any, Literal

from . import _convert, _native
from ._convert import FieldLike


@dataclass(frozen=True)
class Described:
    """A result that prints, and displays in a notebook, as the command would show it."""

    _text: str = field(repr=False, kw_only=True)

    def __str__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self._text)}</pre>"


@dataclass(frozen=True)
class Explanation(Described):
    """What `explain` returns. Print it for the steps in words.

    Attributes:
        alice: Alice's operator X(x)Z(z), as `(x, z)`.
        bob: Bob's operator.
        label: The label `(x, z)` that Charlie measures.
        product: What Charlie reads from it.
        encoding: The article's name for the encoding, if a primitive element is known.
        outcomes: With teleportation, the `(x, z)` that Alice and that Bob report to Charlie.
    """

    alice: tuple[int, int]
    bob: tuple[int, int]
    label: tuple[int, int]
    product: int
    encoding: str | None
    outcomes: tuple[tuple[int, int], tuple[int, int]] | None = field(default=None, kw_only=True)


def _by_sender(facts: dict[str, Any]) -> tuple[tuple[int, int], tuple[int, int]]:
    alice, bob = ((int(facts[name]["x"]), int(facts[name]["z"])) for name in ("alice", "bob"))
    return alice, bob


def explain(
    a: int,
    b: int,
    *,
    field: FieldLike,
    modulus: int | str | None = None,
    encoding: str | None = None,
    alpha: int | None = None,
    backend: Literal["frame", "statevector"] = "frame",
    teleport: bool = False,
    seed: int | None = None,
) -> Explanation:
    """Show one product step by step.

    Args:
        a, b: Alice's and Bob's inputs.
        encoding: `"phi:N:BETA"` or `"psi:N:BETA"`, with `":T"` to transpose. Random if absent.
        alpha: The primitive element that N refers to. The default is the smallest.
        field, modulus, backend, teleport, seed: As for `product`.

    >>> explain(2, 4, field=5, alpha=2, encoding="psi:3:2").label
    (1, 3)
    """
    found, text = _native.explain(
        (_convert.text(field), _convert.text(modulus)),
        (_convert.number_text(a, None), _convert.number_text(b, None)),
        (encoding, _convert.text(alpha)),
        backend,
        teleport,
        _convert.whole("seed", seed),
    )
    facts = json.loads(found)
    x, z = map(int, facts["label"])
    return Explanation(
        *_by_sender(facts),
        (x, z),
        int(facts["product"]),
        facts["encoding"],
        outcomes=_by_sender(facts["teleport"]) if teleport else None,
        _text=text,
    )
