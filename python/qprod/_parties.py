"""One party of a job between machines."""

import logging
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from . import _convert, _native
from ._convert import PathLike


def keygen(output: PathLike) -> str:
    """Write an identity to the new file `output`, and return its public key."""
    return _native.keygen(Path(output))


def run(
    job: PathLike,
    name: str,
    *,
    identity: PathLike,
    input: PathLike | Iterable[Any] | None = None,
    column: str | None = None,
    key: str | None = None,
    universe: PathLike | None = None,
    listen: str | None = None,
    timeout: float = 300,
    threads: int | None = None,
    no_header: bool = False,
    charset: str | None = None,
    delimiter: str | None = None,
    decimal_mark: str | None = None,
    sheet: str | None = None,
) -> Any:
    """Run one party of a job file from `qprod init`, over TLS. Nothing quantum is involved.

    It logs whom it waits for to the logger `qprod`, at level INFO.

    Args:
        job: The job file.
        name: This party's name in it: the command's `--as`.
        identity: This party's file from `keygen`.
        input: A sender's data: a file, or values as `product`, `dot` or `intersect` take them.
        column, key, no_header, charset, delimiter, decimal_mark, sheet: How to read a file.
        universe: This party's copy of the universe, if not where the job file says.
        listen: Where to listen, if not on the address in the job file.
        timeout: Give up on a party that is silent, or has not come, for this many seconds.
        threads: The most threads to use.

    Returns:
        For the receiver, the result, with items as text. For a sender, `None`, once the receiver
        has everything.

    Raises:
        ValueError: For a bad option, file or value.
        ConnectionError: If another party or the network fails.
    """
    options = locals() | {"threads": _convert.whole("threads", threads)}

    def prepare(has_keys: bool, has_numbers: bool, decimals: int | None) -> object:
        if input is None or isinstance(input, str | os.PathLike):
            return None if input is None else Path(input)
        if column is not None or key is not None:
            raise ValueError("column and key are for a file; give only the values themselves")
        if not has_numbers:
            keys, cells, _ = _convert.keys("input", _convert.key_rows("input", input))
            # The receiver hears this number, so it must not show that a padded set is empty.
            return keys, cells or len(getattr(input, "columns", [None])), None
        return (_convert.keyed_numbers if has_keys else _convert.column)("input", input, decimals)

    outcome = _native.run(Path(job), options, prepare, logging.getLogger("qprod").info)
    return None if outcome is None else _convert.result(outcome)
