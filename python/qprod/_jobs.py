"""Products, dot products and intersections, with every party simulated in this process."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, Literal, overload

from numpy.typing import NDArray

from . import _convert, _options
from ._convert import FieldLike, PathLike
from ._family import Family, family_keywords
from ._inputs import Input, TableLike, Takes
from ._kinds import Each, Key
from ._options import DotOptions, IntersectOptions, ProductOptions, Unpack, documented
from ._simulate import sender_inputs, simulate

Values = Iterable[Any] | PathLike | TableLike
Columns = Each[str] | Sequence[str]


@documented
def product(
    a: Values,
    b: Values,
    *more: Values,
    column: Columns = None,
    field: FieldLike | None = None,
    modulus: int | str | None = None,
    family: Family | None = None,
    **options: Unpack[ProductOptions],
) -> NDArray[Any]:
    """Simulate the private products of two or more columns, row by row.

    Args:
        a, b, more: One column for each of 2 to 64 senders: a list, a NumPy array or a pandas column
            of integers, `Decimal`s or numbers as text. Rows meet by position, not by index.
        column: For a DataFrame, an Arrow table or a file in place of a column: the column's name,
            or a list with one for each sender.
        field: The field's order, such as `5` or `"2^61-1"`. Without it, numbers are exact decimals.
        modulus: The polynomial of GF(p^r), with its coefficients as base-p digits.
        family: For two senders, a family in place of the article's. It also gives the field. One
            that is not private gets a warning.
        options: Those below, and those listed at the end. Floats are rounded to any `decimals`,
            half to even. Without it they are taken only from a table, as Python prints them.
        strict: Whether to raise `ValueError` in place of each `UserWarning`.
        backend: `"frame"`, the default, tracks Paulis; `"statevector"` evolves amplitudes.
        source_noise: Noise before the senders' operators: text such as `"depolarizing:0.1"`, a list
            of such texts, or an array of Kraus operators. `"alice:loss:0.1"` acts on one arm.
            Units serve too: `"loss:3dB"`, `"loss:10km"` or `"dephasing:49us/1ms"`.
        channel_noise: Noise on the way to Charlie, in the same forms.
        gate_noise: Noise after each operator that is not the identity, in the same forms.
        source_state: A measured density matrix of a pair, or a `.npy` or JSON file of one. A matrix
            that rounding has left unphysical gives way to the nearest state.
        correct_source: Whether Alice turns the Bell state nearest to it into the protocol's.
        teleport: Whether each sender teleports their qudit, over one more pair. Each pair is
            sent again until it arrives.
        measurement: Charlie's Bell measurement: `"readout:0.02"`, a confusion matrix, or in GF(2)
            `"beam-splitter:visibility=0.95,efficiency=0.8,dark=1e-4,counting"`. With `threshold=5`
            in place of `counting`, Charlie reads 1 at five coincidences in `repeat` pairs.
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
    keywords = _options.gathered("product", locals(), ProductOptions)
    keywords |= family_keywords(family, field, modulus)
    inputs = sender_inputs((a, b, *more), "numbers", keywords)
    products: NDArray[Any] = simulate("product", inputs, "numbers", keywords)
    return products


@documented
def dot(
    a: Values,
    b: Values,
    *,
    key: Key = None,
    column: Columns = None,
    field: FieldLike | None = None,
    modulus: int | str | None = None,
    bits: bool = False,
    universe: Values | None = None,
    **options: Unpack[DotOptions],
) -> int | Decimal:
    """Simulate the private dot product of two columns, whose rows meet by position or by key.

    Args:
        a, b: Columns or tables, as for `product`. Rows meet by key if there is a `key` or a
            `universe`, or both are dicts. A dict, or a pandas `Series` with the keys as its index,
            then gives a number for each key. A missing key counts as 0.
        bits: The article's binary dot product: the count of common ones.
        column, field, modulus: As for `product`.
        key, universe: As for `table`.
        options: Those of `product`, and those listed at the end.

    Returns:
        An `int` if the result is whole, and otherwise a `Decimal`.

    >>> dot({"nut": 3, "bolt": 5}, {"bolt": 2})
    10
    """
    keywords = _options.gathered("dot", locals(), DotOptions)
    keywords["keyed"] = key is not None or (isinstance(a, Mapping) and isinstance(b, Mapping))
    takes: Takes = "keyed numbers" if keywords["keyed"] or universe is not None else "numbers"
    total: int | Decimal = simulate("dot", sender_inputs((a, b), takes, keywords), takes, keywords)
    return total


class Intersecting(IntersectOptions, total=False):
    key: Key
    universe: Values | None


@overload
def intersect(
    a: Values,
    b: Values,
    *more: Values,
    count: Literal[False] = ...,
    **options: Unpack[Intersecting],
) -> list[Any]: ...
@overload
def intersect(
    a: Values, b: Values, *more: Values, count: Literal[True], **options: Unpack[Intersecting]
) -> int: ...
@overload
def intersect(
    a: Values, b: Values, *more: Values, count: bool, **options: Unpack[Intersecting]
) -> list[Any] | int: ...
@documented
def intersect(
    a: Values,
    b: Values,
    *more: Values,
    key: Key = None,
    universe: Values | None = None,
    count: bool = False,
    **options: Unpack[IntersectOptions],
) -> list[Any] | int:
    """Simulate the private intersection of two or more sets.

    Args:
        a, b, more: Each sender's items: text, integers, dates or tuples of them; or a DataFrame, an
            Arrow table or a file. Items are compared as text: trimmed, free of invisible characters
            and in Unicode NFC. Blank and missing ones are skipped, and repeats merged.
        key: The column of a table that holds the items, or a list of several. Without it, each row
            of a DataFrame is one item.
        universe: Every item that may occur, for the article's method. Without it there can be only
            two senders, and privacy rests on keyed hashing.
        count: Whether Charlie learns only the number of common items.
        options: Those of `product`, and those listed at the end.

    Returns:
        The common items, sorted: integers if every item given was one, and otherwise text or tuples
        of text. With `count`, their number.

    >>> intersect(["ada", "bo"], ["BO", "cy"], ignore_case=True)
    ['bo']
    """
    keywords = _options.gathered("intersect", locals(), IntersectOptions)
    inputs = sender_inputs((a, b, *more), "items", keywords)
    widths = {each.frame.own_columns for each in inputs if each.frame is not None}
    if key is None and len(widths) > 1:
        raise ValueError("the tables differ in width, so their rows cannot match; give key=COLUMN")
    common: list[Any] | int = simulate("intersect", inputs, "items", keywords)
    if isinstance(common, int) or not all(map(_holds_numbers, inputs)):
        return common
    # Under noise Charlie may read any item of the universe, which need not be an integer.
    are_integers = all(str(item).removeprefix("-").isdecimal() for item in common)
    return sorted(map(int, common)) if are_integers else common


def _holds_numbers(items: Input) -> bool:
    frame, key = items.frame, items.reading["key"]
    if frame is not None:
        return key in frame.columns and frame.holds_numbers(frame.columns.index(key))
    return not items.is_table and all(
        _convert.is_integer(item) or _convert.is_missing(item) for item in items.given
    )
