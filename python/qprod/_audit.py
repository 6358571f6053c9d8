"""The error and the leak of an imperfect apparatus."""

import dataclasses
import json
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from . import _convert, _native
from ._convert import FieldLike, NoiseLike, PathLike
from ._explain import Described
from ._family import Family


@dataclasses.dataclass(frozen=True)
class Audit(Described):
    """What `audit` returns. It prints its verdict, and displays its report in a notebook.

    Attributes:
        error_mean: The chance that Charlie reads a wrong product, over uniform inputs.
        error_max: The same for the worst inputs.
        leak: The largest trace distance between one run's states for inputs with the same product.
        exact: Whether the errors are exact, rather than upper bounds.
        target: The target `error`, the `repeats` that reach it, and their `pairs_per_product`.
        sweep: A row for each strength, without and with twirling, ready for `pandas.DataFrame`.
    """

    error_mean: float
    error_max: float
    leak: float
    exact: bool
    target: dict[str, Any]
    sweep: list[dict[str, Any]] = dataclasses.field(repr=False)
    _page: str = dataclasses.field(repr=False, kw_only=True)

    def report(self, path: PathLike) -> None:
        """Write the report: one self-contained HTML page."""
        _native.save_text(Path(path), self._page)

    def _repr_html_(self) -> str:
        # The page's other parts would restyle the whole notebook.
        style = "".join(line for line in self._page.splitlines() if line.startswith(".qprod"))
        content = self._page[self._page.index("<main") : self._page.index("</body>")]
        return f"<style>{style}</style>{content}"


def audit(
    *,
    field: FieldLike | None = None,
    modulus: int | str | None = None,
    source_noise: NoiseLike | None = None,
    channel_noise: NoiseLike | None = None,
    source_state: ArrayLike | PathLike | None = None,
    family: Family | None = None,
    twirl: bool = False,
    repeat: int | None = None,
    target: float = 1e-3,
    sweep: str | None = None,
) -> Audit:
    """Work out the error and the leak: by density matrix up to order 13, and above that in closed
    form for Pauli noise.

    Args:
        source_state: A measured density matrix of a pair, or a `.npy` or JSON file of one.
        family: A family in place of the article's. It also gives the field.
        target: The worst error to reach by repeating.
        sweep: One noise to vary, as in `"source:damping:0:0.3"`, with optional `":STEPS"`.
        field, modulus, source_noise, channel_noise, twirl, repeat: As for `product`.

    >>> round(audit(field=5, source_noise="damping:0.1").leak, 6)
    0.057856
    """
    options = {
        "source_noise": _convert.noise(source_noise),
        "channel_noise": _convert.noise(channel_noise),
        "source_state": _convert.matrices(source_state),
        "family": None if family is None else family._file,
        "twirl": twirl,
        "repeat": _convert.whole("repeat", repeat),
        "target": target,
        "sweep": sweep,
    }
    found, text, page = _native.audit((_convert.text(field), _convert.text(modulus)), options)
    facts = json.loads(found)
    figures = {name: facts[name] for name in ("error_mean", "error_max", "leak", "exact", "target")}
    return Audit(**figures, sweep=facts.get("sweep", []), _text=text, _page=page)
