from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Final, TypeAlias

from ._inputs import Input
from ._parties import Call
from ._warn import Listener

_Outcome: TypeAlias = tuple[str, Any]
_FieldName: TypeAlias = tuple[str | None, str | None]

__all__ = [
    "VERSION",
    "article_family",
    "audit",
    "check",
    "combine",
    "command",
    "decode",
    "explain",
    "export",
    "init",
    "join_values",
    "keygen",
    "load_family",
    "load_manifest",
    "owners",
    "parse_family",
    "pubkey",
    "receive",
    "run",
    "save_export",
    "save_text",
    "search_family",
    "send",
    "simulate",
    "solve_family",
    "verify_family",
]

VERSION: Final[str]

def command(arguments: Sequence[str]) -> int: ...
def join_values(values: list[str]) -> str: ...
def owners(senders: int) -> list[str]: ...
def simulate(
    job: str,
    inputs: Sequence[Input],
    universe: Input | None,
    keywords: dict[str, object],
    warnings: Listener,
) -> _Outcome: ...
def keygen(path: Path) -> str: ...
def pubkey(path: Path) -> str: ...
def init(universe: Input | None, keywords: dict[str, object], warnings: Listener) -> Path: ...
def check(call: Call) -> str: ...
def run(
    call: Call, holder: Mapping[str, object], listen: str | None, timeout: float
) -> _Outcome | None: ...
def send(
    call: Call, holder: Mapping[str, object], invitation: Path | None, folder: Path
) -> list[tuple[str, Path]]: ...
def combine(
    call: Call, holder: Mapping[str, object], paths: Sequence[Path], folder: Path
) -> list[tuple[str, Path]]: ...
def receive(call: Call, holder: Mapping[str, object], paths: Sequence[Path]) -> _Outcome: ...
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
    field: _FieldName, keywords: dict[str, object], call: str, warnings: Listener
) -> tuple[
    str, str, str, list[tuple[str, str]], list[tuple[list[tuple[int, int]], float, Any]]
]: ...
def export(
    field: _FieldName, inputs: Sequence[object], options: Mapping[str, object], warnings: Listener
) -> tuple[str | None, list[tuple[str, str]]]: ...
def save_text(path: Path, text: str) -> None: ...
def save_export(folder: Path, manifest: str | None, files: Sequence[tuple[str, str]]) -> None: ...
def load_manifest(folder: Path) -> str: ...
def decode(
    results: Path | tuple[str, list[str]],
    trust_results: bool,
    warnings: Listener,
) -> tuple[_Outcome, str]: ...
