"""Products as circuits for other quantum tools, and their results."""

import importlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from types import ModuleType
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _convert, _native
from ._convert import FieldLike, PathLike

Format = Literal["qasm3", "qasm2", "stim", "cirq", "ditqasm", "sdim"]


@dataclass(frozen=True, eq=False)
class Decoded:
    """Products read from a tool's results.

    Attributes:
        result: The products, by a vote over the shots.
        error_rate: The share of readings that differ from what ideal hardware gives.
        error_interval: Its 95% confidence interval.
        readings: The number of readings: one for each shot of each product.
        wrong_votes: How many products still differ after the vote.
    """

    result: NDArray[Any]
    error_rate: float
    error_interval: tuple[float, float]
    readings: int
    wrong_votes: int


def _decoded(outcome: tuple[str, Any], found: str) -> Decoded:
    facts = json.loads(found)
    return Decoded(
        _convert.result(outcome), **facts | {"error_interval": tuple(facts["error_interval"])}
    )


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
    """What `export` returns. Whoever holds it can read the inputs.

    Attributes:
        format: The format of the circuits.
        files: Each circuit's file name and text, in order.
    """

    format: str
    files: dict[str, str] = field(repr=False)
    _manifest: str = field(repr=False, kw_only=True)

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

    def decode(self, results: Iterable[Any], *, trust_results: bool = False) -> Decoded:
        """Read the products from one result for each circuit, in order.

        Args:
            results: Qiskit's counts, Cirq's results, or arrays with a row for each shot and a
                column for each qudit, as Stim gives.
            trust_results: Accept results even if they look like another circuit's.
        """
        # Qiskit gives the counts of a single circuit bare.
        listed = [results] if isinstance(results, Mapping) else results
        texts = [self._result_text(result) for result in listed]
        return _decoded(*_native.decode(self._manifest, texts, trust_results))

    def _result_text(self, result: Any) -> str:
        if isinstance(result, Mapping):
            return json.dumps(dict(result), default=lambda count: count.item())
        table = result if hasattr(result, "to_csv") else getattr(result, "data", None)
        if table is not None and hasattr(table, "to_csv"):
            return str(table.to_csv())
        shots = np.asarray(result)
        if shots.ndim != 2 or shots.dtype.kind not in "biu":
            raise ValueError(
                "a result must be counts, a Cirq result, or an array of shots by qudits"
            )
        separator = "" if self.format == "stim" else " "
        return "\n".join(separator.join(map(str, shot)) for shot in shots.astype(int).tolist())


def export(
    a: Iterable[Any],
    b: Iterable[Any],
    *,
    field: FieldLike,
    format: Format,
    modulus: int | str | None = None,
    width: int | None = None,
    twirl: bool = False,
    seed: int | None = None,
) -> Export:
    """Make the circuits of a product. They show each sender's operators, and so the inputs.

    Args:
        format: `"qasm3"`, `"qasm2"` and `"stim"` need GF(2^r); the others take qudits too.
        width: The most qudits in a circuit. The default is what the tool simulates in moments.
        a, b, field, modulus, twirl, seed: As for `product`.

    >>> list(export([1, 0], [1, 1], field=2, format="stim").files)
    ['circuit-000.stim']
    """
    manifest, files = _native.export(
        (_convert.text(field), _convert.text(modulus)),
        [_convert.column("a", a, None), _convert.column("b", b, None)],
        format,
        _convert.whole("width", width),
        twirl,
        _convert.whole("seed", seed),
    )
    return Export(format, dict(files), _manifest=manifest)


def decode(folder: PathLike, *, trust_results: bool = False) -> Decoded:
    """Read the results saved in an export's folder, as `qprod decode` does.

    Args:
        folder: What `qprod export` or `Export.save` made, with a result beside each circuit.
        trust_results: Accept results even if they look like another circuit's.
    """
    return _decoded(*_native.decode_folder(Path(folder), trust_results))
