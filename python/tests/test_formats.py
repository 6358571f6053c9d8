"""The command against independent writers and readers of each format."""

import datetime as dt
import json
import os
import struct
import subprocess
import uuid
from decimal import Decimal
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest


def items(command, name, flags="--key k"):
    return json.loads(command(f"intersect {name} {name} {flags} --json"))["result"]


def refusal(line):
    done = subprocess.run(["qprod", *line.split()], capture_output=True, text=True, timeout=120)
    assert done.returncode == 2 and "panicked" not in done.stderr, done.stderr
    return done.stderr


LEAP_DAY = dt.datetime(2024, 2, 29)
AFTERNOON = dt.datetime(2024, 2, 29, 13, 5)
BILLIONTHS = "12345678901234567890123456789.123456789"
TYPES = [
    (pa.bool_(), [True, False], ["TRUE", "FALSE"]),
    (pa.int8(), [-128], ["-128"]),
    (pa.int64(), [-(2**63)], [str(-(2**63))]),
    (pa.uint32(), [2**32 - 1], [str(2**32 - 1)]),
    (pa.uint64(), [2**64 - 1], [str(2**64 - 1)]),
    (pa.float16(), [np.float16(0.1)], ["0.1"]),
    (pa.float32(), [0.1, float("nan")], ["0.1"]),
    (pa.float64(), [0.1 + 0.2, 7.0, 1e-7], ["0.30000000000000004", "7", "0.0000001"]),
    (pa.decimal128(5, 2), [Decimal("-0.05")], ["-0.05"]),
    (pa.decimal128(18, 3), [Decimal("123456789012345.678")], ["123456789012345.678"]),
    (pa.decimal256(50, 9), [Decimal(BILLIONTHS)], [BILLIONTHS]),
    (pa.date32(), [LEAP_DAY.date(), dt.date(1, 1, 1)], ["2024-02-29", "0001-01-01"]),
    (pa.time32("ms"), [dt.time(13, 5), dt.time(0, 0, 0, 250000)], ["13:05:00", "00:00:00.250"]),
    (pa.time64("ns"), [1], ["00:00:00.000000001"]),
    (pa.timestamp("ms"), [LEAP_DAY, AFTERNOON], ["2024-02-29", "2024-02-29 13:05:00"]),
    (pa.timestamp("us", "UTC"), [-1], ["1969-12-31 23:59:59.999999"]),
    (pa.timestamp("ns"), [1], ["1970-01-01 00:00:00.000000001"]),
    (pa.uuid(), [uuid.UUID(int=2**100 + 255).bytes], [str(uuid.UUID(int=2**100 + 255))]),
    (pa.binary(), [b"007"], ["007"]),
    (pa.dictionary(pa.int8(), pa.string()), ["é", "b", "é"], ["é", "b"]),
    (pa.null(), [], []),
]


@pytest.mark.parametrize("older", [False, True])
@pytest.mark.parametrize(("kind", "values", "expected"), TYPES, ids=[str(t[0]) for t in TYPES])
def test_parquet_types(command, kind, values, expected, older):
    table = pa.table({"k": pa.array([None, *values], kind)})
    pq.write_table(
        table, "t", store_decimal_as_integer=older, use_deprecated_int96_timestamps=older
    )
    assert sorted(items(command, "t")) == sorted(expected)


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("compression", ["none", "snappy", "gzip", "zstd", "lz4"])
def test_parquet_across_pages_and_row_groups(command, compression, version):
    rows = range(5000)
    keys = [f"k{n}" if n % 7 else None for n in rows]
    table = pa.table({"nested": [{"a": n, "b": [n]} for n in rows], "k": keys, "v": rows})
    layout = {"row_group_size": 2100, "data_page_size": 512, "data_page_version": version}
    pq.write_table(table, "t", compression=compression, **layout)
    assert set(items(command, "t")) == set(keys) - {None}
    assert int(command("dot t t --column v")) == sum(n * n for n in rows)
    assert "nested list" in refusal("intersect t t --key nested")


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("encoding", ["DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"])
def test_delta_encoded_parquet_text(command, encoding, version):
    keys = [None] * 300 + [f"k{n**3}" if n % 5 else None for n in range(999)]
    layout = {"row_group_size": 300, "data_page_version": version, "use_dictionary": False}
    pq.write_table(
        pa.table({"k": keys}), "t", compression="gzip", column_encoding=encoding, **layout
    )
    assert set(items(command, "t")) == set(keys) - {None}


def test_only_wanted_parquet_columns_are_read(command):
    table = pa.table({"k": ["ash"], "other": ["elm"]})
    pq.write_table(table, "t", compression={"k": "snappy", "other": "brotli"})
    assert items(command, "t") == ["ash"]
    assert "Brotli" in refusal("intersect t t --key other")


def test_a_parquet_page_past_the_limit_is_refused(command):
    pq.write_table(pa.table({"k": ["x" * (129 << 20)]}), "t", compression="zstd")
    assert "limit of 128 MiB" in refusal("intersect t t")


@pytest.mark.parametrize("name", ["t.csv.gz", "t.csv.zip", "t.jsonl", "t.jsonl.gz", "t.parquet"])
def test_what_pandas_writes(command, name):
    frame = pd.DataFrame({"k": ["Zoë", "a/b", None], "v": [0.5, 2, -3]})
    if "csv" in name:
        frame.to_csv(name, index=False)
    elif "jsonl" in name:
        frame.to_json(name, orient="records", lines=True)
    else:
        frame.to_parquet(name)
    assert sorted(items(command, name)) == ["Zoë", "a/b"]
    assert command(f"dot {name} {name} --column v") == "13.25\n"


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["<U3", ">U3"])
def test_numpy_text(command, dtype, order):
    keys = [["a", "007"], ["b", "😀"], ["c", "é"]]
    np.save("t.npy", np.array(keys, dtype, order=order))
    assert items(command, "t.npy", "") == keys


def sheets(name):
    return [list(sheet.values) for sheet in openpyxl.load_workbook(name, read_only=True)]


def test_text_stays_text_in_a_workbook(command):
    keys = sorted(["007", "=1+1", "1e3", "TRUE", "_x000D_", "<é&>", "a\nb", "http://x.org"])
    pd.DataFrame({"k": keys}).to_parquet("t")
    command("intersect t t -o out.xlsx")
    cells = [cell for (cell,) in openpyxl.load_workbook("out.xlsx").active]
    assert [cell.value for cell in cells] == ["item", *keys]
    assert {cell.data_type for cell in cells} == {"s"}


def test_a_workbook_has_numbers_only_where_they_are_exact(command):
    Path("a").write_text("-0.1\n999999999999999\n1000000000000001\n")
    Path("ones").write_text("1\n1\n1\n")
    command("product a ones -o out.xlsx")
    assert sheets("out.xlsx") == [[("product",), (-0.1,), (10**15 - 1,), ("1000000000000001",)]]


def test_a_long_result_continues_on_another_sheet(command):
    np.save("a.npy", np.arange(2**20 + 1))
    np.save("ones.npy", np.ones(2**20 + 1, np.uint8))
    command("product a.npy ones.npy -o out.xlsx")
    first, second = openpyxl.load_workbook("out.xlsx", read_only=True)
    assert first.max_row == 2**20
    assert list(second.values) == [("product",), (2**20 - 1,), (2**20,)]


ACCESS_LIST = "system.posix_acl_access"


def list_that_admits(user):
    """Linux's form of `u::rw,u:USER:r,g::-,m::r,o::-`."""
    entries = [(0x01, 6, -1), (0x02, 4, user), (0x04, 0, -1), (0x10, 4, -1), (0x20, 0, -1)]
    return struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)


def test_a_replaced_file_keeps_its_access_list_and_inherits_none(command):
    for name in ["a", "listed", "plain"]:
        Path(name).write_text("3\n")
    try:
        os.setxattr("listed", ACCESS_LIST, list_that_admits(1234))
    except (AttributeError, OSError):
        pytest.skip("this file system has no POSIX access lists")
    os.setxattr(".", "system.posix_acl_default", list_that_admits(4321))
    command("dot a a -o listed")
    command("dot a a -o plain")
    assert os.getxattr("listed", ACCESS_LIST) == list_that_admits(1234)
    assert ACCESS_LIST not in os.listxattr("plain")


def test_times_with_a_zone_earn_a_warning(command):
    days = pd.to_datetime(["2024-06-03"])
    pd.DataFrame({"zoned": days.tz_localize("Europe/London"), "day": days}).to_parquet("t.parquet")
    job = "intersect t.parquet t.parquet --key-kind date --strict --key"
    assert command(f"{job} day") == "2024-06-03\n"
    with pytest.raises(AssertionError, match="read in UTC"):
        command(f"{job} zoned")
