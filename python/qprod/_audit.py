"""The error and the leak of an imperfect apparatus."""

import dataclasses
import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _convert, _native, _warn
from ._convert import FieldLike, MatrixLike, NoiseLike, PathLike
from ._explain import Described
from ._family import Family, family_keywords

Inputs: TypeAlias = tuple[int, int]


@dataclasses.dataclass(frozen=True)
class Audit(Described):
    """What `audit` returns. It prints its verdict, and displays its report in a notebook.

    Attributes:
        error_mean: The chance that Charlie reads a wrong product, over uniform inputs.
        error_max: The same for the worst inputs.
        leak: The largest trace distance between one try's states for inputs with the same product,
            given that both qudits arrive.
        exact: Whether the errors and `leak` are exact, rather than upper bounds.
        target: The target `error`, the `repeats` that reach it, and their `pairs_per_product`,
            `products_per_second` and `leak_total`.
        sweep: A row for each strength, without and with twirling, ready for `pandas.DataFrame`.
        leak_total: An upper bound on the leak of one product, with every repeat and lost try.
        leak_untrusted: The leak of one run if Charlie also holds the stated source's
            purification, or `None` where that is out of reach.
        leak_inputs: The two inputs `(a, b)` that leak most, if any do.
        source_fidelity: A measured source state's fidelity with the protocol's Bell state.
        method: `"density matrix"` or `"closed form"`.
        pairs_per_product: The pairs that a product takes on average, with repeats and lost ones.
        products_per_second: With a `pair_rate`, the rate that those pairs allow.
        threshold: For a beam splitter whose detectors only click, the cheapest way to the target by
            counting coincidences. It has the keys of `target`, the fewest `coincidences` that read
            as 1, and one pair's `chance_if_0` and `chance_if_1` of giving one.
        sweep_unit: The unit of the sweep's strengths, such as `"km"`, if they have one.
        figures: The report's figures as SVG, by the file names of `qprod audit --svg`.
        errors: Up to order 13, the error of each input, at `[a, b]`.
        states: Up to order 13, the density matrix that reaches Charlie for each input `(a, b)`,
            with Alice's |i> and Bob's |j> at index `i * q + j`.
    """

    error_mean: float
    error_max: float
    leak: float
    exact: bool
    target: dict[str, Any]
    sweep: list[dict[str, Any]] = dataclasses.field(repr=False)
    _: dataclasses.KW_ONLY
    leak_total: float = 1.0
    leak_untrusted: float | None = None
    leak_inputs: tuple[Inputs, Inputs] | None = None
    source_fidelity: float | None = None
    method: str | None = None
    pairs_per_product: float | None = None
    products_per_second: float | None = None
    threshold: dict[str, Any] | None = None
    sweep_unit: str | None = None
    figures: Mapping[str, str] | None = dataclasses.field(default=None, repr=False, compare=False)
    errors: NDArray[np.float64] | None = dataclasses.field(default=None, repr=False, compare=False)
    states: Mapping[Inputs, NDArray[np.complex128]] | None = dataclasses.field(
        default=None, repr=False, compare=False
    )
    _page: str = dataclasses.field(repr=False)

    def report(self, path: PathLike) -> None:
        """Write the report: one self-contained HTML page."""
        _native.save_text(Path(path), self._page)

    def _repr_html_(self) -> str:
        # Take only the styles scoped to the report, since the others would restyle the whole
        # notebook.
        style = "".join(line for line in self._page.splitlines() if line.startswith(".qprod"))
        content = self._page[self._page.index("<main") : self._page.index("</body>")]
        return f"<style>{style}</style>{content}"


def _call(keywords: Mapping[str, object]) -> str:
    """The call as the report shows it. Matrices and families are `...`, since it has copies."""

    def shown(value: object) -> str:
        parts = value if isinstance(value, list | tuple) else [value]
        is_plain = all(isinstance(part, str | int | float | Path) for part in parts)
        return repr(value) if is_plain else "..."

    given = {name: it for name, it in keywords.items() if it is not None and it is not False}
    return f"qprod.audit({', '.join(f'{name}={shown(it)}' for name, it in given.items())})"


def _by_input(classes: list[tuple[list[Inputs], float, NDArray[np.complex128]]]) -> dict[str, Any]:
    if not classes:
        return {}
    size = math.isqrt(classes[0][2].size)
    errors, states = np.zeros((math.isqrt(size),) * 2), {}
    for inputs, error, entries in classes:
        # Several inputs share each matrix, so a change to one would silently change the others.
        entries.flags.writeable = False
        for a, b in inputs:
            errors[a, b], states[a, b] = error, entries.reshape(size, size)
    return {"errors": errors, "states": dict(sorted(states.items()))}


def audit(
    *,
    field: FieldLike | None = None,
    modulus: int | str | None = None,
    source_noise: NoiseLike | None = None,
    channel_noise: NoiseLike | None = None,
    gate_noise: NoiseLike | None = None,
    source_state: MatrixLike | None = None,
    correct_source: bool = False,
    teleport: bool = False,
    measurement: NoiseLike | None = None,
    family: Family | None = None,
    twirl: bool = False,
    repeat: int | None = None,
    target: float = 1e-3,
    pair_rate: float | None = None,
    sweep: str | None = None,
) -> Audit:
    """Work out the error and the leak: by density matrix up to order 13, and above that in closed
    form for Pauli noise.

    Args:
        family: A family in place of the article's. It also gives the field.
        target: The worst error to reach by repeating.
        pair_rate: The pairs that the source emits in a second.
        sweep: One thing to vary, as in `"source:damping:0:0.3"` or `"channel:loss:0:50km"`, with
            optional `":STEPS"` and `":log"`.
        field, modulus, source_noise, channel_noise, gate_noise, source_state, correct_source,
        teleport, measurement, twirl, repeat: As for `product`.

    >>> round(audit(field=5, source_noise="damping:0.1").leak, 6)
    0.057856
    """
    keywords = dict(locals())
    options = keywords | _convert.apparatus(keywords)
    options["family"] = family_keywords(family, field, modulus)["family"]
    options["repeat"] = _convert.whole("repeat", repeat)
    found, text, page, figures, classes = _native.audit(
        (_convert.text(field), _convert.text(modulus)), options, _call(keywords), _warn.Listener()
    )

    facts = {"sweep": []} | json.loads(found) | _by_input(classes)
    if facts["leak_inputs"]:
        facts["leak_inputs"] = tuple((int(a), int(b)) for a, b in facts["leak_inputs"])
    return Audit(**facts, figures=dict(figures), _text=text, _page=page)
