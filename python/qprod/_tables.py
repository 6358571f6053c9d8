"""Questions about two tables, with every party simulated in this process."""

from typing import Any

from . import _options
from ._inputs import TableLike
from ._kinds import Groups, Key, Texts
from ._options import LinkOptions, RegressOptions, TableOptions, Unpack, documented
from ._results import Fit
from ._simulate import sender_inputs, simulate


def _ask(job: str, arguments: dict[str, Any], allowed: type) -> Any:
    keywords = _options.gathered(job, arguments, allowed)
    inputs = sender_inputs((keywords["a"], keywords["b"]), "table", keywords)
    return simulate(job, inputs, "table", keywords)


@documented
def table(
    a: TableLike,
    b: TableLike,
    *,
    key: Key = None,
    match: Texts = None,
    by: Groups = None,
    sum: Texts = None,
    universe: Any = None,
    **options: Unpack[TableOptions],
) -> Any:
    """Simulate private counts and sums over the keys that two tables share.

    This process reads both tables, so it is a rehearsal. For privacy between people, use `init`.
    A column is named `OWNER.COLUMN`, where the owner is `alice` for `a` and `bob` for `b`.

    Args:
        a, b: Each a pandas or polars DataFrame, an Arrow table, or the path of a file.
        key: The column on which rows meet, or a list of several that make one key. It may be a
            level of a pandas index. This and most reading options also take a dict with a value for
            each input: `{"alice": "id", "bob": "Member", "universe": "code"}`.
        match: In place of `key`: rules as for `link`, up to six. The count is then of
            matching pairs.
        by: The columns to group by. A dict gives each column's values, in order:
            `{"alice.area": ["north", "south"]}`. Otherwise they are those of the table.
        sum: What to add up: `"bob.amount"`, or a product such as `"alice.price*bob.units"`.
        universe: Every key that may occur, as values or a table, for the article's method.
        options: Those listed at the end, and those of `product`, such as `strict` and `seed`. A
            data frame's floats are rounded to any `decimals`, or else read as Python prints them. A
            null or NaN is a blank cell. `rename` takes a dict, such as `{"bob.amount": "Total"}`.

    Returns:
        A data frame of the same kind as the first one given, or from two files a list of dicts. It
        has the `by` columns as text, `count`, and each sum as exact decimals. A hidden row has
        nulls. Any margins of noise are logged to the logger `qprod` at level INFO.

    Raises:
        ValueError: For a bad option, or a bad value, whose place it gives.

    >>> import pandas as pd
    >>> ads = pd.DataFrame({"id": [1, 2, 3], "g": ["post", "post", "radio"]})
    >>> sales = pd.DataFrame({"id": [1, 2, 4], "v": [0.1, 0.2, 9.0]})
    >>> table(ads, sales, key="id", by=["alice.g"], sum=["bob.v"]).values.tolist()
    [['post', 2, Decimal('0.3')], ['radio', 0, Decimal('0')]]
    """
    return _ask("table", locals(), TableOptions)


@documented
def regress(
    a: TableLike,
    b: TableLike,
    *,
    key: Key = None,
    match: Texts = None,
    y: str,
    x: Texts,
    universe: Any = None,
    **options: Unpack[RegressOptions],
) -> Fit:
    """Simulate a private least-squares fit, with an intercept, over the keys that two tables share.

    Args:
        y: The column to predict, such as `"alice.grade"`, or a key's total: `"sum(bob.amount)"`.
        x: What to predict it from. A column of labels lists them: `"alice.sex=F,M"`.
        a, b, key, match, universe, options: As for `table`.

    >>> import pandas as pd
    >>> college = pd.DataFrame({"id": [1, 2, 3], "grade": [5, 7, 11]})
    >>> school = pd.DataFrame({"id": [3, 2, 1], "maths": [4, 2, 1]})
    >>> fit = regress(college, school, key="id", y="alice.grade", x="bob.maths")
    >>> fit.terms.coefficient.tolist()
    [3.0, 2.0]
    """
    fit: Fit = _ask("regress", locals(), RegressOptions)
    return fit


@documented
def link(
    a: TableLike,
    b: TableLike,
    *,
    match: Texts,
    take: Texts = None,
    count: bool = False,
    shared_keys: bool = False,
    row_numbers: bool = False,
    **options: Unpack[LinkOptions],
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
        row_numbers: Whether to add columns that number each sender's rows within a link.
        a, b, options: As for `table`.

    Returns:
        A table as from `table`, with `link`, a number that means nothing outside this run, and the
        taken columns as text, or null where they are blank. With `count`, an `int`.

    >>> import pandas as pd
    >>> clinic = pd.DataFrame({"name": ["Zoë", "Ann"], "ward": ["A", "B"]})
    >>> council = pd.DataFrame({"name": ["ZOE"]})
    >>> link(clinic, council, match="name:name", take="alice.ward").values.tolist()
    [[1, 'A']]
    """
    return _ask("link", locals(), LinkOptions)
