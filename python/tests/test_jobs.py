import os
import pickle
import signal
import subprocess
import sys
import threading
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import qprod


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", ">i2", "u4", "i4", ">u8", "i8"])
def test_any_integer_type_and_stride(dtype):
    grid = np.random.default_rng(1).integers(101, size=(3001, 4)).astype(dtype)
    a, b = grid[::-3, 1], grid[::3, 2]
    products = qprod.product(a, b, field=101)
    assert products.dtype == np.uint8
    assert products.tolist() == (a.astype(int) * b.astype(int) % 101).tolist()


def test_lists_pandas_big_integers_and_decimals():
    frame = pd.DataFrame(
        {"a": [1, -2, 3], "b": pd.array([4, 5, 6], "Int64"), "c": [True, False, True]}
    )
    assert qprod.product(frame.a, frame.b, frame.c).tolist() == [4, 0, 18]
    assert qprod.product([2**200, -1], iter([3**100, 2**64])).tolist() == [
        2**200 * 3**100,
        -(2**64),
    ]
    assert qprod.product([2**254], [4], field=2**255 - 19).tolist() == [38]
    assert qprod.product([], [], field=5).tolist() == []
    assert qprod.dot([Decimal("0.1"), "2.5"], range(3, 5)) == Decimal("10.3")
    assert qprod.dot(frame.c, [1, 1, 1], bits=True) == 2
    prices = pd.Series([2, 3], index=pd.MultiIndex.from_tuples([("x", 1), ("y", 1)]))
    assert qprod.dot(prices, {("y", 1): 7}, universe=prices.index) == 21


def test_floats_need_stated_decimals():
    assert qprod.dot([0.1 + 0.2, 2.675], np.float32([1.1, 1]), decimals=2) == Decimal("3.01")
    with pytest.raises(ValueError, match="b, index 1: 0.5 is a float"):
        qprod.dot([1, 2], [1, 0.5])


def test_intersections_keep_the_kind_of_their_items():
    assert qprod.intersect(pd.Series(["b", None, " a"]), {"a", "b", "c"}) == ["a", "b"]
    assert qprod.intersect(np.array([10, 9, 7]), [9, 10], range(20), universe=range(20)) == [9, 10]
    assert qprod.intersect(pd.DataFrame({"k": ["a", "ab"], "n": [1, 2]}), [("ab", 2)]) == [
        ("ab", "2")
    ]
    assert qprod.intersect([], [("a", "b")]) == []
    assert qprod.intersect(["a", "b"], ["B"], count=True, ignore_case=True, pad_items=9) == 1


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: qprod.product([1, 2], [3, 5], field=5), r"b, index 1: '5' is outside GF\(5\)"),
        (lambda: qprod.product([1], [1], np.array([-1]), field=5), r"more\[0\], index 0"),
        (
            lambda: qprod.product(pd.Series([1, 2, None]), [1, 2, 3]),
            "a, index 2: the value is missing",
        ),
        (lambda: qprod.product(np.ma.array([1, 2], mask=[0, 1]), [1, 2]), "a, index 1"),
        (lambda: qprod.product([1, Decimal("NaN")], [1, 2]), "a, index 1: 'NaN' is not a number"),
        (lambda: qprod.product([1, 10**5000], [1, 2]), "a, index 1: the integer is too large"),
        (lambda: qprod.product(np.ones((2, 2), int), [1, 2]), "shape"),
        (lambda: qprod.product({1, 2}, [1, 2]), "no positions"),
        (lambda: qprod.product([1], [1, 2]), "unequal lengths"),
        (lambda: qprod.product([1], [1], field=6), "^field: '6' is neither"),
        (lambda: qprod.product([1], [1], seed=-1), "seed must be"),
        (lambda: qprod.intersect("abc", ["a"]), "a is a single str"),
        (lambda: qprod.intersect(["a", 1.5], ["a"]), "a, index 1: float is not an item"),
        (lambda: qprod.intersect(["a", "z"], ["a"], universe=["a"]), "a, index 1.*ignore_unknown"),
    ],
)
def test_bad_values_name_their_index(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_noise_as_text_or_kraus_operators():
    ones = np.ones(4000, np.uint8)

    def error(noise):
        read = qprod.product(
            ones, ones, field=2, backend="statevector", channel_noise=noise, seed=1
        )
        return np.mean(read == 0)

    kraus = [[[1, 0], [0, 0.8]], [[0, 0.6], [0, 0]]]
    expected = qprod.audit(field=2, channel_noise=kraus).error_max
    assert abs(error(kraus) - expected) < 0.03
    assert abs(error(["damping:0.36", "loss:0.1"]) - expected) < 0.03


def test_functions_and_results_pickle():
    family = qprod.Family.show(field=3)
    for value in (
        qprod.product,
        qprod.explain(1, 2, field=3),
        qprod.audit(family=family),
        family.verify(),
        family.solve(),
        qprod.export([1], [1], field=2, format="stim"),
    ):
        assert pickle.loads(pickle.dumps(value)) == value
    assert str(pickle.loads(pickle.dumps(family))) == str(family)


def test_a_long_call_releases_the_gil_and_stops_on_ctrl_c():
    # Hours of work. Only a thread that runs meanwhile can send the signal.
    ones = np.ones(1_000_000, np.uint8)
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            qprod.product(ones, ones, field=1021, backend="statevector")
    finally:
        signal.signal(signal.SIGINT, previous)


def test_a_forked_child_draws_its_own_randomness():
    script = (
        "import os, qprod\n"
        "qprod.explain(1, 1, field='2^61-1')\n"
        "child = os.fork()\n"
        "os.write(1, b'%d ' % qprod.explain(1, 1, field='2^61-1').label[0])\n"
        "child and os.waitpid(child, 0)"
    )
    assert len(set(subprocess.check_output([sys.executable, "-c", script]).split())) == 2
