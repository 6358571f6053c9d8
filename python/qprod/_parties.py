"""One party of a job between machines. Nothing quantum is involved."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from . import _convert, _inputs, _kinds, _native, _options, _results
from ._convert import PathLike
from ._inputs import UNIVERSE, Input, Takes
from ._kinds import Key, Real
from ._options import Reading, Unpack
from ._warn import Listener


@dataclass(frozen=True)
class Call:
    """What the native module needs for any step of one party."""

    job: Path
    name: str
    input: Any
    reading: dict[str, Any]
    universe: Input | None
    receipt: Path | None
    budget: str | None
    files: list[Path]
    listener: Listener

    def prepare(self, takes: Takes, decimals: int | None) -> Input | None:
        if self.input is None:
            return None
        own = _inputs.described(
            "input", self.input, takes, self.reading, decimals, text_is_path=True, is_sent=True
        )
        _inputs.check_names_are_used([own])
        return own


def _call(function: str, arguments: Mapping[str, Any], *paths: Path) -> Call:
    keywords = _options.gathered(function, arguments, Reading)
    if isinstance(keywords.get("from_"), Mapping):
        raise ValueError(
            f"from_ takes one file of those that send returned: [{keywords['name']!r}]"
        )
    if Path(keywords["job"]).is_dir():
        raise ValueError(f"job is a folder; give {Path(keywords['job'], 'job.toml')}")
    name, universe, receipt = keywords["name"], keywords[UNIVERSE], keywords.get("receipt")
    if universe is not None:
        # The job file says how to read the universe, unless a dict says otherwise.
        options = ("key", *Reading.__annotations__)
        stated = {each: keywords[each] for each in options if isinstance(keywords[each], Mapping)}
        reading = _inputs.reading(stated, UNIVERSE, [name])
        universe = _inputs.described(UNIVERSE, universe, "items", reading, text_is_path=True)
    named = (keywords.get(option) for option in ("job", "identity", "input", "from_", UNIVERSE))
    return Call(
        job=Path(keywords["job"]),
        name=name,
        input=keywords.get("input"),
        reading=_inputs.reading(keywords, name, [name]),
        universe=universe,
        receipt=None if receipt is None else Path(receipt),
        budget=_kinds.decimal(keywords.get("budget")),
        files=[*(Path(each) for each in named if isinstance(each, str | os.PathLike)), *paths],
        listener=Listener(bool(keywords.get("strict"))),
    )


def _holder(
    identity: PathLike, threads: int | None, shared_keys: bool = False, row_numbers: bool = False
) -> dict[str, Any]:
    columns = {"shared_keys": bool(shared_keys), "row_numbers": bool(row_numbers)}
    threads = _convert.whole("threads", threads)
    return {"identity": Path(identity), "threads": threads, "link_columns": columns}


def check(
    job: PathLike,
    name: str,
    *,
    input: Any,
    key: Key = None,
    column: str | None = None,
    universe: Any = None,
    budget: Real = None,
    **options: Unpack[Reading],
) -> dict[str, Any]:
    """Read a sender's input just as `run` or `send` would. It needs no identity, and sends nothing.

    Args:
        job, name, input, key, column, universe, budget, options: As for `run`.

    Returns:
        The command's JSON: `rows`, `keys`, `warnings`, the `bytes` that would be sent, what would
        be `disclosed` to whom, the `job_fingerprint`, and the `shapes` of the keys. With noise,
        `epsilon` has the total that this user's runs under that identity would come to.
    """
    facts: dict[str, Any] = json.loads(_native.check(_call("check", locals())))
    return facts


def run(
    job: PathLike,
    name: str,
    *,
    identity: PathLike,
    input: Any = None,
    column: str | None = None,
    key: Key = None,
    universe: Any = None,
    budget: Real = None,
    listen: str | None = None,
    timeout: float = 300,
    threads: int | None = None,
    shared_keys: bool = False,
    row_numbers: bool = False,
    receipt: PathLike | None = None,
    strict: bool = False,
    **options: Unpack[Reading],
) -> Any:
    """Run one party of a job from `init`, over TLS, while the others run theirs.

    It logs whom it waits for, and rows that it passed over, to the logger `qprod` at level INFO.

    Args:
        job: The job file.
        name: This party's name in it: the command's `--as`.
        identity: This party's file from `keygen`.
        input: A sender's data: a file, a DataFrame or an Arrow table, or values as `product`, `dot`
            or `intersect` take them. Floats are rounded to the job's decimals, and in a data frame
            there is a warning if that changes one.
        key, column: A table's columns of keys and of numbers, unless the job names them.
        universe: This party's copy of the universe, if not where the job file says.
        budget: For a sender: refuse a run that would take this identity's total epsilon past this,
            or that has no noise.
        listen: Where to listen, if not on the address in the job file.
        timeout: Give up on a party that is silent, or has not come, for this many seconds.
        threads: The most threads to use.
        shared_keys, row_numbers: For the receiver of a linkage: as for `link`.
        receipt: A file for a JSON account of the run, which holds no data and no secret.
        strict: Whether to raise `ValueError` in place of each `UserWarning`. A sender's warnings
            come before anything is sent, and reach no other party.
        options: The reading options of `table`. In `rename`, a name has no owner.

    Returns:
        For the receiver, or a sender that `result_to` names, the result, with items as text. A
        table or a linkage is a list with a dict for each row, which any DataFrame can be made from,
        and a regression is a `Fit`. For any other party, `None`, once the receiver has everything.

    Raises:
        ValueError: For a bad option, file or value.
        ConnectionError: If another party or the network fails.
    """
    call = _call("run", locals())
    outcome = _native.run(
        call, _holder(identity, threads, shared_keys, row_numbers), listen, timeout
    )
    return None if outcome is None else _results.plain(outcome)


def send(
    job: PathLike,
    name: str,
    *,
    identity: PathLike,
    input: Any,
    output: PathLike,
    from_: PathLike | None = None,
    key: Key = None,
    column: str | None = None,
    universe: Any = None,
    budget: Real = None,
    threads: int | None = None,
    receipt: PathLike | None = None,
    strict: bool = False,
    **options: Unpack[Reading],
) -> dict[str, Path]:
    """Write one sender's sealed files, to go by e-mail or a shared folder.

    The first sender goes first, and also writes an invitation for each other sender.

    Args:
        output: The folder for the files. None is ever overwritten.
        from_: For any sender but the first: its invitation, or a folder that holds it. An
            invitation serves once.
        job, name, identity, input, key, column, universe, budget, threads, receipt, strict:
            As for `run`.
        options: As for `run`.

    Returns:
        For each party that is to get a file, that file.
    """
    call = _call("send", locals())
    invitation = None if from_ is None else Path(from_)
    return dict(_native.send(call, _holder(identity, threads), invitation, Path(output)))


def _places(paths: PathLike | Iterable[PathLike]) -> list[Path]:
    return [Path(each) for each in ([paths] if isinstance(paths, str | os.PathLike) else paths)]


def combine(
    job: PathLike,
    name: str,
    paths: PathLike | Iterable[PathLike],
    *,
    identity: PathLike,
    output: PathLike,
    universe: Any = None,
    key: Key = None,
    threads: int | None = None,
    receipt: PathLike | None = None,
    **options: Unpack[Reading],
) -> dict[str, Path]:
    """Combine the senders' sealed files, in a job with `result_to`. This never sees the result.

    Args:
        paths: A file from each sender, or a folder that holds them.
        output: The folder for the new files. None is ever overwritten.
        job, name, identity, universe, key, threads, receipt, options: As for `run`.

    Returns:
        For each sender who reads the result, the file that it opens with `receive`.
    """
    arguments, places = dict(locals()), _places(paths)
    call = _call("combine", arguments, *places)
    return dict(_native.combine(call, _holder(identity, threads), places, Path(output)))


def receive(
    job: PathLike,
    name: str,
    paths: PathLike | Iterable[PathLike],
    *,
    identity: PathLike,
    universe: Any = None,
    key: Key = None,
    threads: int | None = None,
    shared_keys: bool = False,
    row_numbers: bool = False,
    receipt: PathLike | None = None,
    strict: bool = False,
    **options: Unpack[Reading],
) -> Any:
    """Open the sealed files that have come, and give the result as `run` would.

    Args:
        paths: A file from each sender, or a folder that holds them. A sender who reads the result
            gives the file from `combine`.
        job, name, identity, universe, key, threads, receipt, strict, options: As for `run`.
        shared_keys, row_numbers: As for `link`.
    """
    arguments, places = dict(locals()), _places(paths)
    call = _call("receive", arguments, *places)
    return _results.plain(
        _native.receive(call, _holder(identity, threads, shared_keys, row_numbers), places)
    )
