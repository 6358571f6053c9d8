"""One party of a job between machines."""

import logging
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

from . import _convert, _native, _warn
from ._convert import DateOrder, PathLike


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
    hidden_rows: Literal["keep", "skip"] | None = None,
    skip_last: int | None = None,
    region: str | None = None,
    date_order: DateOrder | None = None,
    missing: str | Iterable[str] | None = None,
    skip_missing: bool = False,
    rename: Mapping[str, str] | None = None,
    strict: bool = False,
) -> Any:
    """Run one party of a job file from `qprod init`, over TLS. Nothing quantum is involved.

    It logs whom it waits for to the logger `qprod`, at level INFO.

    Args:
        job: The job file.
        name: This party's name in it: the command's `--as`.
        identity: This party's file from `keygen`.
        input: A sender's data: a file, or values as `product`, `dot` or `intersect` take them.
        column, key, no_header, charset, delimiter, decimal_mark, sheet, hidden_rows, skip_last: How
            to read a file.
        skip_missing: Drop a file's rows that have a blank beside their key.
        rename: For each column that the job names, what this file calls it.
        region, date_order, missing, strict: As for `intersect`. A sender's warnings come before
            anything is sent, and reach no other party.
        universe: This party's copy of the universe, if not where the job file says.
        listen: Where to listen, if not on the address in the job file.
        timeout: Give up on a party that is silent, or has not come, for this many seconds.
        threads: The most threads to use.

    Returns:
        For the receiver, the result, with items as text. A table or a linkage is a list with a dict
        for each row, and a fit is a dict. For a sender, `None`, once the receiver has everything.

    Raises:
        ValueError: For a bad option, file or value.
        ConnectionError: If another party or the network fails.
    """
    options = locals() | {
        "threads": _convert.whole("threads", threads),
        "skip_last": _convert.whole("skip_last", skip_last),
        "missing": _convert.one_or_more(missing),
        "rename": list((rename or {}).items()),
    }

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

    tell = logging.getLogger("qprod").info
    outcome = _native.run(Path(job), options, prepare, tell, _warn.at_caller())
    return None if outcome is None else _convert.result(outcome)
