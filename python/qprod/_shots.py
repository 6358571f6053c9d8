"""Turns what a quantum tool returns into the text of each circuit's result file."""

import json
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np


def result_texts(results: Any, manifest: str) -> list[str]:
    """`results` has one result for each circuit, or is the only circuit's result."""
    facts = json.loads(manifest)
    if hasattr(results, "get_counts"):
        results = _counts(results)
    is_single = (
        isinstance(results, Mapping)
        or any(hasattr(results, name) for name in ("join_data", "measurements"))
        or getattr(results, "ndim", 0) == 2
    )
    listed = [results] if is_single else results
    return [_text(result, facts["format"], facts.get("teleport", False)) for result in listed]


def _counts(result: Any) -> Any:
    if getattr(result, "shape", ()) != ():
        raise ValueError(
            f"the BitArray has the shape {result.shape}; give one circuit's shots in each result"
        )
    return result.get_counts()


def _text(result: Any, format: str, teleport: bool) -> str:
    # SamplerV2 gives a BitArray for each register.
    if hasattr(result, "join_data"):
        result = result.join_data()
    if hasattr(result, "get_counts"):
        result = _counts(result)
    if isinstance(result, Mapping):
        return json.dumps(dict(result), default=lambda count: count.item())
    table = result if hasattr(result, "to_csv") else getattr(result, "data", None)
    if table is not None and hasattr(table, "to_csv"):
        return str(table.to_csv())

    shots = np.asarray(result)
    if shots.ndim != 2 or shots.dtype.kind not in "biu":
        raise ValueError(
            "a result must be counts, a sampler's result, a BitArray, a Cirq result, "
            "or an array of shots by qudits"
        )
    return _array_text(
        [list(map(str, shot)) for shot in shots.astype(int).tolist()], format, teleport
    )


def _array_text(shots: list[list[str]], format: str, teleport: bool) -> str:
    if format in ("qasm2", "qasm3"):
        return json.dumps(Counter("".join(reversed(shot)) for shot in shots))
    if format == "cirq" and shots:
        # The outcomes of teleportation come first, two for each part of a label.
        outcomes = len(shots[0]) * 2 // 3 if teleport else 0
        labels = (f"{'xz'[index % 2]}{index // 2}" for index in range(len(shots[0]) - outcomes))
        shots = [[*(f"m{index}" for index in range(outcomes)), *labels], *shots]
    separator = {"stim": "", "cirq": ","}.get(format, " ")
    return "\n".join(separator.join(shot) for shot in shots)
