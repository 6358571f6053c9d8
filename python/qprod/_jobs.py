"""Jobs with every party simulated in this process."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, Literal, overload

import numpy as np
from numpy.typing import NDArray

from . import _convert, _native, _warn
from ._convert import DateOrder, FieldLike, MatrixLike, NoiseLike

Backend = Literal["frame", "statevector"]
COUNTS = ("digits", "decimals", "pad_items", "pad_width", "repeat", "seed", "threads")


def _simulate(
    job: str, inputs: list[tuple[str, object]], universe: Any, options: dict[str, Any]
) -> Any:
    options |= {name: _convert.whole(name, options.get(name)) for name in COUNTS}
    options |= {name: _convert.text(options.get(name)) for name in ("field", "modulus")}
    options |= _convert.apparatus(options)
    options["key_kind"] = ",".join(_convert.one_or_more(options.get("key_kind"))) or None
    options["missing"] = _convert.one_or_more(options.get("missing"))
    if universe is not None:
        universe = _convert.keys("universe", _convert.key_rows("universe", universe))
    return _convert.result(_native.simulate(job, inputs, universe, options, _warn.at_caller()))


def _named(a: Any, b: Any, more: tuple[Any, ...]) -> list[tuple[str, Any]]:
    return [("a", a), ("b", b), *((f"more[{index}]", values) for index, values in enumerate(more))]


def product(
    a: Iterable[Any],
    b: Iterable[Any],
    *more: Iterable[Any],
    field: FieldLike | None = None,
    modulus: int | str | None = None,
    digits: int | None = None,
    decimals: int | None = None,
    scheme: Literal["paper", "compact"] = "paper",
    backend: Backend = "frame",
    source_noise: NoiseLike | None = None,
    channel_noise: NoiseLike | None = None,
    gate_noise: NoiseLike | None = None,
    source_state: MatrixLike | None = None,
    correct_source: bool = False,
    teleport: bool = False,
    measurement: NoiseLike | None = None,
    twirl: bool = False,
    repeat: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> NDArray[Any]:
    """Simulate the private products of two or more columns, row by row.

    Args:
        a, b, more: One column for each of 2 to 64 senders: a list, a NumPy array or a pandas column
            of integers, `Decimal`s or numbers as text. Rows meet by position, not by index.
        field: The field's order, such as `5` or `"2^61-1"`. Without it, numbers are exact decimals.
        modulus: The polynomial of GF(p^r), with its coefficients as base-p digits.
        digits: With no field, the most digits before the point. Inferred if absent.
        decimals: With no field, the most digits after the point. Floats are taken only if this is
            given, and are rounded to it, half to even.
        scheme: `"compact"` needs fewer qubits' worth, in fields up to order 2^20.
        backend: `"frame"` tracks Paulis; `"statevector"` evolves amplitudes.
        source_noise: Noise before the senders' operators: text such as `"depolarizing:0.1"`, a list
            of such texts, or an array of Kraus operators. `"alice:loss:0.1"` acts on one arm.
        channel_noise: Noise on the way to Charlie, in the same forms.
        gate_noise: Noise after each operator that is not the identity, in the same forms.
        source_state: A measured density matrix of a pair, or a `.npy` or JSON file of one. A matrix
            that rounding has left unphysical gives way to the nearest state.
        correct_source: Whether Alice turns the Bell state nearest to it into the protocol's.
        teleport: Whether each sender teleports their qudit, over one more pair.
        measurement: Charlie's Bell measurement: `"readout:0.02"`, a confusion matrix, or in GF(2)
            `"beam-splitter:visibility=0.95,efficiency=0.8,dark=1e-4,counting"`.
        twirl: Whether both senders also apply a shared random Pauli.
        repeat: Take a vote over this many freshly encoded runs.
        seed: Makes the simulation reproducible. Without it the operating system supplies one.
        threads: The most threads to use. The default is one for each core.

    Returns:
        In a field of up to 64 bits, an array of the narrowest unsigned type. Otherwise `int64` if
        every product fits, or else an object array of `int` or `Decimal`.

    Raises:
        ValueError: For a bad option, or a bad value, whose index it gives.

    >>> product([Decimal("1.5"), -2], [4, 0.25], decimals=2).tolist()
    [Decimal('6'), Decimal('-0.5')]
    """
    options = dict(locals())
    places = _convert.whole("decimals", decimals)
    inputs: list[tuple[str, object]] = [
        (name, _convert.column(name, values, places)) for name, values in _named(a, b, more)
    ]
    products: NDArray[Any] = _simulate("product", inputs, None, options)
    return products


def dot(
    a: Iterable[Any],
    b: Iterable[Any],
    *,
    field: FieldLike | None = None,
    modulus: int | str | None = None,
    digits: int | None = None,
    decimals: int | None = None,
    bits: bool = False,
    universe: Iterable[Any] | None = None,
    ignore_case: bool = False,
    ignore_unknown: bool = False,
    key_kind: str | Iterable[str] | None = None,
    region: str | None = None,
    date_order: DateOrder | None = None,
    missing: str | Iterable[str] | None = None,
    strict: bool = False,
    backend: Backend = "frame",
    source_noise: NoiseLike | None = None,
    channel_noise: NoiseLike | None = None,
    gate_noise: NoiseLike | None = None,
    source_state: MatrixLike | None = None,
    correct_source: bool = False,
    teleport: bool = False,
    measurement: NoiseLike | None = None,
    twirl: bool = False,
    repeat: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> int | Decimal:
    """Simulate the private dot product of two columns.

    Args:
        a, b: Columns as for `product`. With a universe, mappings from keys to numbers: a `dict`, or
            a pandas `Series` with the keys as its index. A missing key counts as 0.
        bits: The article's binary dot product: the count of common ones.
        universe: Every key that may occur. Rows then meet by key.
        ignore_case: Whether to fold the case of keys.
        ignore_unknown: Whether to drop keys outside the universe, rather than refuse them.
        key_kind, region, date_order, missing, strict: As for `intersect`.
        field, modulus, digits, decimals, backend, source_noise, channel_noise, gate_noise,
        source_state, correct_source, teleport, measurement, twirl, repeat, seed, threads: As
            for `product`.

    Returns:
        An `int` if the result is whole, and otherwise a `Decimal`.

    >>> dot({"nut": 3, "bolt": 5}, {"bolt": 2}, universe=["bolt", "nut"])
    10
    """
    options = dict(locals())
    convert = _convert.column if universe is None else _convert.keyed_numbers
    places = _convert.whole("decimals", decimals)
    inputs: list[tuple[str, object]] = [
        (name, convert(name, values, places)) for name, values in _named(a, b, ())
    ]
    total: int | Decimal = _simulate("dot", inputs, universe, options)
    return total


@overload
def intersect(
    a: Iterable[Any],
    b: Iterable[Any],
    *more: Iterable[Any],
    universe: Iterable[Any] | None = ...,
    count: Literal[False] = ...,
    ignore_case: bool = ...,
    ignore_unknown: bool = ...,
    key_kind: str | Iterable[str] | None = ...,
    region: str | None = ...,
    date_order: DateOrder | None = ...,
    missing: str | Iterable[str] | None = ...,
    strict: bool = ...,
    pad_items: int | None = ...,
    pad_width: int | None = ...,
    backend: Backend = ...,
    source_noise: NoiseLike | None = ...,
    channel_noise: NoiseLike | None = ...,
    gate_noise: NoiseLike | None = ...,
    source_state: MatrixLike | None = ...,
    correct_source: bool = ...,
    teleport: bool = ...,
    measurement: NoiseLike | None = ...,
    twirl: bool = ...,
    repeat: int | None = ...,
    seed: int | None = ...,
    threads: int | None = ...,
) -> list[Any]: ...
@overload
def intersect(
    a: Iterable[Any],
    b: Iterable[Any],
    *more: Iterable[Any],
    universe: Iterable[Any] | None = ...,
    count: Literal[True],
    ignore_case: bool = ...,
    ignore_unknown: bool = ...,
    key_kind: str | Iterable[str] | None = ...,
    region: str | None = ...,
    date_order: DateOrder | None = ...,
    missing: str | Iterable[str] | None = ...,
    strict: bool = ...,
    pad_items: int | None = ...,
    pad_width: int | None = ...,
    backend: Backend = ...,
    source_noise: NoiseLike | None = ...,
    channel_noise: NoiseLike | None = ...,
    gate_noise: NoiseLike | None = ...,
    source_state: MatrixLike | None = ...,
    correct_source: bool = ...,
    teleport: bool = ...,
    measurement: NoiseLike | None = ...,
    twirl: bool = ...,
    repeat: int | None = ...,
    seed: int | None = ...,
    threads: int | None = ...,
) -> int: ...
@overload
def intersect(
    a: Iterable[Any],
    b: Iterable[Any],
    *more: Iterable[Any],
    universe: Iterable[Any] | None = ...,
    count: bool,
    ignore_case: bool = ...,
    ignore_unknown: bool = ...,
    key_kind: str | Iterable[str] | None = ...,
    region: str | None = ...,
    date_order: DateOrder | None = ...,
    missing: str | Iterable[str] | None = ...,
    strict: bool = ...,
    pad_items: int | None = ...,
    pad_width: int | None = ...,
    backend: Backend = ...,
    source_noise: NoiseLike | None = ...,
    channel_noise: NoiseLike | None = ...,
    gate_noise: NoiseLike | None = ...,
    source_state: MatrixLike | None = ...,
    correct_source: bool = ...,
    teleport: bool = ...,
    measurement: NoiseLike | None = ...,
    twirl: bool = ...,
    repeat: int | None = ...,
    seed: int | None = ...,
    threads: int | None = ...,
) -> list[Any] | int: ...
def intersect(
    a: Iterable[Any],
    b: Iterable[Any],
    *more: Iterable[Any],
    universe: Iterable[Any] | None = None,
    count: bool = False,
    ignore_case: bool = False,
    ignore_unknown: bool = False,
    key_kind: str | Iterable[str] | None = None,
    region: str | None = None,
    date_order: DateOrder | None = None,
    missing: str | Iterable[str] | None = None,
    strict: bool = False,
    pad_items: int | None = None,
    pad_width: int | None = None,
    backend: Backend = "frame",
    source_noise: NoiseLike | None = None,
    channel_noise: NoiseLike | None = None,
    gate_noise: NoiseLike | None = None,
    source_state: MatrixLike | None = None,
    correct_source: bool = False,
    teleport: bool = False,
    measurement: NoiseLike | None = None,
    twirl: bool = False,
    repeat: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
) -> list[Any] | int:
    """Simulate the private intersection of two or more sets.

    Args:
        a, b, more: Each sender's items: text, integers, tuples of them, or the rows of a
            `DataFrame`. Items are compared as text: trimmed, free of invisible characters and in
            Unicode NFC. Blank and missing ones are skipped, and repeats merged.
        universe: Every item that may occur, for the article's method. Without it there can be only
            two senders, and privacy rests on keyed hashing.
        count: Whether Charlie learns only the number of common items.
        ignore_case: Whether to fold the case of items.
        ignore_unknown: Whether to drop items outside the universe, rather than refuse them.
        key_kind: What each cell of a key holds, so that its spellings match: `"text"`, `"email"`,
            `"phone"`, `"date"`, `"number"`, `"id"` or `"name"`, or a list of them.
        region: The country of phone numbers that have no country code, such as `"GB"`.
        date_order: Whether dates such as 03/02/2024 have the day or the month first.
        missing: Text, or several, to treat as a blank cell. Case is ignored.
        strict: Whether to raise `ValueError` in place of each `UserWarning`, which says that keys
            may not match as you expect.
        pad_items: With no universe, pad each set to this many items, to hide its size.
        pad_width: With no universe, pad items to this many bytes, to hide the longest.
        backend, source_noise, channel_noise, gate_noise, source_state, correct_source, teleport,
        measurement, twirl, repeat, seed, threads: As for `product`.

    Returns:
        The common items, sorted: integers if every item given was one, and otherwise text or tuples
        of text. With `count`, their number.

    >>> intersect(["ada", "bo"], ["BO", "cy"], ignore_case=True)
    ['bo']
    """
    options = dict(locals())
    sets = [(name, _convert.key_rows(name, items)) for name, items in _named(a, b, more)]
    inputs: list[tuple[str, object]] = [(name, _convert.keys(name, rows)) for name, rows in sets]
    common: list[Any] | int = _simulate("intersect", inputs, universe, options)
    items = (item for _, rows in sets for item in rows if not _convert.is_missing(item))
    if isinstance(common, int) or not all(isinstance(item, int | np.integer) for item in items):
        return common
    # Under noise Charlie may read any item of the universe, which need not be an integer.
    are_integers = all(str(item).removeprefix("-").isdecimal() for item in common)
    return sorted(map(int, common)) if are_integers else common
