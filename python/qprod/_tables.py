"""Questions about two tables, with every party simulated in this process."""

from typing import Any

from . import _options
from ._inputs import TableLike
from ._options import Groups, Key, Simulating, Texts, Unpack
from ._results import Fit
from ._simulate import sender_inputs, simulate


def _ask(job: str, arguments: dict[str, Any]) -> Any:
    keywords = _options.gathered(job, arguments, Simulating)
    inputs = sender_inputs((keywords["a"], keywords["b"]), "table", keywords)
    return simulate(job, inputs, "table", keywords)


def table(
    a: TableLike,
    b: TableLike,
    *,
    key: Key,
    by: Groups = None,
    sum: Texts = None,
    key_kind: Texts = None,
    ignore_case: bool = False,
    ignore_unknown: bool = False,
    digits: int | None = None,
    decimals: int | None = None,
    universe: Any = None,
    max_keys: int | None = None,
    pad_items: int | None = None,
    **options: Unpack[Simulating],
) -> Any:
    """Simulate private counts and sums over the keys that two tables share.

    This process reads both tables, so it is a rehearsal. For privacy between people, use `init`.
    A column is named `OWNER.COLUMN`, where the owner is `alice` for `a` and `bob` for `b`.

    Args:
        a, b: Each a pandas or polars DataFrame, an Arrow table, or the path of a file.
        key: The column on which rows meet, or a list of several that make one key. It may be a
            level of a pandas index. This and most reading options also take a dict with a value for
            each input: `{"alice": "id", "bob": "Member", "universe": "code"}`.
        by: The columns to group by. A dict gives each column's values, in order:
            `{"alice.area": ["north", "south"]}`. Otherwise they are those of the table.
        sum: What to add up: `"bob.amount"`, or a product such as `"alice.price*bob.units"`.
        key_kind: What each cell of a key holds, so that its spellings match: `"text"`, `"email"`,
            `"phone"`, `"date"`, `"number"`, `"id"` or `"name"`, or a list of them.
        ignore_case: Whether to fold the case of keys.
        ignore_unknown: Whether to drop, rather than refuse, a row whose group is not listed or
            whose key is outside the universe.
        digits, decimals: The most digits before and after the point. They are inferred if absent.
            A frame's floats are rounded to any `decimals`, or else read as Python prints them.
        universe: Every key that may occur, as values or a table, for the article's method.
        max_keys: With no universe, the public bound on either side's keys.
        pad_items: With no universe, pad each side to this many keys, to hide how many it has.
        options: The reading options below, and those of `product`, such as `strict` and `seed`.
        missing: A text or number, or several, to treat as a blank cell, as a null or NaN is.
        skip_missing: Whether to drop rows with a blank that is grouped by, summed or fitted.
        rename: What a table calls a column that the job names: `{"bob.amount": "Total"}`.
        region: The country of phone numbers that have no country code, such as `"GB"`.
        date_order: Whether dates such as 03/02/2024 have the day first, `"dmy"`, or the month.
        skip_last: Leave out so many rows at the end, such as a total.
        decimal_mark, no_header, charset, delimiter, sheet, hidden_rows: How to read a file, where
            that cannot be worked out.

    Returns:
        A table of the same kind as the first frame given, or from two files a list of dicts. It has
        the `by` columns as text, `count`, and each sum as exact decimals.

    Raises:
        ValueError: For a bad option, or a bad value, whose place it gives.

    >>> import pandas as pd
    >>> ads = pd.DataFrame({"id": [1, 2, 3], "g": ["post", "post", "radio"]})
    >>> sales = pd.DataFrame({"id": [1, 2, 4], "v": [0.1, 0.2, 9.0]})
    >>> table(ads, sales, key="id", by=["alice.g"], sum=["bob.v"]).values.tolist()
    [['post', 2, Decimal('0.3')], ['radio', 0, Decimal('0')]]
    """
    return _ask("table", locals())


def regress(
    a: TableLike,
    b: TableLike,
    *,
    key: Key,
    y: str,
    x: Texts,
    key_kind: Texts = None,
    ignore_case: bool = False,
    ignore_unknown: bool = False,
    digits: int | None = None,
    decimals: int | None = None,
    universe: Any = None,
    max_keys: int | None = None,
    pad_items: int | None = None,
    **options: Unpack[Simulating],
) -> Fit:
    """Simulate a private least-squares fit, with an intercept, over the keys that two tables share.

    Args:
        y: The column to predict, such as `"alice.grade"`.
        x: The column, or several, to predict it from.
        a, b, key, key_kind, ignore_case, ignore_unknown, digits, decimals, universe, max_keys,
        pad_items, options: As for `table`. Each key must have one row on each side.

    >>> import pandas as pd
    >>> college = pd.DataFrame({"id": [1, 2, 3], "grade": [5, 7, 11]})
    >>> school = pd.DataFrame({"id": [3, 2, 1], "maths": [4, 2, 1]})
    >>> fit = regress(college, school, key="id", y="alice.grade", x="bob.maths")
    >>> fit.terms.coefficient.tolist()
    [3.0, 2.0]
    """
    fit: Fit = _ask("regress", locals())
    return fit


def link(
    a: TableLike,
    b: TableLike,
    *,
    match: Texts,
    take: Texts = None,
    count: bool = False,
    shared_keys: bool = False,
    ignore_case: bool = False,
    pad_items: int | None = None,
    pad_rows: int | None = None,
    pad_width: int | None = None,
    **options: Unpack[Simulating],
) -> Any:
    """Simulate a private linkage of the people in two tables, despite typing errors.

    Two records are linked when each shares more keys with the other than with anybody else.

    Args:
        match: A rule, or a list of them. A rule is columns that must all agree,
            `"surname:name,born:date"`, or some of them, `"3 of given,surname,born,postcode"`.
            `COLUMN:KIND` gives a column's kind of key.
        take: The columns that Charlie gets for each link, such as `"alice.diagnosis"`.
        count: Whether Charlie gets only the number of links.
        shared_keys: Whether to add a column with the number of keys that each link rests on.
        pad_items, pad_rows, pad_width: Pad each side to so many records and rows, and each row's
            taken cells to so many bytes, to hide the true sizes.
        a, b, ignore_case, options: As for `table`.

    Returns:
        A table as from `table`, with `link`, a number that means nothing outside this run, and the
        taken columns as text, or null where they are blank. With `count`, an `int`.

    >>> import pandas as pd
    >>> clinic = pd.DataFrame({"name": ["Zoë", "Ann"], "ward": ["A", "B"]})
    >>> council = pd.DataFrame({"name": ["ZOE"]})
    >>> link(clinic, council, match="name:name", take="alice.ward").values.tolist()
    [[1, 'A']]
    """
    return _ask("link", locals())
