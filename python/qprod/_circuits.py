"""Products as circuits for other quantum tools, and their results."""

import importlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any, Literal

from numpy.typing import NDArray

from . import _convert, _native, _results, _shots, _warn
from ._convert import FieldLike, PathLike
from ._family import Family, family_keywords

Format = Literal["qasm3", "qasm2", "stim", "cirq", "ditqasm", "sdim", "netqasm"]


@dataclass(frozen=True, eq=False)
class Decoded:
    """Products read from a tool's results.

    Attributes:
        result: The products, by a vote over the shots.
        error_rate: The share of readings that differ from what ideal hardware gives.
        error_interval: Its 95% confidence interval.
        readings: The number of readings: one for each shot of each product.
        wrong_votes: How many products still differ after the vote.
        wrong_rows: Their indexes.
        doubtful_rows: The indexes of products whose vote is too close to trust.
    """

    result: NDArray[Any]
    error_rate: float
    error_interval: tuple[float, float]
    readings: int
    wrong_votes: int
    wrong_rows: tuple[int, ...] = ()
    doubtful_rows: tuple[int, ...] = ()


def _decode(results: Path | tuple[str, list[str]], trust_results: bool, strict: bool) -> Decoded:
    outcome, found = _native.decode(results, trust_results, _warn.Listener(strict))
    facts = json.loads(found)
    facts["error_interval"] = tuple(facts["error_interval"])
    for name in ("wrong_rows", "doubtful_rows"):
        facts[name] = tuple(row - 1 for row in facts[name])
    return Decoded(_results.plain(outcome), **facts)


def _tool(module: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        extra = module.partition(".")[0]
        raise ImportError(
            f"this needs {extra}; install qprod's optional extra [{extra}]"
        ) from error


@dataclass(frozen=True)
class Export:
    """What `export` returns. Whoever holds it can read any inputs that it was made from.

    Attributes:
        format: The format of the circuits.
        files: Each circuit's file name and text, in order. For NetQASM, the three programs and
            any two files of inputs.
    """

    format: str
    files: dict[str, str] = field(repr=False)
    _manifest: str | None = field(repr=False, kw_only=True)

    def circuits(self) -> list[Any]:
        """The circuits as objects of Qiskit, Stim or Cirq, which must be installed."""
        if self.format in ("qasm2", "qasm3"):
            return [_tool(f"qiskit.{self.format}").loads(text) for text in self.files.values()]
        if self.format == "stim":
            return [_tool("stim").Circuit(text) for text in self.files.values()]
        if self.format == "cirq":
            return [_tool("cirq").read_json(json_text=text) for text in self.files.values()]
        raise ValueError(f"{self.format} circuits come only as files; use save")

    def save(self, folder: PathLike) -> None:
        """Write a new folder, as `qprod export` does."""
        _native.save_export(Path(folder), self._manifest, list(self.files.items()))

    def decode(self, results: Any, *, trust_results: bool = False, strict: bool = False) -> Decoded:
        """Read the products from one result for each circuit, in order.

        Args:
            results: What Qiskit's `SamplerV2` or a backend returns, or for each circuit its counts,
                a `BitArray`, a Cirq result, or an array with a row for each shot and a column for
                each measurement, in the circuit's order.
            trust_results: Accept results even if they look like another circuit's.
            strict: Whether to raise `ValueError` in place of the `UserWarning` for each product
                whose vote is doubtful or differs from the ideal.
        """
        if self._manifest is None:
            raise ValueError("NetQASM programs leave nothing to decode; Charlie's gives products")
        texts = _shots.result_texts(results, self._manifest)
        return _decode((self._manifest, texts), trust_results, strict)


def export(
    a: Iterable[Any] | None = None,
    b: Iterable[Any] | None = None,
    *,
    field: FieldLike | None = None,
    format: Format,
    modulus: int | str | None = None,
    family: Family | None = None,
    width: int | None = None,
    twirl: bool = False,
    teleport: bool = False,
    seed: int | None = None,
) -> Export:
    """Make the circuits of a product. They show each sender's operators, and so the inputs.

    Args:
        format: `"qasm3"`, `"qasm2"` and `"stim"` need GF(2^r); the others take qudits too.
            `"netqasm"` needs GF(2), and gives a program for each party, which holds no input.
            It needs no `a` or `b`, and always teleports.
        width: The most qudits in a circuit. The default is what the tool simulates in moments.
        teleport: Whether each sender teleports their qudit. Not in `"ditqasm"` or `"sdim"`.
        a, b, field, modulus, family, twirl, seed: As for `product`.

    >>> list(export([1, 0], [1, 1], field=2, format="stim").files)
    ['circuit-000.stim']
    """
    given = {name: column for name, column in {"a": a, "b": b}.items() if column is not None}
    if len(given) == 1 or not given and format != "netqasm":
        raise TypeError("export() needs both a and b, or for netqasm neither")
    named = family_keywords(family, field, modulus)
    manifest, files = _native.export(
        (_convert.text(named["field"]), _convert.text(named["modulus"])),
        [_convert.column(name, column, None) for name, column in given.items()],
        {
            "format": format,
            "family": named["family"],
            "width": _convert.whole("width", width),
            "twirl": twirl,
            "teleport": teleport,
            "seed": _convert.whole("seed", seed),
        },
        _warn.Listener(),
    )
    return Export(format, dict(files), _manifest=manifest)


def decode(
    folder: PathLike, *, results: Any = None, trust_results: bool = False, strict: bool = False
) -> Decoded:
    """Read the products of an export's folder, as `qprod decode` does.

    Args:
        folder: What `qprod export` or `Export.save` made.
        results: As for `Export.decode`. Without them, a result must lie beside each circuit.
        trust_results, strict: As for `Export.decode`.
    """
    if results is None:
        return _decode(Path(folder), trust_results, strict)
    manifest = _native.load_manifest(Path(folder))
    return _decode((manifest, _shots.result_texts(results, manifest)), trust_results, strict)
