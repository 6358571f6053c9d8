from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Final, TypeAlias

_Outcome: TypeAlias = tuple[str, Any]
_FieldName: TypeAlias = tuple[str | None, str | None]

__all__ = [
    "VERSION",
    "article_family",
    "audit",
    "command",
    "decode",
    "explain",
    "export",
    "keygen",
    "load_family",
    "load_manifest",
    "parse_family",
    "run",
    "save_export",
    "save_text",
    "search_family",
    "simulate",
    "solve_family",
    "verify_family",
]

VERSION: Final[str]

def command(arguments: Sequence[str]) -> int: ...
def simulate(
    job: str,
    inputs: Sequence[tuple[str, object]],
    universe: object | None,
    keywords: dict[str, object],
    warn: Callable[[str], None],
) -> _Outcome: ...
def keygen(path: Path) -> str: ...
def run(
    job: Path,
    keywords: Mapping[str, object],
    prepare: Callable[[bool, bool, int | None], object],
    tell: Callable[[str], None],
    warn: Callable[[str], None],
) -> _Outcome | None: ...
def explain(
    field: _FieldName,
    inputs: tuple[str, str],
    name: tuple[str | None, str | None],
    backend: str,
    teleport: bool,
    seed: int | None,
) -> tuple[str, str]: ...
def article_family(field: _FieldName, full: bool) -> tuple[str, str]: ...
def load_family(path: Path) -> tuple[str, str]: ...
def parse_family(file: str) -> tuple[str, str]: ...
def verify_family(file: str) -> tuple[str, str]: ...
def solve_family(file: str) -> tuple[str, str]: ...
def search_family(field: _FieldName, timeout: str) -> tuple[str, str]: ...
def audit(
    field: _FieldName, keywords: dict[str, object], call: str, warn: Callable[[str], None]
) -> tuple[str, str, str, list[tuple[list[tuple[int, int]], float, Any]]]: ...
def export(
    field: _FieldName, inputs: Sequence[object], options: Mapping[str, object]
) -> tuple[str, list[tuple[str, str]]]: ...
def save_text(path: Path, text: str) -> None: ...
def save_export(folder: Path, manifest: str, files: Sequence[tuple[str, str]]) -> None: ...
def load_manifest(folder: Path) -> str: ...
def decode(
    results: Path | tuple[str, list[str]],
    trust_results: bool,
    strict: bool,
    warn: Callable[[str], None],
) -> tuple[_Outcome, str]: ...
